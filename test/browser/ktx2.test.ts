// Plan: a KTX2 cut is transcoded in a worker to each format that a GPU may have, and drawn close to its source.
import { beforeAll, expect, test } from "vitest";
import { cutImage } from "../cut/support.js";
import { transcoderFiles } from "../support/basis.js";
import { expectImage, PNG, RGBA_TILE_BYTES, VIEWS } from "./ktx2-scene.js";
import { APIS, BROWSER, useLab } from "./lab.js";

const files = transcoderFiles();
const run = useLab(files, { expectedProblems: /Failed to load resource/ });
const FORMATS = [
  ["bc7-rgba-unorm", 6],
  ["astc-4x4-unorm", 6],
  // Its four colours for a block are 40 apart where the waves of level 1 are steepest.
  ["bc3-rgba-unorm", 22],
  // Half a block shares one hue. That still errs less than a shift by one texel, which is 20.
  ["etc2-rgba8unorm", 19],
  ["rgba8unorm", 6],
];

beforeAll(async () => {
  Object.assign(files, (await cutImage(PNG, "--format ktx2")).files);
});

test.for(APIS.flatMap((api) => FORMATS.map((row) => [api, ...row])))(
  "%s draws it as %s, within %i",
  async ([api, format, tolerance], { skip }) => {
    const drawn = await run((job) => lab.drawKtx2(job), { api, url: "/out.dzi", allowed: [format], views: VIEWS });
    expectImage(drawn, tolerance);
    // SwiftShader has them all. A GPU that lacks one gets plain texels.
    if (BROWSER !== "chromium" && drawn.layers[0] !== format) skip();
    expect(drawn.layers).toEqual([format]);
    expect(drawn.tileBytes).toBe(RGBA_TILE_BYTES / (format === "rgba8unorm" ? 1 : 4));
  },
);

test("a transcoder that is not at its URL is named", async () => {
  const loading = run(async () =>
    lab.loadTile(await lab.deepZoomSource("/out.dzi", {}, { transcoder: "/none/" }), 0, 0, 0),
  );
  await expect(loading).rejects.toThrow(/basis_transcoder\.wasm, which did not load from .*\/none\//);
});
