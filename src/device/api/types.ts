// The public structs that name objects. An omitted member is zero, null or empty unless its comment says otherwise.
import type {
  Extensible,
  Uint32Values,
  VkBindBufferMemoryDeviceGroupInfo,
  VkBindImageMemoryDeviceGroupInfo,
  VkDeviceGroupBindSparseInfo,
  VkDeviceSize,
  VkImageSubresource,
  VkOffset3D,
  VkTimelineSemaphoreSubmitInfo,
} from "../../vulkan/structs.js";
import type { BindBatch } from "./bind-batch.js";
import type { BufferResource } from "./buffer.js";
import type { ImageResource } from "./image.js";
import type { DeviceMemory } from "./memory.js";
import type { Semaphore } from "./sync.js";

/** Binds a range of a buffer, or of an image's opaque bytes. Null memory unbinds. */
export interface VkSparseMemoryBind {
  resourceOffset?: VkDeviceSize;
  size: VkDeviceSize;
  memory?: DeviceMemory | null;
  memoryOffset?: VkDeviceSize;
  flags?: number;
  /** As a `Binding` has it. If it is given with memory, it must be the batch's. */
  memoryDeviceIndex?: number;
}

/** A box of texels in one level of one layer. */
export interface ImageRegion {
  subresource?: VkImageSubresource;
  offset?: Partial<VkOffset3D>;
  /** `depth` is 1 by default. */
  extent: { width: number; height: number; depth?: number };
}

/** Binds the blocks of a region. They take memory in x, y, z order, packed to the region. Null memory unbinds. */
export interface VkSparseImageMemoryBind extends ImageRegion {
  memory?: DeviceMemory | null;
  memoryOffset?: VkDeviceSize;
  flags?: number;
}

/** The binds of one buffer. */
export interface VkSparseBufferMemoryBindInfo {
  buffer: BufferResource;
  bindCount?: number;
  pBinds: readonly VkSparseMemoryBind[];
}

/** The opaque binds of one image: mip tails, metadata, or any range of its bytes. */
export interface VkSparseImageOpaqueMemoryBindInfo {
  image: ImageResource;
  bindCount?: number;
  pBinds: readonly VkSparseMemoryBind[];
}

/** The region binds of one image. */
export interface VkSparseImageMemoryBindInfo {
  image: ImageResource;
  bindCount?: number;
  pBinds: readonly VkSparseImageMemoryBind[];
}

/** One batch: it waits, binds, and signals. */
export interface VkBindSparseInfo extends Extensible<VkDeviceGroupBindSparseInfo | VkTimelineSemaphoreSubmitInfo> {
  waitSemaphoreCount?: number;
  pWaitSemaphores?: readonly Semaphore[] | null;
  bufferBindCount?: number;
  pBufferBinds?: readonly VkSparseBufferMemoryBindInfo[] | null;
  imageOpaqueBindCount?: number;
  pImageOpaqueBinds?: readonly VkSparseImageOpaqueMemoryBindInfo[] | null;
  imageBindCount?: number;
  pImageBinds?: readonly VkSparseImageMemoryBindInfo[] | null;
  /** Beyond Vulkan: recorded binds, which come after those of the structs. */
  batch?: BindBatch | null;
  signalSemaphoreCount?: number;
  pSignalSemaphores?: readonly Semaphore[] | null;
}

/** One batch of `queue.submit`: it waits and signals. */
export interface VkSubmitInfo extends Extensible<VkTimelineSemaphoreSubmitInfo> {
  waitSemaphoreCount?: number;
  pWaitSemaphores?: readonly Semaphore[] | null;
  /** It is checked if it is given, and has no effect. */
  pWaitDstStageMask?: Uint32Values | null;
  /** Command buffers are not supported, so it must be 0. */
  commandBufferCount?: number;
  pCommandBuffers?: readonly unknown[] | null;
  signalSemaphoreCount?: number;
  pSignalSemaphores?: readonly Semaphore[] | null;
}

/** Binds a non-sparse buffer. */
export interface VkBindBufferMemoryInfo extends Extensible<VkBindBufferMemoryDeviceGroupInfo> {
  buffer: BufferResource;
  memory: DeviceMemory;
  memoryOffset?: VkDeviceSize;
}

/** Binds a non-sparse image. */
export interface VkBindImageMemoryInfo extends Extensible<VkBindImageMemoryDeviceGroupInfo> {
  image: ImageResource;
  memory: DeviceMemory;
  memoryOffset?: VkDeviceSize;
}

/** Names the buffer of a query. */
export interface VkBufferMemoryRequirementsInfo2 extends Extensible {
  buffer: BufferResource;
}

/** Names the image of a query. */
export interface VkImageMemoryRequirementsInfo2 extends Extensible {
  image: ImageResource;
}

/** Names the image of a sparse query. */
export type VkImageSparseMemoryRequirementsInfo2 = VkImageMemoryRequirementsInfo2;

/** Raises a timeline semaphore from the host. */
export interface VkSemaphoreSignalInfo extends Extensible {
  semaphore: Semaphore;
  value: number | bigint;
}

/** The timeline values that the host waits for: all, or any with `VK_SEMAPHORE_WAIT_ANY_BIT`. */
export interface VkSemaphoreWaitInfo extends Extensible {
  flags?: number;
  semaphoreCount?: number;
  pSemaphores: readonly Semaphore[];
  pValues: readonly (number | bigint)[] | BigUint64Array;
}

/** A run of whole blocks with one binding. It can be passed back as a `VkSparseMemoryBind`. */
export interface Binding {
  resourceOffset: number;
  size: number;
  /** Null for a hole, and for a dangling run. */
  memory: DeviceMemory | null;
  memoryOffset: number;
  /** The instance of the memory. */
  memoryDeviceIndex: number;
  /** Whether the run is bound to memory that has been freed. */
  dangling: boolean;
}

/** A run of a resource that is bound to the memory that was asked about. */
export interface Alias {
  resource: BufferResource | ImageResource;
  resourceOffset: number;
  resourceDeviceIndex: number;
  memoryOffset: number;
  size: number;
}

/** A place in an allocation. */
export interface MemoryLocation {
  memory: DeviceMemory;
  memoryOffset: number;
  /** The instance of the memory. */
  memoryDeviceIndex: number;
}

/** Memory that is aliased, but not in a way that Vulkan calls data-consistent. */
export interface AliasHazard extends MemoryLocation {
  size: number;
  /** A range with several causes is listed once for each. */
  cause: "missing-aliased-flag" | "buffer-with-image" | "mip-tail" | "incompatible-formats" | "different-block-shapes";
}

/** Collects the ranges of one resource whose binding changes. */
export interface ChangeTracker {
  /** What changed since the last call, in order and merged. Past `maxRanges`, neighbours are joined; nothing is omitted. */
  take(): { offset: number; size: number }[];
  /** Stops tracking. */
  close(): void;
}

/** What a device uses now. */
export interface DeviceStats {
  /** Page tables, tags and object records: what `maxTableBytes` limits. */
  tableBytes: number;
  allocationCount: number;
  /** The required sizes of all sparse resources: what `sparseAddressSpaceSize` limits. */
  sparseAddressSpaceBytes: number;
  /** Bytes charged, as `heapUsage[heapIndex][deviceIndex]`. An allocation is charged in whole blocks. */
  heapUsage: number[][];
}
