// A renderer, and the two ways to give a material its maps: as three.js's own textures, and as virtual ones.
import { imageSource } from "miptail/streaming";
import { VirtualTexturing } from "miptail/three";
import * as THREE from "three";
import { WebGPURenderer } from "three/webgpu";
import { grab, PATIENCE, settle, watched } from "../page-tools.js";

const WRAPPINGS = {
  clamp: THREE.ClampToEdgeWrapping,
  repeat: THREE.RepeatWrapping,
  mirror: THREE.MirroredRepeatWrapping,
};

/** `kind` is "webgl", "webgpu", or "fallback" for a `WebGPURenderer` that draws with WebGL2. */
export async function createRenderer(kind, width, height) {
  const renderer =
    kind === "webgl" ? new THREE.WebGLRenderer() : new WebGPURenderer({ forceWebGL: kind === "fallback" });
  await renderer.init?.();
  if (kind === "webgpu" && !renderer.backend.isWebGPUBackend) throw new Error("this browser has no WebGPU");
  renderer.setSize(width, height);
  return renderer;
}

export function nativeTexture(name, image, options = {}) {
  const { wrap = "clamp", repeat = [1, 1], offset = [0, 0], uvSet = 0, flipY = true, anisotropy = 1 } = options;
  const texture = new THREE.DataTexture(image.data, image.width, image.height);
  const [wrapS, wrapT] = (Array.isArray(wrap) ? wrap : [wrap, wrap]).map((mode) => WRAPPINGS[mode]);
  Object.assign(texture, { wrapS, wrapT, flipY, anisotropy, channel: uvSet, generateMipmaps: true, needsUpdate: true });
  Object.assign(texture, { minFilter: THREE.LinearMipmapLinearFilter, magFilter: THREE.LinearFilter });
  if (name === "map" || name === "emissiveMap") texture.colorSpace = THREE.SRGBColorSpace;
  texture.repeat.set(...repeat);
  texture.offset.set(...offset);
  return texture;
}

/** Gives `material` three.js's own textures of `images`. It takes the options of `attach`. */
export function dressNatively(material, images, options) {
  for (const [name, image] of Object.entries(images)) material[name] = nativeTexture(name, image, options);
  return material;
}

/** Runs `work` with a renderer and a `VirtualTexturing`, and disposes of both. */
export async function onStage(kind, [width, height], options, work) {
  const renderer = await createRenderer(kind, width, height);
  const vt = new VirtualTexturing(renderer, { ...PATIENCE, ...options });
  const sources = new Map();
  const sourceOf = (image) => {
    if (!sources.has(image)) sources.set(image, watched(imageSource(image, vt, { data: true })));
    return sources.get(image);
  };
  const finish = () => {
    if (kind === "webgpu") return renderer.backend.device.queue.onSubmittedWorkDone();
    const gl = renderer.getContext();
    gl.readPixels(0, 0, 1, 1, gl.RGBA, gl.UNSIGNED_BYTE, new Uint8Array(4));
  };
  const stage = {
    renderer,
    vt,
    sourceOf,
    finish,
    dress(material, images, options) {
      const maps = Object.entries(images).map(([name, image]) => [name, sourceOf(image)]);
      vt.attach(material, Object.fromEntries(maps), options);
      return material;
    },
    picture(scene, camera) {
      renderer.render(scene, camera);
      return grab(renderer.domElement);
    },
    /** Only the first frame is rendered too: a software GPU is slow, and tiles do not depend on the others. */
    async settle(scene, camera, addViews = () => {}) {
      await vt.ready;
      vt.update(scene, camera);
      renderer.render(scene, camera);
      const frames = await settle(vt, () => {
        vt.update(scene, camera);
        addViews();
        return finish();
      });
      return frames + 1;
    },
    async settledPicture(scene, camera) {
      await stage.settle(scene, camera);
      return stage.picture(scene, camera);
    },
  };
  try {
    return await work(stage);
  } finally {
    vt.dispose();
    renderer.dispose();
  }
}

/** Looks down the z axis at so many units, with the origin at the bottom left. */
export function flatCamera(width, height) {
  const camera = new THREE.OrthographicCamera(0, width, height, 0, 0.1, 20);
  camera.position.z = 10;
  return camera;
}

export function quad(material, x = 0, y = 0, z = 0) {
  const mesh = new THREE.Mesh(new THREE.PlaneGeometry(), material);
  mesh.position.set(x + 0.5, y + 0.5, z);
  return mesh;
}
