// The rules on single sparse binds. Each is broken in both forms, by the last bind of a call whose others are valid.
import * as vk from "miptail";
import { BLOCK, RESIDENCY, RGBA8 } from "../world.js";
import { bits, feature, GROUP, ODD_TYPES, rule } from "./rule.js";

const INFOS = { buffer: "pBufferBinds", opaque: "pImageOpaqueBinds", region: "pImageBinds" };
const DEFAULT_TARGETS = { buffer: "buffer", opaque: "image", region: "image" };
const METADATA = vk.VK_SPARSE_MEMORY_BIND_METADATA_BIT;
const TILE = { width: 128, height: 128, depth: 1 };

function complete(w, kind, { target = w[DEFAULT_TARGETS[kind]], pNext, ...members }) {
  const shape = kind === "region" ? { extent: TILE } : { resourceOffset: 0, size: BLOCK };
  return { target, pNext, bind: { ...shape, memory: w.memory, memoryOffset: 0, ...members } };
}

const validBind = (w) => ({ size: BLOCK, memory: w.memory, memoryOffset: 15 * BLOCK });

function asStructs(w, kind, { target, pNext, bind }) {
  const info = { pNext, pBufferBinds: [{ buffer: w.otherBuffer, pBinds: [validBind(w)] }] };
  info[INFOS[kind]] ??= [];
  info[INFOS[kind]].push({ [kind === "buffer" ? "buffer" : "image"]: target, pBinds: [bind] });
  return info;
}

function asBatch(w, kind, { target, pNext, bind }) {
  const { memory, memoryOffset, subresource = {}, offset = {}, extent } = bind;
  w.batch.bind(w.otherBuffer, 0, BLOCK, w.memory, 15 * BLOCK);
  if (kind === "region") {
    const { mipLevel = 0, arrayLayer = 0, aspectMask } = subresource;
    const box = [offset.x ?? 0, offset.y ?? 0, offset.z ?? 0, extent.width, extent.height, extent.depth];
    w.batch.bindImage(target, mipLevel, arrayLayer, ...box, memory, memoryOffset, aspectMask);
  } else {
    w.batch.bind(target, bind.resourceOffset, bind.size, memory, memoryOffset, bind.flags);
  }
  return { pNext, batch: w.batch };
}

/** `member` is that of the bind; "target" stands for its resource. A lone batch takes a shorter way than a list of them. */
function inStructs(kind, vuid, member, values, members, options?) {
  const info = `${INFOS[kind]}[${kind === "buffer" ? 1 : 0}]`;
  const path =
    member === "target" ? `${info}.${kind === "buffer" ? "buffer" : "image"}` : `${info}.pBinds[0].${member}`;
  return aloneAndLast(vuid, path, values, (w, v) => asStructs(w, kind, complete(w, kind, members(v, w))), options);
}

function inBatch(kind, vuid, member, values, members, options?) {
  const path = `batch[1].${member === "target" ? (kind === "region" ? "image" : "resource") : member}`;
  return aloneAndLast(vuid, path, values, (w, v) => asBatch(w, kind, complete(w, kind, members(v, w))), options);
}

function aloneAndLast(vuid, path, values, makeInfo, options) {
  const earlier = (w) => ({
    pBufferBinds: [{ buffer: w.otherBuffer, pBinds: [{ ...validBind(w), resourceOffset: BLOCK }] }],
  });
  const submit = (w, infos) => [w.queue, "bindSparse", infos, w.fence];
  return [
    rule(vuid, `pBindInfo[0].${path}`, values, (w, v) => submit(w, [makeInfo(w, v)]), options),
    rule(vuid, `pBindInfo[1].${path}`, values, (w, v) => submit(w, [earlier(w), makeInfo(w, v)]), options),
  ];
}

const both = (...row) => [...inStructs(...row), ...inBatch(...row)];
const set = (name) => (value) => ({ [name]: value });
const target = (name, w) => ({ target: w[name] });
const subresource = (name) => (value) => ({ subresource: { [name]: value } });

const LAZY_TYPES = {
  memoryTypes: [{ propertyFlags: 1 }, { propertyFlags: 1 | vk.VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT }],
};
const onInstance1 = (name, w) => ({
  memory: w[name],
  pNext: { sType: vk.VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO, memoryDeviceIndex: 1 },
});

/** The resource has this many blocks. */
// biome-ignore format: a table
const rangeRules = (kind, blocks, alignmentId, sizeId) => [
  both(kind, "VUID-VkSparseMemoryBind-memory-01096", "memoryOffset", [BLOCK / 2, BLOCK], set("memoryOffset")),
  both(kind, alignmentId, "resourceOffset", [BLOCK + 1, BLOCK], set("resourceOffset")),
  both(kind, sizeId, "size", [BLOCK - 1, BLOCK], set("size")),
  both(kind, "VUID-VkSparseMemoryBind-memory-01097", "memory", ["hostMemory", "memory", "lazily allocated"], (name, w) => ({ memory: w[name] }), LAZY_TYPES),
  both(kind, "VUID-VkSparseMemoryBind-size-01098", "size", [0, BLOCK], set("size")),
  both(kind, "VUID-VkSparseMemoryBind-resourceOffset-01099", "resourceOffset", [blocks * BLOCK, (blocks - 1) * BLOCK], set("resourceOffset")),
  both(kind, "VUID-VkSparseMemoryBind-resourceOffset-01099", "resourceOffset", [2 ** 32, 0], set("resourceOffset")),
  both(kind, "VUID-VkSparseMemoryBind-size-01100", "size", [3 * BLOCK, 2 * BLOCK], (size) => ({ resourceOffset: (blocks - 2) * BLOCK, size })),
  both(kind, "VUID-VkSparseMemoryBind-memoryOffset-01101", "memoryOffset", [16 * BLOCK, 15 * BLOCK], set("memoryOffset")),
  both(kind, "VUID-VkSparseMemoryBind-size-01102", "size", [3 * BLOCK, 2 * BLOCK], (size) => ({ memoryOffset: 14 * BLOCK, size })),
  both(kind, "VUID-VkSparseMemoryBind-flags-parameter", "flags", bits(2, 0), set("flags")),
  both(kind, "MIPTAIL-resource-not-sparse", "target", kind === "buffer" ? ["plainBuffer", "buffer", "not sparse"] : ["plainImage", "bindingOnlyImage", "not sparse"], target),
  inStructs(kind, "MIPTAIL-binding-instance", "memoryDeviceIndex", [1, 0], set("memoryDeviceIndex"), GROUP),
];

/** The volume has `size` texels along this axis, and its blocks `step`. */
function axisRules(axis, length, step, size, [offsetId, zeroId, extentId]) {
  const box = (w, offset, extent) => ({
    target: w.volume,
    offset: { [axis]: offset },
    extent: { width: 32, height: 32, depth: 16, [length]: extent },
  });
  const [offsetPath, extentPath, edge] = [`offset.${axis}`, `extent.${length}`, size - 2 * step];
  const outside = "MIPTAIL-image-bind-outside-level";
  return [
    both("region", offsetId, offsetPath, [step + 1, step], (v, w) => box(w, v, step)),
    both("region", zeroId, extentPath, [0, step], (v, w) => box(w, 0, v)),
    both("region", extentId, extentPath, [edge - 1, edge], (v, w) => box(w, 2 * step, v)),
    both("region", outside, offsetPath, [-step, 0], (v, w) => box(w, v, step)),
    both("region", outside, offsetPath, [3 * step, 2 * step], (v, w) => box(w, v, step)),
    both("region", outside, extentPath, [4 * step, 3 * step], (v, w) => box(w, 0, v)),
  ];
}

const imageBindIds = (...ends) => ends.map((end) => `VUID-VkSparseImageMemoryBind-${end}`);

/** An object that is recorded in a batch is judged at the submission. */
const unusableRules = (kind, vuid, member, name) =>
  [
    [(w) => w.destroyed(name), "destroyed"],
    [(w) => w.foreign(name), "of another device"],
  ].map(([bad, shown]) => both(kind, vuid, member, [bad, (w) => w[name], shown], (pick, w) => ({ [member]: pick(w) })));

/** The engines know nothing of these rules on memory. */
function restrictedMemoryRules(kind, typeId, exportId) {
  const allocate = (w, info) => w.device.allocateMemory({ allocationSize: BLOCK, ...info });
  const ofType = (memoryTypeIndex, w) => ({ memory: allocate(w, { memoryTypeIndex }) });
  const exportedTo = (handleTypes, w) => ({
    memory: allocate(w, { pNext: { sType: 1000072002, handleTypes: 3 } }),
    target:
      kind === "buffer"
        ? w.device.createBuffer({ flags: RESIDENCY, size: BLOCK, pNext: { sType: 1000072000, handleTypes } })
        : w.device.createImage({
            flags: RESIDENCY,
            format: RGBA8,
            extent: TILE,
            pNext: { sType: 1000072001, handleTypes },
          }),
  });
  return [
    [1, 2].flatMap((type) => both(kind, typeId, "memory", [type, 0, `of memory type ${type}`], ofType, ODD_TYPES)),
    [0, 4].flatMap((types) => both(kind, exportId, "memory", [types, 6, "exported as 0x3"], exportedTo)),
  ];
}

// biome-ignore format: a table
export const SPARSE_BIND_RULES = [
  ["buffer", "opaque"].map((kind) => restrictedMemoryRules(kind, "VUID-VkSparseMemoryBind-memory-01096", "VUID-VkSparseMemoryBind-memory-02730")),
  restrictedMemoryRules("region", ...imageBindIds("memory-01105", "memory-02732")),
  rangeRules("buffer", 8, "VUID-VkSparseMemoryBind-resourceOffset-09491", "VUID-VkSparseMemoryBind-resourceOffset-09491"),
  rangeRules("opaque", 28, "VUID-VkSparseMemoryBind-resourceOffset-09492", "MIPTAIL-opaque-bind-size"),
  axisRules("x", "width", 32, 70, imageBindIds("offset-01107", "extent-09388", "extent-01108")),
  axisRules("y", "height", 32, 70, imageBindIds("offset-01109", "extent-09389", "extent-01110")),
  axisRules("z", "depth", 16, 40, imageBindIds("offset-01111", "extent-09390", "extent-01112")),

  // The metadata follows the 28 blocks of colour.
  both("opaque", "VUID-VkSparseImageOpaqueMemoryBindInfo-pBinds-01103", "resourceOffset", [27 * BLOCK, 28 * BLOCK], (resourceOffset) => ({ resourceOffset, flags: METADATA }), { metadataAspect: true }),
  both("opaque", "VUID-VkSparseImageOpaqueMemoryBindInfo-pBinds-01103", "resourceOffset", [METADATA, 0, "0"], set("flags")),
  both("buffer", "MIPTAIL-metadata-flag", "flags", bits(METADATA, 0), set("flags")),
  inStructs("region", "MIPTAIL-metadata-flag", "flags", bits(METADATA, 0), set("flags")),
  inStructs("region", "VUID-VkSparseImageMemoryBind-flags-parameter", "flags", bits(2, 0), set("flags")),

  both("region", "VUID-VkSparseImageMemoryBindInfo-subresource-01722", "subresource.mipLevel", [1, 0], (mipLevel, w) => ({ target: w.depthStencil, subresource: { mipLevel, aspectMask: 2 } })),
  both("region", "VUID-VkSparseImageMemoryBindInfo-subresource-01723", "subresource.arrayLayer", [2, 1], subresource("arrayLayer")),
  both("region", "VUID-VkSparseImageMemoryBindInfo-subresource-01106", "subresource.aspectMask", bits(2, 1), subresource("aspectMask")),
  both("region", "VUID-VkImageSubresource-aspectMask-requiredbitmask", "subresource.aspectMask", [0, 1], subresource("aspectMask")),
  both("region", "VUID-VkImageSubresource-aspectMask-parameter", "subresource.aspectMask", bits(0x40000001, 1), subresource("aspectMask")),
  both("region", "MIPTAIL-aspects-apart", "subresource.aspectMask", [false, true, "0x6"], (_, w) => ({ target: w.depthStencil, subresource: { aspectMask: 6 } }), set("interleavedDepthStencil")),
  both("region", "MIPTAIL-image-bind-in-tail", "subresource.mipLevel", [2, 1], subresource("mipLevel")),
  both("region", "VUID-VkSparseImageMemoryBindInfo-image-02901", "target", ["bindingOnlyImage", "image", "without SPARSE_RESIDENCY"], target),
  both("region", "VUID-VkSparseImageMemoryBind-memory-01105", "memoryOffset", [BLOCK + 4096, BLOCK], set("memoryOffset")),
  both("region", "MIPTAIL-image-bind-outside-memory", "memoryOffset", [15 * BLOCK, 14 * BLOCK], (memoryOffset) => ({ memoryOffset, extent: { ...TILE, width: 256 } })),
  both("region", "VUID-VkSparseImageMemoryBind-memory-01104", "memory", [15 * BLOCK, 14 * BLOCK, "bound to the buffer with handle"], set("memoryOffset"), feature("sparseResidencyAliased")(false)),

  ["buffer", "opaque", "region"].map((kind) => [
    both(kind, "VUID-VkDeviceGroupBindSparseInfo-memoryDeviceIndex-01119", "memory", ["firstInstanceOnly", "memory", "without an instance on device 1"], onInstance1, GROUP),
    unusableRules(kind, `VUID-VkSparse${kind === "region" ? "Image" : ""}MemoryBind-memory-parameter`, "memory", "memory"),
  ]),
  unusableRules("buffer", "VUID-VkSparseBufferMemoryBindInfo-buffer-parameter", "target", "buffer"),
  unusableRules("opaque", "VUID-VkSparseImageOpaqueMemoryBindInfo-image-parameter", "target", "image"),
  unusableRules("region", "VUID-VkSparseImageMemoryBindInfo-image-parameter", "target", "image"),

  [[asStructs, "pBufferBinds[1].pBinds[0]", "pBufferBinds[0].pBinds[0]"], [asBatch, "batch[1]", "batch[0]"]].map(([form, path, otherPath]) =>
    rule("MIPTAIL-range-bound-twice", `pBindInfo[0].${path}`, [0, BLOCK, `over a range that pBindInfo[0].${otherPath}`], (w, resourceOffset) =>
      [w.queue, "bindSparse", [form(w, "buffer", complete(w, "buffer", { target: w.otherBuffer, resourceOffset }))]])),
  // An opaque bind and a region bind reach the same table.
  rule("MIPTAIL-range-bound-twice", "pBindInfo[0].pImageBinds[0].pBinds[0]", [4 * BLOCK, 5 * BLOCK, "over a range that pBindInfo[0].pImageOpaqueBinds[0].pBinds[0]"], (w, resourceOffset) =>
    [w.queue, "bindSparse", [{
      pImageOpaqueBinds: [{ image: w.image, pBinds: [{ resourceOffset, size: BLOCK }] }],
      pImageBinds: [{ image: w.image, pBinds: [{ offset: { x: 128, y: 128 }, extent: TILE, memory: w.memory }] }],
    }]]),
].flat(4);
