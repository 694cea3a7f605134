import type { FenceState, SemaphoreState } from "../state/state.js";

/** A binary or timeline semaphore, from `device.createSemaphore`. */
export class Semaphore {
  /** Tells it from the other objects that `device.fromHandle` gives. */
  readonly kind = "semaphore";
  /** Names the object in `device.fromHandle`, after a restore too. */
  readonly handle: number;
  readonly #state: SemaphoreState;

  /** @internal */
  constructor(state: SemaphoreState) {
    this.handle = state.handle;
    this.#state = state;
  }

  /** @internal */
  static stateOf(value: unknown): SemaphoreState | undefined {
    return typeof value === "object" && value !== null && #state in value ? value.#state : undefined;
  }
}

/** A fence, from `device.createFence`. */
export class Fence {
  /** Tells it from the other objects that `device.fromHandle` gives. */
  readonly kind = "fence";
  /** Names the object in `device.fromHandle`, after a restore too. */
  readonly handle: number;
  readonly #state: FenceState;

  /** @internal */
  constructor(state: FenceState) {
    this.handle = state.handle;
    this.#state = state;
  }

  /** @internal */
  static stateOf(value: unknown): FenceState | undefined {
    return typeof value === "object" && value !== null && #state in value ? value.#state : undefined;
  }
}
