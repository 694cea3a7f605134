// The names that structs had in their extensions.

import type {
  VkMemoryRequirements2,
  VkPhysicalDeviceGroupProperties,
  VkSparseImageFormatProperties2,
  VkSparseImageMemoryRequirements2,
} from "../../vulkan/property-structs.js";
import type {
  VkBindBufferMemoryDeviceGroupInfo,
  VkBindImageMemoryDeviceGroupInfo,
  VkDeviceBufferMemoryRequirements,
  VkDeviceGroupBindSparseInfo,
  VkDeviceImageMemoryRequirements,
  VkPhysicalDeviceSparseImageFormatInfo2,
  VkSemaphoreTypeCreateInfo,
  VkTimelineSemaphoreSubmitInfo,
} from "../../vulkan/structs.js";
import type { VkMemoryAllocateFlagsInfo } from "./allocation-types.js";
import type {
  VkBindBufferMemoryInfo,
  VkBindImageMemoryInfo,
  VkBufferMemoryRequirementsInfo2,
  VkImageMemoryRequirementsInfo2,
  VkImageSparseMemoryRequirementsInfo2,
  VkSemaphoreSignalInfo,
  VkSemaphoreWaitInfo,
} from "./types.js";

/** The extension's name for `VkBindBufferMemoryDeviceGroupInfo`. */
export type VkBindBufferMemoryDeviceGroupInfoKHR = VkBindBufferMemoryDeviceGroupInfo;

/** The extension's name for `VkBindBufferMemoryInfo`. */
export type VkBindBufferMemoryInfoKHR = VkBindBufferMemoryInfo;

/** The extension's name for `VkBindImageMemoryDeviceGroupInfo`. */
export type VkBindImageMemoryDeviceGroupInfoKHR = VkBindImageMemoryDeviceGroupInfo;

/** The extension's name for `VkBindImageMemoryInfo`. */
export type VkBindImageMemoryInfoKHR = VkBindImageMemoryInfo;

/** The extension's name for `VkBufferMemoryRequirementsInfo2`. */
export type VkBufferMemoryRequirementsInfo2KHR = VkBufferMemoryRequirementsInfo2;

/** The extension's name for `VkDeviceBufferMemoryRequirements`. */
export type VkDeviceBufferMemoryRequirementsKHR = VkDeviceBufferMemoryRequirements;

/** The extension's name for `VkDeviceGroupBindSparseInfo`. */
export type VkDeviceGroupBindSparseInfoKHR = VkDeviceGroupBindSparseInfo;

/** The extension's name for `VkDeviceImageMemoryRequirements`. */
export type VkDeviceImageMemoryRequirementsKHR = VkDeviceImageMemoryRequirements;

/** The extension's name for `VkImageMemoryRequirementsInfo2`. */
export type VkImageMemoryRequirementsInfo2KHR = VkImageMemoryRequirementsInfo2;

/** The extension's name for `VkImageSparseMemoryRequirementsInfo2`. */
export type VkImageSparseMemoryRequirementsInfo2KHR = VkImageSparseMemoryRequirementsInfo2;

/** The extension's name for `VkMemoryAllocateFlagsInfo`. */
export type VkMemoryAllocateFlagsInfoKHR = VkMemoryAllocateFlagsInfo;

/** The extension's name for `VkMemoryRequirements2`. */
export type VkMemoryRequirements2KHR = VkMemoryRequirements2;

/** The extension's name for `VkPhysicalDeviceGroupProperties`. */
export type VkPhysicalDeviceGroupPropertiesKHR = VkPhysicalDeviceGroupProperties;

/** The extension's name for `VkPhysicalDeviceSparseImageFormatInfo2`. */
export type VkPhysicalDeviceSparseImageFormatInfo2KHR = VkPhysicalDeviceSparseImageFormatInfo2;

/** The extension's name for `VkSemaphoreSignalInfo`. */
export type VkSemaphoreSignalInfoKHR = VkSemaphoreSignalInfo;

/** The extension's name for `VkSemaphoreTypeCreateInfo`. */
export type VkSemaphoreTypeCreateInfoKHR = VkSemaphoreTypeCreateInfo;

/** The extension's name for `VkSemaphoreWaitInfo`. */
export type VkSemaphoreWaitInfoKHR = VkSemaphoreWaitInfo;

/** The extension's name for `VkSparseImageFormatProperties2`. */
export type VkSparseImageFormatProperties2KHR = VkSparseImageFormatProperties2;

/** The extension's name for `VkSparseImageMemoryRequirements2`. */
export type VkSparseImageMemoryRequirements2KHR = VkSparseImageMemoryRequirements2;

/** The extension's name for `VkTimelineSemaphoreSubmitInfo`. */
export type VkTimelineSemaphoreSubmitInfoKHR = VkTimelineSemaphoreSubmitInfo;
