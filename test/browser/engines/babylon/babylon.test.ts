// Plan: on each API, in the oldest and the newest Babylon.js, scenes with virtual maps look as they do with Babylon.js's
// own textures: a floor, a gallery of what real scenes have, a crowd, other formats and effects. Then what happens
// around a scene: a resize, a lost context, several views, odd state, disposal and mistakes.
import { describe, expect, test } from "vitest";
import { decodePictures, difference } from "../figures.js";
import { testCommonPromises, unsupported } from "../promises.js";
import { useEnginePage } from "../site.js";

const VERSIONS = [
  { version: "newest", alias: {} },
  { version: "oldest", alias: { "@babylonjs/core": "babylon-oldest" } },
];

describe.each(VERSIONS)("the $version Babylon.js", ({ version, alias }) => {
  const run = useEnginePage("test/browser/engines/babylon/page.ts", alias);

  describe.each(["webgl", "webgpu"])("on %s", (kind) => {
    const decode = (pictures, title) => decodePictures(pictures, `babylon-${version}-${kind}-${title}`);

    testCommonPromises(run, kind, decode);

    test("a frame can have several views", async () => {
      const { pictures, levels } = await run("drawViews", kind);
      const { native, virtual } = await decode(pictures, "views");
      expect(difference(native, virtual)).toBeLessThan(1);
      expect(levels).toEqual([0, 1, 0, 2]);
    });

    test("effects that read a material's textures look the same", async () => {
      const { native, virtual } = await decode(await run("drawEffects", kind), "effects");
      expect(difference(native, virtual)).toBeLessThan(1);
    });

    test("a scene that is tuned for speed looks the same", async () => {
      const { native, virtual } = await decode(await run("drawTuned", kind), "tuned");
      expect(difference(native, virtual)).toBeLessThan(1);
    });

    test("update works in any state, and leaves it", async () => {
      expect(await run("updateInOddState", kind)).toEqual({ changed: [], finestLevel: 0 });
    });

    test("materials share textures, and dispose gives everything back", async () => {
      const { pictures, lives, slots } = await run("liveTwice", kind);
      const { before, after } = await decode(pictures, "lives");
      // Two materials with one source; a second texture; detached; a third material; and that disposed.
      expect(lives[1].residents).toEqual([1, 2, 1, 2, 1]);
      expect(lives[1].whileAlive.Texture).toBeGreaterThan(lives[1].left.Texture);
      expect(lives[1].left).toEqual(lives[0].left);
      expect(lives[1].listed).toEqual(lives[0].listed);
      expect(slots).toEqual([true, null, null]);
      expect(difference(before, after)).toBe(0);
    });

    test("mistakes get clear errors, and change nothing", async () => {
      const { errors, changed } = await run("makeMistakes", kind);
      expect(errors).toEqual({
        noEngine: expect.stringMatching(/^MIPTAIL-argument-type: engine .* an Engine or a WebGPUEngine/),
        nullEngine: unsupported("engine is without WebGL2"),
        early: unsupported("engine is not initialised"),
        gone: expect.stringMatching(/engine._(gl|device) is missing in Babylon.js \d+\.\d+/),
        previewSize: expect.stringContaining("options.previewSize is 0"),
        simple: unsupported('material is the PBRMetallicRoughnessMaterial "simple", but virtual maps need a PBR'),
        noMaterial: expect.stringMatching(/^MIPTAIL-argument-type: material .* a Babylon.js Material/),
        otherSlot: expect.stringContaining("MIPTAIL-unknown-option: maps.diffuseTexture"),
        texture: expect.stringMatching(/^MIPTAIL-argument-type: maps.albedoTexture .* a tile source/),
        tooMany: expect.stringContaining("MIPTAIL-texture-count: slotCount is 2"),
        noScene: expect.stringMatching(/^MIPTAIL-argument-type: scene .* a Babylon.js Scene/),
        twoOwners: unsupported('material is the StandardMaterial "unlit" of another VirtualTexturing'),
        stray: unsupported('material is the PBRMaterial "coated", with a virtual map'),
        shader: unsupported('material is the ShaderMaterial "water"'),
        noTargets: unsupported("scene.renderTargetsEnabled is false"),
        disposed: expect.stringContaining("VirtualTexturing is destroyed"),
      });
      expect(changed).toEqual([]);
    });
  });
});
