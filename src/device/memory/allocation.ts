// Allocating and freeing device memory, and charging its heap.
import { Entry, SizeClass } from "../../engine/layout.js";
import { createMemoryRecord } from "../../engine/records.js";
import type { BlockRange } from "../../engine/span-list.js";
import {
  type AllocateInfo,
  allDevicesMask,
  isMultiInstance,
  readAllocateInfo,
} from "../../validation/allocate-info.js";
import { outOfDeviceMemory, outOfTableMemory } from "../../validation/errors.js";
import { isLazyType, isRestricted } from "../../validation/memory-fit.js";
import type { StructReader } from "../../validation/struct-reader.js";
import { overwrite } from "../resource/changes.js";
import { tablesOf } from "../resource/runs.js";
import { Contents } from "../state/contents.js";
import { register, resourceArgument, unregister } from "../state/objects.js";
import type { DeviceState, MemoryInstance, MemoryState } from "../state/state.js";
import { findMappingsToFree } from "./mappings.js";

type Charged = Pick<AllocateInfo, "allocationSize" | "memoryTypeIndex" | "instanceMask">;

export function bitsOf(mask: number): number[] {
  const bits: number[] = [];
  for (let rest = mask | 0; rest !== 0; rest &= rest - 1) bits.push(31 - Math.clz32(rest & -rest));
  return bits;
}

function chargeOf(
  { config }: DeviceState,
  info: Charged,
): { heapIndex: number; devices: number[]; blockCount: number } {
  const chargesAll = !config.subsetAllocation && isMultiInstance(config, info.memoryTypeIndex);
  return {
    heapIndex: config.memoryTypes[info.memoryTypeIndex].heapIndex,
    devices: bitsOf(chargesAll ? allDevicesMask(config) : info.instanceMask),
    blockCount: Math.ceil(info.allocationSize / config.sparseBlockSize),
  };
}

/** The first block of each instance. Each but the last holds its room while the later ones look for theirs. */
function findRoom({ addressSpace }: DeviceState, instanceMask: number, blockCount: number): Map<number, number> {
  const firstBlocks = new Map<number, number>();
  const devices = bitsOf(instanceMask);
  const held: BlockRange[] = [];
  try {
    for (const deviceIndex of devices) {
      const firstBlock = addressSpace.findRoom(blockCount);
      if (firstBlock < 0)
        throw outOfDeviceMemory(`the physical address space has no free range of ${blockCount} blocks`);
      if (firstBlocks.set(deviceIndex, firstBlock).size === devices.length) break;
      held.push({ firstBlock, endBlock: firstBlock + blockCount });
      addressSpace.insert(held[held.length - 1] as MemoryInstance);
    }
  } finally {
    for (const range of held) addressSpace.remove(range as MemoryInstance);
  }
  return firstBlocks;
}

export function readAllocation(device: DeviceState, info: StructReader): AllocateInfo {
  return readAllocateInfo(info, device.config, device.allocations.size, (value, path, kind, ids) =>
    resourceArgument(value, path, device, kind, ids),
  );
}

/** `placed` has the first block of each instance, in ascending order of device, when they are known already. */
export function allocateMemory(
  device: DeviceState,
  info: AllocateInfo,
  placed?: ReadonlyMap<number, number>,
): MemoryState {
  const { config } = device;
  const { allocationSize, memoryTypeIndex, instanceMask } = info;
  const blockBytes = config.sparseBlockSize;
  const { heapIndex, devices, blockCount } = chargeOf(device, info);
  for (const deviceIndex of devices) {
    const freeBlocks =
      Math.ceil(config.memoryHeaps[heapIndex].size / blockBytes) - device.heapBlocks[heapIndex][deviceIndex];
    if (blockCount > freeBlocks) {
      throw outOfDeviceMemory(
        `allocationSize is ${allocationSize}, but heap ${heapIndex} has ${freeBlocks * blockBytes} bytes free on device ${deviceIndex}`,
      );
    }
  }
  const firstBlocks = placed ?? findRoom(device, instanceMask, blockCount);
  const isLazy = isLazyType(config, memoryTypeIndex);
  const record = createMemoryRecord(device.engine, allocationSize, isLazy, firstBlocks);
  if (record === 0) throw outOfTableMemory(config.maxTableBytes);

  const memory = register<MemoryState>({
    kind: "memory",
    device,
    handle: device.nextHandle,
    isDestroyed: false,
    useCount: 0,
    record,
    batchStamp: 0,
    allocationSize,
    memoryTypeIndex,
    instanceMask,
    dedicatedTo: info.dedicatedTo,
    exportTypes: info.exportTypes,
    instances: new Map(),
    wholeBinds: new Set(),
    mapping: null,
  });
  for (const [deviceIndex, firstBlock] of firstBlocks) {
    const instance = {
      memory,
      deviceIndex,
      firstBlock,
      endBlock: firstBlock + blockCount,
      contents: new Contents(allocationSize, blockBytes),
    };
    if (info.hostBytes) instance.contents.import(info.hostBytes);
    memory.instances.set(deviceIndex, instance);
    device.addressSpace.insert(instance);
  }
  for (const deviceIndex of devices) device.heapBlocks[heapIndex][deviceIndex] += blockCount;
  device.allocations.add(record, memory);
  if (isRestricted(config, memory)) device.restrictedCount++;
  return memory;
}

/** Whatever is still bound to the memory dangles, so its physical range can be used again at once. */
export function freeMemory(memory: MemoryState): void {
  const { device } = memory;
  for (const resource of memory.wholeBinds)
    for (const table of tablesOf(resource)) overwrite(device, table, 0, resource.blockCount, Entry.Dangling);
  for (const instance of memory.instances.values()) {
    for (const mapping of findMappingsToFree(device, instance.firstBlock, instance.endBlock)) {
      overwrite(device, mapping.table, mapping.firstBlock, mapping.endBlock, Entry.Dangling);
    }
    instance.contents.discard();
    device.addressSpace.remove(instance);
  }
  device.engine.sweep();
  const { heapIndex, devices, blockCount } = chargeOf(device, memory);
  for (const deviceIndex of devices) device.heapBlocks[heapIndex][deviceIndex] -= blockCount;
  device.allocations.delete(memory.record);
  if (isRestricted(device.config, memory)) device.restrictedCount--;
  device.engine.release(memory.record, SizeClass.Record);
  unregister(memory);
}
