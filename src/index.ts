export type * from "./device/api/allocation-types.js";
export type { BindBatch } from "./device/api/bind-batch.js";
export type { BufferResource } from "./device/api/buffer.js";
export { createDevice, type DeviceOptions } from "./device/api/create-device.js";
export type { Device } from "./device/api/device.js";
export type * from "./device/api/extension-types.js";
export type { ImageResource } from "./device/api/image.js";
export type { DeviceMemory } from "./device/api/memory.js";
export { optionsFromProfile } from "./device/api/profile.js";
export type { Queue } from "./device/api/queue.js";
export type { Resource } from "./device/api/resource.js";
export { type RestoreDeviceOptions, restoreDevice } from "./device/api/restore-device.js";
export { type SaveStateOptions, saveState } from "./device/api/save-state.js";
export type { Fence, Semaphore } from "./device/api/sync.js";
export type * from "./device/api/types.js";
export type { BlockDescription } from "./device/resource/texel-address.js";
export type { EngineKind, WasmImports } from "./engine/engine.js";
export type { BlockShapeQuery } from "./validation/custom-shapes.js";
export { ValidationError, VulkanError } from "./validation/errors.js";
export * from "./vulkan/all-constants.js";
export type * from "./vulkan/property-structs.js";
export type {
  VkBindBufferMemoryDeviceGroupInfo,
  VkBindImageMemoryDeviceGroupInfo,
  VkBool32,
  VkBufferCopy,
  VkBufferCreateInfo,
  VkBufferImageCopy,
  VkBufferUsageFlags2CreateInfo,
  VkDeviceBufferMemoryRequirements,
  VkDeviceGroupBindSparseInfo,
  VkDeviceImageMemoryRequirements,
  VkDeviceSize,
  VkExtent3D,
  VkExternalMemoryBufferCreateInfo,
  VkExternalMemoryImageCreateInfo,
  VkFenceCreateInfo,
  VkFlags64,
  VkImageCopy,
  VkImageCreateInfo,
  VkImageFormatListCreateInfo,
  VkImageStencilUsageCreateInfo,
  VkImageSubresource,
  VkImageSubresourceLayers,
  VkOffset3D,
  VkPhysicalDeviceImageFormatInfo2,
  VkPhysicalDeviceSparseImageFormatInfo2,
  VkRect2D,
  VkSemaphoreCreateInfo,
  VkSemaphoreTypeCreateInfo,
  VkTimelineSemaphoreSubmitInfo,
} from "./vulkan/structs.js";
