// The rules of VkImageCreateInfo and of the sparse format query.
import { isPowerOfTwo, MAX_SAMPLES } from "../vulkan/block-shapes.js";
import * as vk from "../vulkan/constants.js";
import { formatInfo, isKnownFormat } from "../vulkan/formats.js";
import type { VkExtent3D, VkPhysicalDeviceFeatures } from "../vulkan/structs.js";
import { isUint32, readEnum } from "./arguments.js";
import {
  ANY_SPARSE,
  checkSharing,
  flagChecker,
  readUsage,
  SPARSE_ALIASED,
  SPARSE_BINDING,
  SPARSE_RESIDENCY,
} from "./buffer-info.js";
import { readExtent } from "./custom-shapes.js";
import type { DeviceConfig } from "./device-config.js";
import { Described, fail, hex, type RuleId } from "./errors.js";
import type { StructReader } from "./struct-reader.js";

const KNOWN_FLAGS = 0xfff;
const KNOWN_USAGE = 0xff;
const CUBE = vk.VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
const SPLIT = vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT;

/** What decides how an image is cut into blocks. */
export interface ImageKind {
  readonly format: number;
  readonly imageType: number;
  readonly samples: number;
  readonly tiling: number;
  readonly usage: number;
}

export interface ImageInfo extends ImageKind {
  readonly flags: number;
  readonly extent: VkExtent3D;
  readonly mipLevels: number;
  readonly arrayLayers: number;
}

type KindIds = readonly [format: RuleId, type: RuleId, samples: RuleId, tiling: RuleId, usage: RuleId, noUsage: RuleId];

const CREATE_IDS: KindIds = [
  "VUID-VkImageCreateInfo-format-parameter",
  "VUID-VkImageCreateInfo-imageType-parameter",
  "VUID-VkImageCreateInfo-samples-parameter",
  "VUID-VkImageCreateInfo-tiling-parameter",
  "VUID-VkImageCreateInfo-usage-parameter",
  "VUID-VkImageCreateInfo-usage-requiredbitmask",
];

interface FormatQueryIds {
  readonly kind: KindIds;
  readonly unsupportedSamples: RuleId;
}

export const FORMAT_QUERY_IDS: FormatQueryIds = {
  kind: [
    "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-format-parameter",
    "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-type-parameter",
    "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-samples-parameter",
    "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-tiling-parameter",
    "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-usage-parameter",
    "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-usage-requiredbitmask",
  ],
  unsupportedSamples: "VUID-vkGetPhysicalDeviceSparseImageFormatProperties-samples-01094",
};

export const FORMAT_QUERY_2_IDS: FormatQueryIds = {
  kind: [
    "VUID-VkPhysicalDeviceSparseImageFormatInfo2-format-parameter",
    "VUID-VkPhysicalDeviceSparseImageFormatInfo2-type-parameter",
    "VUID-VkPhysicalDeviceSparseImageFormatInfo2-samples-parameter",
    "VUID-VkPhysicalDeviceSparseImageFormatInfo2-tiling-parameter",
    "VUID-VkPhysicalDeviceSparseImageFormatInfo2-usage-parameter",
    "VUID-VkPhysicalDeviceSparseImageFormatInfo2-usage-requiredbitmask",
  ],
  unsupportedSamples: "VUID-VkPhysicalDeviceSparseImageFormatInfo2-samples-01095",
};

type FeatureRule = readonly [feature: keyof VkPhysicalDeviceFeatures, vuid: RuleId];

const SAMPLE_FEATURES: Readonly<Record<number, FeatureRule | undefined>> = {
  2: ["sparseResidency2Samples", "VUID-VkImageCreateInfo-imageType-00973"],
  4: ["sparseResidency4Samples", "VUID-VkImageCreateInfo-imageType-00974"],
  8: ["sparseResidency8Samples", "VUID-VkImageCreateInfo-imageType-00975"],
  16: ["sparseResidency16Samples", "VUID-VkImageCreateInfo-imageType-00976"],
};

function readKind(info: StructReader, typeName: string, ids: KindIds): ImageKind {
  const [formatId, typeId, samplesId, tilingId, usageId, noUsageId] = ids;
  return {
    format: info.read("format", 0, (value, path) =>
      isUint32(value) && isKnownFormat(value) ? value : fail(formatId, path, value, "it must be a VkFormat"),
    ),
    imageType: info.read(typeName, vk.VK_IMAGE_TYPE_2D, readEnum, vk.VK_IMAGE_TYPE_3D, typeId),
    samples: info.read("samples", 1, (value, path) =>
      isUint32(value) && value > 0 && value < 128 ? value : fail(samplesId, path, value, "it must be a sample count"),
    ),
    tiling: info.read("tiling", 0, readEnum, vk.VK_IMAGE_TILING_LINEAR, tilingId),
    usage: readUsage(info, KNOWN_USAGE, usageId, noUsageId),
  };
}

function checkSamples(info: StructReader, kind: ImageKind, vuid: RuleId): void {
  const isCompressed = (formatInfo(kind.format)?.elementWidth ?? 1) > 1;
  const canMultisample =
    kind.imageType === vk.VK_IMAGE_TYPE_2D && kind.tiling === vk.VK_IMAGE_TILING_OPTIMAL && !isCompressed;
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

function missingResidencyFeature(kind: ImageKind, config: DeviceConfig): FeatureRule | undefined {
  const rules: (FeatureRule | undefined)[] =
    kind.imageType === vk.VK_IMAGE_TYPE_3D
      ? [["sparseResidencyImage3D", "VUID-VkImageCreateInfo-imageType-00972"]]
      : [["sparseResidencyImage2D", "VUID-VkImageCreateInfo-imageType-00971"], SAMPLE_FEATURES[kind.samples]];
  return rules.find((rule) => rule && !config.enabledFeatures[rule[0]]);
}

/** The kind that a sparse format query asks about, or null if it cannot have sparse residency. */
export function readFormatQuery(info: StructReader, config: DeviceConfig, ids: FormatQueryIds): ImageKind | null {
  const kind = readKind(info, "type", ids.kind);
  checkSamples(info, kind, ids.unsupportedSamples);
  const isTransient = (kind.usage & vk.VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT) !== 0;
  return config.enabledFeatures.sparseBinding &&
    hasBlockShape(kind) &&
    !isTransient &&
    !missingResidencyFeature(kind, config)
    ? kind
    : null;
}

function checkFlags(info: StructReader, image: ImageInfo, config: DeviceConfig): void {
  const { flags, imageType, extent } = image;
  const features = config.enabledFeatures;
  const isLinear = image.tiling === vk.VK_IMAGE_TILING_LINEAR;
  const is2D = imageType === vk.VK_IMAGE_TYPE_2D;
  const refuse = flagChecker(info, flags);
  refuse(
    SPARSE_BINDING,
    !features.sparseBinding,
    "VUID-VkImageCreateInfo-flags-00969",
    "the sparseBinding feature is off",
  );
  refuse(
    SPARSE_ALIASED,
    !features.sparseResidencyAliased,
    "VUID-VkImageCreateInfo-flags-01924",
    "the sparseResidencyAliased feature is off",
  );
  refuse(
    ANY_SPARSE,
    !(flags & SPARSE_BINDING),
    "VUID-VkImageCreateInfo-flags-00987",
    "SPARSE_RESIDENCY and SPARSE_ALIASED need SPARSE_BINDING",
  );
  refuse(
    SPARSE_RESIDENCY,
    isLinear,
    "VUID-VkImageCreateInfo-tiling-04121",
    "a linear image cannot have SPARSE_RESIDENCY",
  );
  refuse(
    SPARSE_RESIDENCY,
    imageType === vk.VK_IMAGE_TYPE_1D,
    "VUID-VkImageCreateInfo-imageType-00970",
    "a 1D image cannot have SPARSE_RESIDENCY",
  );
  const missing = missingResidencyFeature(image, config);
  if (missing) refuse(SPARSE_RESIDENCY, true, missing[1], `the ${missing[0]} feature is off`);
  refuse(
    ANY_SPARSE,
    image.usage & vk.VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT,
    "VUID-VkImageCreateInfo-None-01925",
    "a transient attachment cannot be sparse",
  );
  refuse(
    vk.VK_IMAGE_CREATE_PROTECTED_BIT,
    flags & ANY_SPARSE,
    "VUID-VkImageCreateInfo-None-01891",
    "a sparse image cannot be PROTECTED",
  );
  refuse(
    vk.VK_IMAGE_CREATE_PROTECTED_BIT,
    true,
    "VUID-VkImageCreateInfo-flags-01890",
    "the device has no protected memory",
  );
  refuse(CUBE, !is2D, "VUID-VkImageCreateInfo-flags-00949", "only a 2D image can be CUBE_COMPATIBLE");
  refuse(
    CUBE,
    extent.width !== extent.height,
    "VUID-VkImageCreateInfo-flags-08865",
    `a cube's faces are square, not ${extent.width}×${extent.height}`,
  );
  refuse(
    CUBE,
    image.arrayLayers < 6,
    "VUID-VkImageCreateInfo-flags-08866",
    `a cube needs 6 layers or more, not ${image.arrayLayers}`,
  );
  const asArray = vk.VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT;
  refuse(
    asArray,
    imageType !== vk.VK_IMAGE_TYPE_3D,
    "VUID-VkImageCreateInfo-flags-00950",
    "only a 3D image can be 2D_ARRAY_COMPATIBLE",
  );
  refuse(
    asArray,
    flags & ANY_SPARSE,
    "VUID-VkImageCreateInfo-flags-09403",
    "a sparse image cannot be 2D_ARRAY_COMPATIBLE",
  );
  refuse(
    SPLIT,
    config.physicalDeviceCount < 2,
    "VUID-VkImageCreateInfo-physicalDeviceCount-01421",
    "a split-instance image needs two or more physical devices",
  );
  const isPlain2D = is2D && !isLinear && image.mipLevels === 1 && image.arrayLayers === 1;
  refuse(
    SPLIT,
    !isPlain2D,
    "VUID-VkImageCreateInfo-flags-02259",
    "a split-instance image is 2D and optimal, with one level and one layer",
  );
}

function checkNonZero(info: StructReader, { extent, mipLevels, arrayLayers }: ImageInfo): void {
  const counts: [string, number, RuleId][] = [
    ["extent.width", extent.width, "VUID-VkImageCreateInfo-extent-00944"],
    ["extent.height", extent.height, "VUID-VkImageCreateInfo-extent-00945"],
    ["extent.depth", extent.depth, "VUID-VkImageCreateInfo-extent-00946"],
    ["mipLevels", mipLevels, "VUID-VkImageCreateInfo-mipLevels-00947"],
    ["arrayLayers", arrayLayers, "VUID-VkImageCreateInfo-arrayLayers-00948"],
  ];
  for (const [name, count, vuid] of counts) if (count === 0) info.fail(vuid, name, 0, "it must be above 0");
}

function checkSizes(info: StructReader, image: ImageInfo, { limits }: DeviceConfig): void {
  const { imageType, mipLevels, arrayLayers } = image;
  const { width, height, depth } = image.extent;
  const limit = (name: string, value: number, most: number, vuid: RuleId, what: string): void => {
    if (value > most) info.fail(vuid, name, value, `the most for ${what} is ${most}`);
  };
  const kind = `a ${imageType + 1}D image`;
  if (imageType === vk.VK_IMAGE_TYPE_1D) {
    limit("extent.height", height, 1, "VUID-VkImageCreateInfo-imageType-00956", kind);
    limit("extent.depth", depth, 1, "VUID-VkImageCreateInfo-imageType-00956", kind);
  }
  if (imageType === vk.VK_IMAGE_TYPE_2D)
    limit("extent.depth", depth, 1, "VUID-VkImageCreateInfo-imageType-00957", kind);
  if (imageType === vk.VK_IMAGE_TYPE_3D)
    limit("arrayLayers", arrayLayers, 1, "VUID-VkImageCreateInfo-imageType-00961", kind);
  const most =
    image.flags & CUBE
      ? limits.maxImageDimensionCube
      : [limits.maxImageDimension1D, limits.maxImageDimension2D, limits.maxImageDimension3D][imageType];
  limit("extent.width", width, most, "VUID-VkImageCreateInfo-extent-02252", kind);
  limit("extent.height", height, most, "VUID-VkImageCreateInfo-extent-02253", kind);
  limit("extent.depth", depth, most, "VUID-VkImageCreateInfo-extent-02254", kind);
  limit("arrayLayers", arrayLayers, limits.maxImageArrayLayers, "VUID-VkImageCreateInfo-arrayLayers-02256", kind);
  limit(
    "mipLevels",
    mipLevels,
    32 - Math.clz32(width | height | depth),
    "VUID-VkImageCreateInfo-mipLevels-00958",
    "this extent",
  );
}

function checkSupport(info: StructReader, image: ImageInfo): void {
  const isFlat = image.imageType === vk.VK_IMAGE_TYPE_2D && image.mipLevels === 1 && !(image.flags & CUBE);
  if (image.samples > 1 && !(isFlat && image.tiling === vk.VK_IMAGE_TILING_OPTIMAL)) {
    info.fail(
      "VUID-VkImageCreateInfo-samples-02257",
      "samples",
      image.samples,
      "a multisampled image is 2D, optimal and no cube, with one level",
    );
  }
  const unsupported = "VUID-VkImageCreateInfo-imageCreateMaxMipLevels-02251";
  if (!formatInfo(image.format))
    info.fail(
      unsupported,
      "format",
      image.format,
      "only the core formats 1 to 184 are supported, and no multi-planar one",
    );
  if (image.flags & vk.VK_IMAGE_CREATE_DISJOINT_BIT)
    info.fail(unsupported, "flags", hex(image.flags), "no supported format can be DISJOINT");
  if (image.flags & (SPARSE_RESIDENCY | SPLIT) && !hasBlockShape(image)) {
    const bytes = formatInfo(image.format)?.elementBytes;
    info.fail(
      unsupported,
      "format",
      new Described(`${image.format}, with texels of ${bytes} bytes`),
      "only a power of two has a block shape",
    );
  }
  checkSamples(info, image, "VUID-VkImageCreateInfo-samples-02258");
}

export function readImageInfo(info: StructReader, config: DeviceConfig): ImageInfo {
  info.typed("VkImageCreateInfo");
  const image: ImageInfo = {
    flags: info.flags("flags", KNOWN_FLAGS, "VUID-VkImageCreateInfo-flags-parameter"),
    ...readKind(info, "imageType", CREATE_IDS),
    extent: readExtent(info.struct("extent")),
    mipLevels: info.uint32("mipLevels", 1),
    arrayLayers: info.uint32("arrayLayers", 1),
  };
  checkSharing(info, config, [
    "VUID-VkImageCreateInfo-sharingMode-parameter",
    "VUID-VkImageCreateInfo-sharingMode-00941",
    "VUID-VkImageCreateInfo-sharingMode-00942",
    "VUID-VkImageCreateInfo-sharingMode-01420",
  ]);
  const layout = info.uint32("initialLayout");
  if (layout !== vk.VK_IMAGE_LAYOUT_UNDEFINED && layout !== vk.VK_IMAGE_LAYOUT_PREINITIALIZED) {
    info.fail(
      "VUID-VkImageCreateInfo-initialLayout-00993",
      "initialLayout",
      layout,
      "it must be UNDEFINED or PREINITIALIZED",
    );
  }
  checkNonZero(info, image);
  checkFlags(info, image, config);
  checkSizes(info, image, config);
  checkSupport(info, image);
  return image;
}
