// The rules on a call of bindSparse, on semaphores and on fences.
import * as vk from "miptail";
import { BLOCK, synced, timelineInfo } from "../world.js";
import { argumentIds, bits, GROUP, objectRules, rule } from "./rule.js";

const submit = (w, info, fence?) => [w.queue, "bindSparse", [{ pBufferBinds: [bufferBinds(w)], ...info }], fence];
const bufferBinds = (w) => ({ buffer: w.otherBuffer, pBinds: [{ size: BLOCK, memory: w.memory }] });
const signal = (w, value, semaphore = w.timeline) => [w.device, "signalSemaphore", { semaphore, value }];
const hostWait = (w, info) => [w.device, "waitSemaphores", { pSemaphores: [w.timeline], pValues: [1], ...info }, 0];
const NEAR = { limits: { maxTimelineSemaphoreValueDifference: 5 } };
const IN_USE = [true, false, "used by a batch that has not run"];

/** Makes the call while a batch waits, or after it has run. */
const whileHeld = (hold, call) => (w, isHeld) => {
  hold(w);
  if (!isHeld) w.release();
  return call(w);
};

function bindListRules([member, count, struct, resource, bind]) {
  const path = `pBindInfo[0].${member}`;
  const info = (w, members) => submit(w, { [member]: [{ [resource]: w[resource], pBinds: [bind], ...members }] });
  const [infosId, bindsId] = [`VUID-VkBindSparseInfo-${member}-parameter`, `VUID-${struct}-pBinds-parameter`];
  // biome-ignore format: a table
  return [
    rule(infosId, path, [7, null], (w, list) => submit(w, { [member]: list })),
    rule(infosId, `${path}[0]`, [[null], [], "null"], (w, list) => submit(w, { [member]: list })),
    rule(infosId, `pBindInfo[0].${count}`, [1, 0], (w, length) => submit(w, { [member]: [], [count]: length })),
    rule(bindsId, `${path}[0].bindCount`, [2, 1], (w, bindCount) => info(w, { bindCount })),
    rule(bindsId, `${path}[0].pBinds[1]`, [[bind, 7], [bind], "7"], (w, pBinds) => info(w, { pBinds })),
    rule(`VUID-${struct}-bindCount-arraylength`, `${path}[0].pBinds.length`, [[], [bind], "0"], (w, pBinds) => info(w, { pBinds })),
    rule(`VUID-${struct}-${resource}-parameter`, `${path}[0].${resource}`, [resource === "image" ? "buffer" : "image", resource, "of the kind"], (w, name) => info(w, { [resource]: w[name] })),
  ];
}

function semaphoreListRules([which, name, countId, distanceId]) {
  const [list, values] = [`p${which}Semaphores`, `p${which}SemaphoreValues`];
  const chained = (w, members) =>
    submit(w, {
      [list]: [w.timeline],
      pNext: { sType: vk.VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO, ...members },
    });
  const listIds = [`VUID-VkBindSparseInfo-${list}-parameter`, "VUID-VkBindSparseInfo-commonparent"];
  // biome-ignore format: a table
  return [
    objectRules(listIds, `pBindInfo[0].${list}[0]`, name, (w, semaphore) => submit(w, { [list]: [semaphore] })),
    rule("VUID-VkBindSparseInfo-pWaitSemaphores-03246", `pBindInfo[0].${list}[0]`, ["timeline", name, "a timeline semaphore"], (w, which) => submit(w, { [list]: [w[which]] })),
    rule(countId, `pBindInfo[0].pNext.${values}.length`, [[11, 12], [11], "2"], (w, given) => chained(w, { [values]: given })),
    rule(`VUID-VkTimelineSemaphoreSubmitInfo-${values}-parameter`, `pBindInfo[0].pNext.${values}`, [11, [11]], (w, given) => chained(w, { [values]: given })),
    rule(distanceId, `pBindInfo[0].${list}[0]`, [16, 15, "given the value 16"], (w, value) => chained(w, { [values]: [value] }), NEAR),
    // The pending wait for 7 is further away than the counter.
    rule(distanceId, `pBindInfo[0].${list}[0]`, [13, 12, "given the value 13"], (w, value) => {
      w.hold({ wait: [[w.timeline, 7]] });
      return chained(w, { [values]: [value] });
    }, NEAR),
  ];
}

// biome-ignore format: a table
const SUBMIT_RULES = [
  [
    ["pBufferBinds", "bufferBindCount", "VkSparseBufferMemoryBindInfo", "buffer", { size: BLOCK }],
    ["pImageOpaqueBinds", "imageOpaqueBindCount", "VkSparseImageOpaqueMemoryBindInfo", "image", { size: BLOCK }],
    ["pImageBinds", "imageBindCount", "VkSparseImageMemoryBindInfo", "image", { extent: { width: 128, height: 128 } }],
  ].map(bindListRules),
  [
    ["Wait", "signaledSemaphore", "VUID-VkBindSparseInfo-pNext-03247", "VUID-VkBindSparseInfo-pWaitSemaphores-03250"],
    ["Signal", "semaphore", "VUID-VkBindSparseInfo-pNext-03248", "VUID-VkBindSparseInfo-pSignalSemaphores-03251"],
  ].map(semaphoreListRules),
  ["resourceDeviceIndex", "memoryDeviceIndex"].map((name) =>
    rule("VUID-VkDeviceGroupBindSparseInfo-resourceDeviceIndex-01118", `pBindInfo[0].pNext.${name}`, [2, 1], (w, index) =>
      submit(w, { pNext: { sType: vk.VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO, [name]: index } }), GROUP)),
  rule("VUID-vkQueueBindSparse-pBindInfo-parameter", "pBindInfo", [{}, [{}], "an object"], (w, infos) => [w.queue, "bindSparse", infos]),
  rule("VUID-vkQueueBindSparse-queuetype", "queue", [1, 0, "of family 1"], (w, family) => [w.device.getDeviceQueue(family, 0), "bindSparse", []]),
  objectRules(["VUID-vkQueueBindSparse-fence-parameter", "VUID-vkQueueBindSparse-commonparent"], "fence", "fence", (w, fence) => submit(w, {}, fence)),
  rule("VUID-vkQueueBindSparse-fence-01113", "fence", ["signaledFence", "fence", "signaled"], (w, name) => submit(w, {}, w[name])),
  rule("VUID-vkQueueBindSparse-fence-01114", "fence", IN_USE, (w, isUsed) => {
    w.hold({}, isUsed ? w.fence : null);
    return submit(w, {}, w.fence);
  }),
  rule("VUID-vkQueueBindSparse-pSignalSemaphores-01115", "pBindInfo[0].pSignalSemaphores[0]", ["signaledSemaphore", "semaphore", "signaled"], (w, name) => submit(w, { pSignalSemaphores: [w[name]] })),
  rule("VUID-vkQueueBindSparse-pWaitSemaphores-01116", "pBindInfo[0].pWaitSemaphores[0]", [true, false, "awaited by another queue"], (w, isAwaited) => {
    w.hold({ wait: isAwaited ? [[w.signaledSemaphore]] : [] });
    return submit(w, { pWaitSemaphores: [w.signaledSemaphore] });
  }),
  rule("VUID-vkQueueBindSparse-pWaitSemaphores-03245", "pBindInfo[0].pWaitSemaphores[0]", ["semaphore", "signaledSemaphore", "without a signal"], (w, name) => submit(w, { pWaitSemaphores: [w[name]] })),
  rule("VUID-vkQueueBindSparse-pWaitSemaphores-03245", "pBindInfo[0].pWaitSemaphores[0]", [true, false, "without a signal"],
    whileHeld((w) => w.hold({ signal: [[w.semaphore]] }), (w) => submit(w, { pWaitSemaphores: [w.semaphore] }))),
  rule("VUID-VkBindSparseInfo-pSignalSemaphores-03249", "pBindInfo[0].pSignalSemaphores[0]", [10, 11, "to be set to 10"], (w, value) => submit(w, synced({ signal: [[w.timeline, value]] }))),
  rule("VUID-vkGetDeviceQueue-queueFamilyIndex-00384", "queueFamilyIndex", [2, 1], (w, family) => [w.device, "getDeviceQueue", family, 0]),
  rule("VUID-vkGetDeviceQueue-queueIndex-00385", "queueIndex", [4, 3], (w, index) => [w.device, "getDeviceQueue", 0, index]),
];

// biome-ignore format: a table
const SEMAPHORE_RULES = [
  rule("VUID-VkSemaphoreCreateInfo-flags-zerobitmask", "pCreateInfo.flags", bits(1, 0), (w, flags) => [w.device, "createSemaphore", { flags }]),
  rule("VUID-VkSemaphoreTypeCreateInfo-semaphoreType-parameter", "pCreateInfo.pNext.semaphoreType", [2, 1], (w, semaphoreType) => [w.device, "createSemaphore", { pNext: { ...timelineInfo(0).pNext, semaphoreType } }]),
  rule("VUID-VkSemaphoreTypeCreateInfo-semaphoreType-03279", "pCreateInfo.pNext.initialValue", [1n, 0n], (w, value) => [w.device, "createSemaphore", { pNext: { ...timelineInfo(value).pNext, semaphoreType: 0 } }]),
  objectRules(["VUID-VkSemaphoreSignalInfo-semaphore-parameter"], "pSignalInfo.semaphore", "timeline", (w, semaphore) => signal(w, 11, semaphore)),
  rule("VUID-VkSemaphoreSignalInfo-semaphore-03257", "pSignalInfo.semaphore", ["semaphore", "timeline", "binary"], (w, name) => signal(w, 11, w[name])),
  rule("VUID-VkSemaphoreSignalInfo-value-03258", "pSignalInfo.value", [10, 11], signal),
  rule("VUID-VkSemaphoreSignalInfo-value-03259", "pSignalInfo.value", [20, 19], (w, value) => {
    w.hold({ signal: [[w.timeline, 20]] });
    w.hold({ signal: [[w.timeline, 30]] }, null, w.queue);
    return signal(w, value);
  }),
  rule("VUID-VkSemaphoreSignalInfo-value-03260", "pSignalInfo.value", [16, 15, "given the value 16"], signal, NEAR),
  objectRules(["VUID-VkSemaphoreWaitInfo-pSemaphores-parameter"], "pWaitInfo.pSemaphores[0]", "timeline", (w, semaphore) => hostWait(w, { pSemaphores: [semaphore] })),
  rule("VUID-VkSemaphoreWaitInfo-pSemaphores-03256", "pWaitInfo.pSemaphores[0]", ["semaphore", "timeline", "binary"], (w, name) => hostWait(w, { pSemaphores: [w[name]] })),
  rule("VUID-VkSemaphoreWaitInfo-semaphoreCount-arraylength", "pWaitInfo.pSemaphores.length", [0, 1], (w, count) => hostWait(w, { pSemaphores: Array(count).fill(w.timeline) })),
  rule("VUID-VkSemaphoreWaitInfo-pValues-parameter", "pWaitInfo.pValues.length", [2, 1], (w, count) => hostWait(w, { pValues: new BigUint64Array(count) })),
  rule("VUID-VkSemaphoreWaitInfo-flags-parameter", "pWaitInfo.flags", bits(2, 1), (w, flags) => hostWait(w, { flags })),
  objectRules(argumentIds("vkGetSemaphoreCounterValue", "semaphore"), "semaphore", "timeline", (w, semaphore) => [w.device, "getSemaphoreCounterValue", semaphore]),
  rule("VUID-vkGetSemaphoreCounterValue-semaphore-03255", "semaphore", ["semaphore", "timeline", "binary"], (w, name) => [w.device, "getSemaphoreCounterValue", w[name]]),
];

// biome-ignore format: a table
const FENCE_RULES = [
  rule("VUID-VkFenceCreateInfo-flags-parameter", "pCreateInfo.flags", bits(2, 1), (w, flags) => [w.device, "createFence", { flags }]),
  objectRules(argumentIds("vkGetFenceStatus", "fence"), "fence", "fence", (w, fence) => [w.device, "getFenceStatus", fence]),
  [["vkResetFences", "resetFences"], ["vkWaitForFences", "waitForFences", true, 0]].map(([command, method, ...rest]) => [
    objectRules(argumentIds(command, "pFences"), "pFences[1]", "fence", (w, fence) => [w.device, method, [w.signaledFence, fence], ...rest]),
    rule(`VUID-${command}-fenceCount-arraylength`, "pFences.length", [0, 1], (w, count) => [w.device, method, Array(count).fill(w.fence), ...rest]),
  ]),
  rule("VUID-vkResetFences-pFences-01123", "pFences[1]", IN_USE, whileHeld((w) => w.hold({}, w.fence), (w) => [w.device, "resetFences", [w.signaledFence, w.fence]])),
];

const holdAll = (w) =>
  w.hold(
    {
      signal: [[w.semaphore]],
      pBufferBinds: [{ buffer: w.buffer, pBinds: [{ size: BLOCK, memory: w.memory }] }],
      pImageOpaqueBinds: [{ image: w.image, pBinds: [{ size: BLOCK }] }],
    },
    w.fence,
  );

const DESTROY_RULES = [
  ["vkFreeMemory", "freeMemory", "memory", "00677"],
  ["vkDestroyBuffer", "destroyBuffer", "buffer", "00922"],
  ["vkDestroyImage", "destroyImage", "image", "01000"],
  ["vkDestroySemaphore", "destroySemaphore", "semaphore", "05149"],
  ["vkDestroyFence", "destroyFence", "fence", "01120"],
].map(([command, method, name, number]) => {
  const destroy = (w, object = w[name]) => [w.device, method, object];
  return [
    objectRules(argumentIds(command, name), name, name, destroy),
    rule(`VUID-${command}-${name}-${number}`, name, IN_USE, whileHeld(holdAll, destroy)),
  ];
});

export const SUBMISSION_RULES = [SUBMIT_RULES, SEMAPHORE_RULES, FENCE_RULES, DESTROY_RULES].flat(4);
