// The rules of chained structs, and what is refused as not supported. The numbers are those of the Vulkan registry.
import * as vk from "miptail";
import { BLOCK, RGBA8 } from "../world.js";
import { bits, ODD_TYPES, objectRules, rule } from "./rule.js";

const IMAGE = { format: RGBA8, extent: { width: 64, height: 64 } };
const createBuffer = (w, info) => [w.device, "createBuffer", { size: BLOCK, ...info }];
const createImage = (w, info) => [w.device, "createImage", { ...IMAGE, ...info }];
const allocate = (w, info) => [w.device, "allocateMemory", { allocationSize: 2 * BLOCK, ...info }];
const dedicatedTo = (members) => ({ pNext: { sType: 1000127001, ...members } });

/** A rule on one member of a chained struct. `beside` are other members of the struct that it is chained to. */
const member = (call, root) => (vuid, sType, name, values, beside?) =>
  rule(vuid, `${root}.pNext.${name}`, values, (w, value) => call(w, { ...beside, pNext: { sType, [name]: value } }));
const ofBuffer = member(createBuffer, "pCreateInfo");
const ofImage = member(createImage, "pCreateInfo");
const ofMemory = member(allocate, "pAllocateInfo");

const formatList =
  (flags, format = RGBA8) =>
  (w, pViewFormats) =>
    createImage(w, { flags, format, pNext: { sType: 1000147000, pViewFormats } });
const [MUTABLE, BLOCK_VIEWS, BC1] = [0x8, 0x80, vk.VK_FORMAT_BC1_RGB_UNORM_BLOCK];
const VIEWS = "pCreateInfo.pNext.pViewFormats";

// biome-ignore format: a table
const CREATION_RULES = [
  ofBuffer("VUID-VkBufferUsageFlags2CreateInfo-usage-parameter", 1000470006, "usage", bits(1n << 34n, 1n << 33n)),
  ofBuffer("VUID-VkBufferUsageFlags2CreateInfo-usage-requiredbitmask", 1000470006, "usage", [0, 1 << 31], { usage: 0 }),
  ofBuffer("VUID-VkExternalMemoryBufferCreateInfo-handleTypes-parameter", 1000072000, "handleTypes", bits(0x80000, 0x40000)),
  ofImage("VUID-VkExternalMemoryImageCreateInfo-handleTypes-parameter", 1000072001, "handleTypes", bits(0x80000, 1)),
  ofImage("VUID-VkImageCreateFlags2CreateInfoKHR-flags-parameter", 1000668001, "flags", bits(1n << 40n, 3n), { flags: -1 }),
  ofImage("VUID-VkImageCreateInfo-flags-00987", 1000668001, "flags", bits(2n, 3n)),
  [["VkImageUsageFlags2CreateInfoKHR", 1000668002, "usage"], ["VkImageStencilUsage2CreateInfoKHR", 1000668005, "stencilUsage"], ["VkImageStencilUsageCreateInfo", 1000246000, "stencilUsage"]].map(([struct, sType, name]) => [
    ofImage(`VUID-${struct}-${name}-parameter`, sType, name, bits(0x10000, 0x400000)),
    ofImage(`VUID-${struct}-${name}-requiredbitmask`, sType, name, [0, 1]),
  ]),
  rule("VUID-VkImageFormatListCreateInfo-pViewFormats-parameter", `${VIEWS}[0]`, [[185], [RGBA8]], formatList(0)),
  rule("VUID-VkImageCreateInfo-flags-04738", `${VIEWS}.length`, [0, MUTABLE, "2"], (w, flags) => formatList(flags)(w, [RGBA8, vk.VK_FORMAT_R8G8B8A8_SRGB])),
  rule("VUID-VkImageCreateInfo-pNext-06722", `${VIEWS}[0]`, [[vk.VK_FORMAT_R16_UINT], [vk.VK_FORMAT_R32_UINT]], formatList(MUTABLE)),
  rule("VUID-VkImageCreateInfo-pNext-06722", `${VIEWS}[0]`, [MUTABLE, MUTABLE | BLOCK_VIEWS, `${vk.VK_FORMAT_R32G32_UINT}`], (w, flags) => formatList(flags, BC1)(w, [vk.VK_FORMAT_R32G32_UINT])),
  [[1.5, 1], [-0.5, 0], [Number.NaN, 0.5]].map((values) => ofMemory("VUID-VkMemoryPriorityAllocateInfoEXT-priority-02602", 1000238001, "priority", values)),
  ofMemory("VUID-VkExportMemoryAllocateInfo-handleTypes-parameter", 1000072002, "handleTypes", bits(0x80000, 1)),
  rule("VUID-VkMemoryDedicatedAllocateInfo-image-01432", "pAllocateInfo.pNext.buffer", [true, false, "given"], (w, hasBoth) => allocate(w, dedicatedTo({ image: w.plainImage, buffer: hasBoth ? w.plainBuffer : null }))),
  [["buffer", "plainBuffer", "01436", "02965"], ["image", "plainImage", "01434", "02964"]].map(([kind, plain, sparse, size]) => {
    const [owner, path] = ["VUID-VkMemoryDedicatedAllocateInfo", `pAllocateInfo.pNext.${kind}`];
    return [
      objectRules([`${owner}-${kind}-parameter`, `${owner}-commonparent`], path, plain, (w, resource) => allocate(w, dedicatedTo({ [kind]: resource }))),
      rule(`${owner}-${kind}-${sparse}`, path, [kind, plain, "sparse"], (w, name) => allocate(w, { allocationSize: 64 * BLOCK, ...dedicatedTo({ [kind]: w[name] }) })),
      rule(`${owner}-${kind}-${size}`, "pAllocateInfo.allocationSize", [2 * BLOCK - 1, 2 * BLOCK], (w, allocationSize) => allocate(w, { allocationSize, ...dedicatedTo({ [kind]: w[plain] }) })),
    ];
  }),
];

function wholeBindRules([Kind, owner, typeEnd, [dedicated, otherKind, exported]]) {
  const [kind, other] = Kind === "Buffer" ? ["buffer", "image"] : ["image", "buffer"];
  const prefix = owner.endsWith("Info") ? "pBindInfos[0]." : "";
  const id = (end) => `VUID-${owner}-${end}`;
  const create = (w, which, pNext?) =>
    which === "buffer" ? w.device.createBuffer({ size: 1, pNext }) : w.device.createImage({ ...IMAGE, pNext });
  const bind = (w, resource, info, memoryOffset = 0) => {
    const memory = w.device.allocateMemory({ allocationSize: 2 * BLOCK, ...info });
    return prefix
      ? [w.device, `bind${Kind}Memory2`, [{ [kind]: resource, memory, memoryOffset }]]
      : [w.device, `bind${Kind}Memory`, resource, memory, memoryOffset];
  };
  const bindDedicated = (w, to, memoryOffset?) => {
    const resource = create(w, kind);
    return bind(w, resource, dedicatedTo(to ? { [to]: create(w, to) } : { [kind]: resource }), memoryOffset);
  };
  const external = (handleTypes) => ({ sType: kind === "buffer" ? 1000072000 : 1000072001, handleTypes });
  // biome-ignore format: a table
  return [
    [1, 2].map((type) => rule(id(typeEnd), `${prefix}memory`, [type, 3, `of memory type ${type}`], (w, memoryTypeIndex) => bind(w, create(w, kind), { memoryTypeIndex }), ODD_TYPES)),
    rule(id(`memory-${dedicated}`), `${prefix}memory`, [kind, null, `dedicated to ${kind} 2`], bindDedicated),
    rule(id(`memory-${otherKind}`), `${prefix}memory`, [other, null, `dedicated to ${other} 2`], bindDedicated),
    rule(id(`memory-${dedicated}`), `${prefix}memoryOffset`, [BLOCK, 0], (w, offset) => bindDedicated(w, null, offset)),
    rule(id(`memory-${exported}`), `${prefix}memory`, [4, 6, "exported as 0x3"], (w, types) => bind(w, create(w, kind, external(types)), { pNext: { sType: 1000072002, handleTypes: 3 } })),
  ];
}

// biome-ignore format: a table
const BIND_RULES = [
  ["Buffer", "vkBindBufferMemory", "memory-01035", ["01508", "10925", "02726"]],
  ["Buffer", "VkBindBufferMemoryInfo", "memory-01035", ["01508", "10925", "02726"]],
  ["Image", "vkBindImageMemory", "memory-01047", ["02628", "10926", "02728"]],
  ["Image", "VkBindImageMemoryInfo", "pNext-01615", ["02628", "10926", "02728"]],
].map(wholeBindRules);

const unsupported = (call, name, values) =>
  rule("MIPTAIL-not-supported", `pCreateInfo.${name}`, values, (w, value) => call(w, { [name]: value }));

// biome-ignore format: a table
const UNSUPPORTED_RULES = [
  // Multi-planar, PVRTC, three-dimensional ASTC, and a tensor's format.
  [1000156003, 1000054000, 1000288029, 1000460000].map((format) => unsupported(createImage, "format", [format, 1000156007])),
  unsupported(createImage, "tiling", [1000158000, 1]),
  // Corner-sampled, subsampled, and DISJOINT with ALIAS.
  [0x2000, 0x4000, 0x600].map((flags) => unsupported(createImage, "flags", bits(flags, 0x1400))),
  [createBuffer, createImage].map((call) => unsupported(call, "usage", bits(0x8000001, 0x4000001))),
];

export const CHAINED_RULES = [CREATION_RULES, BIND_RULES, UNSUPPORTED_RULES].flat(5);
