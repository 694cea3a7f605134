// The answers to the queries about memory requirements and block shapes.
import { SPARSE_RESIDENCY } from "../../validation/buffer-info.js";
import type { DeviceConfig } from "../../validation/device-config.js";
import type { ImageKind } from "../../validation/image-kind.js";
import { memoryTypeBits } from "../../validation/memory-fit.js";
import {
  VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT,
  VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2,
  VK_STRUCTURE_TYPE_SPARSE_IMAGE_MEMORY_REQUIREMENTS_2,
} from "../../vulkan/constants.js";
import type {
  VkMemoryRequirements,
  VkMemoryRequirements2,
  VkSparseImageFormatProperties,
  VkSparseImageMemoryRequirements,
  VkSparseImageMemoryRequirements2,
} from "../../vulkan/property-structs.js";
import { metadataShape, type PlaneShape, planeShapes } from "../state/image-layout.js";
import type { ImageState, ResourceState } from "../state/state.js";

/** A buffer or an image, whether it has been created or only described. */
type Sized = Pick<ResourceState, "blockCount" | "image">;

export function memoryRequirements(config: DeviceConfig, { blockCount, image }: Sized): VkMemoryRequirements {
  const isTransient = image !== null && (image.info.usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT) !== 0;
  return {
    size: blockCount * config.sparseBlockSize,
    alignment: config.sparseBlockSize,
    memoryTypeBits: memoryTypeBits(config, isTransient),
  };
}

export function memoryRequirements2(config: DeviceConfig, resource: Sized): VkMemoryRequirements2 {
  return { sType: VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, memoryRequirements: memoryRequirements(config, resource) };
}

function formatPropertiesOf({ aspectMask, granularity, flags }: PlaneShape): VkSparseImageFormatProperties {
  return { aspectMask, imageGranularity: { ...granularity }, flags };
}

export function sparseFormatProperties(config: DeviceConfig, kind: ImageKind | null): VkSparseImageFormatProperties[] {
  if (!kind) return [];
  const shapes = planeShapes(config, kind);
  return (config.metadataAspect ? [...shapes, metadataShape(config, kind, shapes[0])] : shapes).map(formatPropertiesOf);
}

export function sparseRequirements(
  { sparseBlockSize }: DeviceConfig,
  { info, layout }: ImageState,
): VkSparseImageMemoryRequirements[] {
  if (!(info.flags & SPARSE_RESIDENCY)) return [];
  return (layout.metadata ? [...layout.planes, layout.metadata] : layout.planes).map((plane) => ({
    formatProperties: formatPropertiesOf(plane),
    imageMipTailFirstLod: plane.tailFirstLevel,
    imageMipTailSize: plane.tailBlocks * sparseBlockSize,
    imageMipTailOffset: plane.tailFirstBlock * sparseBlockSize,
    imageMipTailStride: plane.isSingleTail ? 0 : plane.layerStrideBlocks * sparseBlockSize,
  }));
}

export function sparseRequirements2(config: DeviceConfig, image: ImageState): VkSparseImageMemoryRequirements2[] {
  return sparseRequirements(config, image).map((requirements) => ({
    sType: VK_STRUCTURE_TYPE_SPARSE_IMAGE_MEMORY_REQUIREMENTS_2,
    memoryRequirements: requirements,
  }));
}
