// Plan: on each renderer, in the oldest and the newest three.js, scenes with virtual maps look as they do with
// three.js's own textures: a floor, a gallery of what real scenes have, a crowd, and other formats. Then what happens
// around a scene: a resize, a lost context, several views, odd state, disposal and mistakes.
import { describe, expect, test } from "vitest";
import { decodePictures, difference } from "../figures.js";
import { testCommonPromises, unsupported } from "../promises.js";
import { useEnginePage } from "../site.js";

const VERSIONS = [
  { version: "newest", alias: {}, kinds: ["webgl", "webgpu", "fallback"] },
  { version: "oldest", alias: { three: "three-oldest" }, kinds: ["webgl", "webgpu"] },
];

describe.each(VERSIONS)("the $version three.js", ({ version, alias, kinds }) => {
  const run = useEnginePage("test/browser/engines/three/page.ts", alias);

  describe.each(kinds)("on %s", (kind) => {
    const decode = (pictures, title) => decodePictures(pictures, `three-${version}-${kind}-${title}`);

    // Before r182, `WebGPURenderer` gives no texture a cut-out shadow.
    const lacking = version === "oldest" && kind === "webgpu" ? ["the shadow of a cut-out"] : [];
    testCommonPromises(run, kind, decode, lacking);

    test("a frame can have several views, and a render bundle", async () => {
      const { pictures, levels } = await run("drawViews", kind);
      const { native, virtual } = await decode(pictures, "views");
      expect(difference(native, virtual)).toBeLessThan(1);
      expect(levels).toEqual([0, 0, 0, 1, 2]);
    });

    test("update works in any state and leaves it, even when it throws", async () => {
      expect(await run("updateInOddState", kind)).toEqual({
        changed: [],
        callbackCount: 0,
        error: expect.stringContaining("material is a PointsMaterial, but"),
        finestLevel: 0,
      });
    });

    test("materials share textures, and dispose gives everything back", async () => {
      const { pictures, lives, changed } = await run("liveTwice", kind);
      const { before, after } = await decode(pictures, "lives");
      // Two materials with one source; a second texture; detached; the last material disposed; and drawn again.
      expect(lives[1].residents).toEqual([1, 2, 1, 0, 1]);
      expect(lives[1].whileAlive.Texture).toBeGreaterThan(lives[1].left.Texture);
      expect(lives[1].left).toEqual(lives[0].left);
      expect(lives[1].programs).toBe(lives[0].programs);
      expect(changed).toEqual([]);
      expect(difference(before, after)).toBe(0);
    });

    test("mistakes get clear errors, and change nothing", async () => {
      const { errors, changed } = await run("makeMistakes", kind);
      const isGlsl = kind === "webgl";
      expect(errors).toEqual({
        gone: expect.stringMatching(/renderer.backend is missing in three.js r\d+/),
        phong: unsupported('material is the MeshPhongMaterial "wood", but virtual maps need a MeshBasicMaterial'),
        shader: unsupported("material is a ShaderMaterial"),
        basicNormals: unsupported("maps.normalMap is given, but a MeshBasicMaterial has only map and aoMap"),
        ownNode: unsupported(isGlsl ? "material is a MeshStandardNodeMaterial" : "material.colorNode is set"),
        noMaterial: expect.stringMatching(/^MIPTAIL-argument-type: material .* a three.js Material/),
        alphaMap: expect.stringContaining("MIPTAIL-unknown-option: maps.alphaMap"),
        texture: expect.stringMatching(/^MIPTAIL-argument-type: maps.map .* a tile source/),
        tooMany: expect.stringContaining("MIPTAIL-texture-count: slotCount is 2"),
        noCamera: expect.stringContaining("MIPTAIL-argument-type: camera is undefined"),
        stray: unsupported("material.alphaMap is a virtual map"),
        nodes: isGlsl ? unsupported("renderer is a WebGLRenderer") : expect.stringContaining("maps.dispose"),
        twoOwners: unsupported("material is a MeshBasicMaterial of another VirtualTexturing"),
        disposed: expect.stringContaining("VirtualTexturing is destroyed"),
      });
      expect(changed).toEqual([]);
    });
  });
});
