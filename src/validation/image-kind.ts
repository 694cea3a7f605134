// What a create-info and the format queries have in common: the kind of an image, without its size.
import { isPowerOfTwo, MAX_SAMPLES } from "../vulkan/block-shapes.js";
import * as vk from "../vulkan/constants.js";
import { formatInfo, isKnownFormat } from "../vulkan/formats.js";
import { DRM_FORMAT_MODIFIER_TILING, KNOWN_IMAGE_FLAGS, KNOWN_IMAGE_USAGE } from "../vulkan/known-bits.js";
import type { VkPhysicalDeviceFeatures } from "../vulkan/property-structs.js";
import { isUint32, readEnum, readFlags, readFlags64 } from "./arguments.js";
import { readUsage, type UsageIds } from "./buffer-info.js";
import type { DeviceConfig } from "./device-config.js";
import { fail, type RuleId } from "./errors.js";
import type { StructReader } from "./struct-reader.js";

/** What decides how an image is cut into blocks. */
export interface ImageKind {
  readonly format: number;
  readonly imageType: number;
  readonly samples: number;
  readonly tiling: number;
  readonly usage: number;
}

export interface KindIds {
  readonly format: RuleId;
  readonly type: RuleId;
  /** Left out for a struct that has no samples. */
  readonly samples?: RuleId;
  readonly tiling: RuleId;
  readonly usage: UsageIds;
}

type FeatureRule = readonly [feature: keyof VkPhysicalDeviceFeatures, vuid: RuleId];

const SAMPLE_FEATURES: Readonly<Record<number, FeatureRule | undefined>> = {
  2: ["sparseResidency2Samples", "VUID-VkImageCreateInfo-imageType-00973"],
  4: ["sparseResidency4Samples", "VUID-VkImageCreateInfo-imageType-00974"],
  8: ["sparseResidency8Samples", "VUID-VkImageCreateInfo-imageType-00975"],
  16: ["sparseResidency16Samples", "VUID-VkImageCreateInfo-imageType-00976"],
};

export function readFormat(value: unknown, path: string, vuid: RuleId): number {
  return isUint32(value) && isKnownFormat(value) ? value : fail(vuid, path, value, "it must be a VkFormat");
}

function readSamples(value: unknown, path: string, vuid: RuleId): number {
  return isUint32(value) && value > 0 && value < 128 ? value : fail(vuid, path, value, "it must be a sample count");
}

function readTiling(value: unknown, path: string, vuid: RuleId): number {
  return value === DRM_FORMAT_MODIFIER_TILING ? value : readEnum(value, path, vk.VK_IMAGE_TILING_LINEAR, vuid);
}

/** The struct whose `usage` counts: a chained one replaces the member of `info`. */
export function usageOwner(info: StructReader): StructReader {
  return info.chained(vk.VK_STRUCTURE_TYPE_IMAGE_USAGE_FLAGS_2_CREATE_INFO_KHR) ?? info;
}

/** The same for `flags`. */
export function flagsOwner(info: StructReader): StructReader {
  return info.chained(vk.VK_STRUCTURE_TYPE_IMAGE_CREATE_FLAGS_2_CREATE_INFO_KHR) ?? info;
}

function readImageUsage(info: StructReader, ids: UsageIds): number {
  const owner = usageOwner(info);
  if (owner === info) return readUsage(info, "usage", readFlags, KNOWN_IMAGE_USAGE, ids);
  return readUsage(owner, "usage", readFlags64, KNOWN_IMAGE_USAGE, [
    "VUID-VkImageUsageFlags2CreateInfoKHR-usage-parameter",
    "VUID-VkImageUsageFlags2CreateInfoKHR-usage-requiredbitmask",
  ]);
}

export function readImageFlags(info: StructReader, vuid: RuleId): number {
  const owner = flagsOwner(info);
  if (owner === info) return info.flags("flags", KNOWN_IMAGE_FLAGS, vuid);
  return owner.read(
    "flags",
    0,
    readFlags64,
    KNOWN_IMAGE_FLAGS,
    "VUID-VkImageCreateFlags2CreateInfoKHR-flags-parameter",
  );
}

export function readKind(info: StructReader, typeName: string, ids: KindIds): ImageKind {
  return {
    format: info.read("format", 0, readFormat, ids.format),
    imageType: info.read(typeName, vk.VK_IMAGE_TYPE_2D, readEnum, vk.VK_IMAGE_TYPE_3D, ids.type),
    samples: ids.samples ? info.read("samples", 1, readSamples, ids.samples) : 1,
    tiling: info.read("tiling", 0, readTiling, ids.tiling),
    usage: readImageUsage(info, ids.usage),
  };
}

export function checkSamples(info: StructReader, kind: ImageKind, vuid: RuleId): void {
  const format = formatInfo(kind.format);
  const isPlainFormat = !format || (format.elementWidth === 1 && !format.isYcbcr);
  const canMultisample =
    kind.imageType === vk.VK_IMAGE_TYPE_2D && kind.tiling === vk.VK_IMAGE_TILING_OPTIMAL && isPlainFormat;
  if (!isPowerOfTwo(kind.samples) || kind.samples > (canMultisample ? MAX_SAMPLES : 1)) {
    info.fail(
      vuid,
      "samples",
      kind.samples,
      `such an image supports ${canMultisample ? "1, 2, 4, 8 or 16 samples" : "only 1 sample"}`,
    );
  }
}

/** Whether an image of this kind is laid out in rectangular blocks. */
export function hasBlockShape(kind: ImageKind): boolean {
  const isTiled = kind.imageType !== vk.VK_IMAGE_TYPE_1D && kind.tiling === vk.VK_IMAGE_TILING_OPTIMAL;
  return isTiled && isPowerOfTwo(formatInfo(kind.format)?.elementBytes ?? 0);
}

export function missingResidencyFeature(kind: ImageKind, config: DeviceConfig): FeatureRule | undefined {
  const rules: (FeatureRule | undefined)[] =
    kind.imageType === vk.VK_IMAGE_TYPE_3D
      ? [["sparseResidencyImage3D", "VUID-VkImageCreateInfo-imageType-00972"]]
      : [["sparseResidencyImage2D", "VUID-VkImageCreateInfo-imageType-00971"], SAMPLE_FEATURES[kind.samples]];
  return rules.find((rule) => rule && !config.enabledFeatures[rule[0]]);
}
