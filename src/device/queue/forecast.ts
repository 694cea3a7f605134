// Works out which pending batches can run, and in what order, without running any.
import { Described, type ValidationError, violation } from "../../validation/errors.js";
import type { Batch, DeviceState, QueueState, SemaphoreOperation, SemaphoreState } from "../state/state.js";
import { batchPath } from "./pending.js";

export function badSignal(batch: Batch, index: number, reached: bigint): ValidationError {
  const { semaphore, value } = batch.signals[index];
  const path = `${batchPath(batch)}.pSignalSemaphores[${index}]`;
  return semaphore.isTimeline
    ? violation(
        batch.call.timelineNotRaised,
        path,
        new Described(`to be set to ${value}`),
        `it must rise above ${reached}, which it reaches first`,
      )
    : violation(
        batch.call.binarySignaled,
        path,
        new Described("signaled when the batch runs"),
        "it must be unsignaled then",
      );
}

export class Forecast {
  /** The batches that can run, in the order in which they will. */
  readonly order = new Set<Batch>();
  /** The semaphores that they change, and to what. */
  readonly values = new Map<SemaphoreState, bigint>();
  /** Rules that they break as they run. */
  readonly violations: { batch: Batch; error: ValidationError }[] = [];
  /** How many of their waits each binary semaphore serves. */
  readonly binaryWaitCounts = new Map<SemaphoreState, number>();
  readonly #device: DeviceState;
  readonly #runCounts = new Map<QueueState, number>();

  constructor(device: DeviceState) {
    this.#device = device;
  }

  valueOf(semaphore: SemaphoreState): bigint {
    return this.values.get(semaphore) ?? semaphore.value;
  }

  /** Goes on until every queue is empty or blocked. */
  settle(): void {
    for (let before = -1; before < this.order.size; ) {
      before = this.order.size;
      for (const family of this.#device.queues) for (const queue of family) this.#drain(queue);
    }
  }

  #drain(queue: QueueState): void {
    for (let count = this.#runCounts.get(queue) ?? 0; count < queue.pending.length; count++) {
      const batch = queue.pending.at(count) as Batch;
      if (!batch.waits.every((wait) => this.#isSatisfied(wait))) return;
      this.#run(batch);
      this.#runCounts.set(queue, count + 1);
    }
  }

  #isSatisfied({ semaphore, value }: SemaphoreOperation): boolean {
    return this.valueOf(semaphore) >= (semaphore.isTimeline ? value : 1n);
  }

  #run(batch: Batch): void {
    this.order.add(batch);
    for (const { semaphore } of batch.waits) {
      if (semaphore.isTimeline) continue;
      this.values.set(semaphore, 0n);
      this.binaryWaitCounts.set(semaphore, (this.binaryWaitCounts.get(semaphore) ?? 0) + 1);
    }
    for (const [index, { semaphore, value }] of batch.signals.entries()) {
      const [current, next] = [this.valueOf(semaphore), semaphore.isTimeline ? value : 1n];
      if (next > current) this.values.set(semaphore, next);
      else this.violations.push({ batch, error: badSignal(batch, index, current) });
    }
  }
}
