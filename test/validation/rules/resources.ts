// The rules on creating buffers and images, and on the queries about them.
import * as vk from "miptail";
import { BLOCK, RESIDENCY, RGBA8 } from "../world.js";
import { argumentIds, bits, feature, GROUP, objectRules, rule } from "./rule.js";

const [BINDING, ALIASED] = [vk.VK_IMAGE_CREATE_SPARSE_BINDING_BIT, vk.VK_IMAGE_CREATE_SPARSE_ALIASED_BIT];
const [D1, D2, D3] = [vk.VK_IMAGE_TYPE_1D, vk.VK_IMAGE_TYPE_2D, vk.VK_IMAGE_TYPE_3D];
const CUBE = vk.VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT;
const AS_ARRAY = vk.VK_IMAGE_CREATE_2D_ARRAY_COMPATIBLE_BIT;
const SPLIT = vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT;
const PROTECTED = vk.VK_IMAGE_CREATE_PROTECTED_BIT;
const LINEAR = vk.VK_IMAGE_TILING_LINEAR;

const createBuffer = (w, info) => [w.device, "createBuffer", { size: BLOCK, ...info }];
const createImage = (w, { width = 64, height = 64, depth = 1, ...info }) => [
  w.device,
  "createImage",
  { format: RGBA8, extent: { width, height, depth }, ...info },
];

/** Rows of a create-info. `members` is a function of the value, or what goes beside the member at the path. */
const rowsOf =
  (struct, create) =>
  (end, path, values, members = {}, options = {}) =>
    rule(
      `VUID-${struct}-${end}`,
      `pCreateInfo.${path}`,
      values,
      (w, v) =>
        create(w, typeof members === "function" ? members(v) : { ...members, [path.replace("extent.", "")]: v }),
      options,
    );
const buffer = rowsOf("VkBufferCreateInfo", createBuffer);
const image = rowsOf("VkImageCreateInfo", createImage);

/** A rule on `flags` that the named member decides. */
const flagsBy = (end, flags, name, [bad, good], members = {}, options = {}) =>
  image(end, "flags", [bad, good, `0x${flags.toString(16)}`], (v) => ({ flags, ...members, [name]: v }), options);

const needs = (row, end, name, members) =>
  row(end, "flags", [false, true, `0x${members.flags}`], () => members, feature(name));

function sharingRules(row, listEnd, countEnd, familyEnd) {
  const among = (pQueueFamilyIndices) => ({ sharingMode: vk.VK_SHARING_MODE_CONCURRENT, pQueueFamilyIndices });
  return [
    row("sharingMode-parameter", "sharingMode", [2, 1], among([0, 1])),
    row(listEnd, "pQueueFamilyIndices", [7, [0, 1]], among),
    row(countEnd, "pQueueFamilyIndices.length", [[0], [0, 1], "1"], among),
    row(familyEnd, "pQueueFamilyIndices[1]", [0, 1], (family) => among([0, family])),
    row(familyEnd, "pQueueFamilyIndices[1]", [2, 1], (family) => among([0, family])),
    row("usage-requiredbitmask", "usage", [0, 1]),
  ];
}

/** The world's buffer takes 8 of the 10 blocks. */
const addressSpaceRule = (vuid, create) =>
  rule(vuid, "pCreateInfo", [3, 2, `for ${3 * BLOCK} bytes`], (w, blocks) => w.buffer && create(w, blocks), {
    limits: { sparseAddressSpaceSize: 10 * BLOCK },
  });

// biome-ignore format: a table
const BUFFER_RULES = [
  buffer("size-00912", "size", [0, 1]),
  buffer("size-06409", "size", [2 ** 48 + 1, 2 ** 48]),
  needs(buffer, "flags-00915", "sparseBinding", { flags: BINDING }),
  needs(buffer, "flags-00916", "sparseResidencyBuffer", { flags: RESIDENCY }),
  needs(buffer, "flags-00917", "sparseResidencyAliased", { flags: BINDING | ALIASED }),
  buffer("flags-00918", "flags", bits(2, 3)),
  buffer("flags-00918", "flags", bits(4, 5)),
  buffer("flags-01887", "flags", bits(vk.VK_BUFFER_CREATE_PROTECTED_BIT, 0)),
  buffer("None-01888", "flags", bits(vk.VK_BUFFER_CREATE_PROTECTED_BIT | BINDING, BINDING)),
  buffer("flags-parameter", "flags", bits(0x40000000, 7)),
  buffer("usage-parameter", "usage", bits(0x40000000, 0x1ff)),
  sharingRules(buffer, "sharingMode-00913", "sharingMode-00914", "sharingMode-01419"),
  addressSpaceRule("VUID-vkCreateBuffer-flags-00911", (w, blocks) => createBuffer(w, { flags: BINDING, size: blocks * BLOCK })),
];

const UNSUPPORTED = "imageCreateMaxMipLevels-02251";

// biome-ignore format: a table
const IMAGE_RULES = [
  image(UNSUPPORTED, "format", [vk.VK_FORMAT_UNDEFINED, 1]),
  image(UNSUPPORTED, "format", [vk.VK_FORMAT_R8G8B8_UNORM, RGBA8], { flags: RESIDENCY }),
  image(UNSUPPORTED, "flags", bits(vk.VK_IMAGE_CREATE_DISJOINT_BIT, 0)),
  image("extent-00944", "extent.width", [0, 1]),
  image("extent-00945", "extent.height", [0, 1]),
  image("extent-00946", "extent.depth", [0, 1]),
  image("mipLevels-00947", "mipLevels", [0, 1]),
  image("arrayLayers-00948", "arrayLayers", [0, 1]),
  flagsBy("flags-00949", CUBE, "imageType", [D1, D2], { width: 1, height: 1, arrayLayers: 6 }),
  flagsBy("flags-08865", CUBE, "width", [65, 64], { arrayLayers: 7 }),
  flagsBy("flags-08866", CUBE, "arrayLayers", [5, 6]),
  flagsBy("flags-00950", AS_ARRAY, "imageType", [D2, D3]),
  image("flags-09403", "flags", bits(AS_ARRAY | BINDING, AS_ARRAY), { imageType: D3 }),
  image("extent-02252", "extent.width", [2 ** 20 + 1, 2 ** 20]),
  image("extent-02252", "extent.width", [65, 64], (width) => ({ width, height: width, flags: CUBE, arrayLayers: 6 }), { limits: { maxImageDimensionCube: 64 } }),
  image("extent-02253", "extent.height", [2 ** 20 + 1, 2 ** 20]),
  image("extent-02254", "extent.depth", [16385, 16384], { imageType: D3 }),
  image("imageType-00956", "extent.height", [2, 1], { imageType: D1 }),
  image("imageType-00956", "extent.depth", [2, 1], { imageType: D1, height: 1 }),
  image("imageType-00957", "extent.depth", [2, 1]),
  image("mipLevels-00958", "mipLevels", [8, 7], { width: 127 }),
  image("arrayLayers-02256", "arrayLayers", [2049, 2048]),
  image("imageType-00961", "arrayLayers", [2, 1], { imageType: D3 }),
  [{ mipLevels: 2 }, { imageType: D3 }, { tiling: LINEAR }, { flags: CUBE, arrayLayers: 6 }].map((members) => image("samples-02257", "samples", [2, 1], members)),
  image("samples-02258", "samples", [32, 16]),
  image("samples-02258", "samples", [2, 1], { format: vk.VK_FORMAT_BC7_UNORM_BLOCK }),
  needs(image, "flags-00969", "sparseBinding", { flags: BINDING }),
  needs(image, "flags-01924", "sparseResidencyAliased", { flags: BINDING | ALIASED }),
  flagsBy("tiling-04121", RESIDENCY, "tiling", [LINEAR, 0]),
  flagsBy("imageType-00970", RESIDENCY, "imageType", [D1, D2], { height: 1 }),
  needs(image, "imageType-00971", "sparseResidencyImage2D", { flags: RESIDENCY }),
  needs(image, "imageType-00971", "sparseResidencyImage2D", { flags: RESIDENCY, samples: 4 }),
  needs(image, "imageType-00972", "sparseResidencyImage3D", { flags: RESIDENCY, imageType: D3 }),
  [2, 4, 8, 16].map((samples, index) => needs(image, `imageType-0097${3 + index}`, `sparseResidency${samples}Samples`, { flags: RESIDENCY, samples })),
  image("flags-00987", "flags", bits(2, 3)),
  image("flags-00987", "flags", bits(4, 5)),
  flagsBy("None-01925", BINDING, "usage", [0x10 | vk.VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT, 0x10]),
  image("flags-01890", "flags", bits(PROTECTED, 0)),
  image("None-01891", "flags", bits(PROTECTED | BINDING, BINDING)),
  image("physicalDeviceCount-01421", "flags", [1, 2, "0x40"], () => ({ flags: SPLIT }), (physicalDeviceCount) => ({ physicalDeviceCount })),
  [["mipLevels", [2, 1]], ["arrayLayers", [2, 1]], ["tiling", [LINEAR, 0]], ["imageType", [D3, D2]]].map(([name, values]) => flagsBy("flags-02259", SPLIT, name, values, {}, GROUP)),
  [[vk.VK_FORMAT_G8B8G8R8_422_UNORM, 65], [vk.VK_FORMAT_B16G16R16G16_422_UNORM, 1]].map(([format, width]) => image("format-04712", "extent.width", [width, width + 1], { format })),
  [vk.VK_FORMAT_G8B8G8R8_422_UNORM, vk.VK_FORMAT_R12X4G12X4B12X4A12X4_UNORM_4PACK16].map((format) => [
    image("format-06410", "mipLevels", [2, 1], { format }),
    image("format-06411", "samples", [2, 1], { format }),
    image("format-06412", "imageType", [D3, D2], { format }),
  ]),
  image("initialLayout-00993", "initialLayout", [1000620001, vk.VK_IMAGE_LAYOUT_ZERO_INITIALIZED_EXT]),
  image("initialLayout-00993", "initialLayout", [1, vk.VK_IMAGE_LAYOUT_PREINITIALIZED]),
  image("flags-parameter", "flags", bits(0x40000000, vk.VK_IMAGE_CREATE_ALIAS_BIT)),
  image("format-parameter", "format", [185, 184]),
  image("imageType-parameter", "imageType", [3, 2]),
  image("samples-parameter", "samples", [0, 1]),
  image("tiling-parameter", "tiling", [2, 1]),
  image("usage-parameter", "usage", bits(0x40000000, 0x80)),
  sharingRules(image, "sharingMode-00941", "sharingMode-00942", "sharingMode-01420"),
  addressSpaceRule("VUID-vkCreateImage-flags-00939", (w, blocks) => createImage(w, { flags: RESIDENCY, width: blocks * 128, height: 128 })),
];

/** The members in the order of the commands' arguments, and the rows that only that query has. */
const sparseQuery = (samplesEnd) => [
  { format: RGBA8, type: D2, samples: 1, usage: 1, tiling: 0 },
  [
    ["samples-parameter", [0, 1]],
    [samplesEnd, [32, 16]],
  ],
];
const IMAGE_QUERY = [
  { format: RGBA8, type: D2, tiling: 0, usage: 1, flags: 0 },
  [["flags-parameter", bits(0x80000, 0x40000)]],
];

function formatQueryRules(owner, prefix, [info, ownRows], query) {
  return [
    ["format-parameter", [185, 184]],
    ["type-parameter", [3, 2]],
    ["tiling-parameter", [2, 1]],
    ["usage-parameter", bits(0x40000000, 0x80)],
    ["usage-requiredbitmask", [0, 1]],
    ...ownRows,
  ].map(([end, values]) => {
    const name = end.split("-")[0];
    return rule(`VUID-${owner}-${end}`, prefix + name, values, (w, v) => [w.device, ...query({ ...info, [name]: v })]);
  });
}

const peerRule = (end, path, values, indices) =>
  rule(
    `VUID-vkGetDeviceGroupPeerMemoryFeatures-${end}`,
    path,
    values,
    (w, v) => [w.device, "getDeviceGroupPeerMemoryFeatures", ...indices(v)],
    GROUP,
  );

// biome-ignore format: a table
const QUERY_RULES = [
  formatQueryRules("vkGetPhysicalDeviceSparseImageFormatProperties", "", sparseQuery("samples-01094"), (info) => ["getPhysicalDeviceSparseImageFormatProperties", ...Object.values(info)]),
  formatQueryRules("VkPhysicalDeviceSparseImageFormatInfo2", "pFormatInfo.", sparseQuery("samples-01095"), (info) => ["getPhysicalDeviceSparseImageFormatProperties2", info]),
  formatQueryRules("vkGetPhysicalDeviceImageFormatProperties", "", IMAGE_QUERY, (info) => ["getPhysicalDeviceImageFormatProperties", ...Object.values(info)]),
  formatQueryRules("VkPhysicalDeviceImageFormatInfo2", "pImageFormatInfo.", IMAGE_QUERY, (info) => ["getPhysicalDeviceImageFormatProperties2", info]),
  [["Buffer", "buffer"], ["Image", "image"], ["ImageSparse", "image"]].map(([what, name]) => [
    objectRules(argumentIds(`vkGet${what}MemoryRequirements`, name), name, name, (w, object) => [w.device, `get${what}MemoryRequirements`, object]),
    objectRules([`VUID-Vk${what}MemoryRequirementsInfo2-${name}-parameter`], `pInfo.${name}`, name, (w, object) => [w.device, `get${what}MemoryRequirements2`, { [name]: object }]),
  ]),
  [["Buffer", { size: 1 }], ["Image", { format: RGBA8, extent: { width: 1, height: 1 } }]].map(([what, info]) =>
    rule(`VUID-VkDevice${what}MemoryRequirements-pCreateInfo-parameter`, "pInfo.pCreateInfo", [null, info], (w, pCreateInfo) => [w.device, `getDevice${what}MemoryRequirements`, { pCreateInfo }])),
  rule("VUID-VkBufferCreateInfo-size-00912", "pInfo.pCreateInfo.size", [0, 1], (w, size) => [w.device, "getDeviceBufferMemoryRequirements", { pCreateInfo: { size } }]),
  peerRule("heapIndex-00691", "heapIndex", [2, 1], (heap) => [heap, 0, 1]),
  peerRule("localDeviceIndex-00692", "localDeviceIndex", [2, 1], (local) => [0, local, 0]),
  peerRule("remoteDeviceIndex-00693", "remoteDeviceIndex", [2, 1], (remote) => [0, 0, remote]),
  peerRule("localDeviceIndex-00694", "localDeviceIndex", [1, 0], (local) => [0, local, 1]),
];

export const RESOURCE_RULES = [BUFFER_RULES, IMAGE_RULES, QUERY_RULES].flat(4);
