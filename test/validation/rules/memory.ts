// The rules on allocating and mapping memory, and on binding non-sparse resources to it.
import * as vk from "miptail";
import { BLOCK, importInfo, maskInfo } from "../world.js";
import { argumentIds, bits, GROUP, objectRules, rule } from "./rule.js";

const allocate = (w, info) => [w.device, "allocateMemory", { allocationSize: BLOCK, ...info }];
const withMask = (w, mask) => allocate(w, { pNext: maskInfo(mask) });
const map = (w, memory, ...range) => [w.device, "mapMemory", memory, ...range];
const VISIBLE_GROUP = { ...GROUP, memoryTypes: [{ propertyFlags: vk.VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT }] };

// biome-ignore format: a table
const ALLOCATION_RULES = [
  rule("VUID-VkMemoryAllocateInfo-allocationSize-07897", "pAllocateInfo.allocationSize", [0, 1], (w, allocationSize) => allocate(w, { allocationSize })),
  rule("VUID-vkAllocateMemory-pAllocateInfo-01713", "pAllocateInfo.allocationSize", [2 ** 36 + 1, 2 ** 36], (w, allocationSize) => allocate(w, { allocationSize })),
  rule("VUID-vkAllocateMemory-pAllocateInfo-01714", "pAllocateInfo.memoryTypeIndex", [2, 1], (w, memoryTypeIndex) => allocate(w, { memoryTypeIndex })),
  rule("VUID-vkAllocateMemory-maxMemoryAllocationCount-04101", "pAllocateInfo", [1, 2, "allocation number 2"], (w) => w.memory && allocate(w, {}), (count) => ({ limits: { maxMemoryAllocationCount: count } })),
  rule("VUID-VkMemoryAllocateFlagsInfo-deviceMask-00675", "pAllocateInfo.pNext.deviceMask", bits(4, 3), withMask, GROUP),
  rule("VUID-VkMemoryAllocateFlagsInfo-deviceMask-00675", "pAllocateInfo.pNext.deviceMask", [31, 32, "0x80000000"], (w) => withMask(w, 1 << 31), (physicalDeviceCount) => ({ physicalDeviceCount })),
  rule("VUID-VkMemoryAllocateFlagsInfo-deviceMask-00676", "pAllocateInfo.pNext.deviceMask", [0, 1], withMask),
  rule("VUID-VkMemoryAllocateFlagsInfo-flags-parameter", "pAllocateInfo.pNext.flags", bits(0x40000000, 0), (w, flags) => allocate(w, { pNext: { ...maskInfo(0), flags } })),
  rule("VUID-VkImportMemoryHostPointerInfoEXT-handleType-01748", "pAllocateInfo.pNext.handleType", bits(1, 0x100), (w, handleType) => allocate(w, { pNext: { ...importInfo(w.guestRam), handleType } })),
  rule("MIPTAIL-host-pointer-size", "pAllocateInfo.pNext.pHostPointer", [BLOCK - 1, BLOCK], (w, length) => allocate(w, { pNext: importInfo(new Uint8Array(length)) })),
  rule("MIPTAIL-host-pointer-size", "bytes", [BLOCK - 1, BLOCK], (w, length) => [w.importedMemory, "setHostPointer", new Uint8Array(length)]),
  rule("MIPTAIL-host-pointer-instances", "pAllocateInfo.pNext.pHostPointer", [3, 2, "one array"], (w, mask) => allocate(w, { pNext: { ...importInfo(w.guestRam), pNext: maskInfo(mask) } }), GROUP),
  rule("MIPTAIL-memory-not-imported", "memory", ["hostMemory", "importedMemory", "not imported"], (w, name) => [w[name], "setHostPointer", new Uint8Array(4 * BLOCK)]),
  rule("MIPTAIL-host-pointer-detached", "memory", [true, false, ""], (w, isDetached) => {
    const call = map(w, w.importedMemory);
    if (isDetached) structuredClone(w.guestRam, { transfer: [w.guestRam.buffer] });
    return call;
  }),
  rule("MIPTAIL-memory-instance", "instance", [1, 0], (w, instance) => [w.firstInstanceOnly, "physicalAddress", instance], GROUP),

  objectRules(argumentIds("vkMapMemory", "memory"), "memory", "hostMemory", map),
  objectRules(argumentIds("vkUnmapMemory", "memory"), "memory", "mappedMemory", (w, memory) => [w.device, "unmapMemory", memory]),
  rule("VUID-vkMapMemory-memory-00678", "memory", ["mappedMemory", "hostMemory", "mapped already"], (w, name) => map(w, w[name])),
  rule("VUID-vkMapMemory-offset-00679", "offset", [4 * BLOCK, 4 * BLOCK - 1], (w, offset) => map(w, w.hostMemory, offset)),
  rule("VUID-vkMapMemory-size-00680", "size", [0, 1], (w, size) => map(w, w.hostMemory, 0, size)),
  rule("VUID-vkMapMemory-size-00681", "size", [BLOCK + 1, BLOCK], (w, size) => map(w, w.hostMemory, 3 * BLOCK, size)),
  rule("VUID-vkMapMemory-memory-00682", "memory", ["memory", "hostMemory", "of type 0"], (w, name) => map(w, w[name])),
  rule("VUID-vkMapMemory-memory-00683", "memory", ["memory", "firstInstanceOnly", "on the devices 0x3"], (w, name) => map(w, w[name]), VISIBLE_GROUP),
  rule("VUID-vkUnmapMemory-memory-00689", "memory", ["hostMemory", "mappedMemory", "not mapped"], (w, name) => [w.device, "unmapMemory", w[name]]),
];

const membersOf = (w, Kind, members) => ({
  [Kind.toLowerCase()]: w[`plain${Kind}`],
  memory: w.memory,
  memoryOffset: 0,
  ...members,
});
const bindOne = (w, Kind, members) => [w.device, `bind${Kind}Memory`, ...Object.values(membersOf(w, Kind, members))];

/** A valid bind comes first. */
function bindSecond(w, Kind, members) {
  const first = Kind === "Buffer" ? w.device.createBuffer({ size: 1 }) : w.device.createImage(PIXEL);
  const infos = [{ [Kind.toLowerCase()]: first }, members].map((each) => membersOf(w, Kind, each));
  return [w.device, `bind${Kind}Memory2`, infos];
}
const PIXEL = { format: 1, extent: { width: 1, height: 1 } };

function wholeBindRules([Kind, owner, ends, [resourceParent, memoryInvalid, memoryParent]]) {
  const kind = Kind.toLowerCase();
  const [prefix, bind] = owner.endsWith("Info") ? ["pBindInfos[1].", bindSecond] : ["", bindOne];
  const id = (end) => `VUID-${owner}-${end}`;
  const [bound, sparse, offset, alignment, size] = ends.map(id);
  const withResource = (w, name) => bind(w, Kind, { [kind]: w[name] });
  const withOffset = (w, memoryOffset) => bind(w, Kind, { memoryOffset });
  // biome-ignore format: a table
  return [
    objectRules([id(`${kind}-parameter`), id(resourceParent)], prefix + kind, `plain${Kind}`, (w, object) => bind(w, Kind, { [kind]: object })),
    objectRules([id(memoryInvalid), id(memoryParent)], `${prefix}memory`, "memory", (w, memory) => bind(w, Kind, { memory })),
    rule(bound, prefix + kind, [`bound${Kind}`, `plain${Kind}`, "bound already"], withResource),
    rule(sparse, prefix + kind, [kind, `plain${Kind}`, "sparse"], withResource),
    rule(offset, `${prefix}memoryOffset`, [16 * BLOCK, 14 * BLOCK], withOffset),
    rule(alignment, `${prefix}memoryOffset`, [BLOCK + 256, BLOCK], withOffset),
    rule(size, `${prefix}memoryOffset`, [15 * BLOCK, 14 * BLOCK], withOffset),
  ];
}

const groupInfo = (Kind, members) => ({
  sType:
    Kind === "Buffer"
      ? vk.VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_DEVICE_GROUP_INFO
      : vk.VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO,
  ...members,
});

function bindListRules([Kind, twiceId, instanceEnd, countEnd, indexEnd]) {
  const [method, path] = [`bind${Kind}Memory2`, "pBindInfos[1].pNext.pDeviceIndices"];
  const [command, group] = [`VUID-vkBind${Kind}Memory2`, `VUID-VkBind${Kind}MemoryDeviceGroupInfo`];
  const instanceId = `VUID-VkBind${Kind}MemoryInfo-${instanceEnd}`;
  const onDevices = (w, pDeviceIndices, memory = w.memory) =>
    bindSecond(w, Kind, { memory, pNext: groupInfo(Kind, { pDeviceIndices }) });
  const repeated = (w, count) => [w.device, method, Array(count).fill(membersOf(w, Kind, {}))];
  // biome-ignore format: a table
  return [
    rule(`${command}-bindInfoCount-arraylength`, "pBindInfos.length", [0, 1], repeated),
    rule(twiceId, `pBindInfos[1].${Kind.toLowerCase()}`, [2, 1, "in this call twice"], repeated),
    rule(`${group}-pDeviceIndices-parameter`, path, [7, null], onDevices, GROUP),
    rule(`${group}-${countEnd}`, `${path}.length`, [[0], [0, 0], "1"], onDevices, GROUP),
    rule(`${group}-${indexEnd}`, `${path}[1]`, [2, 1], (w, index) => onDevices(w, [0, index]), GROUP),
    rule(instanceId, `${path}[1]`, [1, 0, "asking for instance 1"], (w, index) => onDevices(w, [0, index], w.firstInstanceOnly), GROUP),
    // The rule holds for the default indices too.
    rule(instanceId, "memory", ["firstInstanceOnly", "hostMemory", "asking for instance 1"], (w, name) => bindOne(w, Kind, { memory: w[name] }), GROUP),
  ];
}

const rect = (x, y, width, height) => ({ offset: { x, y }, extent: { width, height } });
const [LEFT, RIGHT, NONE] = [rect(0, 0, 128, 128), rect(128, 0, 128, 128), rect(0, 0, 0, 0)];
const HALVES = [LEFT, RIGHT, LEFT, RIGHT];
const REGIONS = "pBindInfos[1].pNext.pSplitInstanceBindRegions";

function split(w, pSplitInstanceBindRegions, { pDeviceIndices, ...members } = {}) {
  const pNext = groupInfo("Image", { pSplitInstanceBindRegions, pDeviceIndices });
  return bindSecond(w, "Image", { image: w.splitImage, pNext, ...members });
}

/** Device 1 has all of the image on instance 0, and this on instance 1. */
const besideWhole = (last) => (w, v) => split(w, [LEFT, RIGHT, rect(0, 0, 256, 128), last(v)]);
const rightHalf = (last) => (w, v) => split(w, [LEFT, RIGHT, LEFT, last(v)]);
const splitId = (end) => `VUID-VkBindImageMemoryDeviceGroupInfo-${end}`;

// biome-ignore format: a table
const SPLIT_RULES = [
  [splitId("deviceIndexCount-01633"), "pBindInfos[1].pNext.pDeviceIndices.length", [[0, 1], [], "2"], (w, pDeviceIndices) => split(w, HALVES, { pDeviceIndices })],
  [splitId("splitInstanceBindRegionCount-01636"), `${REGIONS}.length`, [2, 4], (w, count) => split(w, HALVES.slice(0, count))],
  [splitId("pSplitInstanceBindRegions-parameter"), `${REGIONS}[3]`, [null, NONE], besideWhole((last) => last)],
  [splitId("pSplitInstanceBindRegions-01637"), `${REGIONS}[3]`, [128, 0, `over ${REGIONS}[2]`], besideWhole((width) => rect(128, 0, width, 128))],
  [splitId("offset-01638"), `${REGIONS}[3].offset.x`, [129, 128], rightHalf((x) => rect(x, 0, 256 - x, 128))],
  [splitId("offset-01639"), `${REGIONS}[3].offset.y`, [1, 0], rightHalf((y) => rect(128, y, 128, 128 - y))],
  [splitId("extent-01640"), `${REGIONS}[3].extent.width`, [127, 128], rightHalf((width) => rect(128, 0, width, 128))],
  [splitId("extent-01641"), `${REGIONS}[3].extent.height`, [127, 128], rightHalf((height) => rect(128, 0, 128, height))],
  ["VUID-VkBindImageMemoryInfo-pNext-01627", REGIONS, ["plainImage", "splitImage", "given"], (w, name) => split(w, HALVES, { image: w[name] })],
  ["VUID-VkBindImageMemoryInfo-pNext-01628", `${REGIONS}[3]`, [256, 128, "from x 128 to 384"], rightHalf((width) => rect(128, 0, width, 128))],
  ["VUID-VkBindImageMemoryInfo-pNext-01628", `${REGIONS}[3]`, [-128, 0, "from y -128 to 0"], rightHalf((y) => rect(128, y, 128, 128))],
  ["VUID-VkBindImageMemoryInfo-pNext-01629", REGIONS, [NONE, RIGHT, "16384 texels on device 1"], rightHalf((last) => last)],
  ["MIPTAIL-split-missing-instance", `${REGIONS}[1]`, [HALVES, [0, 1, 0, 1].map((j) => (j ? NONE : rect(0, 0, 256, 128))), "asking for instance 1"], (w, rects) => split(w, rects, { memory: w.firstInstanceOnly })],
].map((row) => rule(...row, GROUP));

const BUFFER_ENDS = ["buffer-07459", "buffer-01030", "memoryOffset-01031", "None-10739", "None-10741"];
const IMAGE_ENDS = ["image-07460", "image-01045", "memoryOffset-01046"];

// biome-ignore format: a table
export const MEMORY_RULES = [
  ALLOCATION_RULES,
  [
    ["Buffer", "vkBindBufferMemory", BUFFER_ENDS, ["buffer-parent", "memory-parameter", "memory-parent"]],
    ["Buffer", "VkBindBufferMemoryInfo", BUFFER_ENDS, ["commonparent", "memory-parameter", "commonparent"]],
    ["Image", "vkBindImageMemory", [...IMAGE_ENDS, "None-10735", "None-10737"], ["image-parent", "memory-parameter", "memory-parent"]],
    ["Image", "VkBindImageMemoryInfo", [...IMAGE_ENDS, "pNext-01616", "pNext-01617"], ["commonparent", "pNext-01632", "commonparent"]],
  ].map(wholeBindRules),
  [
    ["Buffer", "VUID-VkBindBufferMemoryInfo-buffer-07459", "pNext-01605", "deviceIndexCount-01606", "pDeviceIndices-01607"],
    ["Image", "VUID-vkBindImageMemory2-pBindInfos-04006", "pNext-01626", "deviceIndexCount-01634", "pDeviceIndices-01635"],
  ].map(bindListRules),
  SPLIT_RULES,
].flat(4);
