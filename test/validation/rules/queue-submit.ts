// The rules on a call of queue.submit.
import * as vk from "miptail";
import { synced } from "../world.js";
import { bits, objectRules, rule } from "./rule.js";

const submit = (w, info, fence?) => [w.queue, "submit", [info], fence];
const NEAR = { limits: { maxTimelineSemaphoreValueDifference: 5 } };
const STAGES = "VUID-VkSubmitInfo-pWaitDstStageMask-parameter";
const waitAt = (w, members) => submit(w, { pWaitSemaphores: [w.signaledSemaphore], ...members });

function semaphoreListRules([which, name, countEnd, distanceEnd]) {
  const [list, values] = [`p${which}Semaphores`, `p${which}SemaphoreValues`];
  const sType = vk.VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO;
  const chained = (w, given) => submit(w, { [list]: [w.timeline], pNext: { sType, [values]: given } });
  // biome-ignore format: a table
  return [
    objectRules([`VUID-VkSubmitInfo-${list}-parameter`, "VUID-VkSubmitInfo-commonparent"], `pSubmits[0].${list}[0]`, name, (w, semaphore) => submit(w, { [list]: [semaphore] })),
    rule("VUID-VkSubmitInfo-pWaitSemaphores-03239", `pSubmits[0].${list}[0]`, ["timeline", name, "a timeline semaphore"], (w, given) => submit(w, { [list]: [w[given]] })),
    rule(`VUID-VkSubmitInfo-${countEnd}`, `pSubmits[0].pNext.${values}.length`, [[11, 12], [11], "2"], chained),
    rule(`VUID-VkSubmitInfo-${distanceEnd}`, `pSubmits[0].${list}[0]`, [[16], [15], "given the value 16"], chained, NEAR),
  ];
}

// biome-ignore format: a table
export const QUEUE_SUBMIT_RULES = [
  [
    ["Wait", "signaledSemaphore", "pNext-03240", "pWaitSemaphores-03243"],
    ["Signal", "semaphore", "pNext-03241", "pSignalSemaphores-03244"],
  ].map(semaphoreListRules),
  rule("VUID-vkQueueSubmit-pSubmits-parameter", "pSubmits", [{}, null, "an object"], (w, infos) => [w.queue, "submit", infos]),
  objectRules(["VUID-vkQueueSubmit-fence-parameter", "VUID-vkQueueSubmit-commonparent"], "fence", "fence", (w, fence) => submit(w, {}, fence)),
  rule("VUID-vkQueueSubmit-fence-00063", "fence", ["signaledFence", "fence", "signaled"], (w, name) => submit(w, {}, w[name])),
  rule("VUID-vkQueueSubmit-fence-00064", "fence", [true, false, "used by a batch"], (w, isUsed) => {
    w.hold({}, isUsed ? w.fence : null);
    return submit(w, {}, w.fence);
  }),
  rule("VUID-vkQueueSubmit-pSignalSemaphores-00067", "pSubmits[0].pSignalSemaphores[0]", ["signaledSemaphore", "semaphore", "signaled"], (w, name) => submit(w, { pSignalSemaphores: [w[name]] })),
  rule("VUID-vkQueueSubmit-pWaitSemaphores-00068", "pSubmits[0].pWaitSemaphores[0]", [true, false, "awaited by another queue"], (w, isAwaited) => {
    w.hold({ wait: isAwaited ? [[w.signaledSemaphore]] : [] });
    return waitAt(w, {});
  }),
  rule("VUID-vkQueueSubmit-pWaitSemaphores-03238", "pSubmits[0].pWaitSemaphores[0]", ["semaphore", "signaledSemaphore", "without a signal"], (w, name) => submit(w, { pWaitSemaphores: [w[name]] })),
  rule("VUID-VkSubmitInfo-pSignalSemaphores-03242", "pSubmits[0].pSignalSemaphores[0]", [10, 11, "to be set to 10"], (w, value) => submit(w, synced({ signal: [[w.timeline, value]] }))),
  rule(STAGES, "pSubmits[0].pWaitDstStageMask[0]", bits(0x4000000, 0x2000000), (w, mask) => waitAt(w, { pWaitDstStageMask: [mask] })),
  rule(STAGES, "pSubmits[0].pWaitDstStageMask.length", [[], [0], "0"], (w, pWaitDstStageMask) => waitAt(w, { pWaitDstStageMask })),
  rule(STAGES, "pSubmits[0].waitSemaphoreCount", [null, [1, 0x4000], "1"], (w, pWaitDstStageMask) => waitAt(w, { waitSemaphoreCount: 1, pWaitDstStageMask })),
  rule("VUID-VkSubmitInfo-pWaitDstStageMask-00078", "pSubmits[0].pWaitDstStageMask[0]", bits(0x4001, 0x10001), (w, mask) => waitAt(w, { pWaitDstStageMask: [mask] })),
  rule("VUID-VkSubmitInfo-pCommandBuffers-parameter", "pSubmits[0].commandBufferCount", [1, 0], (w, commandBufferCount) => submit(w, { commandBufferCount })),
  rule("MIPTAIL-not-supported", "pSubmits[0].commandBufferCount", [1, 0], (w, commandBufferCount) => submit(w, { commandBufferCount, pCommandBuffers: [{}, {}] })),
].flat(4);
