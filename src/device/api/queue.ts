import { assertDeviceLive } from "../guards.js";
import { waitUntil } from "../queue/host-waits.js";
import { bindSparse } from "../queue/submit.js";
import type { QueueState } from "../state.js";
import type { Fence } from "./sync.js";
import type { VkBindSparseInfo } from "./types.js";

/** A queue, from `device.getDeviceQueue`. Its batches run first in, first out. */
export class Queue {
  readonly #state: QueueState;

  /** @internal */
  constructor(state: QueueState) {
    this.#state = state;
  }

  /**
   * Submits batches of binds. One with nothing to wait for has run when this returns. If it throws, nothing
   * has changed; if it does not, every batch has the table memory that it needs. The fence signals after the last.
   */
  bindSparse(pBindInfo: readonly VkBindSparseInfo[], fence?: Fence | null): void {
    bindSparse(this.#state, pBindInfo, fence);
  }

  /** Resolves to `VK_SUCCESS` once the queue has no batch left. */
  waitIdle(): Promise<number> {
    const queue = this.#state;
    return waitUntil(
      assertDeviceLive(queue.device),
      [queue],
      () => queue.pending.length === 0,
      Number.POSITIVE_INFINITY,
    );
  }
}
