// Plan: on both adapters, every tile format equals a CPU rendering, in its tiles and in its tail. So do the layers of
// one texture, in a fragment shader and in a vertex shader. Tiles and tails that do not suit their layer are reported.
import { describe, expect, test } from "vitest";
import { asBytes, noiseIn } from "./encodings.js";
import { APIS, BROWSER, TOLERANCE, useLab } from "./lab.js";
import { largestError, noise, render, samplerOf } from "./reference.js";

const run = useLab({}, { page: "test/browser/page/formats.ts" });

const andSrgb = (...names) => names.flatMap((name) => [name, `${name}-srgb`]);
const ASTC_BLOCKS = "4x4 5x4 5x5 6x5 6x6 8x5 8x6 8x8 10x5 10x6 10x8 10x10 12x10 12x12".split(" ");
const FAMILIES = {
  bytes: ["r8unorm", "rg8unorm", ...andSrgb("rgba8unorm")],
  halves: ["r16float", "rg16float", "rgba16float"],
  floats: ["r32float", "rg32float", "rgba32float"],
  BC: [...andSrgb(...[1, 2, 3, 7].map((n) => `bc${n}-rgba-unorm`)), "bc4-r-unorm", "bc5-rg-unorm", "bc6h-rgb-ufloat"],
  ETC2: [...andSrgb("etc2-rgb8unorm", "etc2-rgb8a1unorm", "etc2-rgba8unorm"), "eac-r11unorm", "eac-rg11unorm"],
  ASTC: andSrgb(...ASTC_BLOCKS.map((block) => `astc-${block}-unorm`)),
};

/** Between levels 0 and 1, and from the coarsest tile into the tail. */
const VIEWS = [{ step: 1.2, angle: 0.2 }, { step: 6 }];

function expectedFrame(format, view, seed = 0) {
  const { picture, layout, gain, tailOptions } = noiseIn(format, seed);
  return asBytes(render(picture, view, { ...layout, ...tailOptions }), gain);
}

describe.each(APIS)("%s", (api) => {
  const supportedFormats = () =>
    run(async (api) => {
      const { Atlas, gpu } = (await lab.createRig(api, { slotCount: 1 })).renderer;
      return Atlas.supportedFormats(gpu);
    }, api);

  test("supportedFormats lists what this GPU has", async () => {
    const [found, all] = [await supportedFormats(), Object.values(FAMILIES).flat()];
    expect(all).toEqual(expect.arrayContaining(found));
    // SwiftShader has every format, and every GPU has the first two families.
    expect(found).toEqual(
      expect.arrayContaining(BROWSER === "chromium" ? all : [...FAMILIES.bytes, ...FAMILIES.halves]),
    );
    if (found.length < all.length)
      console.log(`${BROWSER} ${api} lacks ${all.filter((name) => !found.includes(name))}`);
  });

  test.each(Object.keys(FAMILIES))("%s: each format is drawn right, or refused if the GPU lacks it", async (family) => {
    const supported = await supportedFormats();
    for (const format of FAMILIES[family]) {
      const frames = run(
        async ({ api, format, views }) => {
          const { layout, source, gain } = lab.noiseIn(format);
          const rig = await lab.createRig(api, layout, { layers: [format] });
          const texture = rig.cache.createTexture(source);
          const frames = [
            await rig.settle({ texture, gain, ...views[0] }),
            await rig.render({ texture, gain, ...views[1] }),
          ];
          return frames.map((frame) => Uint8Array.from(frame));
        },
        { api, format, views: VIEWS },
      );
      if (!supported.includes(format)) await expect(frames).rejects.toThrow("MIPTAIL-layer-format");
      else
        for (const [index, view] of VIEWS.entries())
          expect
            .soft(largestError((await frames)[index], expectedFrame(format, view)), `${format}, view ${index}`)
            .toBeLessThanOrEqual(TOLERANCE);
    }
  });

  test.each([
    ["r8unorm", "bytes"],
    ["rg8unorm", "bitmap"],
    ["r8unorm", "canvas"],
  ])("a layer in %s keeps the first channels of RGBA %s", async (format, kind) => {
    const layout = { slotCount: 25, tileSize: 23, border: 1 };
    const frames = await run(
      async ({ api, format, kind, layout, views }) => {
        const rig = await lab.createRig(api, layout, { layers: [format] });
        const convert = { bytes: (bytes) => bytes, bitmap: lab.toBitmap, canvas: lab.toCanvas }[kind];
        const deliver = (bytes) => convert(lab.opaque(bytes));
        const texture = rig.addNoise(87, 77, { deliver });
        return [await rig.settle({ texture, ...views[0] }), await rig.settle({ texture, ...views[1] })];
      },
      { api, format, kind, layout, views: VIEWS },
    );
    const whole = noise(87, 77);
    const texel = (...at) => [whole.texel(...at)[0], format === "rg8unorm" ? whole.texel(...at)[1] : 0, 0, 255];
    for (const [index, view] of VIEWS.entries())
      expect(largestError(frames[index], render({ ...whole, texel }, view, layout))).toBeLessThanOrEqual(TOLERANCE);
  });

  const MATERIAL = ["rgba8unorm-srgb", "rg8unorm", null, "r16float"];

  test("a material's layers share their slots and one feedback pass, and come back after a loss", async () => {
    const { frames, residentTiles, layers } = await run(
      async ({ api, formats, views }) => {
        const maps = formats.map((format, seed) => format && lab.noiseIn(format, seed));
        const rig = await lab.createRig(api, maps[0].layout, { layers: [formats[0], formats[1], "r8unorm"] });
        rig.atlas.addLayer(formats[3]);
        const texture = rig.cache.createTexture(lab.layeredSource(maps.map((map) => map?.source ?? null)));
        await rig.settle({ texture, ...views[0] });
        await rig.renderer.lose();
        await rig.frame();
        await rig.renderer.recover(rig.atlas);
        await rig.settle({ texture, ...views[0] });
        const frames = [];
        for (const [layer, map] of maps.entries())
          for (const view of map ? views : [])
            frames.push(await rig.render({ texture, ...view, shader: "layer", layer, gain: map.gain }));
        return { frames, residentTiles: rig.cache.getStats().residentTiles, layers: rig.atlas.layers };
      },
      { api, formats: MATERIAL, views: VIEWS },
    );
    expect(layers).toEqual(MATERIAL.with(2, "r8unorm"));
    expect(residentTiles).toBe(4 * 4 + 2 * 2 + 1);
    const expected = MATERIAL.flatMap((format, seed) =>
      format ? VIEWS.map((view) => expectedFrame(format, view, seed)) : [],
    );
    for (const [index, frame] of expected.entries())
      expect(largestError(frames[index], frame), `frame ${index}`).toBeLessThanOrEqual(TOLERANCE);
  });

  test("a layer that lacks a tile shows its coarser level, and the others their own", async () => {
    const [layout, view] = [{ slotCount: 25, tileSize: 24, border: 1 }, { step: 0.9 }];
    const frames = await run(
      async ({ api, layout, view }) => {
        const rig = await lab.createRig(api, layout, { layers: ["rgba8unorm", "rgba8unorm"] });
        const deliver = (bytes, level) => (level === 0 ? lab.NO_TILE : bytes);
        const sources = [rig.noiseSource(87, 77), rig.noiseSource(87, 77, { seed: 1, deliver })];
        const shown = { texture: rig.cache.createTexture(lab.layeredSource(sources), { wrap: "repeat" }), ...view };
        return [await rig.settle(shown), await rig.render({ ...shown, shader: "layer", layer: 1 })];
      },
      { api, layout, view },
    );
    for (const layer of [0, 1]) {
      const expected = render(noise(87, 77, layer), view, { ...layout, wrap: "repeat", finestLevel: layer });
      expect(largestError(frames[layer], expected)).toBeLessThanOrEqual(TOLERANCE);
    }
  });

  test.each(["r16float", "r32float"])("a vertex shader samples heights in %s", async (format) => {
    const points = [0, 0.6, 1, 2.5, 4, 20].map((lod, index) => ({
      lod,
      u: 0.13 + index * 0.29,
      v: 1.002 - index * 0.17,
    }));
    const heights = await run(
      async ({ api, format, points }) => {
        const { layout, source, gain } = lab.noiseIn(format);
        const rig = await lab.createRig(api, layout, { layers: ["rgba8unorm", format] });
        const texture = rig.cache.createTexture(lab.layeredSource([null, source]), { wrap: "repeat" });
        const heights = [];
        for (const { lod, u, v } of points) {
          const place = { matrix: [0, 0, 0, 0, 0, 0, u, v, 1], width: 2, height: 2 };
          heights.push((await rig.settle({ texture, shader: "vertex", layer: 1, gain, lod, ...place }))[0]);
        }
        return heights;
      },
      { api, format, points },
    );
    const { picture, layout, gain, tailOptions } = noiseIn(format);
    const options = { ...layout, ...tailOptions, wrap: "repeat" };
    const expected = points.map(({ lod, u, v }) => samplerOf(picture, lod, options)(u, v)[0] * gain);
    expect(largestError(heights, expected)).toBeLessThanOrEqual(TOLERANCE);
  });

  test("what does not suit its layer fails its load, by name", async () => {
    const messages = await run(async (api) => {
      const { layout, source } = lab.noiseIn("bc1-rgba-unorm");
      const rig = await lab.createRig(
        api,
        { ...layout, retryDelayMs: 60_000 },
        { layers: ["bc1-rgba-unorm", "r16float"] },
      );
      const heights = (tile, members) => ({
        ...source,
        tileLayers: [null, { ...members }],
        loadTile: () => [null, tile],
      });
      const sources = [
        { ...source, loadTail: undefined },
        { ...source, tileFormat: "etc2-rgb8unorm" },
        { ...source, loadTile: () => new Uint8Array(32 * 32 * 4) },
        { ...source, loadTail: () => [new Uint8Array(8)] },
        { ...source, loadTail: () => Array(6).fill(new Uint8Array(4)) },
        { ...source, loadTail: () => new Uint8Array(8) },
        { ...source, tileLayers: [{}] },
        { ...source, tileLayers: [null, null, {}], loadTile: () => [] },
        heights(new Uint8Array(32 * 32)),
        heights(new Float32Array(32 * 32), { loadTail: () => [new Uint8Array(11 * 10 * 4)] }),
      ];
      for (const [index, faulty] of sources.entries()) {
        rig.cache.createTexture(faulty);
        while (rig.errors.length === index && rig.cache.getStats().uploads === 0) await rig.frame();
      }
      return rig.errors;
    }, api);
    const refusals = [
      [/^source\.loadTail is undefined, .* compressed tiles need a mip tail/, "argument-type"],
      [/^source\.tileFormat is "etc2-rgb8unorm", .* bc1-rgba-unorm/, "layer-format"],
      [/^loadTile\(\) is 4096 bytes, .* 512 bytes/, "tile-size"],
      [/^source\.loadTail\(\)\[0\]\.length is 8, but level 3 is 11×10 RGBA texels/, "tail-size"],
      [/^source\.loadTail\(\)\.length is 6, .* has 5 levels/, "tail-size"],
      [/^source\.loadTail\(\) is .* an array of levels/, "argument-type"],
      [/^loadTile\(\) is .* an array with an item for each layer/, "argument-type"],
      [/^source\.tileLayers\[2\] is for layer 2, but the atlas has 2/, "layer-count"],
      [/^loadTile\(\)\[1\] is .* a Float32Array, a Float16Array/, "argument-type"],
      [/^source\.tileLayers\[1\]\.loadTail\(\)\[0\] is .* a Float32Array of RGBA texels/, "argument-type"],
    ];
    expect(messages).toEqual(
      refusals.map(([start, id]) => expect.stringMatching(`${start.source}.*\\(MIPTAIL-${id}\\)$`)),
    );
  });
});
