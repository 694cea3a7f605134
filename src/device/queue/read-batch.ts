// Reads a VkBindSparseInfo into a batch.
import { CommandBuffer } from "../../engine/command-buffer.js";
import { Ordered } from "../../engine/command-format.js";
import { BIND_SPARSE_CALL } from "../../validation/queue-calls.js";
import { StructReader } from "../../validation/struct-reader.js";
import { VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO } from "../../vulkan/constants.js";
import type { Batch, QueueState, SemaphoreOperation } from "../state/state.js";
import { CallSize, encodeBinds } from "./encode-binds.js";
import { batchPath } from "./pending.js";
import { readOperations } from "./read-operations.js";
import { checkRecording, type Recording, recordingOf } from "./recording.js";

function readGroupIndex({ device }: QueueState, group: StructReader | undefined, name: string): number {
  const index = group?.uint32(name) ?? 0;
  const deviceCount = device.config.physicalDeviceCount;
  if (index >= deviceCount)
    group?.fail(
      "VUID-VkDeviceGroupBindSparseInfo-resourceDeviceIndex-01118",
      name,
      index,
      `the group has ${deviceCount} devices`,
    );
  return index;
}

/** A batch with no binds yet. They go to the end of the device's commands. */
export function newBatch(
  queue: QueueState,
  index: number,
  waits: SemaphoreOperation[],
  signals: SemaphoreOperation[],
): Batch {
  const { commands } = queue.device;
  const start = commands.wordCount;
  return {
    commands,
    start,
    end: start,
    resourceDeviceIndex: 0,
    memoryDeviceIndex: 0,
    orderedFrom: Ordered.None,
    queue,
    call: BIND_SPARSE_CALL,
    index,
    waits,
    signals,
    fence: null,
    sections: [],
    stretch: 0,
    isHeld: false,
    hostWaits: null,
    firstSpan: 0,
    endSpan: 0,
    spans: [],
  };
}

/** The `BindBatch` comes back apart, to be attached when no more of the caller's getters can run and change it. */
export function readBatch(
  queue: QueueState,
  value: unknown,
  index: number,
  callSize: CallSize = new CallSize(),
): [Batch, Recording | undefined] {
  const path = batchPath({ call: BIND_SPARSE_CALL, index });
  const info = new StructReader(value, path, "VUID-vkQueueBindSparse-pBindInfo-parameter").typed("VkBindSparseInfo");
  const waits = readOperations(queue.device, BIND_SPARSE_CALL, info, "wait");
  const batch = newBatch(queue, index, waits, readOperations(queue.device, BIND_SPARSE_CALL, info, "signal"));
  const group = info.chained(VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO);
  batch.resourceDeviceIndex = readGroupIndex(queue, group, "resourceDeviceIndex");
  batch.memoryDeviceIndex = readGroupIndex(queue, group, "memoryDeviceIndex");
  encodeBinds(batch, info, callSize);
  const bindBatch = info.members.batch ?? null;
  const recording = recordingOf(queue.device, bindBatch);
  if (bindBatch !== null && recording?.device !== queue.device)
    info.fail("MIPTAIL-argument-type", "batch", bindBatch, "it must be a BindBatch of this device");
  return [batch, recording];
}

/** A `BindBatch`'s binds come after those of the structs. */
export function attachRecording(batch: Batch, recording: Recording): void {
  const bindsPath = `${batchPath(batch)}.batch`;
  checkRecording(recording, bindsPath);
  batch.sections.push({ start: batch.end - batch.start, bindsPath, resourcePath: null });
  batch.orderedFrom = recording.orderedFrom === Ordered.All ? batch.end - batch.start : Ordered.None;
  let commands = recording.commands;
  if (batch.end > batch.start) {
    commands = new CommandBuffer();
    commands.append(batch.commands, batch.start, batch.end);
    commands.append(recording.commands, 0, recording.commands.wordCount);
  }
  batch.commands = commands;
  batch.start = 0;
  batch.end = commands.wordCount;
}
