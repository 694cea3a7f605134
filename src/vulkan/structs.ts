// The Vulkan structs that name no object. An omitted member is zero unless its comment says otherwise.

/** A size or offset in bytes. A number must be a safe integer. */
export type VkDeviceSize = number | bigint;

/** A truth value that is passed in: `VK_TRUE` and `VK_FALSE` serve too. */
export type VkBool32 = boolean | 0 | 1;

/** A list of 32-bit values. */
export type Uint32Values = readonly number[] | Uint32Array;

/** The head of a struct that is passed on its own: `sType` is checked if it is given. */
export interface Extensible<Next = never> {
  sType?: number;
  pNext?: Next | null;
}

/** The head of a struct in a `pNext` chain, where `sType` is needed. */
export interface Chained<Next = never> {
  sType: number;
  pNext?: Next | null;
}

/** A size in texels. */
export interface VkExtent3D {
  width: number;
  height: number;
  depth: number;
}

/** A position in texels. */
export interface VkOffset3D {
  x: number;
  y: number;
  z: number;
}

/** A rectangle of texels. */
export interface VkRect2D {
  offset?: { x?: number; y?: number };
  extent?: { width?: number; height?: number };
}

/** One level of one layer. */
export interface VkImageSubresource {
  /** The image's only aspect by default. */
  aspectMask?: number;
  mipLevel?: number;
  arrayLayer?: number;
}

/** One level of several layers. */
export interface VkImageSubresourceLayers {
  /** The image's only aspect by default. */
  aspectMask?: number;
  mipLevel?: number;
  baseArrayLayer?: number;
  /** 1 by default. */
  layerCount?: number;
}

/** Which queue families use a resource. It is checked and has no other effect. */
export interface SharingInfo {
  sharingMode?: number;
  queueFamilyIndexCount?: number;
  pQueueFamilyIndices?: Uint32Values | null;
}

/** Describes a buffer. */
export interface VkBufferCreateInfo extends Extensible, SharingInfo {
  flags?: number;
  size: VkDeviceSize;
  /** Transfer source and destination by default. */
  usage?: number;
}

/** Describes an image. */
export interface VkImageCreateInfo extends Extensible, SharingInfo {
  flags?: number;
  /** 2D by default. */
  imageType?: number;
  format: number;
  /** `depth` is 1 by default. */
  extent: { width: number; height: number; depth?: number };
  /** 1 by default. */
  mipLevels?: number;
  /** 1 by default. */
  arrayLayers?: number;
  /** 1 by default. */
  samples?: number;
  tiling?: number;
  /** Transfer source and destination by default. */
  usage?: number;
  initialLayout?: number;
}

/** Chooses the devices that get an instance of an allocation. */
export interface VkMemoryAllocateFlagsInfo extends Chained<VkImportMemoryHostPointerInfoEXT> {
  flags?: number;
  deviceMask?: number;
}

/** Makes the caller's bytes the contents of an allocation. They are used in place. */
export interface VkImportMemoryHostPointerInfoEXT extends Chained<VkMemoryAllocateFlagsInfo> {
  handleType?: number;
  pHostPointer: Uint8Array;
}

/** Describes an allocation. */
export interface VkMemoryAllocateInfo extends Extensible<VkMemoryAllocateFlagsInfo | VkImportMemoryHostPointerInfoEXT> {
  allocationSize: VkDeviceSize;
  memoryTypeIndex?: number;
}

/** Chooses, for each device, the memory instance that a buffer is bound to. */
export interface VkBindBufferMemoryDeviceGroupInfo extends Chained {
  deviceIndexCount?: number;
  pDeviceIndices?: Uint32Values | null;
}

/** As for a buffer, or with N × N rectangles: number i × N + j puts a part of device i's image on instance j. */
export interface VkBindImageMemoryDeviceGroupInfo extends VkBindBufferMemoryDeviceGroupInfo {
  splitInstanceBindRegionCount?: number;
  pSplitInstanceBindRegions?: readonly VkRect2D[] | null;
}

/** Chooses whose page tables a batch changes, and which memory instance it binds. */
export interface VkDeviceGroupBindSparseInfo extends Chained<VkTimelineSemaphoreSubmitInfo> {
  resourceDeviceIndex?: number;
  memoryDeviceIndex?: number;
}

/** The values for a batch's timeline semaphores, one for each semaphore of the batch. */
export interface VkTimelineSemaphoreSubmitInfo extends Chained<VkDeviceGroupBindSparseInfo> {
  waitSemaphoreValueCount?: number;
  pWaitSemaphoreValues?: readonly (number | bigint)[] | BigUint64Array | null;
  signalSemaphoreValueCount?: number;
  pSignalSemaphoreValues?: readonly (number | bigint)[] | BigUint64Array | null;
}

/** Chooses between a binary and a timeline semaphore. */
export interface VkSemaphoreTypeCreateInfo extends Chained {
  semaphoreType?: number;
  initialValue?: number | bigint;
}

/** Describes a semaphore. Without a chained struct it is binary. */
export interface VkSemaphoreCreateInfo extends Extensible<VkSemaphoreTypeCreateInfo> {
  flags?: number;
}

/** Describes a fence. */
export interface VkFenceCreateInfo extends Extensible {
  flags?: number;
}

/** A range to copy between buffers. */
export interface VkBufferCopy {
  srcOffset?: VkDeviceSize;
  dstOffset?: VkDeviceSize;
  size: VkDeviceSize;
}

/** A region to copy between a buffer and an image. */
export interface VkBufferImageCopy {
  bufferOffset?: VkDeviceSize;
  /** In texels; 0 means packed rows. */
  bufferRowLength?: number;
  /** In texels; 0 means packed slices. */
  bufferImageHeight?: number;
  imageSubresource?: VkImageSubresourceLayers;
  imageOffset?: Partial<VkOffset3D>;
  /** `depth` is 1 by default. */
  imageExtent: { width: number; height: number; depth?: number };
}

/** Asks how images of one kind are cut into blocks. Defaults are those of `VkImageCreateInfo`. */
export interface VkPhysicalDeviceSparseImageFormatInfo2 extends Extensible {
  format: number;
  type?: number;
  samples?: number;
  usage?: number;
  tiling?: number;
}

/** Asks what a buffer would need. */
export interface VkDeviceBufferMemoryRequirements extends Extensible {
  pCreateInfo: VkBufferCreateInfo;
}

/** Asks what an image would need. */
export interface VkDeviceImageMemoryRequirements extends Extensible {
  pCreateInfo: VkImageCreateInfo;
  /** Ignored: no supported image is disjoint. */
  planeAspect?: number;
}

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
}

/** A device's limits and sparse properties. */
export interface VkPhysicalDeviceProperties {
  limits: VkPhysicalDeviceLimits;
  sparseProperties: VkPhysicalDeviceSparseProperties;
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

/** A family of queues. */
export interface VkQueueFamilyProperties {
  queueFlags: number;
  queueCount: number;
}

/** The group of physical devices behind a device. */
export interface VkPhysicalDeviceGroupProperties {
  physicalDeviceCount: number;
  subsetAllocation: boolean;
}
