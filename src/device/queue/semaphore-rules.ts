// The rules on a batch's waits and signals that what has been submitted so far decides.
import { Described, fail, type RuleId } from "../../validation/errors.js";
import type { Batch, QueueState, SemaphoreState } from "../state/state.js";
import { badSignal, type Forecast } from "./forecast.js";
import { batchPath } from "./pending.js";

export function checkValueDistance(semaphore: SemaphoreState, value: bigint, path: string, vuid: RuleId): void {
  const most = semaphore.device.config.limits.maxTimelineSemaphoreValueDifference;
  const { pendingWaitValues: waits, pendingSignalValues: signals } = semaphore;
  for (const other of [semaphore.value, waits.first(), waits.last(), signals.first(), signals.last()]) {
    if (other !== undefined && (value - other > most || other - value > most)) {
      fail(
        vuid,
        path,
        new Described(`given the value ${value}`),
        `it must be within ${most} of the counter and of each pending value, such as ${other}`,
      );
    }
  }
}

function hasBlockedWait(queue: QueueState, semaphore: SemaphoreState, forecast: Forecast): boolean {
  const operations = semaphore.pending.get(queue);
  for (let index = 0, operation = operations?.at(0); operation; operation = operations?.at(++index))
    if (!operation.isSignal && !forecast.order.has(operation.batch)) return true;
  return false;
}

function checkWaits(batch: Batch, forecast: Forecast): void {
  const consumed = new Set<SemaphoreState>();
  for (const [index, { semaphore, value }] of batch.waits.entries()) {
    const path = `${batchPath(batch)}.pWaitSemaphores[${index}]`;
    if (semaphore.isTimeline) {
      checkValueDistance(semaphore, value, path, batch.call.wait.valueDistance);
      continue;
    }
    // The signal is already taken by an earlier wait, which has yet to run.
    const isClaimed = semaphore.pendingWaitValues.length > (forecast.binaryWaitCounts.get(semaphore) ?? 0);
    if (isClaimed && !hasBlockedWait(batch.queue, semaphore, forecast)) {
      fail(
        batch.call.binaryAwaited,
        path,
        new Described("awaited by another queue"),
        "a binary semaphore serves one wait at a time",
      );
    }
    // Whatever can run has run, so a signal that has not happened depends on one that is not submitted.
    if (isClaimed || consumed.has(semaphore) || forecast.valueOf(semaphore) === 0n) {
      fail(
        batch.call.binaryNeverSignaled,
        path,
        new Described("without a signal to wait for"),
        "a binary wait comes after its signal and all that the signal waits for",
      );
    }
    consumed.add(semaphore);
  }
}

/** Signals that are sure to be bad, even if the batch has to wait. */
function checkSignals(batch: Batch, forecast: Forecast): void {
  const awaited = new Map<SemaphoreState, bigint>();
  for (const { semaphore, value } of batch.waits)
    if (value >= (awaited.get(semaphore) ?? 0n)) awaited.set(semaphore, value);
  const signaled = new Map<SemaphoreState, bigint>();
  for (const [index, { semaphore, value }] of batch.signals.entries()) {
    const earlier = semaphore.pending.get(batch.queue)?.last();
    if (semaphore.isTimeline) {
      // The signals of one batch have no order, so a second one is bad whatever its value.
      const twice = signaled.has(semaphore) ? value : 0n;
      const reached = [earlier?.floor, awaited.get(semaphore), twice].reduce<bigint>(
        (a, b) => (b && b > a ? b : a),
        forecast.valueOf(semaphore),
      );
      if (value <= reached) throw badSignal(batch, index, reached);
      checkValueDistance(
        semaphore,
        value,
        `${batchPath(batch)}.pSignalSemaphores[${index}]`,
        batch.call.signal.valueDistance,
      );
    } else {
      const hasNoWaitBetween =
        batch.waits.length === 0 && earlier?.batch.stretch === batch.queue.pending.last()?.stretch;
      if (signaled.has(semaphore) || (earlier?.isSignal && hasNoWaitBetween && !forecast.order.has(earlier.batch)))
        throw badSignal(batch, index, 1n);
    }
    signaled.set(semaphore, value);
  }
}

/** For a batch that is about to be enqueued, with the forecast settled up to it. */
export function checkSemaphores(batch: Batch, forecast: Forecast): void {
  if (batch.waits.length > 0) checkWaits(batch, forecast);
  if (batch.signals.length > 0) checkSignals(batch, forecast);
}
