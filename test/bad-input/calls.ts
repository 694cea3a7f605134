// One valid call of every public function and method, with every argument and member given, under its own name.
import { readFileSync } from "node:fs";
import * as vk from "miptail";
import { BLOCK, importInfo, maskInfo, RESIDENCY, RGBA8, timelineInfo } from "../validation/world.js";
import { allowing, nullable, optional, probe, wide } from "./slots.js";

/** The calls are made on a group, so that every device-group struct has something to say. */
export const OPTIONS = { physicalDeviceCount: 2 };

const deviceIndex = optional(0);
const timeout = allowing(optional(wide(0)), "infinity");
const sharing = { sharingMode: 1, queueFamilyIndexCount: 2, pQueueFamilyIndices: [0, 1] };
const bufferInfo = { sType: 12, flags: RESIDENCY, size: wide(BLOCK), usage: 3, ...sharing };
const extent = { width: 128, height: 128, depth: 1 };
const offset = { x: 0, y: 0, z: 0 };
const region = { subresource: { aspectMask: 1, mipLevel: 0, arrayLayer: 0 }, offset, extent };
const kind = { format: RGBA8, samples: 1, usage: 3, tiling: 0 };
// biome-ignore format: a struct
const imageInfo = { sType: 14, flags: RESIDENCY, imageType: 1, ...kind, extent, mipLevels: 1, arrayLayers: 1, initialLayout: 0, ...sharing };
const memoryRange = (w) => ({ memory: nullable(w.memory), memoryOffset: 0 });
const range = (w) => ({ resourceOffset: BLOCK, size: BLOCK, ...memoryRange(w), flags: 0 });
const wholeBind = (w, name) => ({
  [name]: w[name === "buffer" ? "plainBuffer" : "plainImage"],
  memory: w.memory,
  memoryOffset: 0,
});
const onDevices = (sType) => ({ sType, deviceIndexCount: 2, pDeviceIndices: [0, 1] });
const half = (x) => ({
  offset: { x: allowing(x, "negative"), y: allowing(0, "negative") },
  extent: { width: 128, height: 128 },
});
const imageCopy = {
  bufferOffset: 0,
  bufferRowLength: 0,
  bufferImageHeight: 0,
  imageSubresource: { aspectMask: 1, mipLevel: 0, baseArrayLayer: 0, layerCount: 1 },
  imageOffset: offset,
  imageExtent: extent,
};
const mappingCopy = (w) => ({
  srcResource: w.buffer,
  dstResource: w.otherBuffer,
  region: { srcOffset: 0, dstOffset: BLOCK, size: BLOCK },
  deviceIndex,
});
const none = () => ({});

const wasmModule = new WebAssembly.Module(readFileSync(new URL("../../dist/core.wasm", import.meta.url)));
const hostOptions = (w) => ({ engine: w.device.engine, wasmModule, onError() {} });

const deviceOptions = (w) => ({
  ...hostOptions(w),
  sparseBlockSize: BLOCK,
  physicalDeviceCount: 2,
  subsetAllocation: true,
  enabledFeatures: w.device.getPhysicalDeviceFeatures(),
  sparseProperties: w.device.getPhysicalDeviceProperties().sparseProperties,
  singleMipTail: false,
  mipTailFlags() {},
  interleavedDepthStencil: false,
  metadataAspect: false,
  memoryHeaps: [{ size: wide(2 ** 30), flags: 3 }],
  memoryTypes: [{ propertyFlags: 1, heapIndex: 0 }],
  peerMemoryFeatures: () => 15,
  queueFamilies: [{ queueFlags: 8, queueCount: 1 }],
  limits: Object.fromEntries(
    Object.keys(w.device.getPhysicalDeviceProperties().limits).map((name) => [
      name,
      /Size|Diff/.test(name) ? allowing(wide(9), "unsafe") : 9,
    ]),
  ),
  maxTableBytes: 2 ** 20,
});

function sparseInfo(w) {
  const values = { pWaitSemaphoreValues: [wide(10)], pSignalSemaphoreValues: [wide(11)] };
  w.batch.reset();
  w.batch.bind(w.otherBuffer, 0, BLOCK, w.memory);
  return {
    sType: 7,
    pNext: {
      sType: vk.VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO,
      resourceDeviceIndex: 1,
      memoryDeviceIndex: 0,
      pNext: { sType: 1000207003, waitSemaphoreValueCount: 1, signalSemaphoreValueCount: 1, ...values },
    },
    waitSemaphoreCount: 1,
    pWaitSemaphores: [w.timeline],
    bufferBindCount: 1,
    pBufferBinds: [{ buffer: w.buffer, bindCount: 1, pBinds: [{ ...range(w), memoryDeviceIndex: 0 }] }],
    imageOpaqueBindCount: 1,
    pImageOpaqueBinds: [{ image: w.image, bindCount: 1, pBinds: [range(w)] }],
    imageBindCount: 1,
    pImageBinds: [{ image: w.image, bindCount: 1, pBinds: [{ ...region, ...memoryRange(w), flags: 0 }] }],
    batch: nullable(w.batch),
    signalSemaphoreCount: 1,
    pSignalSemaphores: [w.timeline],
  };
}

const submitInfo = (w) => ({
  sType: 4,
  pNext: { sType: 1000207003, pWaitSemaphoreValues: [wide(10)], pSignalSemaphoreValues: [wide(11)] },
  waitSemaphoreCount: 1,
  pWaitSemaphores: [w.timeline],
  pWaitDstStageMask: [1],
  commandBufferCount: 0,
  pCommandBuffers: [],
  signalSemaphoreCount: 1,
  pSignalSemaphores: [w.timeline],
});

/** A lookup that has no one answer outside the resource says `undefined`. */
const RESOURCE = {
  isResident: () => ({ offset: probe(0, false), deviceIndex }),
  translate: () => ({ offset: probe(0, -1), deviceIndex }),
  translateIf: () => ({ offset: probe(0, -1), mask: 0, deviceIndex }),
  translateMany: () => ({ offsets: new Float64Array(2), out: new Float64Array(2), deviceIndex }),
  isRangeResident: () => ({ offset: probe(0, false), size: wide(1), deviceIndex }),
  residentBytes: () => ({ offset: optional(probe(0, 0)), size: optional(wide(1)), deviceIndex }),
  nextResident: () => ({ offset: probe(0, undefined), deviceIndex }),
  nextHole: () => ({ offset: probe(0, undefined), deviceIndex }),
  bindings: () => ({ offset: optional(probe(0, [])), size: optional(wide(1)), deviceIndex }),
  trackChanges: () => ({ options: optional({ maxRanges: 8, deviceIndex: 1, tags: true }) }),
  setTag: () => ({ offset: 0, size: 1, tag: 1, deviceIndex }),
  setTagBits: () => ({ offset: 0, size: 1, bits: 1, deviceIndex }),
  clearTagBits: () => ({ offset: 0, size: 1, bits: 1, deviceIndex }),
  getTag: () => ({ offset: probe(0, 0), deviceIndex }),
  tableId: () => ({ deviceIndex }),
};

// biome-ignore format: a table
const DEVICE = {
  destroy: none,
  getStats: none,
  getHeldBytes: none,
  aliasHazards: none,
  waitIdle: none,
  getPhysicalDeviceFeatures: none,
  getPhysicalDeviceProperties: none,
  getPhysicalDeviceMemoryProperties: none,
  getPhysicalDeviceQueueFamilyProperties: none,
  getPhysicalDeviceFeatures2: none,
  getPhysicalDeviceProperties2: none,
  getPhysicalDeviceMemoryProperties2: none,
  getPhysicalDeviceQueueFamilyProperties2: none,
  getPhysicalDeviceGroupProperties: none,
  fromHandle: () => ({ handle: wide(1) }),
  resolve: () => ({ physicalAddress: probe(0, null) }),
  allocateMemory: (w) => ({ pAllocateInfo: { sType: 5, allocationSize: wide(BLOCK), memoryTypeIndex: 1, pNext: { ...maskInfo(1), pNext: importInfo(w.guestRam) } } }),
  freeMemory: (w) => ({ memory: nullable(w.memory) }),
  mapMemory: (w) => ({ memory: w.hostMemory, offset: optional(0), size: optional(1) }),
  unmapMemory: (w) => ({ memory: w.mappedMemory }),
  createBuffer: () => ({ pCreateInfo: bufferInfo }),
  destroyBuffer: (w) => ({ buffer: nullable(w.buffer) }),
  createImage: () => ({ pCreateInfo: imageInfo }),
  destroyImage: (w) => ({ image: nullable(w.image) }),
  bindBufferMemory: (w) => ({ ...wholeBind(w, "buffer"), memoryOffset: optional(0) }),
  bindImageMemory: (w) => ({ ...wholeBind(w, "image"), memoryOffset: optional(0) }),
  bindBufferMemory2: (w) => ({ pBindInfos: [{ sType: 1000157000, ...wholeBind(w, "buffer"), pNext: onDevices(1000060013) }] }),
  bindImageMemory2: (w) => ({ pBindInfos: [
    { sType: 1000157001, ...wholeBind(w, "image"), pNext: onDevices(1000060014) },
    { image: w.splitImage, memory: w.memory, pNext: { sType: 1000060014, splitInstanceBindRegionCount: 4, pSplitInstanceBindRegions: [0, 128, 0, 128].map(half) } },
  ] }),
  copyBuffer: (w) => ({ srcBuffer: w.otherBuffer, dstBuffer: w.buffer, pRegions: [{ srcOffset: 0, dstOffset: 0, size: 4 }], deviceIndex }),
  copyBufferToImage: (w) => ({ srcBuffer: w.otherBuffer, dstImage: w.image, pRegions: [imageCopy], deviceIndex }),
  copyImageToBuffer: (w) => ({ srcImage: w.image, dstBuffer: w.buffer, pRegions: [imageCopy], deviceIndex }),
  copyImage: (w) => ({ srcImage: w.image, dstImage: w.image, pRegions: [{ srcSubresource: imageCopy.imageSubresource, srcOffset: offset, dstSubresource: imageCopy.imageSubresource, dstOffset: offset, extent }], deviceIndex }),
  copyMappings: mappingCopy,
  moveMappings: mappingCopy,
  createBindBatch: () => ({ options: optional({ ordered: true }) }),
  getDeviceQueue: () => ({ queueFamilyIndex: optional(0), queueIndex: optional(0) }),
  createSemaphore: () => ({ pCreateInfo: optional({ sType: 9, flags: 0, ...timelineInfo(wide(1)) }) }),
  destroySemaphore: (w) => ({ semaphore: nullable(w.semaphore) }),
  getSemaphoreCounterValue: (w) => ({ semaphore: w.timeline }),
  signalSemaphore: (w) => ({ pSignalInfo: { sType: 1000207005, semaphore: w.timeline, value: 11 } }),
  waitSemaphores: (w) => ({ pWaitInfo: { sType: 1000207004, flags: 0, semaphoreCount: 1, pSemaphores: [w.timeline], pValues: [wide(1)] }, timeout }),
  createFence: () => ({ pCreateInfo: optional({ sType: 8, flags: 0 }) }),
  destroyFence: (w) => ({ fence: nullable(w.fence) }),
  getFenceStatus: (w) => ({ fence: w.fence }),
  resetFences: (w) => ({ pFences: [w.signaledFence, w.fence] }),
  waitForFences: (w) => ({ pFences: [w.signaledFence], waitAll: optional(true), timeout }),
  getDeviceGroupPeerMemoryFeatures: () => ({ heapIndex: 0, localDeviceIndex: 0, remoteDeviceIndex: 1 }),
  getPhysicalDeviceImageFormatProperties: () => ({ format: optional(RGBA8), type: optional(1), tiling: optional(0), usage: optional(3), flags: optional(0) }),
  getPhysicalDeviceImageFormatProperties2: () => ({ pImageFormatInfo: { sType: 1000059004, format: RGBA8, type: 1, tiling: 0, usage: 3, flags: 0 } }),
  getPhysicalDeviceSparseImageFormatProperties: () => ({ format: optional(RGBA8), type: optional(1), samples: optional(1), usage: optional(3), tiling: optional(0) }),
  getPhysicalDeviceSparseImageFormatProperties2: () => ({ pFormatInfo: { sType: 1000059008, type: 1, ...kind } }),
  getBufferMemoryRequirements: (w) => ({ buffer: w.buffer }),
  getImageMemoryRequirements: (w) => ({ image: w.image }),
  getImageSparseMemoryRequirements: (w) => ({ image: w.image }),
  getBufferMemoryRequirements2: (w) => ({ pInfo: { sType: 1000146000, buffer: w.buffer } }),
  getImageMemoryRequirements2: (w) => ({ pInfo: { sType: 1000146001, image: w.image } }),
  getImageSparseMemoryRequirements2: (w) => ({ pInfo: { sType: 1000146002, image: w.image } }),
  getDeviceBufferMemoryRequirements: () => ({ pInfo: { sType: 1000413002, pCreateInfo: bufferInfo } }),
  getDeviceImageMemoryRequirements: () => ({ pInfo: { sType: 1000413003, pCreateInfo: imageInfo } }),
  getDeviceImageSparseMemoryRequirements: () => ({ pInfo: { sType: 1000413003, pCreateInfo: imageInfo } }),
};

const profile = {
  profiles: { gpu: { capabilities: [allowing("device", "string", "array")] } },
  capabilities: {
    device: {
      features: { VkPhysicalDeviceFeatures: { sparseBinding: true } },
      properties: { VkPhysicalDeviceProperties: { limits: { maxBufferSize: allowing(wide(9), "string", "unsafe") } } },
      queueFamiliesProperties: [{ VkQueueFamilyProperties: { queueFlags: ["VK_QUEUE_TRANSFER_BIT"] } }],
    },
  },
};

const texel = { arrayLayer: 0, x: 0, y: 0, z: optional(0), aspectMask: optional(1) };

/** By the name of the object in the world, and then of the method. A KHR alias takes the row of its plain name. */
// biome-ignore format: a table
export const CALLS = {
  miptail: {
    createDevice: (w) => ({ options: optional(deviceOptions(w)) }),
    optionsFromProfile: () => ({ json: profile }),
    saveState: (w) => ({ device: w.device, options: optional({ contents: true }) }),
    restoreDevice: (w) => ({ bytes: vk.saveState(w.device), options: optional({ ...hostOptions(w), hostMemory() {} }) }),
  },
  device: DEVICE,
  queue: {
    bindSparse: (w) => ({ pBindInfo: allowing([sparseInfo(w)], "null"), fence: nullable(w.fence) }),
    submit: (w) => ({ pSubmits: allowing([submitInfo(w)], "null"), fence: nullable(w.fence) }),
    waitIdle: none,
  },
  buffer: {
    ...RESOURCE,
    read: () => ({ offset: 0, out: new Uint8Array(4), deviceIndex }),
    write: () => ({ offset: 0, bytes: Uint8Array.of(1, 2), deviceIndex }),
  },
  image: {
    ...RESOURCE,
    read: () => ({ region, out: new Uint8Array(BLOCK), deviceIndex }),
    write: () => ({ region, bytes: new Uint8Array(BLOCK).fill(1), deviceIndex }),
    blockOffset: () => ({ mipLevel: 0, ...texel }),
    describeBlock: () => ({ offset: probe(0, null) }),
    minResidentLod: () => ({ ...texel, deviceIndex }),
  },
  importedMemory: {
    physicalAddress: () => ({ instance: optional(0) }),
    aliasCount: () => ({ memoryOffset: probe(0, 0), instance: optional(0) }),
    aliases: () => ({ memoryOffset: probe(0, []), options: optional({ size: wide(1), instance: 0 }) }),
    setHostPointer: () => ({ bytes: new Uint8Array(BLOCK) }),
  },
  batch: {
    bind: (w) => ({ resource: w.buffer, ...range(w), memoryOffset: optional(0), flags: optional(0) }),
    bindImage: (w) => ({ image: w.image, mipLevel: 0, arrayLayer: 0, ...offset, ...extent, memory: nullable(w.memory), memoryOffset: optional(0), aspectMask: optional(1) }),
    reset: none,
  },
  tracker: { take: none, close: none },
  semaphore: {},
  fence: {},
};
