// VkMemoryAllocateInfo, and the structs that are read in its chain.
import type { Chained, Extensible, VkDeviceSize } from "../../vulkan/structs.js";
import type { BufferResource } from "./buffer.js";
import type { ImageResource } from "./image.js";

type AllocationChain =
  | VkMemoryAllocateFlagsInfo
  | VkImportMemoryHostPointerInfoEXT
  | VkMemoryDedicatedAllocateInfo
  | VkExportMemoryAllocateInfo
  | VkMemoryPriorityAllocateInfoEXT;

/** Keeps an allocation for one non-sparse buffer or image, which is bound at its start. */
export interface VkMemoryDedicatedAllocateInfo extends Chained<AllocationChain> {
  image?: ImageResource | null;
  buffer?: BufferResource | null;
}

/** Chooses the devices that get an instance of an allocation. */
export interface VkMemoryAllocateFlagsInfo extends Chained<AllocationChain> {
  flags?: number;
  deviceMask?: number;
}

/** Makes the caller's bytes the contents of an allocation. They are used in place. */
export interface VkImportMemoryHostPointerInfoEXT extends Chained<AllocationChain> {
  handleType?: number;
  pHostPointer: Uint8Array;
}

/** Marks memory as exported, so that only resources with one of these handle types can be bound to it. */
export interface VkExportMemoryAllocateInfo extends Chained<AllocationChain> {
  handleTypes?: number;
}

/** A priority from 0 to 1. It is checked and has no other effect. */
export interface VkMemoryPriorityAllocateInfoEXT extends Chained<AllocationChain> {
  priority?: number;
}

/** Describes an allocation. */
export interface VkMemoryAllocateInfo extends Extensible<AllocationChain> {
  allocationSize: VkDeviceSize;
  memoryTypeIndex?: number;
}
