// The rules of VkImageCreateInfo.
import * as vk from "../vulkan/constants.js";
import { VK_FORMAT_UNDEFINED } from "../vulkan/format-constants.js";
import { type FormatInfo, formatInfo } from "../vulkan/formats.js";
import { CORNER_SAMPLED_IMAGE, DRM_FORMAT_MODIFIER_TILING, SUBSAMPLED_IMAGE } from "../vulkan/known-bits.js";
import type { VkPhysicalDeviceLimits } from "../vulkan/property-structs.js";
import type { VkExtent3D } from "../vulkan/structs.js";
import {
  ANY_SPARSE,
  checkSharing,
  flagChecker,
  readHandleTypes,
  refuseTileMemory,
  SPARSE_ALIASED,
  SPARSE_BINDING,
  SPARSE_RESIDENCY,
} from "./buffer-info.js";
import { readExtent } from "./custom-shapes.js";
import type { DeviceConfig } from "./device-config.js";
import { Described, failUnsupported, hex, outOfDeviceMemory, type RuleId } from "./errors.js";
import { checkFormatList, readStencilUsage } from "./image-chain.js";
import {
  checkSamples,
  flagsOwner,
  hasBlockShape,
  type ImageKind,
  type KindIds,
  missingResidencyFeature,
  readImageFlags,
  readKind,
  usageOwner,
} from "./image-kind.js";
import type { StructReader } from "./struct-reader.js";

const CUBE = vk.VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
const SPLIT = vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT;

export interface ImageInfo extends ImageKind {
  readonly flags: number;
  readonly extent: VkExtent3D;
  readonly mipLevels: number;
  readonly arrayLayers: number;
  /** The usage of the stencil aspect: `usage`, unless a chained struct gave it one of its own. */
  readonly stencilUsage: number;
  /** The kinds of exported memory that it can be bound to. */
  readonly handleTypes: number;
}

const CREATE_IDS: KindIds = {
  format: "VUID-VkImageCreateInfo-format-parameter",
  type: "VUID-VkImageCreateInfo-imageType-parameter",
  samples: "VUID-VkImageCreateInfo-samples-parameter",
  tiling: "VUID-VkImageCreateInfo-tiling-parameter",
  usage: ["VUID-VkImageCreateInfo-usage-parameter", "VUID-VkImageCreateInfo-usage-requiredbitmask"],
};

/** What the engines can hold, whatever the limits of the device say. */
export const MAX_IMAGE_LAYERS = 1048576;

export function mostHeldSide(imageType: number): number {
  return imageType === vk.VK_IMAGE_TYPE_3D ? 2 ** 16 : 2 ** 24;
}

export function sideLimit({ flags, imageType }: ImageInfo, limits: VkPhysicalDeviceLimits): number {
  return flags & CUBE
    ? limits.maxImageDimensionCube
    : [limits.maxImageDimension1D, limits.maxImageDimension2D, limits.maxImageDimension3D][imageType];
}

/** Called before Vulkan's rules are checked, since those differ for the images that it refuses. */
function refuseUnsupported(info: StructReader, { format, tiling, flags, usage }: ImageInfo): void {
  if (format !== VK_FORMAT_UNDEFINED && !formatInfo(format))
    failUnsupported(info.pathOf("format"), format, "a format that is multi-planar, or that only an extension has,");
  if (tiling === DRM_FORMAT_MODIFIER_TILING) failUnsupported(info.pathOf("tiling"), tiling, "a DRM format modifier");
  const flagsPath = flagsOwner(info).pathOf("flags");
  if (flags & (CORNER_SAMPLED_IMAGE | SUBSAMPLED_IMAGE))
    failUnsupported(flagsPath, hex(flags), "a corner-sampled or subsampled image");
  if (flags & vk.VK_IMAGE_CREATE_DISJOINT_BIT && flags & vk.VK_IMAGE_CREATE_ALIAS_BIT)
    failUnsupported(flagsPath, hex(flags), "an alias of one plane of a multi-planar image");
  refuseTileMemory(usageOwner(info), usage);
}

function checkFlags(info: StructReader, image: ImageInfo, config: DeviceConfig): void {
  const { flags, imageType, extent } = image;
  const features = config.enabledFeatures;
  const isLinear = image.tiling === vk.VK_IMAGE_TILING_LINEAR;
  const is2D = imageType === vk.VK_IMAGE_TYPE_2D;
  const refuse = flagChecker(flagsOwner(info), flags);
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
  const most = sideLimit(image, limits);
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

function checkYcbcr(info: StructReader, image: ImageInfo, { elementWidth }: FormatInfo): void {
  const need = "an image of a Y′CbCr format is 2D, with one level and one sample";
  const { mipLevels, samples, imageType, extent } = image;
  if (mipLevels > 1) info.fail("VUID-VkImageCreateInfo-format-06410", "mipLevels", mipLevels, need);
  if (samples > 1) info.fail("VUID-VkImageCreateInfo-format-06411", "samples", samples, need);
  if (imageType !== vk.VK_IMAGE_TYPE_2D) info.fail("VUID-VkImageCreateInfo-format-06412", "imageType", imageType, need);
  if (extent.width % elementWidth !== 0)
    info.fail(
      "VUID-VkImageCreateInfo-format-04712",
      "extent.width",
      extent.width,
      "a 4:2:2 format needs an even width",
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
  const format = formatInfo(image.format) ?? info.fail(unsupported, "format", image.format, "an image needs a format");
  if (format.isYcbcr) checkYcbcr(info, image, format);
  if (image.flags & vk.VK_IMAGE_CREATE_DISJOINT_BIT)
    flagsOwner(info).fail(unsupported, "flags", hex(image.flags), "a single-plane format cannot be DISJOINT");
  if (image.flags & (SPARSE_RESIDENCY | SPLIT) && !hasBlockShape(image)) {
    info.fail(
      unsupported,
      "format",
      new Described(`${image.format}, with texels of ${format.elementBytes} bytes`),
      "only a power of two has a block shape",
    );
  }
  checkSamples(info, image, "VUID-VkImageCreateInfo-samples-02258");
}

/** The rules that the members of a create-info break together. The format query tries images against them. */
export function checkImage(info: StructReader, image: ImageInfo, config: DeviceConfig): void {
  refuseUnsupported(info, image);
  checkNonZero(info, image);
  checkFlags(info, image, config);
  checkSizes(info, image, config);
  checkSupport(info, image);
}

export function readImageInfo(info: StructReader, config: DeviceConfig): ImageInfo {
  info.typed("VkImageCreateInfo");
  const flags = readImageFlags(info, "VUID-VkImageCreateInfo-flags-parameter");
  const kind = readKind(info, "imageType", CREATE_IDS);
  const image: ImageInfo = {
    flags,
    ...kind,
    extent: readExtent(info.struct("extent")),
    mipLevels: info.uint32("mipLevels", 1),
    arrayLayers: info.uint32("arrayLayers", 1),
    stencilUsage: readStencilUsage(info, kind),
    handleTypes: readHandleTypes(
      info.chained(vk.VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO),
      "VUID-VkExternalMemoryImageCreateInfo-handleTypes-parameter",
    ),
  };
  checkSharing(info, config, [
    "VUID-VkImageCreateInfo-sharingMode-parameter",
    "VUID-VkImageCreateInfo-sharingMode-00941",
    "VUID-VkImageCreateInfo-sharingMode-00942",
    "VUID-VkImageCreateInfo-sharingMode-01420",
  ]);
  const layout = info.uint32("initialLayout");
  const layouts = [
    vk.VK_IMAGE_LAYOUT_UNDEFINED,
    vk.VK_IMAGE_LAYOUT_PREINITIALIZED,
    vk.VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT,
  ];
  if (!layouts.includes(layout)) {
    const need = "it must be UNDEFINED, PREINITIALIZED or ZERO_INITIALIZED";
    info.fail("VUID-VkImageCreateInfo-initialLayout-00993", "initialLayout", layout, need);
  }
  checkImage(info, image, config);
  checkFormatList(info, image.format, flags);
  const mostSide = mostHeldSide(image.imageType);
  if (Math.max(...Object.values(image.extent)) > mostSide || image.arrayLayers > MAX_IMAGE_LAYERS)
    throw outOfDeviceMemory(
      `no such image can have more than ${mostSide} texels a side, or ${MAX_IMAGE_LAYERS} layers`,
    );
  return image;
}
