import { deviceIndexOf } from "../../engine/records.js";
import { readHostBytes } from "../../validation/allocate-info.js";
import { isUint32, readProbe, readSizeOrWhole } from "../../validation/arguments.js";
import { Described, fail, hex } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import type { VkDeviceSize } from "../../vulkan/structs.js";
import { firstInstance } from "../memory/host-mapping.js";
import { countMappings, findMappings } from "../memory/mappings.js";
import { assertLive, assertMutable } from "../state/guards.js";
import type { MemoryInstance, MemoryState } from "../state/state.js";
import type { Alias } from "./types.js";

function instanceOf(memory: MemoryState, index: unknown, path: string): MemoryInstance {
  const instance = isUint32(index) ? assertLive(memory).instances.get(index) : undefined;
  return (
    instance ??
    fail("MIPTAIL-memory-instance", path, index, `the allocation's instances are ${hex(memory.instanceMask).text}`)
  );
}

/** An allocation, from `device.allocateMemory`. In a device group it has an instance on each device of its mask. */
export class DeviceMemory {
  /** Tells it from the other objects that `device.fromHandle` gives. */
  readonly kind = "memory";
  /** Names the object in `device.fromHandle`, after a restore too. */
  readonly handle: number;
  /** In bytes, as it was allocated. */
  readonly allocationSize: number;
  /** The memory type that it was allocated from. */
  readonly memoryTypeIndex: number;
  readonly #state: MemoryState;

  /** @internal */
  constructor(state: MemoryState) {
    this.handle = state.handle;
    this.allocationSize = state.allocationSize;
    this.memoryTypeIndex = state.memoryTypeIndex;
    this.#state = state;
  }

  /** @internal */
  static stateOf(value: unknown): MemoryState | undefined {
    return typeof value === "object" && value !== null && #state in value ? value.#state : undefined;
  }

  /** Where an instance starts in the physical address space. Its bytes follow without a gap. */
  physicalAddress(instance = 0): number {
    return instanceOf(this.#state, instance, "instance").firstBlock * this.#state.device.config.sparseBlockSize;
  }

  /** How many blocks of resources, on all devices, are bound to the block at this offset. 0 outside the allocation. */
  aliasCount(memoryOffset: VkDeviceSize, instance = 0): number {
    const { device, allocationSize } = this.#state;
    const { firstBlock } = instanceOf(this.#state, instance, "instance");
    const offset = readProbe(memoryOffset, "memoryOffset", allocationSize);
    if (!(offset >= 0 && offset < allocationSize)) return 0;
    return countMappings(device, firstBlock + Math.floor(offset / device.config.sparseBlockSize));
  }

  /**
   * Every mapping of the blocks that a range touches, as longest runs, in order of resource, device and offset.
   * The range is one block of instance 0 by default. The cost follows the mappings that are found.
   */
  aliases(memoryOffset: VkDeviceSize, options: { size?: VkDeviceSize; instance?: number } = {}): Alias[] {
    const { device, allocationSize } = this.#state;
    const blockBytes = device.config.sparseBlockSize;
    const reader = new StructReader(options, "options").only(["size", "instance"]);
    const size = reader.read("size", 1, readSizeOrWhole);
    const base = reader.read("instance", 0, (index, path) => instanceOf(this.#state, index, path)).firstBlock;
    const offset = readProbe(memoryOffset, "memoryOffset", allocationSize);
    const [start, end] = [Math.max(offset, 0), Math.min(offset + size, allocationSize)];
    if (!(start < end)) return [];
    return findMappings(device, base + Math.floor(start / blockBytes), base + Math.ceil(end / blockBytes))
      .sort((a, b) => a.resource.handle - b.resource.handle || a.table - b.table || a.firstBlock - b.firstBlock)
      .map(({ resource, table, firstBlock, endBlock, firstPhysical }) => ({
        resource: resource.api as Alias["resource"],
        resourceOffset: firstBlock * blockBytes,
        resourceDeviceIndex: deviceIndexOf(resource.record, table),
        memoryOffset: (firstPhysical - base) * blockBytes,
        size: (endBlock - firstBlock) * blockBytes,
      }));
  }

  /** Replaces the array behind imported memory, as is needed once its `WebAssembly.Memory` has grown. Nothing is copied. */
  setHostPointer(bytes: Uint8Array): void {
    const memory = assertLive(this.#state);
    assertMutable(memory.device);
    const { contents } = firstInstance(memory);
    if (!contents.isImported)
      fail(
        "MIPTAIL-memory-not-imported",
        "memory",
        new Described("not imported"),
        "only imported memory has a host pointer",
      );
    contents.import(readHostBytes(bytes, "bytes", memory.allocationSize));
  }
}
