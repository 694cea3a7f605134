import { waitIdle } from "../queue/host-waits.js";
import { bindSparse } from "../queue/submit.js";
import { assertDeviceLive } from "../state/guards.js";
import type { QueueState } from "../state/state.js";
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

  /** Resolves to `VK_SUCCESS` once the batches that have been submitted so far have run. */
  waitIdle(): Promise<number> {
    return waitIdle(assertDeviceLive(this.#state.device), [this.#state]);
  }
}
