// Promises in the place of Vulkan's blocking waits.
import { readUint64 } from "../../validation/arguments.js";
import { Described, violation } from "../../validation/errors.js";
import { VK_SUCCESS, VK_TIMEOUT, VK_WHOLE_SIZE } from "../../vulkan/constants.js";
import { ByValue } from "../state/collections.js";
import type { Awaitable, DeviceState, FenceState, HostWait, QueueState, SemaphoreState } from "../state/state.js";

/** The longest delay that `setTimeout` takes. */
const MAX_TIMER_MS = 0x7fffffff;

let waitCount = 0;

/** From nanoseconds. Omitted, infinity and 2^64 - 1 all mean no timeout. */
export function readTimeoutMs(timeout: unknown): number {
  const isEndless = timeout === undefined || timeout === Number.POSITIVE_INFINITY || timeout === VK_WHOLE_SIZE;
  return isEndless ? Number.POSITIVE_INFINITY : Number(readUint64(timeout, "timeout")) / 1e6;
}

/** Tells whether all or any of the items are ready. For all, it starts at the one that last held it up. */
export function readiness<Item>(
  items: readonly Item[],
  needsAll: boolean,
  isReady: (item: Item, index: number) => boolean,
): () => boolean {
  let index = 0;
  return () => {
    for (let left = items.length; left > 0; left--, index = (index + 1) % items.length)
      if (isReady(items[index], index) !== needsAll) return !needsAll;
    return needsAll;
  };
}

/** `enlist` may list the wait in further places, and gives the function that takes it out of them. */
export function waitUntil(
  device: DeviceState,
  watched: readonly Awaitable[],
  isDone: () => boolean,
  timeoutMs: number,
  enlist?: (wait: HostWait) => () => void,
): Promise<number> {
  if (isDone()) return Promise.resolve(VK_SUCCESS);
  if (timeoutMs === 0) return Promise.resolve(VK_TIMEOUT);
  return new Promise((resolve, reject) => {
    const lists = [device, ...watched];
    let timer: ReturnType<typeof setTimeout> | undefined;
    const finish = <Outcome>(settle: (outcome: Outcome) => void, outcome: Outcome): void => {
      clearTimeout(timer);
      for (const { hostWaits } of lists) hostWaits.delete(wait);
      delist?.();
      settle(outcome);
    };
    const wait: HostWait = {
      order: waitCount++,
      check: () => isDone() && finish(resolve, VK_SUCCESS),
      abort: (error) => finish(reject, error),
    };
    const arm = (leftMs: number): void => {
      const next = (): void => (leftMs > MAX_TIMER_MS ? arm(leftMs - MAX_TIMER_MS) : finish(resolve, VK_TIMEOUT));
      timer = setTimeout(next, Math.ceil(Math.min(leftMs, MAX_TIMER_MS)));
    };
    for (const { hostWaits } of lists) hostWaits.add(wait);
    const delist = enlist?.(wait);
    if (Number.isFinite(timeoutMs)) arm(timeoutMs);
  });
}

/** The wait is filed under each value, so that a signal looks only at the waits that it brings nearer to their end. */
export function waitForValues(
  device: DeviceState,
  semaphores: readonly SemaphoreState[],
  values: readonly bigint[],
  needsAll: boolean,
  timeoutMs: number,
): Promise<number> {
  const isReached = (semaphore: SemaphoreState, index: number): boolean => semaphore.value >= values[index];
  return waitUntil(device, semaphores, readiness(semaphores, needsAll, isReached), timeoutMs, (wait) => {
    for (const [index, semaphore] of semaphores.entries()) {
      semaphore.unmetWaits ??= new ByValue();
      if (!isReached(semaphore, index)) semaphore.unmetWaits.add(values[index], wait);
    }
    return () => {
      for (const [index, { unmetWaits }] of semaphores.entries()) unmetWaits?.delete(values[index], wait);
    };
  });
}

/** Waits for what has been submitted so far. Later batches do not hold it up. */
export function waitIdle(device: DeviceState, queues: readonly QueueState[]): Promise<number> {
  const batches = queues.flatMap((queue) => queue.pending.last() ?? []);
  for (const batch of batches) batch.hostWaits ??= new Set();
  const isDone = readiness(batches, true, (batch) => !batch.isHeld);
  return waitUntil(device, batches as Awaitable[], isDone, Number.POSITIVE_INFINITY);
}

export function notify({ hostWaits }: Awaitable): void {
  for (const wait of hostWaits) wait.check();
}

/** For a semaphore whose counter has risen. */
export function notifyReached({ unmetWaits, value }: SemaphoreState): void {
  const waits = unmetWaits?.takeUpTo(value) ?? [];
  // A wait that names the semaphore many times is checked once.
  for (const wait of new Set(waits.sort((a, b) => a.order - b.order))) wait.check();
}

export function abortWaitsOn(object: SemaphoreState | FenceState): void {
  for (const wait of object.hostWaits)
    wait.abort(
      violation("MIPTAIL-destroyed-object", object.kind, new Described("destroyed"), "the host was waiting for it"),
    );
}
