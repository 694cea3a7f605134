// Reads the waits or the signals of a VkBindSparseInfo or a VkSubmitInfo.
import { readUint64 } from "../../validation/arguments.js";
import { Described } from "../../validation/errors.js";
import type { QueueCall } from "../../validation/queue-calls.js";
import type { StructReader } from "../../validation/struct-reader.js";
import { VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO } from "../../vulkan/constants.js";
import { semaphoreArgument } from "../state/objects.js";
import type { DeviceState, SemaphoreOperation } from "../state/state.js";

const LISTS = {
  wait: {
    name: "pWaitSemaphores",
    countName: "waitSemaphoreCount",
    valuesName: "pWaitSemaphoreValues",
    valueCountName: "waitSemaphoreValueCount",
    valuesId: "VUID-VkTimelineSemaphoreSubmitInfo-pWaitSemaphoreValues-parameter",
  },
  signal: {
    name: "pSignalSemaphores",
    countName: "signalSemaphoreCount",
    valuesName: "pSignalSemaphoreValues",
    valueCountName: "signalSemaphoreValueCount",
    valuesId: "VUID-VkTimelineSemaphoreSubmitInfo-pSignalSemaphoreValues-parameter",
  },
} as const;

export function readOperations(
  device: DeviceState,
  call: QueueCall,
  info: StructReader,
  which: keyof typeof LISTS,
): SemaphoreOperation[] {
  const { name, countName, valuesName, valueCountName, valuesId } = LISTS[which];
  const ids = call[which];
  const semaphores = info.each(name, countName, ids.list, (value, path) =>
    semaphoreArgument(value, path, device, [ids.list, call.foreignSemaphore]),
  );
  const timelineInfo = info.chained(VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
  const timelineIndex = semaphores.findIndex((semaphore) => semaphore.isTimeline);
  // Binary semaphores need no values, so beside them the array may be null whatever its count says.
  const hasValues = timelineInfo && (timelineIndex >= 0 || (timelineInfo.members[valuesName] ?? null) !== null);
  const values = hasValues ? timelineInfo.each(valuesName, valueCountName, valuesId, readUint64) : [];
  if (timelineIndex >= 0) {
    if (!timelineInfo)
      info.fail(
        call.noTimelineInfo,
        `${name}[${timelineIndex}]`,
        new Described("a timeline semaphore"),
        "no VkTimelineSemaphoreSubmitInfo is chained",
      );
    if (values.length !== semaphores.length)
      timelineInfo.fail(
        ids.valueCount,
        timelineInfo.lengthOf(valuesName),
        values.length,
        `${info.lengthOf(name)} is ${semaphores.length}`,
      );
  }
  return semaphores.map((semaphore, index) => ({ semaphore, value: semaphore.isTimeline ? values[index] : 0n }));
}
