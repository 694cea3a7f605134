// Every kind of call that takes table memory. Each prepares a device and gives the call, and a check of its effect.
import * as vk from "miptail";
import { expect } from "vitest";

export const BLOCK = 65536;
export const GROUP = { physicalDeviceCount: 2 };

export const sparseBuffer = (device, blocks = 2 ** 31) => device.createBuffer({ flags: 7, size: blocks * BLOCK });
export const allocate = (device, blocks = 2000) => device.allocateMemory({ allocationSize: blocks * BLOCK });

export const range = (block, count, memory, memoryBlock = 0) => ({
  resourceOffset: block * BLOCK,
  size: count * BLOCK,
  memory,
  memoryOffset: memoryBlock * BLOCK,
});

export const batchOf = (buffer, ...pBinds) => ({ pBufferBinds: [{ buffer, pBinds }] });

export function timeline(device) {
  const sType = vk.VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO;
  return device.createSemaphore({ pNext: { sType, semaphoreType: vk.VK_SEMAPHORE_TYPE_TIMELINE } });
}

/** The members of a batch that waits for, or signals, the value 1. */
export function atOne(operation: "Wait" | "Signal", semaphore) {
  const sType = vk.VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO;
  return { [`p${operation}Semaphores`]: [semaphore], pNext: { sType, [`p${operation}SemaphoreValues`]: [1] } };
}

const IMAGE = { format: vk.VK_FORMAT_R8G8B8A8_UNORM, extent: { width: 8192, height: 8192 } };

/** A buffer with ten tagged blocks, which a failed call must leave as they are. */
function started(device) {
  const [queue, buffer, memory] = [device.getDeviceQueue(), sparseBuffer(device), allocate(device)];
  queue.bindSparse([batchOf(buffer, range(0, 10, memory))]);
  buffer.setTag(0, 10 * BLOCK, 3);
  return { queue, buffer, memory };
}

/** They unbind, rebind, and cross a leaf, two directories and three counter pages. In all 1,108 blocks are resident then. */
const farBinds = (memory) => [range(2 ** 30 - 500, 1100, memory, 500), range(0, 2, null), range(2, 3, memory, 1700)];

const resident =
  (resource, blocks, deviceIndex = 0) =>
  () =>
    expect(resource.residentBytes(0, vk.VK_WHOLE_SIZE, deviceIndex)).toBe(blocks * BLOCK);

/** 300 one-block binds, out of order, in four leaves. */
function scattered(device, { buffer, memory }, ordered) {
  const batch = device.createBindBatch({ ordered });
  for (let index = 0; index < 300; index++)
    batch.bind(buffer, (20 + ((index * 7) % 300) * 13) * BLOCK, BLOCK, memory, index * 5 * BLOCK);
  return batch;
}

function creation(create) {
  return (device) => {
    let object = null;
    return [() => (object = create(device)), () => expect(device.fromHandle(1)).toBe(object)];
  };
}

export const SCENARIOS = {
  allocateMemory: creation(allocate),
  createBuffer: creation(sparseBuffer),
  createImage: creation((device) => device.createImage({ ...IMAGE, flags: 7 })),

  "the first bind": (device) => {
    const [buffer, memory] = [sparseBuffer(device), allocate(device)];
    return [() => device.getDeviceQueue().bindSparse([batchOf(buffer, range(5, 1, memory))]), resident(buffer, 1)];
  },

  "struct binds with a fence": (device) => {
    const { queue, buffer, memory } = started(device);
    const fence = device.createFence();
    return [() => queue.bindSparse([batchOf(buffer, ...farBinds(memory))], fence), resident(buffer, 1108)];
  },

  "binds that a tracker watches": (device) => {
    const { queue, buffer, memory } = started(device);
    const tracker = buffer.trackChanges();
    const changes = [
      { offset: 0, size: 5 * BLOCK },
      { offset: (2 ** 30 - 500) * BLOCK, size: 1100 * BLOCK },
    ];
    return [
      () => queue.bindSparse([batchOf(buffer, ...farBinds(memory))]),
      () => expect(tracker.take()).toEqual(changes),
      () => expect(tracker.take()).toEqual([]),
    ];
  },

  "a BindBatch": (device) => {
    const parts = started(device);
    const batch = scattered(device, parts, false);
    return [() => parts.queue.bindSparse([{ batch }]), resident(parts.buffer, 310)];
  },

  "an ordered BindBatch": (device) => {
    const parts = started(device);
    const batch = scattered(device, parts, true);
    batch.bind(parts.buffer, 0, 21 * BLOCK, null);
    return [() => parts.queue.bindSparse([{ batch }]), resident(parts.buffer, 299)];
  },

  "binds whose overlap check needs a sort": (device) => {
    const { queue, buffer, memory } = started(device);
    const cluster = Array.from({ length: 200 }, (_, index) => range(1100 - index, 1, memory, index * 9));
    return [
      () => queue.bindSparse([batchOf(buffer, range(2 ** 30, 2 ** 30, null), ...cluster)]),
      resident(buffer, 210),
    ];
  },

  "image binds": (device) => {
    const image = device.createImage({ ...IMAGE, flags: 7, mipLevels: 14 });
    const memory = allocate(device);
    const pBinds = [0, 1, 2].map((column) => ({
      offset: { x: 1280 * column },
      extent: { width: 1280, height: 8192 },
      memory,
    }));
    const info = { pImageBinds: [{ image, pBinds }], pImageOpaqueBinds: [{ image, pBinds: [range(5461, 1, memory)] }] };
    return [() => device.getDeviceQueue().bindSparse([info]), resident(image, 3 * 10 * 64 + 1)];
  },

  "batches for two devices, with a semaphore between them": (device) => {
    const { queue, buffer, memory } = started(device);
    const semaphore = device.createSemaphore();
    const pNext = {
      sType: vk.VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO,
      resourceDeviceIndex: 1,
      memoryDeviceIndex: 1,
    };
    const infos = [
      { ...batchOf(buffer, ...farBinds(memory)), pSignalSemaphores: [semaphore] },
      { ...batchOf(buffer, ...farBinds(memory)), pWaitSemaphores: [semaphore], pNext },
    ];
    return [() => queue.bindSparse(infos), resident(buffer, 1103, 1)];
  },

  "a batch that waits": (device) => {
    const { queue, buffer, memory } = started(device);
    const [semaphore, fence] = [timeline(device), device.createFence()];
    const infos = [
      batchOf(buffer, range(5000, 1, memory)),
      { ...batchOf(buffer, ...farBinds(memory)), ...atOne("Wait", semaphore) },
    ];
    const release = () => {
      resident(buffer, 11)();
      device.signalSemaphore({ semaphore, value: 1 });
      resident(buffer, 1109)();
    };
    return [() => queue.bindSparse(infos, fence), release];
  },

  "a batch that releases another": (device) => {
    const { queue, buffer, memory } = started(device);
    const semaphore = timeline(device);
    device
      .getDeviceQueue(0, 1)
      .bindSparse([{ ...batchOf(buffer, range(5000, 1, memory)), ...atOne("Wait", semaphore) }]);
    const info = { ...batchOf(buffer, ...farBinds(memory)), ...atOne("Signal", semaphore) };
    return [() => queue.bindSparse([info]), resident(buffer, 1109)];
  },

  bindBufferMemory: (device) => {
    const [buffer, memory] = [device.createBuffer({ size: 1100 * BLOCK }), allocate(device)];
    return [() => device.bindBufferMemory(buffer, memory), resident(buffer, 1100, 1)];
  },

  bindBufferMemory2: (device) => {
    const memory = allocate(device);
    const infos = [0, 1].map((at) => ({
      buffer: device.createBuffer({ size: BLOCK }),
      memory,
      memoryOffset: at * 600 * BLOCK,
    }));
    return [() => device.bindBufferMemory2(infos), resident(infos[1].buffer, 1, 1)];
  },

  "bindImageMemory2 of a split image": (device) => {
    const flags = vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT;
    const image = device.createImage({ ...IMAGE, flags, extent: { width: 256, height: 8192 } });
    const halves = [0, 128, 0, 128].map((x) => ({ offset: { x, y: 0 }, extent: { width: 128, height: 8192 } }));
    const pNext = {
      sType: vk.VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO,
      pSplitInstanceBindRegions: halves,
    };
    const memory = allocate(device);
    return [() => device.bindImageMemory2([{ image, memory, pNext }]), resident(image, 128, 1)];
  },

  setTag: (device) => {
    const { queue, buffer, memory } = started(device);
    queue.bindSparse([batchOf(buffer, ...farBinds(memory), range(4000, 1100, memory))]);
    const tags = () => [2, 4000, 5099, 2 ** 30 + 599].map((block) => buffer.getTag(block * BLOCK));
    return [() => buffer.setTag(0, vk.VK_WHOLE_SIZE, 9), () => expect(tags()).toEqual([9, 9, 9, 9])];
  },

  setTagBits: (device) => {
    const { queue, buffer, memory } = started(device);
    queue.bindSparse([batchOf(buffer, range(4000, 1100, memory))]);
    const tags = () => [2, 4000, 5099].map((block) => buffer.getTag(block * BLOCK));
    return [() => buffer.setTagBits(0, vk.VK_WHOLE_SIZE, 8), () => expect(tags()).toEqual([11, 8, 8])];
  },

  "copyMappings to another buffer": (device) => {
    const { queue, buffer, memory } = started(device);
    queue.bindSparse([batchOf(buffer, range(4000, 1100, memory))]);
    const target = sparseBuffer(device);
    const tracker = target.trackChanges({ tags: true });
    const dstOffset = (2 ** 30 - 5) * BLOCK;
    return [
      () => device.copyMappings(buffer, target, { dstOffset, size: 6000 * BLOCK }),
      () => expect([target.residentBytes(), target.getTag(dstOffset + 9 * BLOCK)]).toEqual([1110 * BLOCK, 3]),
      () => expect(tracker.take()).toEqual([]),
    ];
  },

  "moveMappings over itself": (device) => {
    const { queue, buffer, memory } = started(device);
    queue.bindSparse([batchOf(buffer, range(2 ** 20 - 10, 10, memory))]);
    queue.bindSparse([batchOf(buffer, range(2 ** 20 - 1024, 1, memory))]);
    // No leaf is given back, so the end state is the most that the call needs.
    return [
      () =>
        device.moveMappings(buffer, buffer, { srcOffset: BLOCK, dstOffset: 1021 * BLOCK, size: (2 ** 20 - 2) * BLOCK }),
      () => expect([buffer.residentBytes(), buffer.getTag(1029 * BLOCK)]).toEqual([20 * BLOCK, 3]),
    ];
  },
};
