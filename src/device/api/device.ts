import type { EngineKind, WasmImports } from "../../engine/engine.js";
import { Control } from "../../engine/layout.js";
import { readBoolean, readProbe, readSize, readUint32 } from "../../validation/arguments.js";
import { readBufferInfo } from "../../validation/buffer-info.js";
import { COPY_FROM_IMAGE_IDS, COPY_TO_IMAGE_IDS } from "../../validation/data-regions.js";
import { fail } from "../../validation/errors.js";
import { readImageInfo } from "../../validation/image-info.js";
import { StructReader } from "../../validation/struct-reader.js";
import { VK_NOT_READY, VK_SUCCESS, VK_WHOLE_SIZE } from "../../vulkan/constants.js";
import type {
  VkBool32,
  VkBufferCopy,
  VkBufferCreateInfo,
  VkBufferImageCopy,
  VkDeviceSize,
  VkFenceCreateInfo,
  VkImageCopy,
  VkImageCreateInfo,
  VkSemaphoreCreateInfo,
} from "../../vulkan/structs.js";
import { copyBuffer, copyBufferAndImage, copyImage } from "../data/copies.js";
import { allocateMemory, readAllocation } from "../memory/allocation.js";
import { findAliasHazards } from "../memory/hazards.js";
import { mapMemory, unmapMemory } from "../memory/host-mapping.js";
import { reportLate } from "../queue/execution.js";
import { createFence, resetFences, waitForFences } from "../queue/fences.js";
import { waitIdle } from "../queue/host-waits.js";
import { Recording } from "../queue/recording.js";
import { createSemaphore, requireTimeline, signalSemaphore, waitSemaphores } from "../queue/semaphores.js";
import { copyMappings, moveMappings } from "../resource/copy-mappings.js";
import { createBuffer, createImage } from "../resource/lifetime.js";
import { bindWhole, bindWhole2 } from "../resource/whole-binds.js";
import { assertDeviceLive, mutate } from "../state/guards.js";
import { fenceArgument, memoryArgument, semaphoreArgument } from "../state/objects.js";
import type { DeviceState } from "../state/state.js";
import type { VkMemoryAllocateInfo } from "./allocation-types.js";
import { BindBatch } from "./bind-batch.js";
import type { BufferResource } from "./buffer.js";
import { destroyDevice, destroyObject } from "./destruction.js";
import { DeviceQueries } from "./device-queries.js";
import type { ImageResource } from "./image.js";
import { readMappingCopy } from "./mapping-copy.js";
import type { DeviceMemory } from "./memory.js";
import type { Queue } from "./queue.js";
import type { Resource } from "./resource.js";
import type { Fence, Semaphore } from "./sync.js";
import type {
  AliasHazard,
  DeviceStats,
  MemoryLocation,
  VkBindBufferMemoryInfo,
  VkBindImageMemoryInfo,
  VkSemaphoreSignalInfo,
  VkSemaphoreWaitInfo,
} from "./types.js";

/** A logical device, from `createDevice`. Its methods are Vulkan's commands without `vk`. A call that throws has changed nothing. */
export class Device extends DeviceQueries {
  /** Which engine runs the page tables. */
  readonly engine: EngineKind;
  readonly #state: DeviceState;

  /** @internal */
  constructor(state: DeviceState) {
    super(state);
    this.engine = state.engine.kind;
    this.#state = state;
  }

  /** @internal */
  static stateOf(value: unknown): DeviceState | undefined {
    return typeof value === "object" && value !== null && #state in value ? value.#state : undefined;
  }

  get #live(): DeviceState {
    return assertDeviceLive(this.#state);
  }

  /** Lookups for your own WebAssembly module to import. On the wasm engine no JavaScript runs in between. */
  get wasmImports(): WasmImports {
    return this.#state.engine.wasmImports;
  }

  /** Releases the device and all its objects. Waits that are pending reject with `VK_ERROR_DEVICE_LOST`. */
  destroy(): void {
    if (!this.#state.isDestroyed) mutate(this.#state, destroyDevice);
  }

  /** The live object with this handle, or null. Its `kind` tells what it is. */
  fromHandle(handle: number): BufferResource | ImageResource | DeviceMemory | Semaphore | Fence | null {
    const object = this.#live.objects.get(readSize(handle, "handle"))?.api;
    return (object as BufferResource | ImageResource | DeviceMemory | Semaphore | Fence | undefined) ?? null;
  }

  /** What the device uses now. It takes no scan, and equal states give equal figures. See `getHeldBytes` too. */
  getStats(): DeviceStats {
    const { engine, config, allocations, sparseBytes, heapBlocks } = this.#live;
    const { words } = engine.heap;
    return {
      tableBytes: (words[Control.UsedWords] - words[Control.CounterWords]) * 4,
      allocationCount: allocations.size,
      sparseAddressSpaceBytes: sparseBytes,
      heapUsage: heapBlocks.map((byDevice) => byDevice.map((blocks) => blocks * config.sparseBlockSize)),
    };
  }

  /**
   * All host memory that the engine holds: tables, alias counters, buffers for calls, and free room, but not the
   * contents of allocations. Unlike `getStats`, it depends on the engine and on earlier calls, refused ones too.
   */
  getHeldBytes(): number {
    const { engine, commands, runIndex } = this.#live;
    return engine.heap.words.byteLength + commands.words.byteLength + (runIndex?.byteLength ?? 0);
  }

  /** Allocates memory. It reads as zeros, and takes room on the host only where it is written. */
  allocateMemory(pAllocateInfo: VkMemoryAllocateInfo): DeviceMemory {
    return mutate(this.#state, (device) => {
      const info = new StructReader(pAllocateInfo, "pAllocateInfo", "VUID-vkAllocateMemory-pAllocateInfo-parameter");
      return allocateMemory(device, readAllocation(device, info)).api as DeviceMemory;
    });
  }

  /** Frees memory. Blocks that are still bound to it dangle: they are not resident, and using their data is an error. */
  freeMemory(memory: DeviceMemory | null): void {
    destroyObject(this.#state, "memory", memory);
  }

  /** A live view of host-visible memory, of at most 2 GiB. Do not use it after `unmapMemory`, which may detach it. */
  mapMemory(memory: DeviceMemory, offset: VkDeviceSize = 0, size: VkDeviceSize = VK_WHOLE_SIZE): Uint8Array {
    return mutate(this.#state, (device) =>
      mapMemory(
        memoryArgument(memory, "memory", device, [
          "VUID-vkMapMemory-memory-parameter",
          "VUID-vkMapMemory-memory-parent",
        ]),
        offset,
        size,
      ),
    );
  }

  /** Ends a mapping. The memory keeps its bytes. */
  unmapMemory(memory: DeviceMemory): void {
    mutate(this.#state, (device) =>
      unmapMemory(
        memoryArgument(memory, "memory", device, [
          "VUID-vkUnmapMemory-memory-parameter",
          "VUID-vkUnmapMemory-memory-parent",
        ]),
      ),
    );
  }

  /** The allocation behind a physical address, or null. */
  resolve(physicalAddress: VkDeviceSize): MemoryLocation | null {
    const { config, addressSpace } = this.#live;
    const address = readProbe(physicalAddress, "physicalAddress", Number.POSITIVE_INFINITY);
    const instance = addressSpace.find(Math.floor(address / config.sparseBlockSize));
    if (!instance) return null;
    const memoryOffset = address - instance.firstBlock * config.sparseBlockSize;
    return memoryOffset < instance.memory.allocationSize
      ? { memory: instance.memory.api as DeviceMemory, memoryOffset, memoryDeviceIndex: instance.deviceIndex }
      : null;
  }

  /** The memory that is aliased, but not in a data-consistent way, in order of physical address. */
  aliasHazards(): AliasHazard[] {
    return findAliasHazards(this.#live) as AliasHazard[];
  }

  /** Creates a buffer with nothing bound. Its size costs neither time nor memory. */
  createBuffer(pCreateInfo: VkBufferCreateInfo): BufferResource {
    return mutate(this.#state, (device) => {
      const info = new StructReader(pCreateInfo, "pCreateInfo", "VUID-vkCreateBuffer-pCreateInfo-parameter");
      return createBuffer(device, readBufferInfo(info, device.config)).api as BufferResource;
    });
  }

  /** Unbinds and destroys a buffer. */
  destroyBuffer(buffer: BufferResource | null): void {
    destroyObject(this.#state, "buffer", buffer);
  }

  /** Creates an image with nothing bound. */
  createImage(pCreateInfo: VkImageCreateInfo): ImageResource {
    return mutate(this.#state, (device) => {
      const info = new StructReader(pCreateInfo, "pCreateInfo", "VUID-vkCreateImage-pCreateInfo-parameter");
      return createImage(device, readImageInfo(info, device.config)).api as ImageResource;
    });
  }

  /** Unbinds and destroys an image. */
  destroyImage(image: ImageResource | null): void {
    destroyObject(this.#state, "image", image);
  }

  /** Binds all of a non-sparse buffer, once, on every device. */
  bindBufferMemory(buffer: BufferResource, memory: DeviceMemory, memoryOffset: VkDeviceSize = 0): void {
    mutate(this.#state, (device) => bindWhole(device, "buffer", buffer, memory, memoryOffset));
  }

  /** Binds several non-sparse buffers, all or none. A chained struct chooses the memory instances. */
  bindBufferMemory2(pBindInfos: readonly VkBindBufferMemoryInfo[]): void {
    mutate(this.#state, (device) => bindWhole2(device, "buffer", pBindInfos));
  }

  /** Binds all of a non-sparse image, once, on every device. */
  bindImageMemory(image: ImageResource, memory: DeviceMemory, memoryOffset: VkDeviceSize = 0): void {
    mutate(this.#state, (device) => bindWhole(device, "image", image, memory, memoryOffset));
  }

  /** Binds several non-sparse images, all or none. A chained struct chooses the memory instances, or splits the image among them. */
  bindImageMemory2(pBindInfos: readonly VkBindImageMemoryInfo[]): void {
    mutate(this.#state, (device) => bindWhole2(device, "image", pBindInfos));
  }

  /** Copies ranges at once, on one device. Where source and destination share memory, all is read before anything is written. */
  copyBuffer(
    srcBuffer: BufferResource,
    dstBuffer: BufferResource,
    pRegions: readonly VkBufferCopy[],
    deviceIndex = 0,
  ): void {
    copyBuffer(this.#state, [srcBuffer, dstBuffer, pRegions, deviceIndex]);
  }

  /** Copies rows of a buffer into a single-sampled image, as `copyBuffer` does. There is no image layout. */
  copyBufferToImage(
    srcBuffer: BufferResource,
    dstImage: ImageResource,
    pRegions: readonly VkBufferImageCopy[],
    deviceIndex = 0,
  ): void {
    copyBufferAndImage(this.#state, [srcBuffer, dstImage, pRegions, deviceIndex], COPY_TO_IMAGE_IDS);
  }

  /** Copies regions of a single-sampled image into rows of a buffer, as `copyBuffer` does. There is no image layout. */
  copyImageToBuffer(
    srcImage: ImageResource,
    dstBuffer: BufferResource,
    pRegions: readonly VkBufferImageCopy[],
    deviceIndex = 0,
  ): void {
    copyBufferAndImage(this.#state, [srcImage, dstBuffer, pRegions, deviceIndex], COPY_FROM_IMAGE_IDS);
  }

  /** Copies regions between images whose elements have one size, as `copyBuffer` does. There is no image layout. */
  copyImage(srcImage: ImageResource, dstImage: ImageResource, pRegions: readonly VkImageCopy[], deviceIndex = 0): void {
    copyImage(this.#state, [srcImage, dstImage, pRegions, deviceIndex]);
  }

  /**
   * Gives a range of `dstResource` the mappings and tags of a range of `srcResource`, holes too, at once. No data is
   * copied: both then map the same memory. Both are sparse, and they may be the same, with ranges that overlap.
   */
  copyMappings(srcResource: Resource, dstResource: Resource, region: VkBufferCopy, deviceIndex = 0): void {
    mutate(this.#state, (device) =>
      copyMappings(device, readMappingCopy(device, srcResource, dstResource, region, deviceIndex)),
    );
  }

  /** As `copyMappings`, and then the source range has holes, except where the destination range covers it. */
  moveMappings(srcResource: Resource, dstResource: Resource, region: VkBufferCopy, deviceIndex = 0): void {
    mutate(this.#state, (device) =>
      moveMappings(device, readMappingCopy(device, srcResource, dstResource, region, deviceIndex)),
    );
  }

  /** A reusable list of binds. In an `ordered` one, beyond Vulkan, a range may come twice and the last bind wins. */
  createBindBatch(options: { ordered?: boolean } = {}): BindBatch {
    const isOrdered = new StructReader(options, "options").only(["ordered"]).read("ordered", false, readBoolean);
    return new BindBatch(new Recording(this.#live, isOrdered));
  }

  /** A queue. By default family 0 has four that can bind. */
  getDeviceQueue(queueFamilyIndex = 0, queueIndex = 0): Queue {
    const { queues } = this.#live;
    const family = queues[readUint32(queueFamilyIndex, "queueFamilyIndex")];
    if (!family)
      fail(
        "VUID-vkGetDeviceQueue-queueFamilyIndex-00384",
        "queueFamilyIndex",
        queueFamilyIndex,
        `there are ${queues.length} families`,
      );
    const queue = family[readUint32(queueIndex, "queueIndex")];
    return queue
      ? (queue.api as Queue)
      : fail(
          "VUID-vkGetDeviceQueue-queueIndex-00385",
          "queueIndex",
          queueIndex,
          `the family has ${family.length} queues`,
        );
  }

  /** Resolves to `VK_SUCCESS` once the batches that have been submitted so far, to any queue, have run. */
  waitIdle(): Promise<number> {
    return waitIdle(this.#live, this.#state.queues.flat());
  }

  /** Creates a binary semaphore, or a timeline one with a chained `VkSemaphoreTypeCreateInfo`. */
  createSemaphore(pCreateInfo: VkSemaphoreCreateInfo = {}): Semaphore {
    return mutate(this.#state, (device) => createSemaphore(device, pCreateInfo).api as Semaphore);
  }

  /** Destroys a semaphore that no waiting batch uses. */
  destroySemaphore(semaphore: Semaphore | null): void {
    destroyObject(this.#state, "semaphore", semaphore);
  }

  /** The counter of a timeline semaphore. */
  getSemaphoreCounterValue(semaphore: Semaphore): bigint {
    const state = semaphoreArgument(semaphore, "semaphore", this.#live, [
      "VUID-vkGetSemaphoreCounterValue-semaphore-parameter",
      "VUID-vkGetSemaphoreCounterValue-semaphore-parent",
    ]);
    return requireTimeline(state, "semaphore", "VUID-vkGetSemaphoreCounterValue-semaphore-03255").value;
  }

  /** Raises a timeline semaphore. The batches that this releases have run when it returns. */
  signalSemaphore(pSignalInfo: VkSemaphoreSignalInfo): void {
    reportLate(
      this.#state,
      mutate(this.#state, (device) => signalSemaphore(device, pSignalInfo)),
    );
  }

  /** Resolves to `VK_SUCCESS`, or to `VK_TIMEOUT` after `timeout` nanoseconds. There is no timeout by default. */
  waitSemaphores(pWaitInfo: VkSemaphoreWaitInfo, timeout?: number | bigint): Promise<number> {
    return mutate(this.#state, (device) => waitSemaphores(device, pWaitInfo, timeout));
  }

  /** Creates a fence. */
  createFence(pCreateInfo: VkFenceCreateInfo = {}): Fence {
    return mutate(this.#state, (device) => createFence(device, pCreateInfo).api as Fence);
  }

  /** Destroys a fence that no waiting batch uses. */
  destroyFence(fence: Fence | null): void {
    destroyObject(this.#state, "fence", fence);
  }

  /** `VK_SUCCESS` if the fence is signaled, else `VK_NOT_READY`. */
  getFenceStatus(fence: Fence): number {
    const state = fenceArgument(fence, "fence", this.#live, [
      "VUID-vkGetFenceStatus-fence-parameter",
      "VUID-vkGetFenceStatus-fence-parent",
    ]);
    return state.isSignaled ? VK_SUCCESS : VK_NOT_READY;
  }

  /** Makes fences unsignaled. */
  resetFences(pFences: readonly Fence[]): void {
    mutate(this.#state, (device) => resetFences(device, pFences));
  }

  /** Resolves to `VK_SUCCESS`, or to `VK_TIMEOUT` after `timeout` nanoseconds. There is no timeout by default. */
  waitForFences(pFences: readonly Fence[], waitAll: VkBool32 = true, timeout?: number | bigint): Promise<number> {
    return mutate(this.#state, (device) => waitForFences(device, pFences, waitAll, timeout));
  }

  /** The extension's name for `bindBufferMemory2`. */
  bindBufferMemory2KHR(pBindInfos: readonly VkBindBufferMemoryInfo[]): void {
    this.bindBufferMemory2(pBindInfos);
  }

  /** The extension's name for `bindImageMemory2`. */
  bindImageMemory2KHR(pBindInfos: readonly VkBindImageMemoryInfo[]): void {
    this.bindImageMemory2(pBindInfos);
  }

  /** The extension's name for `getSemaphoreCounterValue`. */
  getSemaphoreCounterValueKHR(semaphore: Semaphore): bigint {
    return this.getSemaphoreCounterValue(semaphore);
  }

  /** The extension's name for `signalSemaphore`. */
  signalSemaphoreKHR(pSignalInfo: VkSemaphoreSignalInfo): void {
    this.signalSemaphore(pSignalInfo);
  }

  /** The extension's name for `waitSemaphores`. */
  waitSemaphoresKHR(pWaitInfo: VkSemaphoreWaitInfo, timeout?: number | bigint): Promise<number> {
    return this.waitSemaphores(pWaitInfo, timeout);
  }
}
