// The lists of batches that have been submitted and have not run, by queue and by semaphore.

import { Fifo } from "../state/collections.js";
import type { Batch, PendingOperation, SemaphoreOperation } from "../state/state.js";

function forEachOperation(batch: Batch, visit: (operation: SemaphoreOperation, isSignal: boolean) => void): void {
  for (const wait of batch.waits) visit(wait, false);
  for (const signal of batch.signals) visit(signal, true);
}

export function enqueue(batch: Batch): void {
  const { queue } = batch;
  batch.stretch = (queue.pending.last()?.stretch ?? 0) + (batch.waits.length > 0 ? 1 : 0);
  queue.pending.push(batch);
  if (batch.fence) batch.fence.useCount++;
  forEachOperation(batch, ({ semaphore, value }, isSignal) => {
    const operations = semaphore.pending.get(queue) ?? new Fifo<PendingOperation>();
    const floor = operations.last()?.floor ?? 0n;
    operations.push({ batch, isSignal, floor: value > floor ? value : floor });
    semaphore.pending.set(queue, operations);
    (isSignal ? semaphore.pendingSignalValues : semaphore.pendingWaitValues).insert(value);
    semaphore.useCount++;
  });
}

/** Takes out the first batch of its queue (`"shift"`), which has run, or the last (`"pop"`), whose call has failed. */
export function dequeue(batch: Batch, end: "shift" | "pop"): void {
  batch.queue.pending[end]();
  if (batch.fence) batch.fence.useCount--;
  forEachOperation(batch, ({ semaphore, value }, isSignal) => {
    semaphore.pending.get(batch.queue)?.[end]();
    (isSignal ? semaphore.pendingSignalValues : semaphore.pendingWaitValues).remove(value);
    semaphore.useCount--;
  });
}

export function batchPath(batch: Pick<Batch, "call" | "index">): string {
  return `${batch.call.argument}[${batch.index}]`;
}
