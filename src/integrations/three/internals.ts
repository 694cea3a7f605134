// Everything that we take from three.js without a public API for it.
import { type Material, type Object3D, REVISION, type Texture } from "three";
import type { WebGPURenderer } from "three/webgpu";
import type { Gpu } from "../common/streamer.js";
import { requireInternal } from "../common/support.js";

interface Backend {
  readonly isWebGPUBackend?: boolean;
  readonly device?: GPUDevice;
  readonly gl?: WebGL2RenderingContext;
  get?(texture: Texture): { texture?: GPUTexture };
}

function required<Value>(value: Value | undefined, path: string): Value {
  return requireInternal(value, path, `three.js r${REVISION}`);
}

function backendOf(renderer: WebGPURenderer): Backend {
  return required(renderer.backend, "renderer.backend") as Backend;
}

/** Where there is no WebGPU, a `WebGPURenderer` draws with WebGL2. */
export function gpuOf(renderer: WebGPURenderer): Gpu {
  const { isWebGPUBackend, device, gl } = backendOf(renderer);
  return isWebGPUBackend
    ? { device: required(device, "renderer.backend.device") }
    : { gl: required(gl, "renderer.backend.gl") };
}

/** Of a render target that has been drawn to. */
export function gpuTextureOf(renderer: WebGPURenderer, texture: Texture): GPUTexture {
  return required(backendOf(renderer).get?.(texture).texture, "renderer.backend.get(texture).texture");
}

/** Before r185, only a data texture is declared to shaders as one of integers. */
export function allowIntegers(texture: Texture): void {
  if (Number.parseInt(REVISION, 10) < 185) Object.assign(texture, { isDataTexture: true });
}

/** A bundle replays the draws that it recorded, whatever materials its meshes have now. */
export function setBundling(group: Object3D, isBundleGroup: boolean): void {
  Object.assign(group, { isBundleGroup });
}

/** `Material.copy` would run a subclass's constructor and turn `userData` into JSON. */
export function copyMembers(material: Material, from: Material): void {
  const { uuid: _uuid, version: _version, _listeners, ...members } = from as Material & { _listeners?: unknown };
  Object.assign(material, members);
}
