// queue.bindSparse: reads the whole call, checks it, reserves what it needs, and only then changes anything.
import { Status } from "../../engine/command-format.js";
import type { CommandList } from "../../engine/engine.js";
import { clearSpans, planList, reservePlanned, spanCount, tryToExecute } from "../../engine/span-list.js";
import { mapList, readList } from "../../validation/arguments.js";
import { Described, fail, outOfTableMemory } from "../../validation/errors.js";
import { isStruct } from "../../validation/struct-reader.js";
import { VK_QUEUE_SPARSE_BINDING_BIT } from "../../vulkan/constants.js";
import { applySpans, isWatched } from "../resource/changes.js";
import { assertMutable, assertUnused } from "../state/guards.js";
import { fenceArgument } from "../state/objects.js";
import type { Batch, DeviceState, FenceState, QueueState } from "../state/state.js";
import { CallSize } from "./encode-binds.js";
import { findSharedMemory } from "./exclusive-memory.js";
import { hold, reportLate, runForecast } from "./execution.js";
import { Forecast } from "./forecast.js";
import { notify } from "./host-waits.js";
import { batchPath, dequeue, enqueue } from "./pending.js";
import { failBatch, planBatch } from "./planning.js";
import { attachRecording, newBatch, readBatch } from "./read-batch.js";
import { type Recording, recordingOf } from "./recording.js";
import { checkSemaphores } from "./semaphore-rules.js";

type Violations = Forecast["violations"];

/** Whether a batch without semaphores can go straight to the engine. */
function isClear({ pending, device }: QueueState): boolean {
  return pending.length === 0 && device.restrictedCount === 0 && device.config.enabledFeatures.sparseResidencyAliased;
}

/** The recording of a call that is just `[{ batch }]`. This allocates nothing. */
function loneRecording({ device }: QueueState, infos: unknown): Recording | undefined {
  const info: unknown = Array.isArray(infos) && infos.length === 1 ? infos[0] : undefined;
  if (!isStruct(info)) return undefined;
  const lists =
    info.pNext ??
    info.pWaitSemaphores ??
    info.pSignalSemaphores ??
    info.pBufferBinds ??
    info.pImageOpaqueBinds ??
    info.pImageBinds;
  // A null list is an empty one, but a null number is a mistake that the reader of structs must see.
  const isLone =
    (lists === undefined || lists === null) &&
    info.sType === undefined &&
    info.waitSemaphoreCount === undefined &&
    info.signalSemaphoreCount === undefined &&
    info.bufferBindCount === undefined &&
    info.imageOpaqueBindCount === undefined &&
    info.imageBindCount === undefined;
  return isLone ? recordingOf(device, info.batch) : undefined;
}

function readFence({ device }: QueueState, value: unknown): FenceState | null {
  if (value === undefined || value === null) return null;
  const known = device.wrappers.stateOf(value);
  const fence =
    known?.kind === "fence" && known.device === device && !known.isDestroyed
      ? known
      : fenceArgument(value, "fence", device, [
          "VUID-vkQueueBindSparse-fence-parameter",
          "VUID-vkQueueBindSparse-commonparent",
        ]);
  if (fence.isSignaled)
    fail("VUID-vkQueueBindSparse-fence-01113", "fence", new Described("signaled"), "it must be reset first");
  assertUnused(fence, "fence", "VUID-vkQueueBindSparse-fence-01114");
  return fence;
}

function signalAtOnce(fence: FenceState | null): void {
  if (!fence) return;
  fence.isSignaled = true;
  if (fence.hostWaits.size > 0) notify(fence);
}

/** Checks and applies one batch, whole or not at all. */
function execute(device: DeviceState, list: CommandList): Status {
  const { engine } = device;
  if (!isWatched(device) && tryToExecute(engine, list)) return Status.Ok;
  clearSpans(engine.heap);
  let status = planList(engine, list);
  if (status === Status.Ok) status = reservePlanned(engine);
  if (status !== Status.Ok) return status;
  applySpans(device, 0, spanCount(engine.heap));
  engine.sweep();
  return Status.Ok;
}

function readBatches(queue: QueueState, infos: unknown): Batch[] {
  const callSize = new CallSize();
  queue.device.commands.clear();
  const read = mapList(
    infos === null ? [] : readList(infos, "pBindInfo", "VUID-vkQueueBindSparse-pBindInfo-parameter"),
    "pBindInfo",
    (info, _, index) => readBatch(queue, info, index, callSize),
  );
  for (const [batch, recording] of read) callSize.add(recording?.bindCount ?? 0, batchPath(batch));
  for (const [batch, recording] of read) if (recording) attachRecording(batch, recording);
  return read.length > 0 ? read.map(([batch]) => batch) : [newBatch(queue, 0, [], [])];
}

function throwIfNew(violations: Violations): void {
  const own = violations.find(({ batch }) => !batch.isHeld);
  if (own) throw own.error;
}

/** Gives the rules that earlier batches break as these release them. */
export function schedule({ device }: QueueState, batches: readonly Batch[]): Violations {
  const forecast = new Forecast(device);
  const enqueued: Batch[] = [];
  let violations: Violations;
  clearSpans(device.engine.heap);
  try {
    for (const batch of batches) {
      planBatch(batch);
      checkSemaphores(batch, forecast);
      enqueue(batch);
      enqueued.push(batch);
      forecast.settle();
    }
    violations = [...forecast.violations, ...findSharedMemory(device, [...forecast.order], "current")];
    throwIfNew(violations);
    for (const batch of batches) if (!forecast.order.has(batch)) throwIfNew(findSharedMemory(device, [batch], "empty"));
    if (reservePlanned(device.engine) !== Status.Ok) throw outOfTableMemory(device.config.maxTableBytes);
  } catch (error) {
    for (const batch of enqueued.reverse()) dequeue(batch, "pop");
    throw error;
  }
  for (const batch of batches) if (!forecast.order.has(batch)) hold(batch);
  runForecast(device, forecast);
  return violations;
}

function submit(queue: QueueState, infos: unknown, fenceValue: unknown): Violations | undefined {
  const { device } = queue;
  const fence = readFence(queue, fenceValue);
  const recording = loneRecording(queue, infos);
  if (recording?.device === device && isClear(queue) && recording.findUnusable() < 0) {
    recording.end = recording.commands.wordCount;
    const status = execute(device, recording);
    if (status === Status.Ok) return void signalAtOnce(fence);
    const batch = newBatch(queue, 0, [], []);
    attachRecording(batch, recording);
    failBatch(batch, status);
  }
  const batches = readBatches(queue, infos);
  const last = batches[batches.length - 1];
  if (batches.length > 1 || last.waits.length + last.signals.length > 0 || !isClear(queue)) {
    last.fence = fence;
    return schedule(queue, batches);
  }
  const status = execute(device, last);
  return status === Status.Ok ? void signalAtOnce(fence) : failBatch(last, status);
}

export function bindSparse(queue: QueueState, infos: unknown, fence: unknown): void {
  const { device, familyIndex } = queue;
  assertMutable(device);
  if (!(device.config.queueFamilies[familyIndex].queueFlags & VK_QUEUE_SPARSE_BINDING_BIT)) {
    fail(
      "VUID-vkQueueBindSparse-queuetype",
      "queue",
      new Described(`of family ${familyIndex}`),
      "that family lacks VK_QUEUE_SPARSE_BINDING_BIT",
    );
  }
  // As `mutate`, without a closure.
  let violations: Violations | undefined;
  device.isBusy = true;
  try {
    violations = submit(queue, infos, fence);
  } finally {
    device.isBusy = false;
    if (device.commands.wordCount > 0) device.commands.trim();
  }
  if (violations) reportLate(device, violations);
}
