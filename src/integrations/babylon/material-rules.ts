// Which materials can have which virtual maps, and which hide what is behind them.
import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { Material } from "@babylonjs/core/Materials/material.js";
import type { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { ShaderLanguage } from "@babylonjs/core/Materials/shaderLanguage.js";
import type { BaseTexture } from "@babylonjs/core/Materials/Textures/baseTexture.js";
import { failUnsupported } from "../common/support.js";
import type { MaterialMaps } from "./types.js";

export type Slot = keyof MaterialMaps;
export type SlottedMaterial = Material & { [slot in Slot]?: BaseTexture | null };

/** Babylon.js's shaders read a slot through the sampler of this name, followed by `Sampler`. */
export const SAMPLER_OF_SLOT: Readonly<Record<Slot, string>> = {
  albedoTexture: "albedo",
  metallicTexture: "reflectivity",
  reflectivityTexture: "reflectivity",
  microSurfaceTexture: "microSurface",
  diffuseTexture: "diffuse",
  specularTexture: "specular",
  bumpTexture: "bump",
  ambientTexture: "ambient",
  emissiveTexture: "emissive",
  opacityTexture: "opacity",
  lightmapTexture: "lightmap",
};

const COMMON_SLOTS = ["bumpTexture", "ambientTexture", "emissiveTexture", "opacityTexture", "lightmapTexture"] as const;

const SLOTS_OF_CLASS: Readonly<Record<string, readonly Slot[] | undefined>> = {
  PBRMaterial: ["albedoTexture", "metallicTexture", "reflectivityTexture", "microSurfaceTexture", ...COMMON_SLOTS],
  StandardMaterial: ["diffuseTexture", "specularTexture", ...COMMON_SLOTS],
};

export const UV_SET_COUNT = 6;

export function describe(material: Material): string {
  return `the ${material.getClassName()} "${material.name}"`;
}

/** Classes are told by name, so that a program is not made to bundle one that it does not use. */
export function findSlots(material: Material): readonly Slot[] | undefined {
  for (let kind = material; kind?.getClassName; kind = Object.getPrototypeOf(kind)) {
    const slots = SLOTS_OF_CLASS[kind.getClassName.call(material)];
    if (slots) return slots;
  }
  return undefined;
}

export function slotsOf(material: Material): readonly Slot[] {
  const need = "virtual maps need a PBRMaterial or a StandardMaterial";
  return findSlots(material) ?? failUnsupported("material", describe(material), need);
}

export function requireSettings(material: Material): void {
  if (material.getScene().getEngine().isWebGPU && material.shaderLanguage !== ShaderLanguage.WGSL)
    failUnsupported("material", `${describe(material)}, forced to GLSL`, "on WebGPU virtual maps need WGSL");
  // Older versions do not have this member.
  if (material.textureRepetitionMode)
    failUnsupported("material.textureRepetitionMode", `set, in ${describe(material)}`, "virtual maps repeat plainly");
}

/** Whether what is behind it may show, however high its alpha is. The feedback target has no stencil. */
export function isAlwaysSeenThrough(material: Material): boolean {
  const { alphaMode, stencil, refractionTexture, subSurface } = material as Material & Partial<PBRMaterial>;
  const isCovering = alphaMode === Constants.ALPHA_COMBINE || alphaMode === Constants.ALPHA_PREMULTIPLIED;
  const isRefracting = Boolean(refractionTexture || subSurface?.isRefractionEnabled);
  return isRefracting || stencil.enabled || (!isCovering && material.needAlphaBlending());
}
