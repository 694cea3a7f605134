// The structs that are chained to a VkImageCreateInfo and have rules of their own.
import * as vk from "../vulkan/constants.js";
import { type FormatInfo, formatInfo } from "../vulkan/formats.js";
import { KNOWN_IMAGE_USAGE } from "../vulkan/known-bits.js";
import { readFlags, readFlags64 } from "./arguments.js";
import { readUsage } from "./buffer-info.js";
import { fail } from "./errors.js";
import { type ImageKind, readFormat } from "./image-kind.js";
import type { StructReader } from "./struct-reader.js";

function readChainedStencilUsage(info: StructReader): number | undefined {
  const wide = info.chained(vk.VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_2_CREATE_INFO_KHR);
  if (wide)
    return readUsage(wide, "stencilUsage", readFlags64, KNOWN_IMAGE_USAGE, [
      "VUID-VkImageStencilUsage2CreateInfoKHR-stencilUsage-parameter",
      "VUID-VkImageStencilUsage2CreateInfoKHR-stencilUsage-requiredbitmask",
    ]);
  const narrow = info.chained(vk.VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO);
  return (
    narrow &&
    readUsage(narrow, "stencilUsage", readFlags, KNOWN_IMAGE_USAGE, [
      "VUID-VkImageStencilUsageCreateInfo-stencilUsage-parameter",
      "VUID-VkImageStencilUsageCreateInfo-stencilUsage-requiredbitmask",
    ])
  );
}

/** A usage of its own means nothing to a format without stencil. */
export function readStencilUsage(info: StructReader, { format, usage }: ImageKind): number {
  const chained = readChainedStencilUsage(info);
  return chained && (formatInfo(format)?.aspectMask ?? 0) & vk.VK_IMAGE_ASPECT_STENCIL_BIT ? chained : usage;
}

function canView(image: FormatInfo, view: FormatInfo, flags: number): boolean {
  if (view.compatibilityClass === image.compatibilityClass) return true;
  const viewsBlocksAsTexels = (flags & vk.VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT) !== 0;
  return viewsBlocksAsTexels && view.elementHeight === 1 && view.elementBytes === image.elementBytes;
}

export function checkFormatList(info: StructReader, format: number, flags: number): void {
  const list = info.chained(vk.VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO);
  if (!list) return;
  const listId = "VUID-VkImageFormatListCreateInfo-pViewFormats-parameter";
  const { length } = list.each("pViewFormats", "viewFormatCount", listId, (value, path) => {
    // Of a format that is not supported we do not know the class, so it passes.
    const view = formatInfo(readFormat(value, path, listId));
    if (view && !canView(formatInfo(format) as FormatInfo, view, flags))
      fail(
        "VUID-VkImageCreateInfo-pNext-06722",
        path,
        value,
        `it must be compatible with the image's format, ${format}`,
      );
  });
  if (length > 1 && !(flags & vk.VK_IMAGE_CREATE_MUTABLE_FORMAT_BIT))
    list.fail(
      "VUID-VkImageCreateInfo-flags-04738",
      list.lengthOf("pViewFormats"),
      length,
      "more than one needs MUTABLE_FORMAT",
    );
}
