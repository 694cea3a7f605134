// Small scenes, each for one thing that `VirtualTexturing` promises.
import "@babylonjs/core/Layers/effectLayerSceneComponent.js";
import "@babylonjs/core/Rendering/depthRendererSceneComponent.js";
import "@babylonjs/core/Rendering/prePassRendererSceneComponent.js";
import { GlowLayer } from "@babylonjs/core/Layers/glowLayer.js";
import { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { Viewport } from "@babylonjs/core/Maths/math.viewport.js";
import { DefaultRenderingPipeline } from "@babylonjs/core/PostProcesses/RenderPipeline/Pipelines/defaultRenderingPipeline.js";
import { ScenePerformancePriority } from "@babylonjs/core/scene.js";
import { loseAndRestore } from "../page-tools.js";
import { bc1Source, confetti, facets, paint } from "../patterns.js";
import { dressNatively, flatCamera, flatScene, onStage, quad, unlit } from "./stage.js";

const SMALL_TILES = { slotCount: 200, tileSize: 16, anisotropy: 1, feedbackScale: 4, maxUploads: 64 };

/** A scene that one square fills. */
function squareScene(engine, dress, diffuseTexture) {
  const scene = flatScene(engine);
  quad(dress(unlit(), { diffuseTexture }));
  return scene;
}

/** 200 squares of 16 pixels, each with a texture of its own, of 2 × 2 tiles. */
export function drawCrowd(kind) {
  return onStage(kind, [320, 160], { tileSize: 8, slotCount: 1100, anisotropy: 1, feedbackScale: 4 }, async (stage) => {
    const { engine, vt } = stage;
    const images = Array.from({ length: 200 }, (_, index) => confetti(16, 1, index));
    const crowdOf = (dress) => {
      const scene = flatScene(engine, 20, 10);
      for (const [index, diffuseTexture] of images.entries())
        quad(dress(unlit(), { diffuseTexture }), index % 20, Math.floor(index / 20));
      return scene;
    };
    const native = await stage.picture(crowdOf(dressNatively));
    const scene = crowdOf(stage.dress);
    const settledAfter = await stage.settle(scene);
    let drawCount = 0;
    for (const mesh of scene.meshes) mesh.onBeforeDrawObservable.add(() => drawCount++);
    await stage.frame(() => {
      vt.update(scene);
      scene.render();
    });
    const passCount = drawCount / images.length - 1;
    return { pictures: { native, virtual: await stage.picture(scene) }, settledAfter, passCount, stats: vt.getStats() };
  });
}

/** Babylon.js takes any loss of its device for an accident, unless it is being disposed of. */
function lose(engine, whileLost) {
  const next = (observable) => new Promise((resolve) => observable.addOnce(resolve));
  const [lost, restored] = [engine.onContextLostObservable, engine.onContextRestoredObservable].map(next);
  if (!engine.isWebGPU) return Promise.all([loseAndRestore(engine._gl, whileLost), restored]);
  engine._device.destroy();
  return Promise.all([lost.then(whileLost), restored]);
}

/** The finest level loaded before and after the canvas has grown, and the picture before and after a lost context. */
export function resizeAndLose(kind) {
  return onStage(kind, [32, 32], SMALL_TILES, async (stage) => {
    const { engine } = stage;
    const map = confetti(128, 2, 1);
    const scene = squareScene(engine, stage.dress, map);
    await stage.settle(scene);
    const levels = [stage.sourceOf(map).finestLevel];
    engine.setSize(128, 128);
    const pictures = { grown: await stage.settledPicture(scene) };
    levels.push(stage.sourceOf(map).finestLevel);
    pictures.native = await stage.picture(squareScene(engine, dressNatively, map));
    // On WebGPU, Babylon.js 8 itself goes on drawing with the index buffers of the lost device.
    if (engine.isWebGPU && engine.constructor.Version.startsWith("8.")) return { pictures, levels };
    await lose(engine, () => {
      stage.vt.update(scene);
      stage.dress(scene.meshes[0].material, { ambientTexture: paint(128, 128, () => [255, 255, 255]) });
    });
    pictures.restored = await stage.settledPicture(scene);
    return { pictures, levels };
  });
}

/** The finest levels loaded for the two cameras of a split screen, for a second scene, and for a mesh that none sees. */
export function drawViews(kind) {
  return onStage(kind, [96, 64], SMALL_TILES, async (stage) => {
    const { engine, vt } = stage;
    const images = [1, 2, 3, 4].map((seed) => confetti(64, 2, seed));
    const splitScreen = (dress) => {
      const scene = flatScene(engine);
      for (const [x, index] of [0, 1, 3].entries()) quad(dress(unlit(), { diffuseTexture: images[index] }), 10 * x);
      scene.activeCameras = [scene.activeCamera, flatCamera(scene, 1, 1, 10)];
      scene.activeCameras[0].viewport = new Viewport(0, 0, 2 / 3, 1);
      scene.activeCameras[1].viewport = new Viewport(2 / 3, 0, 1 / 3, 0.5);
      return scene;
    };
    const native = await stage.picture(splitScreen(dressNatively));
    const [scene, second] = [splitScreen(stage.dress), squareScene(engine, stage.dress, images[2])];
    await stage.settleFrames(vt, scene, () => {
      vt.update(scene);
      vt.addView(second);
      second.render();
    });
    const pictures = { native, virtual: await stage.picture(scene) };
    return { pictures, levels: images.map((image) => stage.sourceOf(image).finestLevel) };
  });
}

/** A glow, a prepass, a depth map and post-processes, with `update` called by the scene's own observer. */
export function drawEffects(kind) {
  return onStage(kind, [64, 64], SMALL_TILES, async (stage) => {
    const [diffuseTexture, emissiveTexture] = [confetti(32, 1, 1), confetti(32, 16, 2)];
    const sceneOf = (dress) => {
      const scene = flatScene(stage.engine);
      quad(dress(unlit({ emissiveColor: new Color3(0.3, 0.3, 0.3) }), { diffuseTexture, emissiveTexture }));
      new GlowLayer("glow", scene, { blurKernelSize: 4 }).intensity = 0.3;
      scene.enableDepthRenderer();
      scene.enablePrePassRenderer().addEffectConfiguration({ name: "depth", enabled: true, texturesRequired: [5] });
      new DefaultRenderingPipeline("pipeline", true, scene).imageProcessing.contrast = 1.3;
      return scene;
    };
    const nativeScene = sceneOf(dressNatively);
    await stage.picture(nativeScene);
    const native = await stage.picture(nativeScene);
    const scene = sceneOf(stage.dress);
    scene.onBeforeRenderObservable.add(() => stage.vt.update(scene));
    await stage.settleFrames(stage.vt, scene, () => {});
    return { native, virtual: await stage.picture(scene) };
  });
}

/** The square's first frame is one with feedback, in a scene that saves all the work that it can. */
export function drawTuned(kind) {
  return onStage(kind, [64, 64], SMALL_TILES, async ({ engine, vt, dress, picture, settleFrames }) => {
    const diffuseTexture = confetti(64, 2, 1);
    const native = await picture(squareScene(engine, dressNatively, diffuseTexture));
    Object.assign(engine, { useReverseDepthBuffer: true, ...(engine.isWebGPU && { compatibilityMode: false }) });
    const scene = Object.assign(flatScene(engine), { performancePriority: ScenePerformancePriority.Aggressive });
    quad(dress(unlit(), { diffuseTexture }));
    await settleFrames(vt, scene);
    return { native, virtual: await picture(scene) };
  });
}

/** A compressed colour map, a normal map of two channels and a roughness map of one, then a colour map that changes. */
export function drawFormats(kind) {
  return onStage(kind, [64, 64], { ...SMALL_TILES, tileSize: 64 }, async (stage) => {
    let colorAt = (column, row) => [column % 2 ? 255 : 0, row % 3 ? 255 : 0, 132];
    const grey = confetti(64, 8, 1);
    const metallicTexture = paint(64, 64, (x, y) => Array(3).fill(128 + grey.data[(y * 64 + x) * 4] / 2));
    const bumpTexture = facets(64, 8, 2);
    const scene = flatScene(stage.engine);
    new DirectionalLight("sun", new Vector3(-1, -1, 2)).intensity = 2;
    const channels = { useRoughnessFromMetallicTextureAlpha: false, useRoughnessFromMetallicTextureGreen: true };
    const rough = () => Object.assign(new PBRMaterial("rough"), channels, { metallic: 0, roughness: 1 });
    const mesh = quad(rough());
    const drawNatively = async () => {
      const { material } = mesh;
      const albedoTexture = paint(64, 64, (x, y) => colorAt(x >> 2, y >> 2));
      mesh.material = dressNatively(rough(), { albedoTexture, bumpTexture, metallicTexture });
      const picture = await stage.picture(scene);
      mesh.material = material;
      return picture;
    };
    const albedoTexture = bc1Source(stage.vt, (...place) => colorAt(...place));
    stage.vt.attach(mesh.material, {
      albedoTexture,
      bumpTexture: { ...stage.sourceOf(bumpTexture), tileFormat: "rg8unorm" },
      metallicTexture: { ...stage.sourceOf(metallicTexture), tileFormat: "r8unorm" },
    });
    const pictures = { native: await drawNatively(), virtual: await stage.settledPicture(scene) };
    colorAt = () => [0, 0, 255];
    stage.vt.invalidate(albedoTexture);
    return { ...pictures, changedNative: await drawNatively(), changed: await stage.settledPicture(scene) };
  });
}
