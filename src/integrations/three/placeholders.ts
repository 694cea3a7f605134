// A placeholder is the texture that stands in a material's slot for a virtual map. It makes three.js set the slot's
// UVs up, and it holds the repeat, offset, channel and wrap, where users expect them. No shader of ours samples it.
import {
  ClampToEdgeWrapping,
  DataTexture,
  type Material,
  MirroredRepeatWrapping,
  NoColorSpace,
  RepeatWrapping,
  SRGBColorSpace,
  type Texture,
  type Wrapping,
} from "three";
import type { TileSource, WrapMode } from "../../streaming/index.js";
import type { GivenMap } from "../common/options.js";
import type { MapRequest } from "../common/texture-store.js";

export const SLOTS = ["map", "normalMap", "roughnessMap", "metalnessMap", "aoMap", "emissiveMap"] as const;
export type Slot = (typeof SLOTS)[number];
export type SlottedMaterial = Material & { [slot in Slot]?: Texture | null };

export const UV_SET_COUNT = 4;

/** By the `source` of a placeholder, which its clones share. */
const tileSources = new WeakMap<object, TileSource>();

export function tileSourceOf(value: unknown): TileSource | undefined {
  const texture = value as Texture | null | undefined;
  return texture?.isTexture ? tileSources.get(texture.source) : undefined;
}

function wrappingOf(mode: WrapMode): Wrapping {
  return { clamp: ClampToEdgeWrapping, repeat: RepeatWrapping, mirror: MirroredRepeatWrapping }[mode];
}

function wrapModeOf(wrapping: Wrapping): WrapMode {
  if (wrapping === RepeatWrapping) return "repeat";
  return wrapping === MirroredRepeatWrapping ? "mirror" : "clamp";
}

/** It is opaque white, because the shadow pass of `WebGPURenderer` multiplies by the alpha of `material.map`. */
export function createPlaceholder(name: string, map: GivenMap, replaced?: Texture | null): Texture {
  const texture = new DataTexture(new Uint8Array(4).fill(255), 1, 1);
  texture.name = `miptail ${name}`;
  texture.needsUpdate = true;
  texture.colorSpace = (map.srgb ?? (name === "map" || name === "emissiveMap")) ? SRGBColorSpace : NoColorSpace;
  texture.flipY = map.flipY ?? replaced?.flipY ?? true;
  if (replaced) copyPlacement(texture, replaced);
  if (map.wrap) [texture.wrapS, texture.wrapT] = map.wrap.map(wrappingOf);
  if (map.repeat) texture.repeat.set(...map.repeat);
  if (map.offset) texture.offset.set(...map.offset);
  texture.channel = map.uvSet ?? texture.channel;
  tileSources.set(texture.source, map.source);
  return texture;
}

function copyPlacement(texture: Texture, from: Texture): void {
  const { channel, wrapS, wrapT, rotation, matrixAutoUpdate } = from;
  Object.assign(texture, { channel, wrapS, wrapT, rotation, matrixAutoUpdate });
  texture.repeat.copy(from.repeat);
  texture.offset.copy(from.offset);
  texture.center.copy(from.center);
  texture.matrix.copy(from.matrix);
}

/** What a placeholder said when it was read. */
export interface PlacedMap extends MapRequest {
  readonly flipY: boolean;
}

export function readPlaceholder(name: string, texture: Texture | null | undefined): PlacedMap | undefined {
  const source = tileSourceOf(texture);
  if (!texture || !source) return undefined;
  const wrap = [wrapModeOf(texture.wrapS), wrapModeOf(texture.wrapT)] as const;
  const isSrgb = texture.colorSpace === SRGBColorSpace;
  return { name, source, wrap, isSrgb, uvSet: texture.channel, flipY: texture.flipY };
}

/** Whether `readPlaceholder` would give the same again. It runs for each slot in each frame, and allocates nothing. */
export function isUnchanged(map: PlacedMap | undefined, texture: Texture | null | undefined): boolean {
  if (!map || !texture) return !map && !tileSourceOf(texture);
  return (
    map.source === tileSourceOf(texture) &&
    map.uvSet === texture.channel &&
    map.flipY === texture.flipY &&
    map.isSrgb === (texture.colorSpace === SRGBColorSpace) &&
    map.wrap[0] === wrapModeOf(texture.wrapS) &&
    map.wrap[1] === wrapModeOf(texture.wrapT)
  );
}
