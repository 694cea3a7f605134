// Short ways to say what the emulator and saved-state tests do all the time.
import * as vk from "miptail";

export const PAGE = 4096;
/** Sparse binding, residency and aliasing, for buffers and images. */
export const SPARSE = 7;

export const sparseBuffer = (device, size) => device.createBuffer({ flags: SPARSE, size });

export const allocate = (device, allocationSize, memoryTypeIndex = 0) =>
  device.allocateMemory({ allocationSize, memoryTypeIndex });

export const importRam = (device, pHostPointer, allocationSize = pHostPointer.length) =>
  device.allocateMemory({
    allocationSize,
    memoryTypeIndex: 1,
    pNext: { sType: vk.VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, pHostPointer },
  });

export const timeline = (device, initialValue = 0n) =>
  device.createSemaphore({
    pNext: {
      sType: vk.VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO,
      semaphoreType: vk.VK_SEMAPHORE_TYPE_TIMELINE,
      initialValue,
    },
  });

export const onDevices = (resourceDeviceIndex, memoryDeviceIndex) => ({
  sType: vk.VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO,
  resourceDeviceIndex,
  memoryDeviceIndex,
});

/** The members of a batch that waits for and signals pairs of semaphore and value. */
export const synced = (waits, signals = [], pNext = undefined) => ({
  pWaitSemaphores: waits.map(([semaphore]) => semaphore),
  pSignalSemaphores: signals.map(([semaphore]) => semaphore),
  pNext: {
    sType: vk.VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
    pWaitSemaphoreValues: waits.map(([, value = 0]) => value),
    pSignalSemaphoreValues: signals.map(([, value = 0]) => value),
    pNext,
  },
});

/** A bind in units of 4 KiB pages. */
export const pages = (first, count, memory, memoryPage = 0) => ({
  resourceOffset: first * PAGE,
  size: count * PAGE,
  memory,
  memoryOffset: memoryPage * PAGE,
});

export const binds = (buffer, ...pBinds) => ({ pBufferBinds: [{ buffer, pBinds }] });

export const bind = (device, buffer, ...pBinds) => device.getDeviceQueue().bindSparse([binds(buffer, ...pBinds)]);
