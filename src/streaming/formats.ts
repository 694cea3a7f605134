// The formats that tiles can have, by their names in WebGPU.
import { failType } from "../validation/arguments.js";

/** The format of a layer's tiles, by its name in WebGPU. Sampling turns the colours of an `-srgb` one into linear light. */
export type TileFormat =
  | "r8unorm"
  | "rg8unorm"
  | `rgba8unorm${"" | "-srgb"}`
  | `${"r" | "rg" | "rgba"}${16 | 32}float`
  | `bc${1 | 2 | 3 | 7}-rgba-unorm${"" | "-srgb"}`
  | "bc4-r-unorm"
  | "bc5-rg-unorm"
  | "bc6h-rgb-ufloat"
  | `etc2-${"rgb8" | "rgb8a1" | "rgba8"}unorm${"" | "-srgb"}`
  | `eac-${"r" | "rg"}11unorm`
  | `astc-${"4x4" | "5x4" | "5x5" | "6x5" | "6x6" | "8x5" | "8x6" | "8x8"}-unorm${"" | "-srgb"}`
  | `astc-${"10x5" | "10x6" | "10x8" | "10x10" | "12x10" | "12x12"}-unorm${"" | "-srgb"}`;

export interface FormatInfo {
  readonly name: TileFormat;
  /** The name without `-srgb`. Formats that share it hold the same bytes. */
  readonly linearName: TileFormat;
  readonly isSrgb: boolean;
  /** Those that it stores. The others are sampled as 0, and alpha as 1. */
  readonly channelCount: number;
  /** Whether values may lie outside 0 to 1. */
  readonly isFloat: boolean;
  readonly isCompressed: boolean;
  /** In texels. The block of an uncompressed format is one texel. */
  readonly blockWidth: number;
  readonly blockHeight: number;
  readonly blockBytes: number;
}

/** In the order of their constants in OpenGL and in Vulkan. */
export const ASTC_BLOCKS: readonly string[] = [
  ...["4x4", "5x4", "5x5", "6x5", "6x6", "8x5", "8x6", "8x8"],
  ...["10x5", "10x6", "10x8", "10x10", "12x10", "12x12"],
];

function listFormats(): Map<string, FormatInfo> {
  const formats = new Map<string, FormatInfo>();
  const add = (name: string, channelCount: number, block: string, blockBytes: number, hasSrgbTwin = false): void => {
    const [blockWidth, blockHeight] = block.split("x").map(Number);
    const linearName = name as TileFormat;
    const shape = { channelCount, blockWidth, blockHeight, blockBytes, isCompressed: blockWidth > 1 };
    const linear = { ...shape, name: linearName, linearName, isSrgb: false, isFloat: name.endsWith("float") };
    formats.set(name, linear);
    if (hasSrgbTwin) formats.set(`${name}-srgb`, { ...linear, name: `${name}-srgb` as TileFormat, isSrgb: true });
  };
  for (const channels of ["r", "rg", "rgba"]) {
    add(`${channels}8unorm`, channels.length, "1x1", channels.length, channels === "rgba");
    add(`${channels}16float`, channels.length, "1x1", channels.length * 2);
    add(`${channels}32float`, channels.length, "1x1", channels.length * 4);
  }
  add("bc1-rgba-unorm", 4, "4x4", 8, true);
  add("bc2-rgba-unorm", 4, "4x4", 16, true);
  add("bc3-rgba-unorm", 4, "4x4", 16, true);
  add("bc4-r-unorm", 1, "4x4", 8);
  add("bc5-rg-unorm", 2, "4x4", 16);
  add("bc6h-rgb-ufloat", 3, "4x4", 16);
  add("bc7-rgba-unorm", 4, "4x4", 16, true);
  add("etc2-rgb8unorm", 3, "4x4", 8, true);
  add("etc2-rgb8a1unorm", 4, "4x4", 8, true);
  add("etc2-rgba8unorm", 4, "4x4", 16, true);
  add("eac-r11unorm", 1, "4x4", 8);
  add("eac-rg11unorm", 2, "4x4", 16);
  for (const block of ASTC_BLOCKS) add(`astc-${block}-unorm`, 4, block, 16, true);
  return formats;
}

let formatsByName: Map<string, FormatInfo> | undefined;

/** Every format, by name. */
export function allFormats(): ReadonlyMap<string, FormatInfo> {
  formatsByName ??= listFormats();
  return formatsByName;
}

export function formatInfo(name: TileFormat): FormatInfo {
  return allFormats().get(name) as FormatInfo;
}

export function readFormat(value: unknown, path: string): FormatInfo {
  const need = 'the WebGPU name of a tile format, such as "rgba8unorm", "r16float" or "bc7-rgba-unorm-srgb"';
  return allFormats().get(value as string) ?? failType(path, value, need);
}

/** The bytes of a rectangle of texels, in whole blocks. */
export function bytesOfTexels(format: FormatInfo, width: number, height: number): number {
  return Math.ceil(width / format.blockWidth) * Math.ceil(height / format.blockHeight) * format.blockBytes;
}
