// The installed command: what it says without its peers, and that what it cuts to KTX2 is drawn by the installed library.
import { readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, describe, expect, inject, test } from "vitest";
import { ENTRY_POINTS } from "../../scripts/entry-points.js";
import { launchChromium, openPage, serve } from "../browser/harness.js";
import { expectImage, PNG, RGBA_TILE_BYTES, VIEWS } from "../browser/ktx2-scene.js";
import { transcoderFiles } from "../support/basis.js";
import { filesIn } from "./pages.js";
import { bundleIn, createProject, run, writeFiles } from "./project.js";

const { devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const PEERS = ["sharp", "ktx2-encoder"].map((name) => `${name}@${devDependencies[name]}`);

const cutIn = (project) => run(project, "npx", ["--no", "miptail", "cut", "a.png", "public/a", "--format", "ktx2"]);

test("without its peers it says what to install", async () => {
  await expect(cutIn(await createProject())).rejects.toThrow("Run: npm install --save-dev sharp ktx2-encoder");
});

describe("an image that is cut to KTX2", () => {
  let [browser, site, tab] = [null, null, null];

  beforeAll(async () => {
    const project = await createProject([inject("tarball"), ...PEERS]);
    writeFiles(project, { "a.png": PNG });
    const [, printed] = (await cutIn(project)).match(/(^ {2}.*\n)+/gm);
    const context = 'const gl = document.createElement("canvas").getContext("webgl2");';
    writeFiles(project, { "printed.mjs": `${context}\n${printed}export { atlas, cache };` });
    const installed = ENTRY_POINTS.map(({ specifier, name }) => [specifier, `./node_modules/miptail/dist/${name}.js`]);
    const lab = { format: "esm", tsconfigRaw: {}, alias: Object.fromEntries(installed) };
    site = await serve({
      ...filesIn(join(project, "public")),
      ...transcoderFiles(),
      "/page.js": await bundleIn(project, resolve("test/browser/page/lab.ts"), lab),
      "/printed.js": await bundleIn(project, "printed.mjs", { format: "esm", minify: true }),
    });
    browser = await launchChromium();
    tab = await openPage(browser, site.url);
  });
  afterAll(() => Promise.all([browser?.close(), site?.close()]));

  test.each(["webgl2", "webgpu"])("is drawn by %s close to its source, in a quarter of the memory", async (api) => {
    const drawn = await tab.page.evaluate((job) => lab.drawKtx2(job), { api, url: "/a.dzi", views: VIEWS });
    expectImage(drawn, 6);
    expect(drawn).toMatchObject({ layers: ["bc7-rgba-unorm"], tileBytes: RGBA_TILE_BYTES / 4 });
    expect(tab.problems).toEqual([]);
  });

  test("is loaded by the lines that the command prints", async () => {
    const stats = await tab.page.evaluate(`import("/printed.js").then(async ({ atlas, cache }) => {
      while (atlas.update().uploads.length + cache.getStats().failures === 0) await new Promise(requestAnimationFrame);
      return cache.getStats();
    })`);
    expect(stats).toMatchObject({ residentTiles: 1, failures: 0 });
    expect(tab.problems).toEqual([]);
  });
});
