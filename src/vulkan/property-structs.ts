// The Vulkan structs that queries answer with.
import type { VkExtent3D } from "./structs.js";

/** What a resource needs. `alignment` is the block size, and `size` is whole blocks. */
export interface VkMemoryRequirements {
  size: number;
  alignment: number;
  memoryTypeBits: number;
}

/** The extensible form of `VkMemoryRequirements`. */
export interface VkMemoryRequirements2 {
  sType: number;
  memoryRequirements: VkMemoryRequirements;
}

/** The limits on images of one kind. */
export interface VkImageFormatProperties {
  maxExtent: VkExtent3D;
  maxMipLevels: number;
  maxArrayLayers: number;
  sampleCounts: number;
  maxResourceSize: number;
}

/** The extensible form of `VkImageFormatProperties`. */
export interface VkImageFormatProperties2 {
  sType: number;
  imageFormatProperties: VkImageFormatProperties;
}

/** How a set of aspects is cut into blocks. The granularity is in texels. */
export interface VkSparseImageFormatProperties {
  aspectMask: number;
  imageGranularity: VkExtent3D;
  flags: number;
}

/** The extensible form of `VkSparseImageFormatProperties`. */
export interface VkSparseImageFormatProperties2 {
  sType: number;
  properties: VkSparseImageFormatProperties;
}

/** The blocks and mip tails of a set of aspects. */
export interface VkSparseImageMemoryRequirements {
  formatProperties: VkSparseImageFormatProperties;
  /** `mipLevels` if there is no tail. */
  imageMipTailFirstLod: number;
  imageMipTailSize: number;
  imageMipTailOffset: number;
  /** 0 with a single tail. */
  imageMipTailStride: number;
}

/** The extensible form of `VkSparseImageMemoryRequirements`. */
export interface VkSparseImageMemoryRequirements2 {
  sType: number;
  memoryRequirements: VkSparseImageMemoryRequirements;
}

/** The nine sparse features. */
export interface VkPhysicalDeviceFeatures {
  sparseBinding: boolean;
  sparseResidencyBuffer: boolean;
  sparseResidencyImage2D: boolean;
  sparseResidencyImage3D: boolean;
  sparseResidency2Samples: boolean;
  sparseResidency4Samples: boolean;
  sparseResidency8Samples: boolean;
  sparseResidency16Samples: boolean;
  sparseResidencyAliased: boolean;
}

/** The extensible form of `VkPhysicalDeviceFeatures`. */
export interface VkPhysicalDeviceFeatures2 {
  sType: number;
  features: VkPhysicalDeviceFeatures;
}

/** The five sparse properties. */
export interface VkPhysicalDeviceSparseProperties {
  residencyStandard2DBlockShape: boolean;
  residencyStandard2DMultisampleBlockShape: boolean;
  residencyStandard3DBlockShape: boolean;
  residencyAlignedMipSize: boolean;
  residencyNonResidentStrict: boolean;
}

/** The limits that bear on memory and sparse resources. */
export interface VkPhysicalDeviceLimits {
  maxImageDimension1D: number;
  maxImageDimension2D: number;
  maxImageDimension3D: number;
  maxImageDimensionCube: number;
  maxImageArrayLayers: number;
  maxBufferSize: number;
  sparseAddressSpaceSize: number;
  maxMemoryAllocationCount: number;
  maxTimelineSemaphoreValueDifference: number;
  /** Present only if it was given. Without it, an allocation can be as large as its heap. */
  maxMemoryAllocationSize?: number;
}

/** A device's limits and sparse properties. */
export interface VkPhysicalDeviceProperties {
  limits: VkPhysicalDeviceLimits;
  sparseProperties: VkPhysicalDeviceSparseProperties;
}

/** The extensible form of `VkPhysicalDeviceProperties`. */
export interface VkPhysicalDeviceProperties2 {
  sType: number;
  properties: VkPhysicalDeviceProperties;
}

/** A heap. Each physical device has `size` bytes of it. */
export interface VkMemoryHeap {
  size: number;
  flags: number;
}

/** A kind of memory. */
export interface VkMemoryType {
  propertyFlags: number;
  heapIndex: number;
}

/** A device's memory types and heaps. */
export interface VkPhysicalDeviceMemoryProperties {
  memoryTypeCount: number;
  memoryTypes: VkMemoryType[];
  memoryHeapCount: number;
  memoryHeaps: VkMemoryHeap[];
}

/** The extensible form of `VkPhysicalDeviceMemoryProperties`. */
export interface VkPhysicalDeviceMemoryProperties2 {
  sType: number;
  memoryProperties: VkPhysicalDeviceMemoryProperties;
}

/** A family of queues. */
export interface VkQueueFamilyProperties {
  queueFlags: number;
  queueCount: number;
}

/** The extensible form of `VkQueueFamilyProperties`. */
export interface VkQueueFamilyProperties2 {
  sType: number;
  queueFamilyProperties: VkQueueFamilyProperties;
}

/** The group of physical devices behind a device. */
export interface VkPhysicalDeviceGroupProperties {
  physicalDeviceCount: number;
  subsetAllocation: boolean;
}
