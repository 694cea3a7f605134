// Plan: every kind of bad value, in every place of every call of both adapters, is refused with a ValidationError that
// names the place, and nothing changes. So are layers and textures that are past a limit.
import { describe, expect, test } from "vitest";
import { APIS, TOLERANCE, useLab } from "./lab.js";
import { largestError, noise, render } from "./reference.js";

const run = useLab({}, { page: "test/browser/page/sweep.ts" });

describe.each(APIS)("%s", (api) => {
  test("a sweep of bad input", async () => {
    const view = { step: 1.4 };
    const { pixels, triedCount, ...found } = await run(({ api, view }) => lab.sweep(api, view), { api, view });
    expect(found).toEqual({ faults: [], newLoads: 0, layers: ["rgba8unorm"] });
    expect(triedCount).toBeGreaterThan(250);
    expect(largestError(pixels, render(noise(101, 77), view, { tileSize: 30 }))).toBeLessThanOrEqual(TOLERANCE);
  });

  test("options and layers are taken up to their limits, and no further", async () => {
    const messages = await run(async (api) => {
      const layers = Array(16).fill("r8unorm");
      const { atlas, renderer } = await lab.createRig(
        api,
        { slotCount: 1 },
        { layers, anisotropy: 16, fadeMs: 60_000 },
      );
      const create = (options) =>
        new renderer.Atlas(renderer.gpu, new lab.TileCache({ slotCount: 1, border: 1 }), options);
      return [
        () => atlas.layer(15),
        () => atlas.layer(16),
        () => atlas.addLayer("r8unorm"),
        () => create({ layers: [...layers, "r8unorm"] }),
        () => create({ layers: [] }).texture,
        () => create({ layers, srgb: true }),
        () => create({ layers: ["bc1-rgba-unorm"] }),
        () => create({ anisotropy: 0 }),
        () => create({ anisotropy: 17 }),
        () => create({ fadeMs: 60_001 }),
      ].map(lab.messageOf);
    }, api);
    expect(messages).toEqual(
      [
        /^no error$/,
        /^index is 16, .*argument-range/,
        /^layers\.length is 17, .*layer-count/,
        /^options\.layers\.length is 17, .*layer-count/,
        /^index is 0, .*no layer yet .*layer-count/,
        /^options\.srgb is true, .*argument-type/,
        /^options\.layers\[0\] is "bc1-rgba-unorm", .*(whole blocks of 4×4.* 130|supportedFormats).*layer-format/,
        /^options\.anisotropy is 0, .*argument-range/,
        /^options\.anisotropy is 17, .*argument-range/,
        /^options\.fadeMs is 60001, .*argument-range/,
      ].map((pattern) => expect.stringMatching(pattern)),
    );
  });
});
