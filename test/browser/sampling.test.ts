// Plan: on both adapters, frames equal a CPU rendering. The textures are noise that differs on every level,
// so a seam, a wrong tile or a wrong level is an error of up to 255.
import { describe, expect, test } from "vitest";
import { APIS, TOLERANCE, useLab } from "./lab.js";
import { inLinearLight, largestError, noise, render } from "./reference.js";

const run = useLab();
const SMALL_TILES = { slotCount: 400, tileSize: 16, border: 1 };

// A `step` is never a power of two above 1: there, rounding decides which level the feedback asks for.
const CASES = [
  ["magnified over a corner of four tiles", [256, 256], { x: 64, y: 32, step: 0.11 }],
  ["turned, between levels 0 and 1", [256, 256], { step: 1.4, angle: 0.5 }],
  ["all of an odd size, and past its edges", [333, 177], { step: 3.7 }],
  ["the far corner of an odd size", [1001, 515], { x: 990, y: 500, step: 2.6, angle: 0.2 }],
  ["one texel more than whole tiles", [129, 65], { x: 120, y: 60, step: 0.4 }],
  ["thin and wide", [3001, 3], { x: 2900, step: 5.1 }],
  ["thin and tall", [1, 2050], { y: 2000, step: 1.2 }],
  ["a single texel", [1, 1], {}],
  ["smaller than its last level", [200, 90], { step: 40 }],
  ["2,048 tiles a side, close", [32768, 32768], { x: 32740, y: 32750, step: 0.9 }],
  ["2,048 tiles a side, far", [32767, 32761], { step: 700 }],
  ["the default tiles", [1500, 1100], { step: 2.3, angle: 1 }, { slotCount: 36, tileSize: 128, border: 4 }],
  ["tiles of an odd size", [700, 450], { step: 2.9 }, { slotCount: 90, tileSize: 37, border: 2 }],
  ["the JS engine", [333, 177], { step: 1.7 }, { ...SMALL_TILES, engine: "js" }],
];

describe.each(APIS)("%s", (api) => {
  test.each(CASES)("the settled frame: %s", async (_name, size, view, layout = SMALL_TILES) => {
    const pixels = await run(
      async ({ api, size, view, layout }) => {
        const rig = await lab.createRig(api, layout);
        return rig.settle({ texture: rig.addNoise(...size), ...view });
      },
      { api, size, view, layout },
    );
    expect(largestError(pixels, render(noise(...size), view, layout))).toBeLessThanOrEqual(TOLERANCE);
  });

  test.each([false, true])("feedback at one eighth asks for the full frame's tiles (own target: %s)", async (own) => {
    // The frame covers texels 512 to 800 each way: 5×5 tiles of level 1, then 3×3, 2×2, and one on each of 4, 5 and 6.
    const [layout, view] = [
      { slotCount: 64, tileSize: 32, border: 1 },
      { x: 656, y: 656, step: 3 },
    ];
    const { pixels, resident } = await run(
      async ({ api, own, layout, view }) => {
        const rig = await lab.createRig(api, layout, { feedbackScale: 8, hasOwnTarget: own });
        const pixels = await rig.settle({ texture: rig.addNoise(2048, 2048), ...view });
        return { pixels, resident: rig.cache.getStats().residentTiles };
      },
      { api, own, layout, view },
    );
    expect(resident).toBe(25 + 9 + 4 + 3);
    expect(largestError(pixels, render(noise(2048, 2048), view, layout))).toBeLessThanOrEqual(TOLERANCE);
  });

  test("nothing resident is transparent, and missing levels show the nearest resident one", async () => {
    const view = { step: 1.3, angle: 0.3 };
    const { before, after } = await run(
      async ({ api, view, layout }) => {
        const rig = await lab.createRig(api, { ...layout, maxLoads: 256, loadTimeoutMs: 600_000 });
        const deliver = (bytes, level) => (level < 2 ? new Promise(() => {}) : bytes);
        const texture = rig.addNoise(101, 77, { deliver });
        const before = await rig.render({ texture, ...view });
        // Levels 2 and 3 have 2×2 tiles and one.
        await rig.runUntil((stats) => stats.residentTiles === 5, { texture, ...view });
        return { before, after: await rig.render({ texture, ...view }) };
      },
      { api, view, layout: SMALL_TILES },
    );
    expect(new Set(before)).toEqual(new Set([0]));
    const expected = render(noise(101, 77), view, { ...SMALL_TILES, finestLevel: 2 });
    expect(largestError(after, expected)).toBeLessThanOrEqual(TOLERANCE);
  });

  test("many textures share an atlas, and a still frame writes nothing", async () => {
    const sizes = [
      [32768, 32768],
      [300, 70],
      [55, 801],
      [640, 480],
    ];
    const view = { step: 1.5 };
    const { frames, writes } = await run(
      async ({ api, sizes, view, layout }) => {
        const rig = await lab.createRig(api, { ...layout, slotCount: 700 });
        // Three of the largest textures come first, so that later ids need all four bytes.
        for (let count = 0; count < 3; count++) rig.addNoise(32768, 32768);
        const views = sizes.map((size, seed) => ({ texture: rig.addNoise(...size, { seed }), ...view }));
        await rig.runUntil((stats) => stats.missingTiles === 0, ...views);
        let writes = 0;
        for (let count = 0; count < 10; count++) writes += (await rig.frame(...views)).writes;
        return { writes, frames: await Promise.all(views.map(rig.render)) };
      },
      { api, sizes, view, layout: SMALL_TILES },
    );
    expect(writes).toBe(0);
    for (const [seed, size] of sizes.entries())
      expect(largestError(frames[seed], render(noise(...size, seed), view, SMALL_TILES))).toBeLessThanOrEqual(
        TOLERANCE,
      );
  });

  test("an sRGB atlas filters linear light", async () => {
    const view = { step: 1.4 };
    const pixels = await run(
      async ({ api, view, layout }) => {
        const rig = await lab.createRig(api, layout, { srgb: true });
        return rig.settle({ texture: rig.addNoise(150, 150), ...view });
      },
      { api, view, layout: SMALL_TILES },
    );
    const expected = render(inLinearLight(noise(150, 150)), view, SMALL_TILES);
    expect(largestError(pixels, expected)).toBeLessThanOrEqual(TOLERANCE);
  });

  test("no frame of a fly-through has a hole or a tile from elsewhere", async () => {
    const result = await run(async (api) => {
      const rig = await lab.createRig(api, { slotCount: 40, tileSize: 32, border: 1 }, { feedbackScale: 4 });
      const side = 65536;
      // Red and green tell a tile's column and row on the texture, and blue its level. Tiles come late and out of order.
      const loadTile = async (level, x, y) => {
        await new Promise((resolve) => setTimeout(resolve, (x * 7 + y * 3 + level) % 9));
        const color = [x, y].map((tile) => Math.floor(((tile + 0.5) * 2 ** level * 32 * 256) / side));
        return new Uint8Array(34 * 34 * 4).map((_, index) => [...color, level * 20, 255][index & 3]);
      };
      const texture = rig.cache.createTexture({ width: side, height: side, loadTile });
      await rig.settle({ texture, step: 5000 });
      let [holes, strays, finestLevel] = [0, 0, 11];
      for (let frame = 0; frame < 60; frame++) {
        const step = 2 ** (4 + 5 * Math.cos(frame / 9.5));
        const view = { texture, x: 9000 + frame * 700, y: 50000 - frame * 500, step, angle: frame / 20, tilt: 0.7 };
        for (let taken = 0; taken < 2; ) {
          if ((await rig.frame(view)).isTaken) taken++;
          const pixels = await rig.render(view);
          for (let index = 3; index < pixels.length; index += 4) if (pixels[index] !== 255) holes++;
          const [red, green, blue] = pixels.slice((48 * 96 + 48) * 4);
          const reach = (2 ** Math.ceil(blue / 20) * 32 * 256) / side + step / 64 + 2;
          if (Math.abs(red - view.x / 256) > reach || Math.abs(green - view.y / 256) > reach) strays++;
          finestLevel = Math.min(finestLevel, blue / 20);
        }
      }
      return { holes, strays, finestLevel, evictions: rig.cache.getStats().evictions };
    }, api);
    expect(result).toMatchObject({ holes: 0, strays: 0 });
    expect(result.evictions).toBeGreaterThan(20);
    expect(result.finestLevel).toBeLessThan(8);
  });
});
