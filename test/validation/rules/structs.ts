// The implicit rules on every struct that has an sType. The numbers are those of the Vulkan registry.
import { RGBA8 } from "../world.js";
import { rule } from "./rule.js";

const IMAGE_INFO = { format: RGBA8, extent: { width: 1, height: 1 } };

/** The struct, its sType, a method that takes it, the path there, its members, and an sType that it can chain. */
// biome-ignore format: a table
const STRUCTS = [
  ["VkMemoryAllocateInfo", 5, "allocateMemory", "pAllocateInfo", () => ({ allocationSize: 1 }), 1000060000],
  ["VkBindSparseInfo", 7, "bindSparse", "pBindInfo[0]", () => ({}), 1000060006],
  ["VkSubmitInfo", 4, "submit", "pSubmits[0]", () => ({}), 1000207003],
  ["VkFenceCreateInfo", 8, "createFence", "pCreateInfo", () => ({}), 1000113000],
  ["VkSemaphoreCreateInfo", 9, "createSemaphore", "pCreateInfo", () => ({}), 1000207002],
  ["VkBufferCreateInfo", 12, "createBuffer", "pCreateInfo", () => ({ size: 1 }), 1000072000],
  ["VkImageCreateInfo", 14, "createImage", "pCreateInfo", () => IMAGE_INFO, 1000147000],
  ["VkBindBufferMemoryInfo", 1000157000, "bindBufferMemory2", "pBindInfos[0]", (w) => ({ buffer: w.plainBuffer, memory: w.memory }), 1000060013],
  ["VkBindImageMemoryInfo", 1000157001, "bindImageMemory2", "pBindInfos[0]", (w) => ({ image: w.plainImage, memory: w.memory }), 1000060014],
  ["VkSemaphoreWaitInfo", 1000207004, "waitSemaphores", "pWaitInfo", (w) => ({ pSemaphores: [w.timeline], pValues: [1] })],
  ["VkSemaphoreSignalInfo", 1000207005, "signalSemaphore", "pSignalInfo", (w) => ({ semaphore: w.timeline, value: 11 })],
  ["VkPhysicalDeviceSparseImageFormatInfo2", 1000059008, "getPhysicalDeviceSparseImageFormatProperties2", "pFormatInfo", () => ({ format: RGBA8 }), 1000668002],
  ["VkPhysicalDeviceImageFormatInfo2", 1000059004, "getPhysicalDeviceImageFormatProperties2", "pImageFormatInfo", () => ({ format: RGBA8 }), 1000147000],
  ["VkBufferMemoryRequirementsInfo2", 1000146000, "getBufferMemoryRequirements2", "pInfo", (w) => ({ buffer: w.buffer })],
  ["VkImageMemoryRequirementsInfo2", 1000146001, "getImageMemoryRequirements2", "pInfo", (w) => ({ image: w.image })],
  ["VkImageSparseMemoryRequirementsInfo2", 1000146002, "getImageSparseMemoryRequirements2", "pInfo", (w) => ({ image: w.image })],
  ["VkDeviceBufferMemoryRequirements", 1000413002, "getDeviceBufferMemoryRequirements", "pInfo", () => ({ pCreateInfo: { size: 1 } })],
  ["VkDeviceImageMemoryRequirements", 1000413003, "getDeviceImageMemoryRequirements", "pInfo", () => ({ pCreateInfo: IMAGE_INFO })],
  ["VkDeviceImageMemoryRequirements", 1000413003, "getDeviceImageSparseMemoryRequirements", "pInfo", () => ({ pCreateInfo: IMAGE_INFO })],
];

export const STRUCT_RULES = STRUCTS.flatMap(([struct, sType, method, path, membersOf, chainable]) => {
  const isSubmit = method === "bindSparse" || method === "submit";
  const command = `vk${isSubmit ? "Queue" : ""}${method[0].toUpperCase()}${method.slice(1)}`;
  const pass = (w, info) => [isSubmit ? w.queue : w.device, method, path.endsWith("]") ? [info] : info];
  const call = (w, members) => pass(w, { ...membersOf(w), ...members });
  const chain = (w, pNext) => call(w, { pNext });
  const cycle = { sType: chainable };
  cycle.pNext = cycle;
  // biome-ignore format: a table
  return [
    rule(`VUID-${command}-${path.replace("[0]", "")}-parameter`, path, [() => null, membersOf, "null"], (w, make) => pass(w, make(w))),
    rule(`VUID-${struct}-sType-sType`, `${path}.sType`, [sType + 1, sType], (w, given) => call(w, { sType: given })),
    rule(`VUID-${struct}-pNext-pNext`, `${path}.pNext`, [0, null], chain),
    rule(`VUID-${struct}-pNext-pNext`, `${path}.pNext.sType`, [{}, chainable && { sType: chainable }, "undefined"], chain),
    ...(chainable ? [rule(`VUID-${struct}-sType-unique`, `${path}.pNext.pNext.sType`, [cycle, { sType: chainable }, `${chainable}`], chain)] : []),
  ];
});
