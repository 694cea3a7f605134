// What `VirtualTexturing` leaves behind, and what it refuses.
import { NullEngine } from "@babylonjs/core/Engines/nullEngine.js";
import { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { PBRMetallicRoughnessMaterial } from "@babylonjs/core/Materials/PBR/pbrMetallicRoughnessMaterial.js";
import { ShaderMaterial } from "@babylonjs/core/Materials/shaderMaterial.js";
import { Viewport } from "@babylonjs/core/Maths/math.viewport.js";
import { VirtualTexturing } from "miptail/babylon";
import { imageSource } from "miptail/streaming";
import { watchGlObjects, watchGpuObjects } from "../gpu-objects.js";
import { errorOf, PATIENCE } from "../page-tools.js";
import { confetti, fence } from "../patterns.js";
import { flatScene, nativeTexture, onStage, quad, unlit } from "./stage.js";

const OPTIONS = { ...PATIENCE, slotCount: 64, tileSize: 16, anisotropy: 1 };

/** Goes through two lives of a `VirtualTexturing`: in the first, Babylon.js makes what it keeps for good. */
export function liveTwice(kind) {
  return onStage(kind, [64, 64], OPTIONS, async ({ engine, picture, settleFrames }) => {
    const countObjects = kind === "webgpu" ? watchGpuObjects(engine._device) : watchGlObjects(engine._gl);
    const scene = flatScene(engine);
    const own = Object.assign(nativeTexture(scene, confetti(8, 1, 1)), { hasAlpha: true });
    const [material, other] = [unlit({ diffuseTexture: own }), unlit()];
    quad(material);
    quad(other, 0, 0, 1);
    const pictures = { before: await picture(scene) };
    const lives = [];
    while (lives.length < 2) {
      const vt = new VirtualTexturing(engine, OPTIONS);
      const [diffuseTexture, residents] = [imageSource(fence(16, 2), vt), []];
      const run = async () => {
        await settleFrames(vt, scene);
        residents.push(vt.getStats().residentTiles);
      };
      vt.attach(material, { diffuseTexture });
      vt.attach(other, { diffuseTexture });
      await run();
      vt.attach(other, { ambientTexture: { source: diffuseTexture, wrap: "repeat" } });
      await run();
      vt.detach(other);
      await run();
      const spare = unlit();
      vt.attach(spare, { diffuseTexture }, { wrap: "mirror" });
      await run();
      spare.dispose();
      residents.push(vt.getStats().residentTiles);
      const whileAlive = countObjects();
      vt.dispose();
      vt.dispose();
      pictures.after = await picture(scene);
      const observers = [engine.onEndFrameObservable, scene.onAfterRenderObservable, material.onDisposeObservable];
      const lists = [scene.textures, scene.customRenderTargets, engine.getLoadedTexturesCache()];
      const listed = [...lists, ...observers.map(({ observers }) => observers)].map(({ length }) => length);
      lives.push({ residents, whileAlive, left: countObjects(), listed });
    }
    const slots = [material.diffuseTexture === own, other.diffuseTexture, other.ambientTexture];
    return { pictures, lives, slots };
  });
}

/** The engine's state before and after each `update`, which has the preview of a cut-out to keep up. */
export function updateInOddState(kind) {
  return onStage(kind, [64, 64], OPTIONS, async ({ engine, vt, dress, settleFrames, sourceOf }) => {
    const [scene, diffuseTexture] = [flatScene(engine), fence(64, 2)];
    quad(dress(unlit(), { diffuseTexture })).material.diffuseTexture.hasAlpha = true;
    const target = engine.createRenderTargetTexture(16, {});
    const stateOf = () => ({
      depth: `${[engine.getDepthBuffer(), engine.getDepthWrite(), engine.getStencilBuffer()]}`,
      writes: `${[engine.getAlphaMode(), engine.getColorWrite()]}`,
      viewport: JSON.stringify(engine.currentViewport),
      width: engine.getRenderWidth(),
      pass: engine.currentRenderPassId,
      camera: scene.activeCamera,
    });
    const changed = new Set();
    await settleFrames(vt, scene, () => {
      engine.bindFramebuffer(target);
      engine.setViewport(new Viewport(0.25, 0, 0.5, 1));
      engine.setAlphaMode(1);
      engine.setColorWrite(false);
      const found = stateOf();
      vt.update(scene);
      for (const [name, value] of Object.entries(stateOf())) if (value !== found[name]) changed.add(name);
      engine.setAlphaMode(0);
      engine.setColorWrite(true);
      engine.unBindFramebuffer(target);
    });
    return { changed: [...changed], finestLevel: sourceOf(diffuseTexture).finestLevel };
  });
}

/** What each mistake throws, and the textures that the refused calls of `attach` have left on their material. */
export function makeMistakes(kind) {
  return onStage(kind, [8, 8], { ...OPTIONS, slotCount: 2 }, async ({ engine, vt, sourceOf }) => {
    const [map, small, smaller] = [32, 16, 8].map((side) => sourceOf(confetti(side, 1, 1)));
    const scene = flatScene(engine);
    const material = new PBRMaterial("wood");
    const attached = unlit();
    const second = new VirtualTexturing(engine, OPTIONS);
    const updateWith = (material) => {
      try {
        vt.update(scene);
      } finally {
        material.dispose();
      }
    };
    const shaderMaterial = () => new ShaderMaterial("water", scene, "color");
    const mistakes = {
      noEngine: () => new VirtualTexturing(scene),
      nullEngine: () => new VirtualTexturing(new NullEngine()),
      early: () => new VirtualTexturing(new WebGPUEngine(document.createElement("canvas"))),
      gone: () => new VirtualTexturing(Object.create(engine, { _gl: { value: null }, _device: { value: null } })),
      previewSize: () => new VirtualTexturing(engine, { previewSize: 0 }),
      simple: () => vt.attach(new PBRMetallicRoughnessMaterial("simple", scene), { albedoTexture: map }),
      noMaterial: () => vt.attach(scene, { albedoTexture: map }),
      otherSlot: () => vt.attach(material, { diffuseTexture: map }),
      texture: () => vt.attach(material, { albedoTexture: nativeTexture(scene, confetti(8, 1, 1)) }),
      tooMany: () => vt.attach(material, { albedoTexture: map, bumpTexture: small, ambientTexture: smaller }),
      noScene: () => vt.update(engine),
      twoOwners() {
        vt.attach(attached, { diffuseTexture: map });
        second.attach(attached, { bumpTexture: map });
      },
      stray() {
        const coated = new PBRMaterial("coated", scene);
        Object.assign(coated.clearCoat, { isEnabled: true, texture: attached.diffuseTexture });
        updateWith(coated);
      },
      shader: () => updateWith(shaderMaterial().setTexture("waves", attached.diffuseTexture)),
      noTargets: () => vt.update(Object.assign(scene, { renderTargetsEnabled: false })),
      disposed() {
        second.dispose();
        second.attach(material, { albedoTexture: map });
      },
    };
    const errors = {};
    for (const [name, mistake] of Object.entries(mistakes)) errors[name] = await errorOf(mistake);
    return { errors, changed: material.getActiveTextures().map(({ name }) => name) };
  });
}
