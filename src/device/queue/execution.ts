// Holds batches that must wait, and runs those that a forecast has cleared. Nothing here can fail.
import { CommandBuffer } from "../../engine/command-buffer.js";
import { Command, Ordered, Status } from "../../engine/command-format.js";
import { stopCounting } from "../../engine/counting.js";
import { clearSpans, pinSpans } from "../../engine/span-list.js";
import type { ValidationError } from "../../validation/errors.js";
import { applySpans } from "../resource/changes.js";
import type { Batch, DeviceState } from "../state/state.js";
import type { Forecast } from "./forecast.js";
import { notify, notifyReached } from "./host-waits.js";
import { dequeue } from "./pending.js";
import { planBatch } from "./planning.js";

function countUses({ commands, start, end, queue }: Batch, delta: number): void {
  const { resources, allocations } = queue.device;
  for (let at = start; at < end; at = commands.next(at)) {
    const resource = resources.get(commands.words[at + Command.Resource]);
    const memory = allocations.get(commands.words[at + Command.Memory]);
    if (resource) resource.useCount += delta;
    if (memory) memory.useCount += delta;
  }
}

/** For a batch whose spans are planned and reserved. From now on it needs nothing of the caller's, and no more memory. */
export function hold(batch: Batch): void {
  const { start, end } = batch;
  const commands = new CommandBuffer(end - start);
  commands.append(batch.commands, start, end);
  batch.spans = batch.spans.map((span) => ({ ...span, command: span.command - start }));
  batch.commands = commands;
  batch.start = 0;
  batch.end = end - start;
  batch.isHeld = true;
  pinSpans(batch.queue.device.engine.heap, batch.firstSpan, batch.endSpan, 1);
  countUses(batch, 1);
}

/** Runs the forecast's batches. Those that are not held have their spans planned and reserved. */
export function runForecast(device: DeviceState, forecast: Forecast): void {
  const { engine } = device;
  let areSpansLost = false;
  for (const batch of forecast.order) {
    areSpansLost ||= batch.isHeld;
    if (areSpansLost) {
      // It has passed every check once, and the scratch buffers that it needed never shrink.
      clearSpans(engine.heap);
      batch.orderedFrom = Ordered.All;
      planBatch(batch);
    }
    if (batch.isHeld) {
      // Its leaves are pinned, so only counters can be lacking, and the batch can do without them.
      if (engine.reserve(batch.firstSpan, batch.endSpan) !== Status.Ok) stopCounting(engine.heap);
      pinSpans(engine.heap, batch.firstSpan, batch.endSpan, -1);
      countUses(batch, -1);
      batch.isHeld = false;
    }
    applySpans(device, batch.firstSpan, batch.endSpan);
    dequeue(batch, "shift");
    if (batch.fence) batch.fence.isSignaled = true;
  }
  engine.sweep();
  for (const [semaphore, value] of forecast.values) semaphore.value = value;
  if (device.hostWaits.size === 0) return;
  for (const semaphore of forecast.values.keys()) notifyReached(semaphore);
  for (const { hostWaits, fence } of forecast.order) {
    if (fence) notify(fence);
    if (hostWaits) notify({ hostWaits });
  }
}

/** Call it once the device is no longer busy, so that `onError` may use it. */
export function reportLate(device: DeviceState, violations: Forecast["violations"]): void {
  const onError: (error: ValidationError) => void = device.onError;
  for (const { error } of violations) {
    try {
      onError(error);
    } catch (thrown) {
      console.error(thrown);
    }
  }
}
