// queue.submit. Without command buffers, a submission is a batch that waits and signals, and binds nothing.
import { mapList, readFlags, readList } from "../../validation/arguments.js";
import { Described, fail, failUnsupported, hex, type RuleId } from "../../validation/errors.js";
import { SUBMIT_CALL } from "../../validation/queue-calls.js";
import { StructReader } from "../../validation/struct-reader.js";
import { VK_PIPELINE_STAGE_HOST_BIT } from "../../vulkan/constants.js";
import { KNOWN_PIPELINE_STAGES } from "../../vulkan/known-bits.js";
import { assertUnused, mutate } from "../state/guards.js";
import { fenceArgument } from "../state/objects.js";
import type { Batch, DeviceState, FenceState, QueueState } from "../state/state.js";
import { reportLate } from "./execution.js";
import { batchPath } from "./pending.js";
import { newBatch } from "./read-batch.js";
import { readOperations } from "./read-operations.js";
import { schedule } from "./submit.js";

const LIST_ID: RuleId = "VUID-vkQueueSubmit-pSubmits-parameter";

function readFence(device: DeviceState, value: unknown): FenceState | null {
  if (value === undefined || value === null) return null;
  const fence = fenceArgument(value, "fence", device, [
    "VUID-vkQueueSubmit-fence-parameter",
    "VUID-vkQueueSubmit-commonparent",
  ]);
  if (fence.isSignaled)
    fail("VUID-vkQueueSubmit-fence-00063", "fence", new Described("signaled"), "it must be reset first");
  assertUnused(fence, "fence", "VUID-vkQueueSubmit-fence-00064");
  return fence;
}

/** No work waits at any stage, so the masks may be left out. */
function checkStageMasks(info: StructReader, waitCount: number): void {
  const [name, vuid] = ["pWaitDstStageMask", "VUID-VkSubmitInfo-pWaitDstStageMask-parameter"] as const;
  if (info.members[name] === undefined) return;
  const masks = info.list(name, "waitSemaphoreCount", vuid);
  if (masks.length < waitCount)
    info.fail(vuid, `${name}.length`, masks.length, `pWaitSemaphores has ${waitCount} elements`);
  for (let index = 0; index < waitCount; index++) {
    const path = info.pathOf(`${name}[${index}]`);
    const mask = readFlags(masks[index], path, KNOWN_PIPELINE_STAGES, vuid);
    if (mask & VK_PIPELINE_STAGE_HOST_BIT)
      fail("VUID-VkSubmitInfo-pWaitDstStageMask-00078", path, hex(mask), "a queue cannot wait at the HOST stage");
  }
}

function readSubmitInfo(queue: QueueState, value: unknown, index: number): Batch {
  const info = new StructReader(value, batchPath({ call: SUBMIT_CALL, index }), LIST_ID).typed("VkSubmitInfo");
  const waits = readOperations(queue.device, SUBMIT_CALL, info, "wait");
  const signals = readOperations(queue.device, SUBMIT_CALL, info, "signal");
  checkStageMasks(info, waits.length);
  const { length } = info.list("pCommandBuffers", "commandBufferCount", "VUID-VkSubmitInfo-pCommandBuffers-parameter");
  if (length > 0) failUnsupported(info.pathOf(info.lengthOf("pCommandBuffers")), length, "a command buffer");
  const batch = newBatch(queue, index, waits, signals);
  batch.call = SUBMIT_CALL;
  return batch;
}

export function submitSemaphores(queue: QueueState, infos: unknown, fenceValue: unknown): void {
  const lateViolations = mutate(queue.device, (device) => {
    const fence = readFence(device, fenceValue);
    const list = infos === null ? [] : readList(infos, "pSubmits", LIST_ID);
    // A call without batches still signals its fence, after the queue's earlier work.
    const batches = mapList(list.length > 0 ? list : [{}], "pSubmits", (info, _, index) =>
      readSubmitInfo(queue, info, index),
    );
    batches[batches.length - 1].fence = fence;
    return schedule(queue, batches);
  });
  reportLate(queue.device, lateViolations);
}
