// An engine, and the two ways to give a material its maps: as Babylon.js's own textures, and as virtual ones.
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { Engine } from "@babylonjs/core/Engines/engine.js";
import { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import { StandardMaterial } from "@babylonjs/core/Materials/standardMaterial.js";
import { RawTexture } from "@babylonjs/core/Materials/Textures/rawTexture.js";
import { Color3 } from "@babylonjs/core/Maths/math.color.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreatePlane } from "@babylonjs/core/Meshes/Builders/planeBuilder.js";
import { Logger } from "@babylonjs/core/Misc/logger.js";
import { Scene } from "@babylonjs/core/scene.js";
import { VirtualTexturing } from "miptail/babylon";
import { imageSource } from "miptail/streaming";
import { grab, nextFrame, PATIENCE, settle, watched } from "../page-tools.js";

const ADDRESS_MODES = { clamp: 0, repeat: 1, mirror: 2 };

Logger.LogLevels = Logger.WarningLogLevel | Logger.ErrorLogLevel;

/** `kind` is "webgl" or "webgpu". */
export async function createEngine(kind, width, height) {
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const options = { antialias: false, enableAllFeatures: true };
  const engine = kind === "webgl" ? new Engine(canvas, false) : new WebGPUEngine(canvas, options);
  await engine.initAsync?.();
  engine.setSize(width, height);
  return engine;
}

export function nativeTexture(scene, image, options = {}) {
  const { wrap = "clamp", repeat = [1, 1], offset = [0, 0], uvSet = 0, flipY = true, anisotropy = 1 } = options;
  const texture = RawTexture.CreateRGBATexture(image.data, image.width, image.height, scene, true, flipY);
  const [wrapU, wrapV] = (Array.isArray(wrap) ? wrap : [wrap, wrap]).map((mode) => ADDRESS_MODES[mode]);
  const [[uScale, vScale], [uOffset, vOffset]] = [repeat, offset];
  Object.assign(texture, { wrapU, wrapV, uScale, vScale, uOffset, vOffset });
  return Object.assign(texture, { coordinatesIndex: uvSet, anisotropicFilteringLevel: anisotropy });
}

/** Gives `material` Babylon.js's own textures of `images`. It takes the options of `attach`. */
export function dressNatively(material, images, options) {
  for (const [name, image] of Object.entries(images))
    material[name] = nativeTexture(material.getScene(), image, options);
  return material;
}

/** Runs `work` with an engine and a `VirtualTexturing`, and disposes of both. */
export async function onStage(kind, [width, height], options, work) {
  const engine = await createEngine(kind, width, height);
  const vt = new VirtualTexturing(engine, { ...PATIENCE, ...options });
  const sources = new Map();
  const sourceOf = (image) => {
    if (!sources.has(image)) sources.set(image, watched(imageSource(image, vt, { data: true })));
    return sources.get(image);
  };
  const stage = {
    engine,
    vt,
    sourceOf,
    dress(material, images, options) {
      const maps = Object.entries(images).map(([name, image]) => [name, sourceOf(image)]);
      vt.attach(material, Object.fromEntries(maps), options);
      return material;
    },
    /** Resolves once the GPU has finished it and its new shaders, so that counts do not depend on the machine. */
    async frame(draw) {
      engine.beginFrame();
      draw();
      engine.endFrame();
      if (kind === "webgpu") await engine._device.queue.onSubmittedWorkDone();
      else engine._gl.readPixels(0, 0, 1, 1, engine._gl.RGBA, engine._gl.UNSIGNED_BYTE, new Uint8Array(4));
      while (!engine.areAllEffectsReady()) await nextFrame();
    },
    async picture(scene) {
      await scene.whenReadyAsync();
      // Shadow maps and the like make their shaders in their first frame.
      await stage.frame(() => scene.render());
      engine.beginFrame();
      scene.render();
      engine.endFrame();
      return grab(engine.getRenderingCanvas());
    },
    /** Draws only the feedback of the active camera: a software GPU is slow, and tiles do not depend on the rest. */
    async settle(scene, addViews = () => {}) {
      const camera = scene.activeCamera;
      await scene.whenReadyAsync();
      const blind = Object.assign(new FreeCamera("blind", Vector3.Zero(), scene), { layerMask: 0 });
      scene.activeCamera = blind;
      const frames = await stage.settleFrames(vt, scene, () => {
        vt.update(scene, camera);
        addViews();
      });
      scene.activeCamera = camera;
      blind.dispose();
      return frames;
    },
    settleFrames: (vt, scene, update = () => vt.update(scene)) =>
      settle(vt, () =>
        stage.frame(() => {
          update();
          scene.render();
        }),
      ),
    async settledPicture(scene) {
      await stage.settle(scene);
      return stage.picture(scene);
    },
  };
  try {
    return await work(stage);
  } finally {
    engine.dispose();
  }
}

/** Looks along the z axis at so many units, with the origin at the bottom left. */
export function flatCamera(scene, width, height, x = 0) {
  const camera = new FreeCamera("front", new Vector3(x, 0, -10), scene);
  const bounds = { orthoLeft: 0, orthoRight: width, orthoBottom: 0, orthoTop: height, minZ: 0.1, maxZ: 20 };
  return Object.assign(camera, bounds, { mode: FreeCamera.ORTHOGRAPHIC_CAMERA });
}

/** What is made next belongs to it, as it is the newest scene. */
export function flatScene(engine, width = 1, height = 1) {
  const scene = new Scene(engine);
  flatCamera(scene, width, height);
  return scene;
}

export function unlit(settings = {}) {
  return Object.assign(
    new StandardMaterial("unlit"),
    { disableLighting: true, emissiveColor: Color3.White() },
    settings,
  );
}

export function quad(material, x = 0, y = 0, z = 0) {
  const mesh = CreatePlane("quad", {}, material.getScene());
  mesh.position.set(x + 0.5, y + 0.5, z);
  return Object.assign(mesh, { material });
}
