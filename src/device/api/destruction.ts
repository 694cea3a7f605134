// Destroying objects, and the device itself.
import { JsEngine } from "../../engine/js/js-engine.js";
import { forgetIds } from "../../engine/records.js";
import { VulkanError } from "../../validation/errors.js";
import { VK_ERROR_DEVICE_LOST } from "../../vulkan/constants.js";
import { freeMemory } from "../memory/allocation.js";
import { abortWaitsOn } from "../queue/host-waits.js";
import { destroyResource } from "../resource/lifetime.js";
import { closeReaders } from "../resource/lookups.js";
import { assertUnused, mutate } from "../state/guards.js";
import {
  bufferArgument,
  fenceArgument,
  imageArgument,
  memoryArgument,
  semaphoreArgument,
  unregister,
} from "../state/objects.js";
import type { DeviceState, ObjectState } from "../state/state.js";

const RULES = {
  memory: [
    memoryArgument,
    "VUID-vkFreeMemory-memory-parameter",
    "VUID-vkFreeMemory-memory-parent",
    "VUID-vkFreeMemory-memory-00677",
  ],
  buffer: [
    bufferArgument,
    "VUID-vkDestroyBuffer-buffer-parameter",
    "VUID-vkDestroyBuffer-buffer-parent",
    "VUID-vkDestroyBuffer-buffer-00922",
  ],
  image: [
    imageArgument,
    "VUID-vkDestroyImage-image-parameter",
    "VUID-vkDestroyImage-image-parent",
    "VUID-vkDestroyImage-image-01000",
  ],
  semaphore: [
    semaphoreArgument,
    "VUID-vkDestroySemaphore-semaphore-parameter",
    "VUID-vkDestroySemaphore-semaphore-parent",
    "VUID-vkDestroySemaphore-semaphore-05149",
  ],
  fence: [
    fenceArgument,
    "VUID-vkDestroyFence-fence-parameter",
    "VUID-vkDestroyFence-fence-parent",
    "VUID-vkDestroyFence-fence-01120",
  ],
} as const;

/** As in Vulkan, null does nothing. */
export function destroyObject(device: DeviceState, kind: ObjectState["kind"], value: unknown): void {
  mutate(device, () => {
    if (value === null || value === undefined) return;
    const [readArgument, invalidId, foreignId, inUseId] = RULES[kind];
    const object = readArgument(value, kind, device, [invalidId, foreignId]);
    assertUnused(object, kind, inUseId);
    if (object.kind === "memory") {
      freeMemory(object);
    } else if (object.kind === "semaphore" || object.kind === "fence") {
      abortWaitsOn(object);
      unregister(object);
    } else {
      destroyResource(object);
    }
  });
}

export function destroyDevice(device: DeviceState): void {
  for (const wait of device.hostWaits)
    wait.abort(new VulkanError(VK_ERROR_DEVICE_LOST, "the device was destroyed during a wait (VK_ERROR_DEVICE_LOST)"));
  for (const resource of device.resources.values()) closeReaders(resource);
  for (const memory of device.allocations.values())
    for (const { contents } of memory.instances.values()) contents.discard();
  for (const object of device.objects.values()) unregister(object);
  for (const queue of device.queues.flat()) queue.pending.clear();
  for (const collection of [device.resources, device.allocations, device.addressSpace, device.trackers])
    collection.clear();
  // The user may keep objects and imported functions. They must find nothing, and the objects must not keep the tables
  // alive. A function of the core does keep its memory, which wasm has no way to give back.
  const { heap } = device.engine;
  forgetIds(heap.words);
  device.runIndex = null;
  device.engine = new JsEngine({ blockBytes: device.config.sparseBlockSize, deviceCount: 0, maxTableBytes: 0 });
  Object.assign(heap, device.engine.heap);
  device.isDestroyed = true;
}
