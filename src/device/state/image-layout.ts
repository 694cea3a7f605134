// Where each part of an image lies in its run of blocks.
import { SPARSE_RESIDENCY } from "../../validation/buffer-info.js";
import { type BlockShapeQuery, isSameExtent, shapeKey } from "../../validation/custom-shapes.js";
import type { DeviceConfig } from "../../validation/device-config.js";
import type { ImageInfo } from "../../validation/image-info.js";
import { hasBlockShape, type ImageKind } from "../../validation/image-kind.js";
import { tailFlagsOf } from "../../validation/tail-flags.js";
import {
  type FormatPlane,
  formatPlanes,
  LARGEST_STANDARD_ELEMENT_BYTES,
  naturalShape,
  STANDARD_BLOCK_BYTES,
} from "../../vulkan/block-shapes.js";
import * as vk from "../../vulkan/constants.js";
import { type FormatInfo, formatInfo } from "../../vulkan/formats.js";
import type { VkExtent3D } from "../../vulkan/structs.js";

/** Our metadata has one byte for each 4 KiB of texel data. */
const DATA_BLOCKS_PER_METADATA_BLOCK = 4096;

export interface PlaneShape extends FormatPlane {
  /** In texels. */
  readonly granularity: VkExtent3D;
  /** `VkSparseImageFormatFlags` */
  readonly flags: number;
}

interface LevelLayout {
  /** In texels. */
  readonly extent: VkExtent3D;
  /** Of the level in layer 0. A level in the tail is packed rows from there. */
  readonly offsetBytes: number;
  readonly layerStrideBytes: number;
  /** Before the tail only. */
  readonly blocksX: number;
  readonly blocksY: number;
}

export interface PlaneLayout extends PlaneShape {
  /** Of one element with all its samples. */
  readonly texelBytes: number;
  readonly firstBlock: number;
  readonly endBlock: number;
  /** From a layer's first level to the next layer's. */
  readonly layerStrideBlocks: number;
  readonly levels: readonly LevelLayout[];
  readonly tailFirstLevel: number;
  /** Of layer 0's tail, or of the single one. */
  readonly tailFirstBlock: number;
  readonly tailBlocks: number;
  readonly isSingleTail: boolean;
}

export interface ImageLayout {
  readonly format: FormatInfo;
  /** Without the metadata. */
  readonly planes: readonly PlaneLayout[];
  /** The metadata aspect: one mip tail without levels, at the end of the image. */
  readonly metadata: PlaneLayout | null;
  readonly blockCount: number;
  /** What an omitted aspect mask means; 0 if the image has several. */
  readonly defaultAspectMask: number;
}

/** A later format has the shape of its base format, counted in elements. */
function customShape(config: DeviceConfig, query: BlockShapeQuery, format: FormatInfo): VkExtent3D | undefined {
  const shape = config.customShapes.get(shapeKey({ ...query, format: format.baseFormat }));
  if (!shape) return undefined;
  const base = formatInfo(format.baseFormat) as FormatInfo;
  return { ...shape, width: (shape.width / base.elementWidth) * format.elementWidth };
}

export function planeShapes(config: DeviceConfig, kind: ImageKind): PlaneShape[] {
  const format = formatInfo(kind.format) as FormatInfo;
  return formatPlanes(format, config.interleavedDepthStencil).map((plane) => {
    const shapeAt = (blockBytes: number): VkExtent3D =>
      naturalShape(format, plane, kind.imageType, kind.samples, blockBytes);
    const query = { ...kind, aspectMask: plane.aspectMask };
    const granularity = customShape(config, query, format) ?? shapeAt(config.sparseBlockSize);
    const isStandard =
      plane.elementBytes <= LARGEST_STANDARD_ELEMENT_BYTES && isSameExtent(granularity, shapeAt(STANDARD_BLOCK_BYTES));
    return {
      ...plane,
      granularity,
      flags: tailFlagsOf(config, query) | (isStandard ? 0 : vk.VK_SPARSE_IMAGE_FORMAT_NONSTANDARD_BLOCK_SIZE_BIT),
    };
  });
}

export function metadataShape(config: DeviceConfig, kind: ImageKind, { granularity }: PlaneShape): PlaneShape {
  const aspectMask = vk.VK_IMAGE_ASPECT_METADATA_BIT;
  return { aspectMask, elementBytes: 0, granularity, flags: tailFlagsOf(config, { ...kind, aspectMask }) };
}

function hasSingleTail({ flags }: PlaneShape): boolean {
  return (flags & vk.VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT) !== 0;
}

/** A split-instance image is bound by rectangles, so it is all blocks, however ragged or small it is. */
function isSplit({ flags }: ImageInfo): boolean {
  return (flags & vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT) !== 0;
}

function findTailFirstLevel(info: ImageInfo, shape: PlaneShape, extents: readonly VkExtent3D[]): number {
  if (!hasBlockShape(info)) return 0;
  if (isSplit(info)) return info.mipLevels;
  const isAligned = (shape.flags & vk.VK_SPARSE_IMAGE_FORMAT_ALIGNED_MIP_SIZE_BIT) !== 0;
  const isRagged = (size: number, step: number): boolean => (isAligned ? size % step !== 0 : size < step);
  const step = shape.granularity;
  const level = extents.findIndex(
    ({ width, height, depth }) =>
      isRagged(width, step.width) || isRagged(height, step.height) || isRagged(depth, step.depth),
  );
  return level < 0 ? info.mipLevels : level;
}

function layOutPlane(
  config: DeviceConfig,
  info: ImageInfo,
  format: FormatInfo,
  shape: PlaneShape,
  firstBlock: number,
): PlaneLayout {
  const blockBytes = config.sparseBlockSize;
  const isSingleTail = hasSingleTail(shape);
  const texelBytes = shape.elementBytes * info.samples;
  const { width, height, depth } = info.extent;
  const extents = Array.from({ length: info.mipLevels }, (_, level) => ({
    width: Math.max(width >> level, 1),
    height: Math.max(height >> level, 1),
    depth: Math.max(depth >> level, 1),
  }));
  const tailFirstLevel = findTailFirstLevel(info, shape, extents);

  let tiledBlocks = 0;
  let packedBytes = 0;
  const parts = extents.map((extent, level) => {
    const blocksX = Math.ceil(extent.width / shape.granularity.width);
    const blocksY = Math.ceil(extent.height / shape.granularity.height);
    const startBytes = level < tailFirstLevel ? tiledBlocks * blockBytes : packedBytes;
    if (level < tailFirstLevel) tiledBlocks += blocksX * blocksY * Math.ceil(extent.depth / shape.granularity.depth);
    else
      packedBytes +=
        Math.ceil(extent.width / format.elementWidth) *
        Math.ceil(extent.height / format.elementHeight) *
        extent.depth *
        texelBytes;
    return { extent, blocksX, blocksY, startBytes };
  });

  const tailBlocks = Math.ceil((packedBytes * (isSingleTail ? info.arrayLayers : 1)) / blockBytes);
  const layerStrideBlocks = tiledBlocks + (isSingleTail ? 0 : tailBlocks);
  const tailFirstBlock = firstBlock + tiledBlocks * (isSingleTail ? info.arrayLayers : 1);
  const levels = parts.map(({ startBytes, ...part }, level) => ({
    ...part,
    offsetBytes: (level < tailFirstLevel ? firstBlock : tailFirstBlock) * blockBytes + startBytes,
    layerStrideBytes: level >= tailFirstLevel && isSingleTail ? packedBytes : layerStrideBlocks * blockBytes,
  }));
  const endBlock = firstBlock + layerStrideBlocks * info.arrayLayers + (isSingleTail ? tailBlocks : 0);
  return {
    ...shape,
    flags: isSplit(info) ? shape.flags & ~vk.VK_SPARSE_IMAGE_FORMAT_ALIGNED_MIP_SIZE_BIT : shape.flags,
    texelBytes,
    firstBlock,
    endBlock,
    layerStrideBlocks,
    levels,
    tailFirstLevel,
    tailFirstBlock,
    tailBlocks,
    isSingleTail,
  };
}

function layOutMetadata(shape: PlaneShape, arrayLayers: number, dataBlocks: number): PlaneLayout {
  const isSingleTail = hasSingleTail(shape);
  const tailCount = isSingleTail ? 1 : arrayLayers;
  const tailBlocks = Math.ceil(dataBlocks / tailCount / DATA_BLOCKS_PER_METADATA_BLOCK);
  return {
    ...shape,
    texelBytes: 0,
    firstBlock: dataBlocks,
    endBlock: dataBlocks + tailBlocks * tailCount,
    layerStrideBlocks: isSingleTail ? 0 : tailBlocks,
    levels: [],
    tailFirstLevel: 0,
    tailFirstBlock: dataBlocks,
    tailBlocks,
    isSingleTail,
  };
}

export function layOutImage(config: DeviceConfig, info: ImageInfo): ImageLayout {
  const format = formatInfo(info.format) as FormatInfo;
  let dataBlocks = 0;
  const planes = planeShapes(config, info).map((shape) => {
    const plane = layOutPlane(config, info, format, shape, dataBlocks);
    dataBlocks = plane.endBlock;
    return plane;
  });
  const metadata =
    config.metadataAspect && info.flags & SPARSE_RESIDENCY
      ? layOutMetadata(metadataShape(config, info, planes[0]), info.arrayLayers, dataBlocks)
      : null;
  return {
    format,
    planes,
    metadata,
    blockCount: metadata?.endBlock ?? dataBlocks,
    defaultAspectMask: planes.length === 1 ? planes[0].aspectMask : 0,
  };
}

/** The plane that holds every aspect of the mask. */
export function findPlane(layout: ImageLayout, aspectMask: number): PlaneLayout | undefined {
  return layout.planes.find((plane) => aspectMask !== 0 && (aspectMask & ~plane.aspectMask) === 0);
}
