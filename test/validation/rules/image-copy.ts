// The rules on copyImage.
import * as vk from "miptail";
import { RESIDENCY, RGBA8 } from "../world.js";
import { bits, objectRules, rule } from "./rule.js";

const id = (end) => `VUID-vkCmdCopyImage-${end}`;
const LINE = { imageType: vk.VK_IMAGE_TYPE_1D, flags: 0, extent: { width: 18, height: 1 } };
const VOLUME = { imageType: vk.VK_IMAGE_TYPE_3D, extent: { width: 18, height: 18, depth: 4 }, arrayLayers: 1 };
const BC7 = { format: vk.VK_FORMAT_BC7_UNORM_BLOCK };
const DEPTH_STENCIL = { format: vk.VK_FORMAT_D32_SFLOAT_S8_UINT };
const RGBA32 = { format: vk.VK_FORMAT_R32G32B32A32_UINT };

function makeImage(w, { isBound = true, ...info }) {
  const defaults = { flags: RESIDENCY, format: RGBA8, extent: { width: 18, height: 18 }, arrayLayers: 4 };
  const image = w.device.createImage({ ...defaults, ...info });
  if (info.flags === 0 && isBound) w.device.bindImageMemory(image, w.memory);
  return image;
}

/** `both` describes the two images, and `src` and `dst` what differs. The rest is the region. */
function copy(w, { both = {}, src = {}, dst = {}, extent, ...region }) {
  const images = [src, dst].map((info) => makeImage(w, { ...both, ...info }));
  return [w.device, "copyImage", ...images, [{ extent: { width: 4, height: 4, ...extent }, ...region }]];
}

const row = (end, path, values, membersOf) =>
  rule(end.startsWith("V") ? end : id(end), path.endsWith("Image") ? path : `pRegions[0].${path}`, values, (w, value) =>
    copy(w, membersOf(value)),
  );

function sideRules([side, usageBit, [usage, stencilUsage, aspect], inside, steps, flat]) {
  const [image, subresource, offset] = ["Image", "Subresource", "Offset"].map((name) => side + name);
  const aspects = (aspectMask) => ({ srcSubresource: { aspectMask }, dstSubresource: { aspectMask } });
  const withStencilUsage = (given, ofStencil) => ({
    ...DEPTH_STENCIL,
    usage: given,
    pNext: { sType: 1000246000, stencilUsage: ofStencil },
  });
  // biome-ignore format: a table
  return [
    objectRules([id(`${image}-parameter`), id("commonparent")], image, "image", (w, object) =>
      [w.device, "copyImage", ...["src", "dst"].map((each) => (each === side ? object : w.image)), [{ extent: { width: 1, height: 1 } }]]),
    row(usage, image, [4, usageBit, "of usage 0x4"], (given) => ({ [side]: { usage: given } })),
    row(usage, `${subresource}.aspectMask`, bits(6, 4), (mask) => ({ both: DEPTH_STENCIL, [side]: withStencilUsage(4, usageBit), ...aspects(mask) })),
    row(stencilUsage, `${subresource}.aspectMask`, bits(6, 2), (mask) => ({ both: DEPTH_STENCIL, [side]: withStencilUsage(usageBit, 4), ...aspects(mask) })),
    row(`${image}-07966`, image, [false, true, "unbound"], (isBound) => ({ [side]: { flags: 0, isBound } })),
    row(aspect, `${subresource}.aspectMask`, bits(2, 1), (aspectMask) => ({ [subresource]: { aspectMask } })),
    row("VUID-VkImageSubresourceLayers-aspectMask-requiredbitmask", `${subresource}.aspectMask`, bits(0, 1), (aspectMask) => ({ [subresource]: { aspectMask } })),
    row(`${subresource}-07967`, `${subresource}.mipLevel`, [2, 1], (mipLevel) => ({ both: { mipLevels: 2 }, [subresource]: { mipLevel } })),
    row(`${subresource}-07968`, `${subresource}.baseArrayLayer`, [4, 3], (baseArrayLayer) => ({ [subresource]: { baseArrayLayer } })),
    [["x", "width", 15], ["y", "height", 15], ["z", "depth", 1]].map(([name, size, past], axis) => [
      row(`${offset}-${inside[axis]}`, `${offset}.${name}`, [-1, 0], (start) => ({ both: VOLUME, [offset]: { [name]: start } })),
      row(`${offset}-${inside[axis]}`, `extent.${size}`, [past, past - 1, "4"], (start) => ({ both: VOLUME, extent: { depth: 4 }, [offset]: { [name]: start } })),
    ]),
    ["x", "y"].map((name, axis) => row(`pRegions-${steps[axis]}`, `${offset}.${name}`, [2, 4], (start) => ({ both: BC7, [offset]: { [name]: start } }))),
    [LINE, {}].map((both, index) => row(`${image}-${flat[index]}`, `${offset}.z`, [1, 0], (z) => ({ both, extent: { height: 1 }, [offset]: { z } }))),
  ];
}

// biome-ignore format: a table
export const IMAGE_COPY_RULES = [
  [
    ["src", 1, ["aspect-06662", "aspect-06664", "aspectMask-00142"], ["00144", "00145", "00147"], ["07278", "07279"], ["01785", "01787"]],
    ["dst", 2, ["aspect-06663", "aspect-06665", "aspectMask-00143"], ["00150", "00151", "00153"], ["07281", "07282"], ["01786", "01788"]],
  ].map(sideRules),
  [["pRegions-parameter", "pRegions", 7, "7"], ["regionCount-arraylength", "pRegions.length", [], "0"]].map(([end, path, bad, shown]) =>
    rule(id(end), path, [bad, [{ extent: { width: 1, height: 1 } }], shown], (w, regions) => [w.device, "copyImage", w.image, w.image, regions])),
  ["width", "height", "depth"].map((name, axis) => row(`VUID-VkImageCopy-extent-0${6668 + axis}`, `extent.${name}`, [0, 1], (size) => ({ extent: { [name]: size } }))),
  [["width", "x", "01728"], ["height", "y", "01729"]].map(([size, name, number]) =>
    row(`srcImage-${number}`, `extent.${size}`, [12, 16, "2"], (start) => ({ both: BC7, extent: { [size]: 2 }, srcOffset: { [name]: start } }))),
  // Five blocks cover the 18 texels of the destination.
  row("dstOffset-00150", "extent.width", [6, 5], (width) => ({ src: RGBA32, dst: BC7, extent: { width } })),
  row("srcImage-01548", "dstImage", [vk.VK_FORMAT_R16_UINT, vk.VK_FORMAT_R32_UINT, "of format 74"], (format) => ({ dst: { format } })),
  row("srcImage-01548", "dstImage", [vk.VK_FORMAT_D32_SFLOAT, RGBA8, "of format 126"], (format) => ({ dst: { format } })),
  row("srcImage-01548", "dstImage", [vk.VK_FORMAT_X8_D24_UNORM_PACK32, vk.VK_FORMAT_D32_SFLOAT, "of format 125"], (format) => ({ src: { format: vk.VK_FORMAT_D32_SFLOAT }, dst: { format } })),
  row("srcImage-09247", "dstImage", [vk.VK_FORMAT_ASTC_5x4_UNORM_BLOCK, vk.VK_FORMAT_ASTC_4x4_SFLOAT_BLOCK, "of format 159"], (format) => ({ src: BC7, dst: { format } })),
  row("srcImage-00136", "dstImage", [2, 4, "of 2 samples"], (samples) => ({ src: { samples: 4 }, dst: { samples } })),
  row("pRegions-12201", "dstSubresource.aspectMask", bits(4, 2), (aspectMask) => ({ both: DEPTH_STENCIL, srcSubresource: { aspectMask: 2 }, dstSubresource: { aspectMask } })),
  rule("MIPTAIL-not-supported", "pRegions[0].dstSubresource.aspectMask", [vk.VK_FORMAT_D32_SFLOAT, RGBA8, "0x2"], (w, format) => copy(w, { src: { format: vk.VK_FORMAT_R32_SFLOAT }, dst: { format } })),
  row("srcImage-01785", "extent.depth", [2, 1], (depth) => ({ src: LINE, extent: { height: 1, depth } })),
  row("srcImage-10907", "extent.depth", [2, 1], (depth) => ({ dst: LINE, extent: { height: 1, depth } })),
  row("srcImage-01790", "extent.depth", [2, 1], (depth) => ({ extent: { depth } })),
  row("srcImage-01791", "extent.depth", [2, 3], (depth) => ({ dst: VOLUME, srcSubresource: { layerCount: 3 }, extent: { depth } })),
  row("dstImage-01792", "extent.depth", [2, 3], (depth) => ({ src: VOLUME, dstSubresource: { layerCount: 3 }, extent: { depth } })),
  row("srcImage-08793", "dstSubresource.layerCount", [2, 3], (layerCount) => ({ srcSubresource: { layerCount: 3 }, dstSubresource: { layerCount } })),
  row("srcImage-08794", "dstSubresource.layerCount", [3, 4], (layerCount) => ({ srcSubresource: { layerCount: vk.VK_REMAINING_ARRAY_LAYERS }, dstSubresource: { layerCount } })),
].flat(5);
