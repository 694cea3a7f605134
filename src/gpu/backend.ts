import { allFormats, type FormatInfo } from "../streaming/formats.js";
import type { TileFormat } from "../streaming/index.js";
import { outOfDeviceMemory, type VulkanError } from "../validation/errors.js";
import type { Texels } from "./tile-data.js";

/** The format of a layer, or null for an indirection texture's 32-bit integers. */
export type TextureFormat = FormatInfo | null;

/** In texels. */
export interface Region {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** What differs between the GPU APIs. */
export interface Backend<Texture> {
  readonly maxTextureSize: number;
  /** What the GPU needs, and lacks, to filter this format: the name of an extension or a feature. */
  lackFor(format: FormatInfo): string | undefined;
  /** Runs `work`, which creates and writes textures, and leaves the API's state as it was. */
  edit<Result>(work: () => Result): Result;
  /** Gives a texture of zeros. If the GPU has no memory for it, this throws or, if it learns that later, calls back. */
  createTexture(format: TextureFormat, width: number, height: number, onLateFailure: LateFailure<Texture>): Texture;
  write(texture: Texture, format: TextureFormat, region: Region, data: Texels): void;
  destroyTexture(texture: Texture): void;
}

export type LateFailure<Texture> = (texture: Texture, error: VulkanError) => void;

export function formatsWhere(isSupported: (format: FormatInfo) => boolean): TileFormat[] {
  return [...allFormats().values()].filter(isSupported).map(({ name }) => name);
}

export function noMemoryFor(what: string, width: number, height: number): VulkanError {
  return outOfDeviceMemory(`the GPU has no memory for ${what} of ${width}×${height} texels`);
}

export function describeTexture(format: TextureFormat): string {
  return format ? `an atlas layer in ${format.name}` : "an indirection texture";
}
