// The rules on the regions of reads, writes and copies.
import * as vk from "../vulkan/constants.js";
import { type FormatInfo, formatInfo } from "../vulkan/formats.js";
import { hex, type RuleId, showBytes } from "./errors.js";
import type { ImageInfo } from "./image-info.js";
import type { StructReader } from "./struct-reader.js";

/** The rules on one resource of a copy. */
type OperandIds = readonly [path: string, invalid: RuleId, usage: RuleId, unbound: RuleId];

export interface CopyIds {
  readonly source: OperandIds;
  readonly destination: OperandIds;
  readonly foreign: RuleId;
  readonly regions: RuleId;
  readonly noRegions: RuleId;
}

/** The rules on a box of texels. Each list has an id for x, y and (where it applies) z. */
interface BoxIds {
  readonly level: RuleId;
  readonly layers: RuleId;
  readonly aspect: RuleId;
  readonly inside: readonly RuleId[];
  readonly offsetStep: readonly RuleId[];
  readonly extentStep: readonly RuleId[];
}

export interface ImageCopyIds extends CopyIds, BoxIds {
  readonly samples: RuleId;
  readonly pitchStep: readonly RuleId[];
  readonly rowTooLong: RuleId;
  readonly colorOffset: RuleId;
  readonly depthStencilOffset: RuleId;
  readonly bufferSize: RuleId;
}

// biome-ignore format: a table
export const COPY_BUFFER_IDS: CopyIds = {
  source: ["srcBuffer", "VUID-vkCmdCopyBuffer-srcBuffer-parameter", "VUID-vkCmdCopyBuffer-srcBuffer-00118", "VUID-vkCmdCopyBuffer-srcBuffer-00119"],
  destination: ["dstBuffer", "VUID-vkCmdCopyBuffer-dstBuffer-parameter", "VUID-vkCmdCopyBuffer-dstBuffer-00120", "VUID-vkCmdCopyBuffer-dstBuffer-00121"],
  foreign: "VUID-vkCmdCopyBuffer-commonparent",
  regions: "VUID-vkCmdCopyBuffer-pRegions-parameter",
  noRegions: "VUID-vkCmdCopyBuffer-regionCount-arraylength",
};

// biome-ignore format: a table
export const COPY_TO_IMAGE_IDS: ImageCopyIds = {
  source: ["srcBuffer", "VUID-vkCmdCopyBufferToImage-srcBuffer-parameter", "VUID-vkCmdCopyBufferToImage-srcBuffer-00174", "VUID-vkCmdCopyBufferToImage-srcBuffer-00176"],
  destination: ["dstImage", "VUID-vkCmdCopyBufferToImage-dstImage-parameter", "VUID-vkCmdCopyBufferToImage-dstImage-00177", "VUID-vkCmdCopyBufferToImage-dstImage-07966"],
  foreign: "VUID-vkCmdCopyBufferToImage-commonparent",
  regions: "VUID-vkCmdCopyBufferToImage-pRegions-parameter",
  noRegions: "VUID-vkCmdCopyBufferToImage-regionCount-arraylength",
  level: "VUID-vkCmdCopyBufferToImage-imageSubresource-07967",
  layers: "VUID-vkCmdCopyBufferToImage-imageSubresource-07968",
  aspect: "VUID-vkCmdCopyBufferToImage-imageSubresource-09105",
  inside: ["VUID-vkCmdCopyBufferToImage-imageSubresource-07971", "VUID-vkCmdCopyBufferToImage-imageSubresource-07972", "VUID-vkCmdCopyBufferToImage-imageOffset-09104"],
  offsetStep: ["VUID-vkCmdCopyBufferToImage-dstImage-07274", "VUID-vkCmdCopyBufferToImage-dstImage-07275"],
  extentStep: ["VUID-vkCmdCopyBufferToImage-dstImage-00207", "VUID-vkCmdCopyBufferToImage-dstImage-00208"],
  samples: "VUID-vkCmdCopyBufferToImage-dstImage-07973",
  pitchStep: ["VUID-vkCmdCopyBufferToImage-bufferRowLength-09106", "VUID-vkCmdCopyBufferToImage-bufferImageHeight-09107"],
  rowTooLong: "VUID-vkCmdCopyBufferToImage-bufferRowLength-09108",
  colorOffset: "VUID-vkCmdCopyBufferToImage-dstImage-07975",
  depthStencilOffset: "VUID-vkCmdCopyBufferToImage-dstImage-07978",
  bufferSize: "VUID-vkCmdCopyBufferToImage-pRegions-00171",
};

// biome-ignore format: a table
export const COPY_FROM_IMAGE_IDS: ImageCopyIds = {
  source: ["srcImage", "VUID-vkCmdCopyImageToBuffer-srcImage-parameter", "VUID-vkCmdCopyImageToBuffer-srcImage-00186", "VUID-vkCmdCopyImageToBuffer-srcImage-07966"],
  destination: ["dstBuffer", "VUID-vkCmdCopyImageToBuffer-dstBuffer-parameter", "VUID-vkCmdCopyImageToBuffer-dstBuffer-00191", "VUID-vkCmdCopyImageToBuffer-dstBuffer-00192"],
  foreign: "VUID-vkCmdCopyImageToBuffer-commonparent",
  regions: "VUID-vkCmdCopyImageToBuffer-pRegions-parameter",
  noRegions: "VUID-vkCmdCopyImageToBuffer-regionCount-arraylength",
  level: "VUID-vkCmdCopyImageToBuffer-imageSubresource-07967",
  layers: "VUID-vkCmdCopyImageToBuffer-imageSubresource-07968",
  aspect: "VUID-vkCmdCopyImageToBuffer-imageSubresource-09105",
  inside: ["VUID-vkCmdCopyImageToBuffer-imageSubresource-07971", "VUID-vkCmdCopyImageToBuffer-imageSubresource-07972", "VUID-vkCmdCopyImageToBuffer-imageOffset-09104"],
  offsetStep: ["VUID-vkCmdCopyImageToBuffer-srcImage-07274", "VUID-vkCmdCopyImageToBuffer-srcImage-07275"],
  extentStep: ["VUID-vkCmdCopyImageToBuffer-srcImage-00207", "VUID-vkCmdCopyImageToBuffer-srcImage-00208"],
  samples: "VUID-vkCmdCopyImageToBuffer-srcImage-07973",
  pitchStep: ["VUID-vkCmdCopyImageToBuffer-bufferRowLength-09106", "VUID-vkCmdCopyImageToBuffer-bufferImageHeight-09107"],
  rowTooLong: "VUID-vkCmdCopyImageToBuffer-bufferRowLength-09108",
  colorOffset: "VUID-vkCmdCopyImageToBuffer-srcImage-07975",
  depthStencilOffset: "VUID-vkCmdCopyImageToBuffer-srcImage-07978",
  bufferSize: "VUID-vkCmdCopyImageToBuffer-pRegions-00183",
};

const REGION_ID = "MIPTAIL-image-region";
export const EXTENT_NAMES = ["width", "height", "depth"] as const;
// biome-ignore format: a table
const EMPTY_IDS = ["VUID-VkBufferImageCopy-imageExtent-06659", "VUID-VkBufferImageCopy-imageExtent-06660", "VUID-VkBufferImageCopy-imageExtent-06661"] as const;

/** A checked box of texels. Each list is x, y and z. */
export interface ImageBox {
  readonly aspectMask: number;
  readonly mipLevel: number;
  readonly arrayLayer: number;
  readonly offset: readonly number[];
  readonly extent: readonly number[];
  /** Elements along x, then rows, then slices or layers. */
  readonly counts: readonly number[];
  /** Of one sample of the aspect, in a buffer or an array. */
  readonly packedBytes: number;
}

/** Where a box lies in a buffer or an array, in bytes. */
export type Pitches = readonly [offset: number, rowPitch: number, slicePitch: number];

/** The bytes of one sample of these aspects, in a buffer or an array. */
export function packedBytesOf(format: FormatInfo, aspectMask: number): number {
  if (aspectMask === format.aspectMask) return format.elementBytes;
  return aspectMask === vk.VK_IMAGE_ASPECT_DEPTH_BIT ? format.depthBytes : 1;
}

export interface Layers {
  readonly mipLevel: number;
  readonly arrayLayer: number;
  readonly layerCount: number;
  /** Whether the count was given as `VK_REMAINING_ARRAY_LAYERS`. */
  readonly isToLastLayer: boolean;
}

/** Reads the level and layer of a `VkImageSubresource`, or with `ids` the level and layers of a `VkImageSubresourceLayers`. */
export function readLayers(
  subresource: StructReader,
  image: ImageInfo,
  ids?: Pick<BoxIds, "level" | "layers">,
): Layers {
  const mipLevel = subresource.uint32("mipLevel");
  if (mipLevel >= image.mipLevels)
    subresource.fail(ids?.level ?? REGION_ID, "mipLevel", mipLevel, `the image has ${image.mipLevels} levels`);
  const layerName = ids ? "baseArrayLayer" : "arrayLayer";
  const arrayLayer = subresource.uint32(layerName);
  const layersLeft = image.arrayLayers - arrayLayer;
  if (layersLeft < 1)
    subresource.fail(ids?.layers ?? REGION_ID, layerName, arrayLayer, `the image has ${image.arrayLayers} layers`);
  const askedLayers = ids ? subresource.uint32("layerCount", 1) : 1;
  const isToLastLayer = askedLayers === vk.VK_REMAINING_ARRAY_LAYERS;
  const layerCount = isToLastLayer ? layersLeft : askedLayers;
  if (ids && !(layerCount > 0 && layerCount <= layersLeft)) {
    const vuid = layerCount ? ids.layers : "VUID-VkImageSubresourceLayers-layerCount-01700";
    subresource.fail(vuid, "layerCount", layerCount, `it must be from 1 to ${layersLeft}`);
  }
  return { mipLevel, arrayLayer, layerCount, isToLastLayer };
}

/** Reads an `ImageRegion`, or with `ids` the image's part of a `VkBufferImageCopy`. */
export function readImageBox(
  region: StructReader,
  image: ImageInfo,
  defaultAspectMask: number,
  ids?: BoxIds,
): ImageBox {
  const format = formatInfo(image.format) as FormatInfo;
  const names = ids ? ["imageSubresource", "imageOffset", "imageExtent"] : ["subresource", "offset", "extent"];
  const [subresource, offsets, extents] = names.map((name) => region.struct(name));
  const aspectMask = subresource.uint32("aspectMask", defaultAspectMask);
  const refuseAspect = (vuid: RuleId | undefined, need: string): never =>
    subresource.fail(vuid ?? REGION_ID, "aspectMask", hex(aspectMask), need);
  if (aspectMask & ~format.aspectMask)
    refuseAspect(ids?.aspect, `the format's aspects are ${hex(format.aspectMask).text}`);
  // Only `read` and `write` take interleaved depth and stencil together.
  if (!aspectMask || (aspectMask & (aspectMask - 1) && (ids || !defaultAspectMask)))
    refuseAspect(ids && "VUID-VkBufferImageCopy-aspectMask-09103", "it must name one aspect");

  const { mipLevel, arrayLayer, layerCount } = readLayers(subresource, image, ids);
  const offset: number[] = [];
  const extent: number[] = [];
  const counts = [format.elementWidth, format.elementHeight, 1].map((step, axis) => {
    const [startName, sizeName] = ["xyz"[axis], EXTENT_NAMES[axis]];
    const start = offsets.int32(startName);
    const size = extents.uint32(sizeName, axis >> 1);
    const edge = Math.max(image.extent[sizeName] >> mipLevel, 1);
    const insideId = ids?.inside[axis] ?? REGION_ID;
    const inside = `the region must lie within the level's ${sizeName} of ${edge}`;
    const aligned = `it must be a multiple of the format's ${step}`;
    if (size === 0) extents.fail(ids ? EMPTY_IDS[axis] : REGION_ID, sizeName, 0, "it must be above 0");
    if (start < 0 || start >= edge) offsets.fail(insideId, startName, start, inside);
    if (start + size > edge) extents.fail(insideId, sizeName, size, inside);
    if (start % step) offsets.fail(ids?.offsetStep[axis] ?? REGION_ID, startName, start, aligned);
    if (size % step && start + size < edge)
      extents.fail(ids?.extentStep[axis] ?? REGION_ID, sizeName, size, `${aligned} or reach the edge`);
    offset.push(start);
    extent.push(size);
    return Math.ceil(size / step);
  });
  counts[2] *= layerCount;
  const packedBytes = packedBytesOf(format, aspectMask);
  return { aspectMask, mipLevel, arrayLayer, offset, extent, counts, packedBytes };
}

/** Reads the buffer's part of a `VkBufferImageCopy`. */
export function readPitches(
  region: StructReader,
  format: FormatInfo,
  { aspectMask, extent, counts, packedBytes }: ImageBox,
  bufferBytes: number,
  ids: ImageCopyIds,
): Pitches {
  const [rowElements, sliceRows] = [format.elementWidth, format.elementHeight].map((step, axis) => {
    const name = axis ? "bufferImageHeight" : "bufferRowLength";
    const texels = region.uint32(name);
    if (texels && texels < extent[axis]) {
      const vuid = axis
        ? "VUID-VkBufferImageCopy-bufferImageHeight-09102"
        : "VUID-VkBufferImageCopy-bufferRowLength-09101";
      region.fail(vuid, name, texels, `it must be 0 or at least ${extent[axis]}`);
    }
    if (texels % step) region.fail(ids.pitchStep[axis], name, texels, `it must be a multiple of the format's ${step}`);
    if (!axis && (texels / step) * packedBytes >= 2 ** 31)
      region.fail(ids.rowTooLong, name, texels, "a row must be under 2^31 bytes");
    return texels / step || counts[axis];
  });
  const offset = region.size("bufferOffset");
  const [vuid, alignment] =
    aspectMask === vk.VK_IMAGE_ASPECT_COLOR_BIT ? [ids.colorOffset, packedBytes] : [ids.depthStencilOffset, 4];
  // A rounded offset says nothing of its alignment, and breaks the next rule anyway.
  if (Number.isSafeInteger(offset) && offset % alignment)
    region.fail(vuid, "bufferOffset", offset, `it must be a multiple of ${alignment}`);
  const rowPitch = rowElements * packedBytes;
  const spanBytes = ((counts[2] - 1) * sliceRows + counts[1] - 1) * rowPitch + counts[0] * packedBytes;
  if (offset + spanBytes > bufferBytes)
    region.fail(
      ids.bufferSize,
      "bufferOffset",
      offset,
      `the region spans ${showBytes(spanBytes)}, and the buffer has ${bufferBytes}`,
    );
  return [offset, rowPitch, rowPitch * sliceRows];
}

/** Reads a `VkBufferCopy` between buffers of these sizes. */
export function readBufferCopy(
  region: StructReader,
  sizes: readonly number[],
): [srcOffset: number, dstOffset: number, size: number] {
  const size = region.size("size");
  if (size === 0) region.fail("VUID-VkBufferCopy-size-01988", "size", 0, "it must be above 0");
  const readOffset = (name: string, bufferBytes: number, offsetId: RuleId, sizeId: RuleId): number => {
    const offset = region.size(name);
    if (offset >= bufferBytes) region.fail(offsetId, name, offset, `the buffer has ${bufferBytes} bytes`);
    if (size > bufferBytes - offset)
      region.fail(sizeId, "size", size, `the buffer has ${bufferBytes - offset} bytes from ${name}`);
    return offset;
  };
  return [
    readOffset("srcOffset", sizes[0], "VUID-vkCmdCopyBuffer-srcOffset-00113", "VUID-vkCmdCopyBuffer-size-00115"),
    readOffset("dstOffset", sizes[1], "VUID-vkCmdCopyBuffer-dstOffset-00114", "VUID-vkCmdCopyBuffer-size-00116"),
    size,
  ];
}
