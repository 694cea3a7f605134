// Reads a VkBindSparseInfo into a batch.
import { CommandBuffer } from "../../engine/command-buffer.js";
import { readUint64 } from "../../validation/arguments.js";
import { Described } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import {
  VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO,
  VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
} from "../../vulkan/constants.js";
import type { ObjectIds } from "../state/guards.js";
import { semaphoreArgument } from "../state/objects.js";
import type { Batch, QueueState, SemaphoreOperation } from "../state/state.js";
import { CallSize, encodeBinds } from "./encode-binds.js";
import { batchPath } from "./pending.js";
import { checkRecording, type Recording, recordingOf } from "./recording.js";

const SEMAPHORE_LISTS = {
  wait: {
    members: ["pWaitSemaphores", "waitSemaphoreCount", "pWaitSemaphoreValues", "waitSemaphoreValueCount"],
    ids: [
      "VUID-VkBindSparseInfo-pWaitSemaphores-parameter",
      "VUID-VkTimelineSemaphoreSubmitInfo-pWaitSemaphoreValues-parameter",
      "VUID-VkBindSparseInfo-pNext-03247",
    ],
  },
  signal: {
    members: ["pSignalSemaphores", "signalSemaphoreCount", "pSignalSemaphoreValues", "signalSemaphoreValueCount"],
    ids: [
      "VUID-VkBindSparseInfo-pSignalSemaphores-parameter",
      "VUID-VkTimelineSemaphoreSubmitInfo-pSignalSemaphoreValues-parameter",
      "VUID-VkBindSparseInfo-pNext-03248",
    ],
  },
} as const;

function readOperations({ device }: QueueState, info: StructReader, which: "wait" | "signal"): SemaphoreOperation[] {
  const [name, countName, valuesName, valueCountName] = SEMAPHORE_LISTS[which].members;
  const [listId, valuesId, valueCountId] = SEMAPHORE_LISTS[which].ids;
  const ids: ObjectIds = [listId, "VUID-VkBindSparseInfo-commonparent"];
  const semaphores = info.each(name, countName, listId, (value, path) => semaphoreArgument(value, path, device, ids));
  const timelineInfo = info.chained(VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
  const values = timelineInfo?.each(valuesName, valueCountName, valuesId, readUint64) ?? [];
  const timelineIndex = semaphores.findIndex((semaphore) => semaphore.isTimeline);
  if (timelineIndex >= 0) {
    if (!timelineInfo)
      info.fail(
        "VUID-VkBindSparseInfo-pWaitSemaphores-03246",
        `${name}[${timelineIndex}]`,
        new Described("a timeline semaphore"),
        "no VkTimelineSemaphoreSubmitInfo is chained",
      );
    if (values.length !== semaphores.length)
      timelineInfo.fail(
        valueCountId,
        `${valuesName}.length`,
        values.length,
        `${name} has ${semaphores.length} elements`,
      );
  }
  return semaphores.map((semaphore, index) => ({ semaphore, value: semaphore.isTimeline ? values[index] : 0n }));
}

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
    isOrdered: false,
    queue,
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
  const info = new StructReader(value, batchPath({ index }), "VUID-vkQueueBindSparse-pBindInfo-parameter").typed(
    "VkBindSparseInfo",
  );
  const batch = newBatch(queue, index, readOperations(queue, info, "wait"), readOperations(queue, info, "signal"));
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
  let commands = recording.commands;
  if (batch.end > batch.start) {
    commands = new CommandBuffer();
    commands.append(batch.commands, batch.start, batch.end);
    commands.append(recording.commands, 0, recording.commands.wordCount);
  }
  batch.commands = commands;
  batch.start = 0;
  batch.end = commands.wordCount;
  batch.isOrdered = recording.isOrdered;
}
