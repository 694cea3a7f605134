// Promises in the place of Vulkan's blocking waits.
import { readUint64 } from "../../validation/arguments.js";
import { Described, violation } from "../../validation/errors.js";
import { VK_SUCCESS, VK_TIMEOUT, VK_WHOLE_SIZE } from "../../vulkan/constants.js";
import type { Awaitable, DeviceState, FenceState, HostWait, QueueState, SemaphoreState } from "../state/state.js";

/** The longest delay that `setTimeout` takes. */
const MAX_TIMER_MS = 0x7fffffff;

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

export function waitUntil(
  device: DeviceState,
  watched: readonly Awaitable[],
  isDone: () => boolean,
  timeoutMs: number,
): Promise<number> {
  if (isDone()) return Promise.resolve(VK_SUCCESS);
  if (timeoutMs === 0) return Promise.resolve(VK_TIMEOUT);
  return new Promise((resolve, reject) => {
    const lists = [device, ...watched];
    let timer: ReturnType<typeof setTimeout> | undefined;
    const finish = <Outcome>(settle: (outcome: Outcome) => void, outcome: Outcome): void => {
      clearTimeout(timer);
      for (const { hostWaits } of lists) hostWaits.delete(wait);
      settle(outcome);
    };
    const wait: HostWait = {
      check: () => isDone() && finish(resolve, VK_SUCCESS),
      abort: (error) => finish(reject, error),
    };
    const arm = (leftMs: number): void => {
      const next = (): void => (leftMs > MAX_TIMER_MS ? arm(leftMs - MAX_TIMER_MS) : finish(resolve, VK_TIMEOUT));
      timer = setTimeout(next, Math.ceil(Math.min(leftMs, MAX_TIMER_MS)));
    };
    for (const { hostWaits } of lists) hostWaits.add(wait);
    if (Number.isFinite(timeoutMs)) arm(timeoutMs);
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

export function abortWaitsOn(object: SemaphoreState | FenceState): void {
  for (const wait of object.hostWaits)
    wait.abort(
      violation("MIPTAIL-destroyed-object", object.kind, new Described("destroyed"), "the host was waiting for it"),
    );
}
