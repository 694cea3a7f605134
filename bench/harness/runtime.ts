import type { Contestant } from "../row.js";
import type { Runner, RunnerMethod } from "./runner.js";

/** A runner in a process of its own. */
export interface Seat {
  call<Method extends RunnerMethod>(
    method: Method,
    ...values: Parameters<Runner[Method]>
  ): Promise<Awaited<ReturnType<Runner[Method]>>>;
  /** The runner's figure, and whatever the runtime hides from it. */
  heldBytes(): Promise<number>;
  close(): Promise<void>;
}

/** Node or Chromium. */
export interface Runtime {
  readonly kind: "node" | "chromium";
  /** With its version. */
  readonly name: string;
  openSeat(contestant: Contestant): Promise<Seat>;
  close(): Promise<void>;
}
