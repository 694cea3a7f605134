// What differs between the two renderers: `WebGLRenderer` takes GLSL, and `WebGPURenderer` nodes.
import type { Material, Mesh } from "three";
import type { MapSet } from "../common/texture-store.js";
import type { PlacedMap, SlottedMaterial } from "./placeholders.js";

/** The virtual maps that a material has now. */
export interface VirtualMaps {
  readonly placed: readonly PlacedMap[];
  readonly stored: MapSet;
}

/** What is drawn in a material's place in the feedback pass. */
export interface StandIn {
  /** Brings it up to date with its material. Null leaves the material's meshes out of the pass. */
  current(): Material | null;
  dispose(): void;
}

/** Makes a material sample its virtual maps. `dispose` leaves the material as it was. */
export interface Patch extends StandIn {
  /** Called in each frame, with the same object until the maps change. */
  refresh(maps: VirtualMaps): void;
  /** Called in each frame, for each mesh that has the material and may be drawn to a shadow map. */
  prepareShadow?(mesh: Mesh): void;
}

export interface Shading {
  patch(material: SlottedMaterial): Patch;
  /** For a material without virtual maps that samples a virtual texture all the same. */
  reporterOf?(material: Material): StandIn | undefined;
  /** Takes off a material what it has copied from a patched one. */
  clean?(material: Material): void;
  /** Ends a frame, or with `isLast` all of them. */
  sweep?(isLast: boolean): void;
}

/** All of a material's maps that its shader's text depends on. */
export function shapeOf({ placed, stored }: VirtualMaps): string {
  return JSON.stringify(placed.map(({ name, uvSet, flipY }) => [name, uvSet, flipY, stored.maps.get(name)]));
}

/**
 * The maps that are the same texels as `name`, itself included, as packed occlusion, roughness and metalness are.
 * Where their UVs agree, one sample serves them all.
 */
export function mapsPackedWith(name: string, { placed, stored }: VirtualMaps): PlacedMap[] {
  // A normal map's missing channel is filled in another way.
  const keyOf = (own: string): string => JSON.stringify([stored.maps.get(own), own === "normalMap"]);
  return placed.filter((map) => keyOf(map.name) === keyOf(name));
}
