// The Vulkan structs that are passed in and name no object. An omitted member is zero unless its comment says otherwise.

/** A size or offset in bytes. A number must be a safe integer. */
export type VkDeviceSize = number | bigint;

/** A truth value that is passed in: `VK_TRUE` and `VK_FALSE` serve too. */
export type VkBool32 = boolean | 0 | 1;

/** A list of 32-bit values. */
export type Uint32Values = readonly number[] | Uint32Array;

/** Any other struct that Vulkan allows in a chain. It is ignored, or refused as not supported. */
export interface OtherChained {
  sType: number;
  [member: string]: unknown;
}

/** The head of a struct that is passed on its own: `sType` is checked if it is given. */
export interface Extensible<Next = never> {
  sType?: number;
  pNext?: Next | OtherChained | null;
}

/** The head of a struct in a `pNext` chain, where `sType` is needed. */
export interface Chained<Next = never> {
  sType: number;
  pNext?: Next | OtherChained | null;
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

/** 64 bits of flags. A number must be a safe integer. */
export type VkFlags64 = number | bigint;

/** The structs that are read in the chain of a `VkBufferCreateInfo`. */
export type BufferChain = VkBufferUsageFlags2CreateInfo | VkExternalMemoryBufferCreateInfo;

/** Replaces the `usage` of a buffer's create-info. */
export interface VkBufferUsageFlags2CreateInfo extends Chained<BufferChain> {
  usage: VkFlags64;
}

/** Says to which kinds of exported memory a buffer can be bound. */
export interface VkExternalMemoryBufferCreateInfo extends Chained<BufferChain> {
  handleTypes?: number;
}

/** Describes a buffer. */
export interface VkBufferCreateInfo extends Extensible<BufferChain>, SharingInfo {
  flags?: number;
  size: VkDeviceSize;
  /** Transfer source and destination by default. */
  usage?: number;
}

/** The structs that are read in the chain of a `VkImageCreateInfo`. */
export type ImageChain = VkImageFormatListCreateInfo | VkImageStencilUsageCreateInfo | VkExternalMemoryImageCreateInfo;

/** Lists the formats of an image's views. It is checked and has no other effect. */
export interface VkImageFormatListCreateInfo extends Chained<ImageChain> {
  viewFormatCount?: number;
  pViewFormats?: Uint32Values | null;
}

/** Gives the stencil aspect a usage of its own. */
export interface VkImageStencilUsageCreateInfo extends Chained<ImageChain> {
  stencilUsage: number;
}

/** Says to which kinds of exported memory an image can be bound. */
export interface VkExternalMemoryImageCreateInfo extends Chained<ImageChain> {
  handleTypes?: number;
}

/** Describes an image. */
export interface VkImageCreateInfo extends Extensible<ImageChain>, SharingInfo {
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

/** A region to copy between two images. `extent` is in texels of the source. */
export interface VkImageCopy {
  srcSubresource?: VkImageSubresourceLayers;
  srcOffset?: Partial<VkOffset3D>;
  dstSubresource?: VkImageSubresourceLayers;
  dstOffset?: Partial<VkOffset3D>;
  /** `depth` is 1 by default. */
  extent: { width: number; height: number; depth?: number };
}

/** Asks how images of one kind are cut into blocks. Defaults are those of `VkImageCreateInfo`. */
export interface VkPhysicalDeviceSparseImageFormatInfo2 extends Extensible {
  format: number;
  type?: number;
  samples?: number;
  usage?: number;
  tiling?: number;
}

/** Asks how large images of one kind can be. Defaults are those of `VkImageCreateInfo`. */
export interface VkPhysicalDeviceImageFormatInfo2 extends Extensible<ImageChain> {
  format: number;
  type?: number;
  tiling?: number;
  usage?: number;
  flags?: number;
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
