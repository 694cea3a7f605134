// The rules of miptail's own on options and arguments.
import * as vk from "miptail";
import { BLOCK, RGBA8 } from "../world.js";
import { GROUP, rule } from "./rule.js";

const option = (vuid, path, values, options) =>
  rule(vuid, `options.${path}`, values, (w, v) => [w, "makeDevice", options(v)]);

const SHAPE_QUERY = { format: RGBA8, imageType: vk.VK_IMAGE_TYPE_2D, samples: 1, aspectMask: 1 };
const shaped = (width, height) => ({
  customBlockShape: ({ format, imageType, samples }) =>
    format === RGBA8 && imageType === vk.VK_IMAGE_TYPE_2D && samples === 1 ? { width, height } : null,
});
const tailed = (flags) => ({ mipTailFlags: ({ format }) => (format === RGBA8 ? flags : null) });
const peers = (heap) => (flags) => ({ ...GROUP, peerMemoryFeatures: (heapIndex) => (heapIndex === heap ? flags : 15) });

// biome-ignore format: a table
export const LIBRARY_RULES = [
  option("MIPTAIL-unknown-option", "sparseBlocksize", ["sparseBlocksize", "sparseBlockSize", "given"], (name) => ({ [name]: 4096 })),
  option("MIPTAIL-argument-range", "sparseBlockSize", [3 * 4096, 4 * 4096], (sparseBlockSize) => ({ sparseBlockSize })),
  option("MIPTAIL-option-conflict", "subsetAllocation", [1, 2, "true"], (physicalDeviceCount) => ({ physicalDeviceCount, subsetAllocation: true })),
  option("MIPTAIL-option-conflict", "sparseProperties.residencyStandard2DBlockShape", [256, 128, "true"], (width) => ({ ...shaped(width, 16384 / width), sparseProperties: { residencyStandard2DBlockShape: true } })),
  option("MIPTAIL-option-conflict", "memoryHeaps", [2 ** 46 + 1, 2 ** 46, `${2 ** 31 + 2} blocks`], (size) => ({ ...GROUP, memoryHeaps: [{ size }] })),
  option("MIPTAIL-block-shape", `customBlockShape(${JSON.stringify(SHAPE_QUERY)})`, [65, 64, "256×65×1"], (height) => shaped(256, height)),
  option("MIPTAIL-argument-range", `mipTailFlags(${JSON.stringify(SHAPE_QUERY)})`, [4, 1, "0x4"], tailed),
  option("MIPTAIL-option-conflict", `mipTailFlags(${JSON.stringify(SHAPE_QUERY)})`, [3, 1, "0x3"], tailed),
  option("MIPTAIL-peer-copy-dst-required", "peerMemoryFeatures(0, 0, 1)", [13, 2], peers(0)),
  option("MIPTAIL-peer-copy-dst-required", "peerMemoryFeatures(1, 0, 1)", [13, 2], peers(1)),

  rule("MIPTAIL-argument-type", "pCreateInfo.size", [2 ** 53, 2n ** 48n], (w, size) => [w.device, "createBuffer", { size }]),
  rule("MIPTAIL-argument-type", "pCreateInfo.mipLevels", [1n, 1, "1n"], (w, mipLevels) => [w.device, "createImage", { format: RGBA8, extent: { width: 1, height: 1 }, mipLevels }]),
  rule("MIPTAIL-argument-range", "x", [150, 149], (w, x) => [w.image, "blockOffset", 1, 0, x, 0]),
  rule("MIPTAIL-argument-range", "tag", [256, 255], (w, tag) => [w.buffer, "setTag", 0, BLOCK, tag]),
  rule("MIPTAIL-argument-range", "options.maxRanges", [2 ** 24 + 1, 2 ** 24], (w, maxRanges) => [w.buffer, "trackChanges", { maxRanges }]),
  rule("MIPTAIL-device-index", "deviceIndex", [2, 1], (w, index) => [w.buffer, "translate", 0, index], GROUP),
  rule("MIPTAIL-array-size", "out.length", [2, 3], (w, length) => [w.buffer, "translateMany", new Float64Array(3), new Float64Array(length)]),
  rule("MIPTAIL-tag-range", "size", [BLOCK + 1, BLOCK], (w, size) => [w.buffer, "setTag", 7 * BLOCK, size, 1]),
  rule("MIPTAIL-mapping-range", "region.size", [3 * BLOCK, 2 * BLOCK], (w, size) => [w.device, "copyMappings", w.buffer, w.otherBuffer, { dstOffset: 6 * BLOCK, size }]),
  rule("MIPTAIL-mapping-range", "region.size", [BLOCK + 1, BLOCK], (w, size) => [w.device, "copyMappings", w.buffer, w.otherBuffer, { size }]),
  rule("MIPTAIL-mapping-range", "region.srcOffset", [9 * BLOCK, 8 * BLOCK], (w, srcOffset) => [w.device, "moveMappings", w.buffer, w.buffer, { srcOffset, size: 0 }]),
  rule("MIPTAIL-mapping-range", "region.dstOffset", [1, 0], (w, dstOffset) => [w.device, "moveMappings", w.buffer, w.buffer, { dstOffset, size: BLOCK }]),
  rule("MIPTAIL-resource-not-sparse", "dstResource", ["plainBuffer", "otherBuffer", "not sparse"], (w, name) => [w.device, "copyMappings", w.buffer, w[name], { size: BLOCK }]),
  rule("MIPTAIL-destroyed-object", "buffer", [true, false, "destroyed"], (w, isDestroyed) => [isDestroyed ? w.destroyed("buffer") : w.buffer, "translate", 0]),
  rule("MIPTAIL-reentrant-call", "device", ["createFence", "getStats", "inside another call"], (w, method) =>
    [w.device, "createBuffer", { get size() { return w.device[method]() && 1; } }]),
];
