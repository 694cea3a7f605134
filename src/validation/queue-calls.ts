// `bindSparse` and `submit` have the same rules on semaphores and fences, each under its own ids.
import type { RuleId } from "./errors.js";

interface OperationIds {
  readonly list: RuleId;
  readonly valueCount: RuleId;
  readonly valueDistance: RuleId;
}

export interface QueueCall {
  /** The name of the array of batches, with which the paths of errors start. */
  readonly argument: string;
  readonly wait: OperationIds;
  readonly signal: OperationIds;
  readonly foreignSemaphore: RuleId;
  readonly noTimelineInfo: RuleId;
  readonly timelineNotRaised: RuleId;
  readonly binarySignaled: RuleId;
  readonly binaryAwaited: RuleId;
  readonly binaryNeverSignaled: RuleId;
}

export const BIND_SPARSE_CALL: QueueCall = {
  argument: "pBindInfo",
  wait: {
    list: "VUID-VkBindSparseInfo-pWaitSemaphores-parameter",
    valueCount: "VUID-VkBindSparseInfo-pNext-03247",
    valueDistance: "VUID-VkBindSparseInfo-pWaitSemaphores-03250",
  },
  signal: {
    list: "VUID-VkBindSparseInfo-pSignalSemaphores-parameter",
    valueCount: "VUID-VkBindSparseInfo-pNext-03248",
    valueDistance: "VUID-VkBindSparseInfo-pSignalSemaphores-03251",
  },
  foreignSemaphore: "VUID-VkBindSparseInfo-commonparent",
  noTimelineInfo: "VUID-VkBindSparseInfo-pWaitSemaphores-03246",
  timelineNotRaised: "VUID-VkBindSparseInfo-pSignalSemaphores-03249",
  binarySignaled: "VUID-vkQueueBindSparse-pSignalSemaphores-01115",
  binaryAwaited: "VUID-vkQueueBindSparse-pWaitSemaphores-01116",
  binaryNeverSignaled: "VUID-vkQueueBindSparse-pWaitSemaphores-03245",
};

export const SUBMIT_CALL: QueueCall = {
  argument: "pSubmits",
  wait: {
    list: "VUID-VkSubmitInfo-pWaitSemaphores-parameter",
    valueCount: "VUID-VkSubmitInfo-pNext-03240",
    valueDistance: "VUID-VkSubmitInfo-pWaitSemaphores-03243",
  },
  signal: {
    list: "VUID-VkSubmitInfo-pSignalSemaphores-parameter",
    valueCount: "VUID-VkSubmitInfo-pNext-03241",
    valueDistance: "VUID-VkSubmitInfo-pSignalSemaphores-03244",
  },
  foreignSemaphore: "VUID-VkSubmitInfo-commonparent",
  noTimelineInfo: "VUID-VkSubmitInfo-pWaitSemaphores-03239",
  timelineNotRaised: "VUID-VkSubmitInfo-pSignalSemaphores-03242",
  binarySignaled: "VUID-vkQueueSubmit-pSignalSemaphores-00067",
  binaryAwaited: "VUID-vkQueueSubmit-pWaitSemaphores-00068",
  binaryNeverSignaled: "VUID-vkQueueSubmit-pWaitSemaphores-03238",
};
