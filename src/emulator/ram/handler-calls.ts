import { fail } from "../../validation/errors.js";

const MAX_DEPTH = 64;

/**
 * Counts the user's handlers that are running inside each other. A handler that sets itself off for ever would
 * overflow the stack, and that can happen in the middle of one of our changes.
 */
export class HandlerCalls {
  #depth = 0;

  /** Pair it with `leave` in a `finally`. */
  enter(): void {
    if (this.#depth === MAX_DEPTH)
      fail("MIPTAIL-handler-loop", "the depth of handlers", MAX_DEPTH + 1, `the most is ${MAX_DEPTH}`);
    this.#depth++;
  }

  leave(): void {
    this.#depth--;
  }
}
