// Everything that we take from Babylon.js without a public API for it.
import { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import type { InternalTexture } from "@babylonjs/core/Materials/Textures/internalTexture.js";
import type { Mesh } from "@babylonjs/core/Meshes/mesh.js";
import { requireInternal } from "../common/support.js";

function required<Value>(owner: object, name: string, path: string): Value {
  const value = (owner as Record<string, Value | undefined>)[name];
  return requireInternal(value, `${path}.${name}`, `Babylon.js ${AbstractEngine.Version}`);
}

export function glOf(engine: AbstractEngine): WebGL2RenderingContext {
  return required(engine, "_gl", "engine");
}

/** It is another after the engine has recovered from a loss. */
export function deviceOf(engine: AbstractEngine): GPUDevice {
  return required(engine, "_device", "engine");
}

function hardwareOf(texture: InternalTexture): object {
  return required(texture, "_hardwareTexture", "internalTexture");
}

export function gpuTextureOf(texture: InternalTexture): GPUTexture {
  return required(hardwareOf(texture), "underlyingResource", "hardwareTexture");
}

/** `wrapWebGPUTexture` makes no view, and a shader cannot sample a texture without one. */
export function createView(texture: InternalTexture): void {
  const hardware = hardwareOf(texture);
  required<() => void>(hardware, "createView", "hardwareTexture").call(hardware);
}

/**
 * A frozen mesh prepares a shader only if its last draw had another material, whichever pass that was in. So a new pass
 * or a new shader would leave it undrawn for good.
 */
export function forgetLastMaterial(mesh: Mesh): void {
  required<{ _effectiveMaterial: unknown }>(mesh, "_internalMeshDataInfo", "mesh")._effectiveMaterial = null;
}
