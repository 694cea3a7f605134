// What each single-plane core VkFormat is in bytes.
import { VK_IMAGE_ASPECT_COLOR_BIT, VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT } from "./constants.js";
import { VK_FORMAT_A8_UNORM, VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK } from "./later-format-constants.js";

/** The formats of Vulkan 1.0 are 1 to this. */
const LAST_BASE_FORMAT = 184;
const FIRST_DEPTH_STENCIL_FORMAT = 124;

/** An element is a texel, or a block of texels in a compressed or a 4:2:2 format. */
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
  /** The format of Vulkan 1.0 whose elements have the same size: this one itself, unless it came later. */
  readonly baseFormat: number;
  /** Whether it is sampled through a Y′CbCr conversion, which limits it to plain 2D images. */
  readonly isYcbcr: boolean;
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

/** Packed 4:2:2 formats hold two texels in an element. */
type LaterRun = readonly [firstFormat: number, count: number, baseFormat: number, chroma?: 422 | 444];

/** The single-plane formats that joined the core after Vulkan 1.0. */
// biome-ignore format: a table
const LATER_RUNS: readonly LaterRun[] = [
  [VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK, 14, 157],
  [1000156000, 2, 37, 422], [1000156027, 2, 91, 422],
  // 10 bits in 16, then 12 in 16
  [1000156007, 1, 70], [1000156008, 1, 77], [1000156009, 1, 91, 444], [1000156010, 2, 91, 422],
  [1000156017, 1, 70], [1000156018, 1, 77], [1000156019, 1, 91, 444], [1000156020, 2, 91, 422],
  [1000340000, 2, 2], [1000470000, 1, 8], [VK_FORMAT_A8_UNORM, 1, 9],
];

/** Every format above 184 that Vulkan defines. */
// biome-ignore format: a table
const KNOWN_RUNS: readonly (readonly [firstFormat: number, count: number])[] = [
  [1000054000, 8], [1000066000, 14], [1000156000, 34], [1000288000, 30], [1000330000, 4], [1000340000, 2],
  [1000460000, 4], [1000464000, 1], [1000470000, 2], [1000609000, 14],
];

function runOf<Run extends readonly [number, number, ...unknown[]]>(
  runs: readonly Run[],
  format: number,
): Run | undefined {
  return runs.find(([first, count]) => format >= first && format < first + count);
}

/** Whether Vulkan defines this value, supported here or not. */
export function isKnownFormat(format: number): boolean {
  return format <= LAST_BASE_FORMAT || runOf(KNOWN_RUNS, format) !== undefined;
}

/** In ascending order. */
export function supportedFormats(): number[] {
  return [[1, LAST_BASE_FORMAT], ...LATER_RUNS]
    .flatMap(([first, count]) => Array.from({ length: count }, (_, index) => first + index))
    .sort((a, b) => a - b);
}

function laterFormatInfo(format: number): FormatInfo | null {
  const run = runOf(LATER_RUNS, format);
  if (!run) return null;
  const [first, , baseFormat, chroma] = run;
  // Vulkan 1.0 has two formats for each ASTC block size.
  const base = formatInfo(
    baseFormat + (first === VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK ? 2 * (format - first) : 0),
  ) as FormatInfo;
  return {
    ...base,
    elementWidth: chroma === 422 ? 2 : base.elementWidth,
    compatibilityClass: chroma || format === VK_FORMAT_A8_UNORM ? format : base.compatibilityClass,
    isYcbcr: chroma !== undefined,
  };
}

/** Null for the undefined format, the multi-planar ones, and those that only an extension has. */
export function formatInfo(format: number): FormatInfo | null {
  if (format > LAST_BASE_FORMAT) return laterFormatInfo(format);
  const depthStencil = DEPTH_STENCIL[format - FIRST_DEPTH_STENCIL_FORMAT];
  if (depthStencil) {
    const [elementBytes, depthBytes, stencilBytes] = depthStencil;
    return {
      elementBytes,
      elementWidth: 1,
      elementHeight: 1,
      aspectMask: (depthBytes && VK_IMAGE_ASPECT_DEPTH_BIT) | (stencilBytes && VK_IMAGE_ASPECT_STENCIL_BIT),
      depthBytes,
      compatibilityClass: format,
      baseFormat: format,
      isYcbcr: false,
    };
  }
  const run = format > 0 && COLOR_RUNS.find(([lastFormat]) => format <= lastFormat);
  if (!run) return null;
  const [, elementBytes, elementWidth = 1, elementHeight = 1] = run;
  return {
    elementBytes,
    elementWidth,
    elementHeight,
    aspectMask: VK_IMAGE_ASPECT_COLOR_BIT,
    depthBytes: 0,
    // Compressed formats come in compatible pairs that start at an odd value. The others are compatible by size.
    compatibilityClass: elementWidth > 1 ? (format - 1) | 1 : elementBytes,
    baseFormat: format,
    isYcbcr: false,
  };
}
