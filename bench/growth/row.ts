// What a row of the growth benchmark is made of.
import type * as miptail from "miptail";
import type { EngineName } from "../row.js";

/** The library is passed in, so that the same rows run on the first release. */
export interface Stage {
  readonly vk: typeof miptail;
  readonly engine: EngineName;
  readonly n: number;
}

export interface GrowthRow {
  readonly title: string;
  /** How many times as long it should take for ten times the n. */
  readonly expected: 1 | 10;
  /** Gives the timed work. */
  setUp(stage: Stage): () => unknown;
  /** Work that uses its stage up is set up again for each run. */
  readonly runsOnce?: boolean;
}

export const BLOCK = 65536;
/** Binding, residency and aliasing, for buffers and for images. */
export const SPARSE = 7;
export const RGBA8 = 37;
/** A block of that format, in texels. */
export const TILE = { width: 128, height: 128, depth: 1 } as const;

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function createTimeline({ vk }: Stage, device: miptail.Device): miptail.Semaphore {
  return device.createSemaphore({
    pNext: { sType: vk.VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO, semaphoreType: vk.VK_SEMAPHORE_TYPE_TIMELINE },
  });
}

export function waitingFor({ vk }: Stage, semaphore: miptail.Semaphore, value: number): miptail.VkBindSparseInfo {
  return {
    pNext: { sType: vk.VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, pWaitSemaphoreValues: [value] },
    pWaitSemaphores: [semaphore],
  };
}

export function bindRanges(
  device: miptail.Device,
  buffer: miptail.BufferResource,
  pBinds: miptail.VkSparseMemoryBind[],
): void {
  device.getDeviceQueue().bindSparse([{ pBufferBinds: [{ buffer, pBinds }] }]);
}
