// Plan: what real drivers and browsers do to an atlas. A GPU without memory and a browser that falsifies feedback are
// simulated at the API; Firefox's own falsifying is tried in a run on Firefox.
import { describe, expect, test } from "vitest";
import { APIS, BROWSER, TOLERANCE, useLab } from "./lab.js";
import { largestError, noise, render } from "./reference.js";

const PAGE = "test/browser/page/faults.ts";
const layout = { slotCount: 100, tileSize: 30, border: 1 };
const view = { step: 1.4 };
const expectPicture = (pixels) =>
  expect(largestError(pixels, render(noise(101, 77), view, layout))).toBeLessThanOrEqual(TOLERANCE);

const NOISE_ERROR = /^feedback is noise, .*privacy\.resistFingerprinting.*\(MIPTAIL-feedback-noise\)$/;

describe("drivers", () => {
  const run = useLab({}, { page: PAGE });

  test("the GLSL has no struct, which Adreno 6xx narrows, and leaves no precision to the user's default", async () => {
    const code = await run(() => lab.GLSL.replace(/\/\/.*/g, ""));
    expect(code).not.toMatch(/\bstruct\b/);
    const declarations = code.match(/(\w+\s+)?\b(u?int|float|[iu]?vec[234]|u?sampler2D)\s+\w+/g);
    expect(declarations.length).toBeGreaterThan(100);
    expect(declarations.filter((text) => !text.startsWith("highp"))).toEqual([]);
  });

  test("images keep their colours on a context that unpacks to display-p3, which stays so", async () => {
    const { pixels, before, after } = await run(
      async ({ layout, view }) => {
        const rig = await lab.createRig("webgl2", layout);
        const gl = rig.renderer.gpu;
        const found = gl.unpackColorSpace;
        if (found) gl.unpackColorSpace = "display-p3";
        const before = gl.unpackColorSpace;
        const deliver = (bytes) => lab.toBitmap(lab.opaque(bytes));
        const pixels = await rig.settle({ texture: rig.addNoise(101, 77, { deliver }), ...view });
        const after = gl.unpackColorSpace;
        if (found) gl.unpackColorSpace = found;
        return { pixels, before, after };
      },
      { layout, view },
    );
    if (BROWSER === "chromium") expect(before).toBe("display-p3");
    expect(after).toBe(before);
    const expected = render(noise(101, 77), view, layout).map((value, at) => (at % 4 === 3 ? 255 : value));
    expect(largestError(pixels, expected)).toBeLessThanOrEqual(TOLERANCE);
  });

  describe.each(APIS)("%s", (api) => {
    test("an image whose bitmap is twice its natural size fills its own slot and no other", async () => {
      const frames = await run(
        async ({ api, layout }) => {
          const rig = await lab.createRig(api, { ...layout, slotCount: 4 });
          const plain = [0, 1, 2, 3].map((seed) => rig.addNoise(30, 30, { seed }));
          await rig.settle({ texture: plain[0] });
          const corner = plain.findIndex((texture) => texture.resolve(0, 0, 0).slot === 0);
          plain[corner].destroy();
          // Only the top left quarter is red, which is all that would show if the bitmap were cut to size.
          const bytes = new Uint8Array(64 * 64 * 4).map((_, at) => {
            const isRed = (at >> 2) % 64 < 32 && at >> 8 < 32;
            return [isRed ? 255 : 0, 0, isRed ? 0 : 255, 255][at & 3];
          });
          const image = new Image();
          image.srcset = `${URL.createObjectURL(await lab.toCanvas(bytes).convertToBlob())} 2x`;
          await image.decode();
          const dense = rig.cache.createTexture({ width: 30, height: 30, loadTile: () => image });
          const own = await rig.settle({ texture: dense, step: 0.3 });
          const others = [];
          for (const [seed, texture] of plain.entries())
            if (seed !== corner) others.push([seed, await rig.render({ texture })]);
          return { own, others };
        },
        { api, layout },
      );
      expect([frames.own.slice(0, 4), frames.own.slice(-4)]).toEqual([
        [255, 0, 0, 255],
        [0, 0, 255, 255],
      ]);
      expect(frames.others).toHaveLength(3);
      for (const [seed, pixels] of frames.others)
        expect(largestError(pixels, render(noise(30, 30, seed), {}, layout))).toBeLessThanOrEqual(TOLERANCE);
    });

    test.each([
      ["atlas", "an atlas layer in rgba8unorm of 320×320"],
      ["indirection", "an indirection texture"],
      ["feedback", "a feedback target"],
    ])("no memory for the %s is an error, and the picture comes once there is some", async (what, description) => {
      const { errors, pixels } = await run(
        async ({ api, what, layout, view }) => {
          const rig = await lab.createRig(api, layout);
          const shown = { texture: rig.addNoise(101, 77), ...view };
          const errors = [];
          const restore = lab.refuseMemory[api](rig.renderer.gpu, what);
          for (let frame = 0; frame < 2000 && errors.length < 2; frame++)
            await rig.frame(shown).catch(({ name, message }) => errors.push(`${name}: ${message}`));
          await restore();
          // WebGPU may have one more failure on its way.
          return { errors, pixels: await rig.settle(shown).catch(() => rig.settle(shown)) };
        },
        { api, what, layout, view },
      );
      const pattern = `^VulkanError: the GPU has no memory for ${description}.*VK_ERROR_OUT_OF_DEVICE_MEMORY`;
      expect(errors).toEqual(Array(2).fill(expect.stringMatching(pattern)));
      expectPicture(pixels);
    });

    test("feedback that comes back as noise is an error, once, and none of it is believed", async () => {
      const result = await run(
        async ({ api, layout, view }) => {
          const restore = lab.falsifyReadbacks[api]();
          return lab.watchFeedback(api, layout, view).finally(restore);
        },
        { api, layout, view },
      );
      expect(result).toEqual({ errors: [expect.stringMatching(NOISE_ERROR)], isTaken: false, residentTiles: 1 });
    });
  });

  if (APIS.includes("webgpu"))
    test("in WGSL, a branch that is not uniform takes given gradients, or the directive of the guide", async () => {
      const [plain, withGradients, withDirective] = await run(() => {
        const sample = "miptailSample(atlas, atlasSampler, indirection, uv)";
        return Promise.all([
          lab.errorsOfBranch("", sample),
          lab.errorsOfBranch("", "miptailSampleGrad(atlas, atlasSampler, indirection, uv, dx, dy)"),
          lab.errorsOfBranch("diagnostic(off, derivative_uniformity);", sample),
        ]);
      });
      if (BROWSER === "chromium") expect(plain).toMatch(/uniform control flow/);
      expect([withGradients, withDirective]).toEqual(["", ""]);
    });
});

if (BROWSER === "firefox")
  describe("Firefox with privacy.resistFingerprinting", () => {
    const run = useLab({}, { page: PAGE, firefoxPrefs: { "privacy.resistFingerprinting": true } });

    test("says that feedback is noise", async () => {
      const result = await run(({ layout, view }) => lab.watchFeedback("webgl2", layout, view), { layout, view });
      expect(result).toEqual({ errors: [expect.stringMatching(NOISE_ERROR)], isTaken: false, residentTiles: 1 });
    });
  });
