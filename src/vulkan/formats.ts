// What each core VkFormat is in bytes.
import { VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT } from "./constants.js";

export const LAST_CORE_FORMAT = 184;
const FIRST_DEPTH_STENCIL_FORMAT = 124;

/** An element is a texel, or a block of texels in a compressed format. */
export interface FormatInfo {
  /** With depth and stencil interleaved, padding included. */
  readonly elementBytes: number;
  readonly elementWidth: number;
  readonly elementHeight: number;
  readonly aspectMask: number;
  /** Of a depth value on its own: 24 bits take 4 bytes. */
  readonly depthBytes: number;
  /** Equal for formats that Vulkan calls compatible. */
  readonly compatibilityClass: number;
}

type ColorRun = readonly [lastFormat: number, elementBytes: number, elementWidth?: number, elementHeight?: number];

// biome-ignore format: a table
const COLOR_RUNS: readonly ColorRun[] = [
  [1, 1], [8, 2], [15, 1], [22, 2], [36, 3], [69, 4],
  [76, 2], [83, 4], [90, 6], [97, 8], [100, 4], [103, 8], [106, 12], [109, 16],
  [112, 8], [115, 16], [118, 24], [121, 32], [123, 4],
  // BC, then ETC2 and EAC
  [134, 8, 4, 4], [138, 16, 4, 4], [140, 8, 4, 4], [146, 16, 4, 4],
  [150, 8, 4, 4], [152, 16, 4, 4], [154, 8, 4, 4], [156, 16, 4, 4],
  // ASTC
  [158, 16, 4, 4], [160, 16, 5, 4], [162, 16, 5, 5], [164, 16, 6, 5], [166, 16, 6, 6], [168, 16, 8, 5], [170, 16, 8, 6],
  [172, 16, 8, 8], [174, 16, 10, 5], [176, 16, 10, 6], [178, 16, 10, 8], [180, 16, 10, 10], [182, 16, 12, 10], [184, 16, 12, 12],
];

// biome-ignore format: a table
const DEPTH_STENCIL: readonly (readonly [elementBytes: number, depthBytes: number, stencilBytes: number])[] = [
  [2, 2, 0], [4, 4, 0], [4, 4, 0], [1, 0, 1], [4, 2, 1], [4, 4, 1], [8, 4, 1],
];

// biome-ignore format: a table
const EXTENSION_RUNS: readonly (readonly [firstFormat: number, count: number])[] = [
  [1000054000, 8], [1000066000, 14], [1000156000, 34], [1000330000, 4], [1000340000, 2], [1000464000, 1], [1000470000, 2],
];

/** Whether Vulkan defines this value, supported here or not. */
export function isKnownFormat(format: number): boolean {
  return (
    format <= LAST_CORE_FORMAT || EXTENSION_RUNS.some(([first, count]) => format >= first && format < first + count)
  );
}

/** Null for the undefined format and those of extensions, the multi-planar ones among them. */
export function formatInfo(format: number): FormatInfo | null {
  const depthStencil = DEPTH_STENCIL[format - FIRST_DEPTH_STENCIL_FORMAT];
  if (depthStencil) {
    const [elementBytes, depthBytes, stencilBytes] = depthStencil;
    const aspectMask = (depthBytes && VK_IMAGE_ASPECT_DEPTH_BIT) | (stencilBytes && VK_IMAGE_ASPECT_STENCIL_BIT);
    return { elementBytes, elementWidth: 1, elementHeight: 1, aspectMask, depthBytes, compatibilityClass: format };
  }
  const run = format > 0 && COLOR_RUNS.find(([lastFormat]) => format <= lastFormat);
  if (!run) return null;
  const [, elementBytes, elementWidth = 1, elementHeight = 1] = run;
  // Compressed formats come in pairs that start at an odd value. The others go by size.
  const compatibilityClass = elementWidth > 1 ? (format - 1) | 1 : elementBytes;
  return {
    elementBytes,
    elementWidth,
    elementHeight,
    aspectMask: VK_IMAGE_ASPECT_COLOR_BIT,
    depthBytes: 0,
    compatibilityClass,
  };
}
