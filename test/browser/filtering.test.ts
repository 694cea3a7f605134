// Plan: on both adapters, wrap modes, mip tails, anisotropic taps, given gradients and fades equal a CPU rendering of noise.
import { describe, expect, test } from "vitest";
import { APIS, TOLERANCE, useLab } from "./lab.js";
import { inLinearLight, largestError, mix, noise, render } from "./reference.js";

const run = useLab();
const LAYOUT = { slotCount: 500, tileSize: 16, border: 1 };
const WRAPS = [["clamp"], ["repeat"], ["mirror"], [["repeat", "mirror"]], [["clamp", "repeat"]]];

/** Each has a corner of the texture in view. The sizes are whole tiles, odd on every level, and less than a tile. */
const CORNER_VIEWS = [
  [[64, 64], { x: 0, y: 0, step: 1 / 16 }],
  [[64, 128], { x: 64, y: -128, step: 1.4, angle: 0.4 }],
  [[333, 177], { x: 333, y: 177, step: 0.21 }],
  [[129, 65], { x: -258, y: 195, step: 2.7, angle: 0.1 }],
  [[129, 65], { x: 0, y: 0, step: 11 }],
  [[5, 3], { step: 0.3, angle: 1 }],
  [[1, 1], { step: 0.05 }],
];

/** Gives the settled frame of each `[size, view]`, of noise. */
function settleEach(api, cases, { source = {}, atlas = {}, layout = LAYOUT } = {}) {
  return run(
    async ({ api, cases, source, atlas, layout }) => {
      const frames = [];
      for (const [size, view] of cases) {
        const rig = await lab.createRig(api, layout, atlas);
        frames.push(await rig.settle({ texture: rig.addNoise(...size, source), ...view }));
      }
      return frames;
    },
    { api, cases, source, atlas, layout },
  );
}

function expectEach(frames, cases, options, pictureOf = noise) {
  for (const [index, [size, view]] of cases.entries()) {
    const expected = render(pictureOf(...size), view, { ...LAYOUT, ...options });
    expect.soft(largestError(frames[index], expected), JSON.stringify([size, view])).toBeLessThanOrEqual(TOLERANCE);
  }
}

describe.each(APIS)("%s", (api) => {
  test.each(WRAPS)("the wrap mode %j filters across every edge", async (wrap) => {
    expectEach(await settleEach(api, CORNER_VIEWS, { source: { wrap } }), CORNER_VIEWS, { wrap });
  });

  test("a source with wrapped borders repeats alike", async () => {
    const frames = await settleEach(api, CORNER_VIEWS, { source: { wrap: "repeat", hasWrappedBorders: true } });
    expectEach(frames, CORNER_VIEWS, { wrap: "repeat" });
  });

  // The coarsest tile is level 3, and a single texel is level 7.
  const TAIL_VIEWS = [11, 23, 45, 100, 5000].map((step) => [[117, 90], { step, angle: 0.3, x: 20, y: 7 }]);

  test.each(WRAPS.slice(0, 3))("the mip tail goes down to one texel: %s", async (wrap) => {
    expectEach(await settleEach(api, TAIL_VIEWS, { source: { wrap } }), TAIL_VIEWS, { wrap });
  });

  test("the tail of default tiles, of sRGB colours, and of alpha that is data", async () => {
    const [source, cases] = [{ wrap: "repeat" }, TAIL_VIEWS.slice(1, 3)];
    const layout = { slotCount: 1, tileSize: 128, border: 4 };
    expectEach(await settleEach(api, cases, { source, layout }), cases, { ...source, ...layout });
    const srgb = await settleEach(api, cases, { source, atlas: { srgb: true } });
    expectEach(srgb, cases, source, (...size) => inLinearLight(noise(...size)));
    const data = await settleEach(api, cases, { source: { ...source, hasIndependentAlpha: true } });
    expectEach(data, cases, { ...source, weighsByAlpha: false });
  });

  test("a tail is made from a tile that is an image too, and again when that is invalidated", async () => {
    const view = { step: 23 };
    const { first, second } = await run(
      async ({ api, view, layout }) => {
        const rig = await lab.createRig(api, layout);
        let hasChanged = false;
        const deliver = (bytes) => (hasChanged ? bytes.fill(9) : lab.toBitmap(bytes));
        const shown = { texture: rig.addNoise(117, 90, { deliver, wrap: "repeat" }), ...view };
        const first = await rig.settle(shown);
        hasChanged = true;
        shown.texture.invalidate(3, 0, 0);
        return { first, second: await rig.settle(shown) };
      },
      { api, view, layout: LAYOUT },
    );
    expectEach([first], [[[117, 90], view]], { wrap: "repeat" });
    expect(new Set(second)).toEqual(new Set([9]));
  });

  // Feedback that ignored the anisotropy would ask for a coarser level than these frames show.
  test.each([2, 8, 16])("anisotropy %i takes that many taps of the finer level", async (stretch) => {
    const cases = [
      [[60, 250], { step: 1.2, stretch }],
      [[117, 90], { step: 2.3, stretch: stretch / 2, angle: 0.6 }],
      [[117, 90], { step: 19, stretch }],
    ];
    const frames = await settleEach(api, cases, { source: { wrap: "repeat" }, atlas: { anisotropy: stretch } });
    expectEach(frames, cases, { wrap: "repeat" });
  });

  test.each([
    [1, 3],
    [4, 1],
    [16, 0],
  ])("with anisotropy %i, feedback for pixels of 1.1 by 8.8 texels asks for level %i", async (anisotropy, level) => {
    const found = await run(
      async ({ api, anisotropy, layout }) => {
        const rig = await lab.createRig(api, layout, { anisotropy, feedbackScale: 2 });
        const texture = rig.addNoise(2048, 2048);
        await rig.settle({ texture, step: 1.1, stretch: 8 });
        return texture.resolve(0, 64, 64).level;
      },
      { api, anisotropy, layout: { ...LAYOUT, slotCount: 700 } },
    );
    expect(found).toBe(level);
  });

  test("given gradients work in a branch that neighbouring pixels do not take", async () => {
    const [size, view] = [[117, 90], { step: 1.3, stretch: 4, shader: "branch" }];
    const [pixels] = await settleEach(api, [[size, view]], { source: { wrap: "mirror" }, atlas: { anisotropy: 4 } });
    const whole = render(noise(...size), view, { ...LAYOUT, wrap: "mirror" });
    const expected = whole.map((value, index) => (index & 4 ? 0 : value));
    expect(largestError(pixels, expected)).toBeLessThanOrEqual(TOLERANCE);
  });

  test("a level of one's own choice reaches from the tiles into the tail", async () => {
    const cases = [1.5, 3.2, 4.9].map((lod) => [[117, 90], { step: 1.2, lod, shader: "level" }]);
    expectEach(await settleEach(api, cases), cases, {});
  });

  test("new tiles fade in from the coarser level, and then the atlas is at rest", async () => {
    const view = { step: 0.9 };
    const moments = await run(
      async ({ api, view, layout }) => {
        let nowMs = 5000;
        performance.now = () => nowMs;
        try {
          const rig = await lab.createRig(api, layout, { fadeMs: 256 });
          const texture = rig.addNoise(200, 200);
          await rig.settle({ texture, step: 2.2 });
          nowMs += 1000;
          await rig.settle({ texture, ...view });
          const moments = [];
          for (const stepMs of [0, 64, 128, 64, 1e7]) {
            nowMs += stepMs;
            await rig.frame({ texture, ...view });
            moments.push({ isFading: rig.atlas.isFading, pixels: await rig.render({ texture, ...view }) });
          }
          return moments;
        } finally {
          delete performance.now;
        }
      },
      { api, view, layout: LAYOUT },
    );
    const [coarse, fine] = [1, 0].map((finestLevel) => render(noise(200, 200), view, { ...LAYOUT, finestLevel }));
    for (const [index, share] of [0, 0.25, 0.75, 1, 1].entries()) {
      expect(largestError(moments[index].pixels, mix(coarse, fine, share))).toBeLessThanOrEqual(TOLERANCE);
      expect(moments[index].isFading).toBe(share < 1);
    }
  });
});
