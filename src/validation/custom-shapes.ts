// Asks the `customBlockShape` hook about every kind of image, and checks its answers.
import {
  type FormatPlane,
  formatPlanes,
  isPowerOfTwo,
  LARGEST_STANDARD_ELEMENT_BYTES,
  MAX_SAMPLES,
  naturalShape,
  STANDARD_BLOCK_BYTES,
} from "../vulkan/block-shapes.js";
import { VK_IMAGE_TYPE_2D, VK_IMAGE_TYPE_3D } from "../vulkan/constants.js";
import { type FormatInfo, formatInfo, supportedFormats } from "../vulkan/formats.js";
import type { VkPhysicalDeviceSparseProperties } from "../vulkan/property-structs.js";
import type { VkExtent3D } from "../vulkan/structs.js";
import { Described, fail } from "./errors.js";
import { StructReader } from "./struct-reader.js";

/** The kind of image, and the aspects of it, that `customBlockShape` or `mipTailFlags` is asked about. */
export interface BlockShapeQuery {
  readonly format: number;
  readonly imageType: number;
  readonly samples: number;
  readonly aspectMask: number;
}

export type StandardShapes = Omit<
  VkPhysicalDeviceSparseProperties,
  "residencyAlignedMipSize" | "residencyNonResidentStrict"
>;

/** The query as one number, for use as the key of a map. */
export function shapeKey({ format, imageType, samples, aspectMask }: BlockShapeQuery): number {
  return format * 0x10000 + ((imageType << 12) | (samples << 4) | aspectMask);
}

export function queryOfKey(key: number): BlockShapeQuery {
  return {
    format: Math.floor(key / 0x10000),
    imageType: (key >> 12) & 0xf,
    samples: (key >> 4) & 0xff,
    aspectMask: key & 0xf,
  };
}

export function isSameExtent(a: VkExtent3D, b: VkExtent3D): boolean {
  return a.width === b.width && a.height === b.height && a.depth === b.depth;
}

export function readExtent(extent: StructReader): VkExtent3D {
  return { width: extent.uint32("width"), height: extent.uint32("height"), depth: extent.uint32("depth", 1) };
}

/** Every kind of image that has a block shape, once for each set of its aspects. */
export function* blockKinds(isInterleaved: boolean): Generator<[BlockShapeQuery, FormatInfo, FormatPlane]> {
  for (const format of supportedFormats()) {
    const info = formatInfo(format) as FormatInfo;
    for (const plane of isPowerOfTwo(info.elementBytes) ? formatPlanes(info, isInterleaved) : []) {
      const aspectMask = plane.aspectMask;
      for (let samples = 1; samples <= (info.elementWidth > 1 ? 1 : MAX_SAMPLES); samples *= 2) {
        yield [{ format, imageType: VK_IMAGE_TYPE_2D, samples, aspectMask }, info, plane];
      }
      yield [{ format, imageType: VK_IMAGE_TYPE_3D, samples: 1, aspectMask }, info, plane];
    }
  }
}

function propertyOf({ imageType, samples }: BlockShapeQuery): keyof StandardShapes {
  if (imageType === VK_IMAGE_TYPE_3D) return "residencyStandard3DBlockShape";
  return samples > 1 ? "residencyStandard2DMultisampleBlockShape" : "residencyStandard2DBlockShape";
}

export function readCustomShapes(
  options: StructReader,
  blockBytes: number,
  isInterleaved: boolean,
): { customShapes: Map<number, VkExtent3D>; standard: StandardShapes } {
  const hook = options.callback<(query: BlockShapeQuery) => unknown>("customBlockShape");
  const isStandardSize = blockBytes === STANDARD_BLOCK_BYTES;
  const standard: StandardShapes = {
    residencyStandard2DBlockShape: isStandardSize,
    residencyStandard2DMultisampleBlockShape: isStandardSize,
    residencyStandard3DBlockShape: isStandardSize,
  };
  const customShapes = new Map<number, VkExtent3D>();
  if (!hook) return { customShapes, standard };
  for (const [query, info, plane] of blockKinds(isInterleaved)) {
    // A hook need know only the formats of Vulkan 1.0. Each later one takes the shape of its base format.
    if (info.baseFormat !== query.format) continue;
    const answer = hook({ ...query });
    if (answer === undefined || answer === null) continue;
    const path = options.pathOf(`customBlockShape(${JSON.stringify(query)})`);
    const shape = readExtent(new StructReader(answer, path));
    const { width, height, depth } = shape;
    const elements = blockBytes / (plane.elementBytes * query.samples);
    const isWhole = width % info.elementWidth === 0 && height % info.elementHeight === 0;
    const fillsBlock = (width / info.elementWidth) * (height / info.elementHeight) * depth === elements;
    if (!isWhole || !fillsBlock || (depth > 1 && query.imageType !== VK_IMAGE_TYPE_3D)) {
      const need = `a block holds exactly ${elements} elements of ${info.elementWidth}×${info.elementHeight} texels, and only a 3D one has depth`;
      fail("MIPTAIL-block-shape", path, new Described(`${width}×${height}×${depth}`), need);
    }
    if (isSameExtent(shape, naturalShape(info, plane, query.imageType, query.samples, blockBytes))) continue;
    customShapes.set(shapeKey(query), shape);
    if (plane.elementBytes <= LARGEST_STANDARD_ELEMENT_BYTES) standard[propertyOf(query)] = false;
  }
  return { customShapes, standard };
}
