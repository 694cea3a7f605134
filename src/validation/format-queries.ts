// The two questions about a kind of image: whether it can have sparse residency, and how large it can be.
import { MAX_SAMPLES } from "../vulkan/block-shapes.js";
import * as vk from "../vulkan/constants.js";
import { formatInfo } from "../vulkan/formats.js";
import { TILE_MEMORY_USAGE } from "../vulkan/known-bits.js";
import type { VkImageFormatProperties } from "../vulkan/property-structs.js";
import { type DeviceConfig, MAX_RESOURCE_BYTES } from "./device-config.js";
import { type RuleId, ValidationError, VulkanError } from "./errors.js";
import { checkImage, type ImageInfo, MAX_IMAGE_LAYERS, mostHeldSide, sideLimit } from "./image-info.js";
import {
  checkSamples,
  hasBlockShape,
  type ImageKind,
  type KindIds,
  missingResidencyFeature,
  readImageFlags,
  readKind,
} from "./image-kind.js";
import type { StructReader } from "./struct-reader.js";

interface SparseQueryIds extends KindIds {
  readonly unsupportedSamples: RuleId;
}

interface ImageQueryIds extends KindIds {
  readonly flags: RuleId;
}

export const SPARSE_QUERY_IDS: SparseQueryIds = {
  format: "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-format-parameter",
  type: "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-type-parameter",
  samples: "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-samples-parameter",
  tiling: "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-tiling-parameter",
  usage: [
    "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-usage-parameter",
    "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-usage-requiredbitmask",
  ],
  unsupportedSamples: "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-samples-01094",
};

export const SPARSE_QUERY_2_IDS: SparseQueryIds = {
  format: "VUID-VkPhysicalDeviceSparseImageFormatInfo2-format-parameter",
  type: "VUID-VkPhysicalDeviceSparseImageFormatInfo2-type-parameter",
  samples: "VUID-VkPhysicalDeviceSparseImageFormatInfo2-samples-parameter",
  tiling: "VUID-VkPhysicalDeviceSparseImageFormatInfo2-tiling-parameter",
  usage: [
    "VUID-VkPhysicalDeviceSparseImageFormatInfo2-usage-parameter",
    "VUID-VkPhysicalDeviceSparseImageFormatInfo2-usage-requiredbitmask",
  ],
  unsupportedSamples: "VUID-VkPhysicalDeviceSparseImageFormatInfo2-samples-01095",
};

export const IMAGE_QUERY_IDS: ImageQueryIds = {
  format: "VUID-vkGetPhysicalDeviceImageFormatProperties-format-parameter",
  type: "VUID-vkGetPhysicalDeviceImageFormatProperties-type-parameter",
  tiling: "VUID-vkGetPhysicalDeviceImageFormatProperties-tiling-parameter",
  usage: [
    "VUID-vkGetPhysicalDeviceImageFormatProperties-usage-parameter",
    "VUID-vkGetPhysicalDeviceImageFormatProperties-usage-requiredbitmask",
  ],
  flags: "VUID-vkGetPhysicalDeviceImageFormatProperties-flags-parameter",
};

export const IMAGE_QUERY_2_IDS: ImageQueryIds = {
  format: "VUID-VkPhysicalDeviceImageFormatInfo2-format-parameter",
  type: "VUID-VkPhysicalDeviceImageFormatInfo2-type-parameter",
  tiling: "VUID-VkPhysicalDeviceImageFormatInfo2-tiling-parameter",
  usage: [
    "VUID-VkPhysicalDeviceImageFormatInfo2-usage-parameter",
    "VUID-VkPhysicalDeviceImageFormatInfo2-usage-requiredbitmask",
  ],
  flags: "VUID-VkPhysicalDeviceImageFormatInfo2-flags-parameter",
};

/** The kind that a sparse format query asks about, or null if it cannot have sparse residency. */
export function readSparseQuery(info: StructReader, config: DeviceConfig, ids: SparseQueryIds): ImageKind | null {
  const kind = readKind(info, "type", ids);
  checkSamples(info, kind, ids.unsupportedSamples);
  const isFlatEnough = kind.imageType === vk.VK_IMAGE_TYPE_2D || !formatInfo(kind.format)?.isYcbcr;
  const hasSparseUsage = !(kind.usage & (vk.VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT | TILE_MEMORY_USAGE));
  const hasFeatures = config.enabledFeatures.sparseBinding && !missingResidencyFeature(kind, config);
  return hasBlockShape(kind) && isFlatEnough && hasSparseUsage && hasFeatures ? kind : null;
}

/** Why `createImage` would refuse the image, if it would. */
function refusalOf(info: StructReader, image: ImageInfo, config: DeviceConfig): ValidationError | undefined {
  try {
    checkImage(info, image, config);
    return undefined;
  } catch (error) {
    if (error instanceof ValidationError) return error;
    throw error;
  }
}

/** It tries the smallest such image against the rules of `createImage`, so the two cannot disagree. */
export function answerImageQuery(
  info: StructReader,
  config: DeviceConfig,
  ids: ImageQueryIds,
): VkImageFormatProperties {
  const kind = readKind(info, "type", ids);
  const flags = readImageFlags(info, ids.flags);
  const { imageType } = kind;
  const isYcbcr = formatInfo(kind.format)?.isYcbcr;
  const side = isYcbcr ? 2 : 1;
  const smallest: ImageInfo = {
    ...kind,
    flags,
    extent: { width: side, height: imageType === vk.VK_IMAGE_TYPE_1D ? 1 : side, depth: 1 },
    mipLevels: 1,
    arrayLayers: flags & vk.VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT ? 6 : 1,
    stencilUsage: kind.usage,
    handleTypes: 0,
  };
  const cause = refusalOf(info, smallest, config);
  if (cause) {
    const message = `no such image can be created: ${cause.message} (VK_ERROR_FORMAT_NOT_SUPPORTED)`;
    throw new VulkanError(vk.VK_ERROR_FORMAT_NOT_SUPPORTED, message, { cause });
  }
  let sampleCounts = 1;
  for (let samples = 2; samples <= MAX_SAMPLES; samples *= 2)
    if (!refusalOf(info, { ...smallest, samples }, config)) sampleCounts |= samples;
  const mostSide = Math.min(sideLimit(smallest, config.limits), mostHeldSide(imageType));
  const isSplit = (flags & vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT) !== 0;
  const is3D = imageType === vk.VK_IMAGE_TYPE_3D;
  return {
    maxExtent: {
      width: mostSide,
      height: imageType === vk.VK_IMAGE_TYPE_1D ? 1 : mostSide,
      depth: is3D ? mostSide : 1,
    },
    maxMipLevels: isSplit || isYcbcr ? 1 : 32 - Math.clz32(mostSide),
    maxArrayLayers: isSplit || is3D ? 1 : Math.min(config.limits.maxImageArrayLayers, MAX_IMAGE_LAYERS),
    sampleCounts,
    maxResourceSize: MAX_RESOURCE_BYTES,
  };
}
