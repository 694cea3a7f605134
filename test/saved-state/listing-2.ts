// A device that uses every field that version 2 adds, and its listing, worked out from docs/saved-state.md.
import * as vk from "miptail";
import { PAGE, timeline } from "../emulator/support.js";
import { bodyOf, sealed } from "./listing.js";

const OPAQUE_FD = vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT;

export const HANDLES = { buffer: 1, dedicated: 2, depth: 3, color: 4, gate: 5, done: 6, fence: 7 };

export function buildDevice(makeDevice) {
  const device = makeDevice({
    sparseBlockSize: PAGE,
    maxTableBytes: 2 ** 20,
    limits: { maxTimelineSemaphoreValueDifference: 2n ** 64n - 1n, maxMemoryAllocationSize: 2 ** 24 },
    memoryHeaps: [{ size: 2 ** 30, flags: 1 }],
    memoryTypes: [{ propertyFlags: 1, heapIndex: 0 }],
    queueFamilies: [
      { queueFlags: 4, queueCount: 1 },
      { queueFlags: 8, queueCount: 1 },
    ],
    mipTailFlags: ({ format, imageType, samples }) =>
      format === vk.VK_FORMAT_R8G8B8A8_UNORM && imageType === vk.VK_IMAGE_TYPE_2D && samples === 1 ? 1 : undefined,
  });
  const external = (sType, pNext = null) => ({ sType, pNext, handleTypes: OPAQUE_FD });
  const buffer = device.createBuffer({
    pNext: external(vk.VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO),
    size: PAGE,
  });
  const dedication = { sType: vk.VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO, buffer };
  device.allocateMemory({
    pNext: external(vk.VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, dedication),
    allocationSize: PAGE,
  });
  const extent = { width: 32, height: 32, depth: 1 };
  const stencil = { sType: vk.VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO, stencilUsage: 1 };
  device.createImage({
    pNext: external(vk.VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO, stencil),
    format: vk.VK_FORMAT_D32_SFLOAT_S8_UINT,
    extent,
  });
  device.createImage({ flags: 3, format: vk.VK_FORMAT_R8G8B8A8_UNORM, extent, mipLevels: 2, arrayLayers: 2 });
  const [gate, done] = [timeline(device), timeline(device)];
  const sType = vk.VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO;
  const pNext = { sType, pWaitSemaphoreValues: [3], pSignalSemaphoreValues: [2] };
  const submit = { pNext, pWaitSemaphores: [gate], pWaitDstStageMask: [1], pSignalSemaphores: [done] };
  const bind = { pNext: { sType, pWaitSemaphoreValues: [2] }, pWaitSemaphores: [done] };
  device.getDeviceQueue(0, 0).submit([submit]);
  device.getDeviceQueue(1, 0).bindSparse([bind], device.createFence());
  return device;
}

// biome-ignore format: a listing
const LISTING = {
  device: [PAGE, 1, 0, 0, 0, 0, 2 ** 20],
  features: [1, 1, 1, 1, 1, 1, 1, 1, 1],
  sparseProperties: [0, 0, 0, 0, 1],
  limits: [2 ** 20, 2 ** 20, 16384, 2 ** 20, 2048, 2 ** 48, 2 ** 52, 2 ** 20, 2n ** 64n - 1n],
  maxMemoryAllocationSize: 2 ** 24,
  heaps: [1, [2 ** 30, 1]],
  types: [1, [1, 0]],
  families: [2, [4, 1], [8, 1]],
  shapes: 0,
  peers: 0,
  tails: [1, [37, 1, 1, 1, 1]],

  nextHandle: 8,
  objectCount: 7,
  buffer: [1, 1, [1], 0, PAGE, 3],
  dedicated: [2, 0, [1, 1, 1], PAGE, 0, 1, [0], 0, 0, 0],
  depth: [3, 2, [1, 1], 0, 1, 130, 1, 1, 1, 0, 3, 32, 32, 1],
  color: [4, 2, [0, 0], 3, 1, 37, 2, 2, 1, 0, 3, 32, 32, 1],
  gate: [5, 4, 0],
  done: [6, 4, 0],
  fence: [7, 5, 0],

  tables: [0, 0, 0],

  transferQueue: 1,
  submitHead: [1, 0, 0, 0, 0],
  submitSemaphores: [[1, [5, 3]], [1, [6, 2]]],
  submitBinds: [0, 0, 0, 0],
  sparseQueue: [1, [0, 0, 0, 0, 7], [1, [6, 2]], 0, [0, 0, 0, 0]],

  contents: [1, 0],
};

export const tokensOf = (changes = {}) => Object.values({ ...LISTING, ...changes }).flat(Number.POSITIVE_INFINITY);

export const stateWith = (changes) => sealed(bodyOf(tokensOf(changes)), 2);
