import type { Runner, RunnerMethod } from "./runner.js";

/** A runner in a process of its own. */
export interface Seat {
  call<Method extends RunnerMethod>(
    method: Method,
    ...values: Parameters<Runner[Method]>
  ): Promise<Awaited<ReturnType<Runner[Method]>>>;
  close(): Promise<void>;
}

/** Node or Chromium. */
export interface Runtime {
  readonly kind: "node" | "chromium";
  /** With its version. */
  readonly name: string;
  openSeat(): Promise<Seat>;
  close(): Promise<void>;
}
