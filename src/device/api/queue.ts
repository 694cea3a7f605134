import { waitIdle } from "../queue/host-waits.js";
import { bindSparse } from "../queue/submit.js";
import { submitSemaphores } from "../queue/submit-semaphores.js";
import { assertDeviceLive } from "../state/guards.js";
import type { QueueState } from "../state/state.js";
import type { Fence } from "./sync.js";
import type { VkBindSparseInfo, VkSubmitInfo } from "./types.js";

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
  bindSparse(pBindInfo: readonly VkBindSparseInfo[] | null, fence?: Fence | null): void {
    bindSparse(this.#state, pBindInfo, fence);
  }

  /**
   * Submits batches that only wait and signal, as the work that a program would draw or copy does. They keep their
   * order with the queue's batches of binds. Every queue takes them. Command buffers are not supported.
   */
  submit(pSubmits: readonly VkSubmitInfo[] | null, fence?: Fence | null): void {
    submitSemaphores(this.#state, pSubmits, fence);
  }

  /** Resolves to `VK_SUCCESS` once the batches that have been submitted so far have run. */
  waitIdle(): Promise<number> {
    return waitIdle(assertDeviceLive(this.#state.device), [this.#state]);
  }
}
