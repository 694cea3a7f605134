// The shapes of sparse image blocks, and the sets of aspects that share one.
import { VK_IMAGE_ASPECT_DEPTH_BIT, VK_IMAGE_ASPECT_STENCIL_BIT, VK_IMAGE_TYPE_3D } from "./constants.js";
import type { FormatInfo } from "./formats.js";
import type { VkExtent3D } from "./structs.js";

export const STANDARD_BLOCK_BYTES = 65536;
/** No standard shape exists for larger elements. */
export const LARGEST_STANDARD_ELEMENT_BYTES = 16;
export const MAX_SAMPLES = 16;

/** Aspects that are stored, and so bound, together. */
export interface FormatPlane {
  readonly aspectMask: number;
  /** Of one sample. */
  readonly elementBytes: number;
}

export function formatPlanes(format: FormatInfo, isInterleaved: boolean): FormatPlane[] {
  if (isInterleaved || format.aspectMask !== (VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT)) {
    return [{ aspectMask: format.aspectMask, elementBytes: format.elementBytes }];
  }
  return [
    { aspectMask: VK_IMAGE_ASPECT_DEPTH_BIT, elementBytes: format.depthBytes },
    { aspectMask: VK_IMAGE_ASPECT_STENCIL_BIT, elementBytes: 1 },
  ];
}

export function isPowerOfTwo(value: number): boolean {
  return value > 0 && (value & (value - 1)) === 0;
}

/**
 * The usual shape of a block, in texels. Start from one element, and double the width, the height and (in 3D) the
 * depth in turn until the block is full. Then, for each doubling of the samples, halve the width and the height in
 * turn. At 64 KiB this gives Vulkan's standard shapes.
 */
export function naturalShape(
  format: FormatInfo,
  plane: FormatPlane,
  imageType: number,
  samples: number,
  blockBytes: number,
): VkExtent3D {
  const axes = imageType === VK_IMAGE_TYPE_3D ? 3 : 2;
  const elementBits = Math.clz32(plane.elementBytes) - Math.clz32(blockBytes);
  const sampleBits = 31 - Math.clz32(samples);
  const side = (axis: number): number =>
    1 << (Math.ceil((elementBits - axis) / axes) - Math.ceil((sampleBits - axis) / 2));
  return {
    width: side(0) * format.elementWidth,
    height: side(1) * format.elementHeight,
    depth: axes === 3 ? 1 << Math.floor(elementBits / 3) : 1,
  };
}
