// The rules on a copy between two images.
import * as vk from "../vulkan/constants.js";
import {
  VK_FORMAT_R8_SRGB,
  VK_FORMAT_R8_UNORM,
  VK_FORMAT_R16_SFLOAT,
  VK_FORMAT_R16_UNORM,
  VK_FORMAT_R32_SFLOAT,
  VK_FORMAT_R32_UINT,
} from "../vulkan/format-constants.js";
import { type FormatInfo, formatInfo } from "../vulkan/formats.js";
import { type CopyIds, EXTENT_NAMES, type ImageBox, type Layers, packedBytesOf, readLayers } from "./data-regions.js";
import { Described, fail, failUnsupported, hex, type RuleId } from "./errors.js";
import type { ImageInfo } from "./image-info.js";
import type { StructReader } from "./struct-reader.js";

// biome-ignore format: a table
export const COPY_IMAGE_IDS: CopyIds = {
  source: ["srcImage", "VUID-vkCmdCopyImage-srcImage-parameter", "VUID-vkCmdCopyImage-aspect-06662", "VUID-vkCmdCopyImage-srcImage-07966"],
  destination: ["dstImage", "VUID-vkCmdCopyImage-dstImage-parameter", "VUID-vkCmdCopyImage-aspect-06663", "VUID-vkCmdCopyImage-dstImage-07966"],
  foreign: "VUID-vkCmdCopyImage-commonparent",
  regions: "VUID-vkCmdCopyImage-pRegions-parameter",
  noRegions: "VUID-vkCmdCopyImage-regionCount-arraylength",
};

/** The source or the destination of a region. `inside` and `offsetStep` have an id for each axis. */
interface Side {
  readonly prefix: "src" | "dst";
  readonly usageBit: number;
  readonly aspect: RuleId;
  readonly usage: RuleId;
  readonly stencilUsage: RuleId;
  readonly level: RuleId;
  readonly layers: RuleId;
  readonly inside: readonly RuleId[];
  readonly offsetStep: readonly RuleId[];
  /** For a z other than 0, in a 1D and in a 2D image. */
  readonly flat: readonly RuleId[];
}

// biome-ignore format: a table
const SOURCE: Side = {
  prefix: "src",
  usageBit: vk.VK_IMAGE_USAGE_TRANSFER_SRC_BIT,
  aspect: "VUID-vkCmdCopyImage-aspectMask-00142",
  usage: "VUID-vkCmdCopyImage-aspect-06662",
  stencilUsage: "VUID-vkCmdCopyImage-aspect-06664",
  level: "VUID-vkCmdCopyImage-srcSubresource-07967",
  layers: "VUID-vkCmdCopyImage-srcSubresource-07968",
  inside: ["VUID-vkCmdCopyImage-srcOffset-00144", "VUID-vkCmdCopyImage-srcOffset-00145", "VUID-vkCmdCopyImage-srcOffset-00147"],
  offsetStep: ["VUID-vkCmdCopyImage-pRegions-07278", "VUID-vkCmdCopyImage-pRegions-07279"],
  flat: ["VUID-vkCmdCopyImage-srcImage-01785", "VUID-vkCmdCopyImage-srcImage-01787"],
};

// biome-ignore format: a table
const DESTINATION: Side = {
  prefix: "dst",
  usageBit: vk.VK_IMAGE_USAGE_TRANSFER_DST_BIT,
  aspect: "VUID-vkCmdCopyImage-aspectMask-00143",
  usage: "VUID-vkCmdCopyImage-aspect-06663",
  stencilUsage: "VUID-vkCmdCopyImage-aspect-06665",
  level: "VUID-vkCmdCopyImage-dstSubresource-07967",
  layers: "VUID-vkCmdCopyImage-dstSubresource-07968",
  inside: ["VUID-vkCmdCopyImage-dstOffset-00150", "VUID-vkCmdCopyImage-dstOffset-00151", "VUID-vkCmdCopyImage-dstOffset-00153"],
  offsetStep: ["VUID-vkCmdCopyImage-pRegions-07281", "VUID-vkCmdCopyImage-pRegions-07282"],
  flat: ["VUID-vkCmdCopyImage-dstImage-01786", "VUID-vkCmdCopyImage-dstImage-01788"],
};

// biome-ignore format: a table
const EMPTY_IDS = ["VUID-VkImageCopy-extent-06668", "VUID-VkImageCopy-extent-06669", "VUID-VkImageCopy-extent-06670"] as const;
const EXTENT_STEP_IDS = ["VUID-vkCmdCopyImage-srcImage-01728", "VUID-vkCmdCopyImage-srcImage-01729"] as const;
const ASPECTS = [vk.VK_IMAGE_ASPECT_COLOR_BIT, vk.VK_IMAGE_ASPECT_DEPTH_BIT, vk.VK_IMAGE_ASPECT_STENCIL_BIT];

/** What a region says of one image, before its extent is applied. Each list is x, y and z. */
interface Place extends Layers {
  readonly side: Side;
  readonly image: ImageInfo;
  readonly format: FormatInfo;
  readonly subresource: StructReader;
  readonly aspectMask: number;
  readonly offset: readonly number[];
  /** The size of the level, and of one element, in texels. */
  readonly edges: readonly number[];
  readonly steps: readonly number[];
}

function is3D({ image }: Place): boolean {
  return image.imageType === vk.VK_IMAGE_TYPE_3D;
}

function readAspects(subresource: StructReader, image: ImageInfo, format: FormatInfo, side: Side): number {
  const hasOneAspect = ASPECTS.includes(format.aspectMask);
  const aspectMask = subresource.uint32("aspectMask", hasOneAspect ? format.aspectMask : 0);
  const refuse = (vuid: RuleId, need: string): never => subresource.fail(vuid, "aspectMask", hex(aspectMask), need);
  if (aspectMask === 0) refuse("VUID-VkImageSubresourceLayers-aspectMask-requiredbitmask", "it needs at least one bit");
  if (aspectMask & ~format.aspectMask) refuse(side.aspect, `the format's aspects are ${hex(format.aspectMask).text}`);
  const need = `the usage of that aspect lacks TRANSFER_${side.prefix.toUpperCase()}`;
  const stencil = vk.VK_IMAGE_ASPECT_STENCIL_BIT;
  if (aspectMask & ~stencil && !(image.usage & side.usageBit)) refuse(side.usage, need);
  if (aspectMask & stencil && !(image.stencilUsage & side.usageBit)) refuse(side.stencilUsage, need);
  return aspectMask;
}

function readPlace(region: StructReader, image: ImageInfo, side: Side): Place {
  const format = formatInfo(image.format) as FormatInfo;
  const [subresource, offsets] = [region.struct(`${side.prefix}Subresource`), region.struct(`${side.prefix}Offset`)];
  const aspectMask = readAspects(subresource, image, format, side);
  const layers = readLayers(subresource, image, side);
  const edges = EXTENT_NAMES.map((name) => Math.max(image.extent[name] >> layers.mipLevel, 1));
  const steps = [format.elementWidth, format.elementHeight, 1];
  const offset = ["x", "y", "z"].map((name, axis) => {
    const start = offsets.int32(name);
    const insideId = (axis === 2 && side.flat[image.imageType]) || side.inside[axis];
    if (start < 0 || start >= edges[axis])
      offsets.fail(insideId, name, start, `it must lie within the level's ${EXTENT_NAMES[axis]} of ${edges[axis]}`);
    if (start % steps[axis] !== 0)
      offsets.fail(side.offsetStep[axis], name, start, `it must be a multiple of the format's ${steps[axis]}`);
    return start;
  });
  return { ...layers, side, image, format, subresource, aspectMask, offset, edges, steps };
}

/** Whether the colour format has one component, of the size of the other place's depth or stencil. */
function mirrorsDepthOrStencil({ image, format }: Place, other: Place): boolean {
  const isOneComponent = [
    [VK_FORMAT_R8_UNORM, VK_FORMAT_R8_SRGB],
    [VK_FORMAT_R16_UNORM, VK_FORMAT_R16_SFLOAT],
    [VK_FORMAT_R32_UINT, VK_FORMAT_R32_SFLOAT],
  ].some(([first, last]) => image.format >= first && image.format <= last);
  const isDepthOrStencil = ASPECTS.indexOf(other.aspectMask) > 0;
  return isOneComponent && isDepthOrStencil && format.elementBytes === packedBytesOf(other.format, other.aspectMask);
}

function checkFormats(source: Place, destination: Place): void {
  const [from, to] = [source.format, destination.format];
  const refuse = (vuid: RuleId, need: string): never =>
    fail(vuid, "dstImage", new Described(`of format ${destination.image.format}`), need);
  if (mirrorsDepthOrStencil(source, destination) || mirrorsDepthOrStencil(destination, source)) {
    const path = destination.subresource.pathOf("aspectMask");
    failUnsupported(path, hex(destination.aspectMask), "a copy between colour and depth or stencil");
  }
  const areColor = (from.aspectMask | to.aspectMask) === vk.VK_IMAGE_ASPECT_COLOR_BIT;
  if (areColor ? from.elementBytes !== to.elementBytes : source.image.format !== destination.image.format) {
    const need = areColor
      ? `its elements need the source's ${from.elementBytes} bytes`
      : "depth and stencil need equal formats";
    refuse("VUID-vkCmdCopyImage-srcImage-01548", need);
  }
  const areCompressed = from.elementHeight > 1 && to.elementHeight > 1;
  if (areCompressed && (from.elementWidth !== to.elementWidth || from.elementHeight !== to.elementHeight))
    refuse(
      "VUID-vkCmdCopyImage-srcImage-09247",
      `its blocks need the source's ${from.elementWidth}×${from.elementHeight} texels`,
    );
  const { samples } = destination.image;
  if (samples !== source.image.samples)
    fail(
      "VUID-vkCmdCopyImage-srcImage-00136",
      "dstImage",
      new Described(`of ${samples} samples`),
      `the source has ${source.image.samples}`,
    );
  if (source.aspectMask !== destination.aspectMask) {
    const need = `the source's is ${hex(source.aspectMask).text}`;
    destination.subresource.fail("VUID-vkCmdCopyImage-pRegions-12201", "aspectMask", hex(destination.aspectMask), need);
  }
}

/** The slices of a 3D image pair with the layers of another. */
function countSlices(extents: StructReader, depth: number, source: Place, destination: Place): number {
  const refuseDepth = (vuid: RuleId, count: number): void => {
    if (depth !== count) extents.fail(vuid, "depth", depth, `between these images it must be ${count}`);
  };
  if (source.image.imageType === vk.VK_IMAGE_TYPE_1D) refuseDepth("VUID-vkCmdCopyImage-srcImage-01785", 1);
  if (destination.image.imageType === vk.VK_IMAGE_TYPE_1D) refuseDepth("VUID-vkCmdCopyImage-srcImage-10907", 1);
  if (is3D(source) || is3D(destination)) {
    if (!is3D(source)) refuseDepth("VUID-vkCmdCopyImage-srcImage-01791", source.layerCount);
    if (!is3D(destination)) refuseDepth("VUID-vkCmdCopyImage-dstImage-01792", destination.layerCount);
    return depth;
  }
  refuseDepth("VUID-vkCmdCopyImage-srcImage-01790", 1);
  const { layerCount, subresource } = destination;
  if (layerCount !== source.layerCount) {
    const vuid =
      source.isToLastLayer || destination.isToLastLayer
        ? "VUID-vkCmdCopyImage-srcImage-08794"
        : "VUID-vkCmdCopyImage-srcImage-08793";
    subresource.fail(vuid, "layerCount", layerCount, `the source has ${source.layerCount} layers`);
  }
  return layerCount;
}

/** Checks one axis of the extent against both images, and gives it in elements. */
function countElements(extents: StructReader, size: number, axis: number, source: Place, destination: Place): number {
  const [name, step] = [EXTENT_NAMES[axis], source.steps[axis]];
  const count = Math.ceil(size / step);
  for (const place of [source, destination]) {
    if (axis === 2 && !is3D(place)) continue;
    const room = place.edges[axis] - place.offset[axis];
    // Where the elements differ in size, whole ones are copied, and the last may hang over the level's edge.
    const fits = place.steps[axis] === step ? size <= room : count <= Math.ceil(room / place.steps[axis]);
    if (!fits)
      extents.fail(place.side.inside[axis], name, size, `${place.side.prefix}Image has ${room} texels from its offset`);
  }
  if (size % step !== 0 && source.offset[axis] + size !== source.edges[axis])
    extents.fail(EXTENT_STEP_IDS[axis], name, size, `it must be a multiple of the format's ${step} or reach the edge`);
  return count;
}

function boxOf(place: Place, aspectMask: number, counts: readonly number[]): ImageBox {
  const { mipLevel, arrayLayer, offset, edges, steps, format } = place;
  const extent = counts.map((count, axis) => Math.min(count * steps[axis], edges[axis] - offset[axis]));
  return { aspectMask, mipLevel, arrayLayer, offset, extent, counts, packedBytes: packedBytesOf(format, aspectMask) };
}

/** Reads a `VkImageCopy`, and gives its box in each image, once for each aspect. */
export function readImageCopy(region: StructReader, srcImage: ImageInfo, dstImage: ImageInfo): [ImageBox, ImageBox][] {
  const [source, destination] = [readPlace(region, srcImage, SOURCE), readPlace(region, dstImage, DESTINATION)];
  checkFormats(source, destination);
  const extents = region.struct("extent");
  const sizes = EXTENT_NAMES.map(
    (name, axis) =>
      extents.uint32(name, name === "depth" ? 1 : 0) || extents.fail(EMPTY_IDS[axis], name, 0, "it must be above 0"),
  );
  const sliceCount = countSlices(extents, sizes[2], source, destination);
  const [columns, rows] = sizes.map((size, axis) => countElements(extents, size, axis, source, destination));
  const counts = [columns, rows, sliceCount];
  return ASPECTS.filter((aspect) => source.aspectMask & aspect).map((aspect) => [
    boxOf(source, aspect, counts),
    boxOf(destination, aspect, counts),
  ]);
}
