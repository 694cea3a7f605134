// A device with n of everything, for calls whose cost should not depend on what else there is.
import type * as miptail from "miptail";
import { BLOCK, bindRanges, createTimeline, RGBA8, SPARSE, type Stage, TILE, times, waitingFor } from "./row.js";

export interface Crowd {
  readonly vk: typeof miptail;
  readonly device: miptail.Device;
  readonly queue: miptail.Queue;
  /** Of n blocks, each mapped twice by `buffer` and written to. */
  readonly memory: miptail.DeviceMemory;
  /** Of n blocks. */
  readonly hostMemory: miptail.DeviceMemory;
  readonly importedMemory: miptail.DeviceMemory;
  /** Its first 2n blocks are scattered, and the rest are holes. */
  readonly buffer: miptail.BufferResource;
  /** Of n tiles, all bound. */
  readonly image: miptail.ImageResource;
  readonly batch: miptail.BindBatch;
  readonly timeline: miptail.Semaphore;
  readonly signaledFence: miptail.Fence;
  readonly fence: miptail.Fence;
}

const BYTE = Uint8Array.of(1);

/** A bound buffer, an allocation, a fence, a semaphore, a batch that waits and a host wait, n times over. */
function addBystanders(stage: Stage, device: miptail.Device): void {
  const gate = createTimeline(stage, device);
  for (let index = 0; index < stage.n; index++) {
    const memory = device.allocateMemory({ allocationSize: BLOCK });
    bindRanges(device, device.createBuffer({ flags: SPARSE, size: BLOCK }), [{ size: BLOCK, memory }]);
    device.createFence();
    device.createSemaphore();
    device.getDeviceQueue(0, 1).bindSparse([waitingFor(stage, gate, index + 1)]);
    device.waitSemaphores({ pSemaphores: [gate], pValues: [index + 1] }).catch(() => {});
  }
}

export function createCrowd(stage: Stage): Crowd {
  const { vk, engine, n } = stage;
  const device = vk.createDevice({ engine, physicalDeviceCount: 2 });
  addBystanders(stage, device);
  const memory = device.allocateMemory({ allocationSize: n * BLOCK });
  const buffer = device.createBuffer({ flags: SPARSE, size: 4 * n * BLOCK });
  const memoryOffsetOf = (block: number): number => ((block * 7) % n) * BLOCK;
  bindRanges(
    device,
    buffer,
    times(2 * n, (block) => ({
      resourceOffset: block * BLOCK,
      size: BLOCK,
      memory,
      memoryOffset: memoryOffsetOf(block),
    })),
  );
  for (let block = 0; block < n; block += 16) buffer.write(block * BLOCK, BYTE);
  const extent = { width: 100 * TILE.width, height: (n / 100) * TILE.height };
  const image = device.createImage({ flags: SPARSE, format: RGBA8, extent });
  const queue = device.getDeviceQueue();
  const pBinds = [{ extent, memory: device.allocateMemory({ allocationSize: n * BLOCK }) }];
  queue.bindSparse([{ pImageBinds: [{ image, pBinds }] }]);
  const pNext = {
    sType: vk.VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT,
    handleType: vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT,
    pHostPointer: new Uint8Array(BLOCK),
  } as const;
  return {
    vk,
    device,
    queue,
    memory,
    hostMemory: device.allocateMemory({ allocationSize: n * BLOCK, memoryTypeIndex: 1 }),
    importedMemory: device.allocateMemory({ allocationSize: BLOCK, memoryTypeIndex: 1, pNext }),
    buffer,
    image,
    batch: device.createBindBatch(),
    timeline: createTimeline(stage, device),
    signaledFence: device.createFence({ flags: vk.VK_FENCE_CREATE_SIGNALED_BIT }),
    fence: device.createFence(),
  };
}
