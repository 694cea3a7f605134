// Which memory a resource may be bound to: by its type, its dedication, and what it is exported as.
import * as vk from "../vulkan/constants.js";
import { TILE_MEMORY_HEAP } from "../vulkan/known-bits.js";
import type { AllocateInfo } from "./allocate-info.js";
import type { DeviceConfig } from "./device-config.js";
import { Described, fail, hex, type RuleId } from "./errors.js";

export type MemoryTraits = Pick<AllocateInfo, "memoryTypeIndex" | "dedicatedTo" | "exportTypes">;

/** Protected memory and tile memory are for kinds of resource that cannot be created here. */
export function fitsNoResource({ memoryTypes, memoryHeaps }: DeviceConfig, memoryTypeIndex: number): boolean {
  const { propertyFlags, heapIndex } = memoryTypes[memoryTypeIndex];
  return (propertyFlags & vk.VK_MEMORY_PROPERTY_PROTECTED_BIT) + (memoryHeaps[heapIndex].flags & TILE_MEMORY_HEAP) > 0;
}

/** Whether some sparse resource may not be bound to the memory, for a reason that the engines do not know. */
export function isRestricted(config: DeviceConfig, { memoryTypeIndex, exportTypes }: MemoryTraits): boolean {
  return exportTypes !== 0 || fitsNoResource(config, memoryTypeIndex);
}

export function isLazyType({ memoryTypes }: DeviceConfig, memoryTypeIndex: number): boolean {
  return (memoryTypes[memoryTypeIndex].propertyFlags & vk.VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT) !== 0;
}

/** Vulkan offers lazily allocated types to transient attachments only. */
export function memoryTypeBits(config: DeviceConfig, isTransient: boolean): number {
  return config.memoryTypes.reduce((bits, _, index) => {
    const isOffered = !fitsNoResource(config, index) && (isTransient || !isLazyType(config, index));
    return isOffered ? bits + 2 ** index : bits;
  }, 0);
}

export interface FitIds {
  readonly memoryType: RuleId;
  readonly exported: RuleId;
}

export const RANGE_FIT_IDS: FitIds = {
  memoryType: "VUID-VkSparseMemoryBind-memory-01096",
  exported: "VUID-VkSparseMemoryBind-memory-02730",
};

export const REGION_FIT_IDS: FitIds = {
  memoryType: "VUID-VkSparseImageMemoryBind-memory-01105",
  exported: "VUID-VkSparseImageMemoryBind-memory-02732",
};

/** Whether a resource that was created with these `handleTypes` may be bound to the memory. */
export function fits(config: DeviceConfig, memory: MemoryTraits, handleTypes: number): boolean {
  const { memoryTypeIndex, exportTypes } = memory;
  return !fitsNoResource(config, memoryTypeIndex) && (exportTypes === 0 || (exportTypes & handleTypes) !== 0);
}

/** Says why `fits` is false. */
export function failFit(
  config: DeviceConfig,
  memory: MemoryTraits,
  handleTypes: number,
  path: string,
  ids: FitIds,
): never {
  const { memoryTypeIndex, exportTypes } = memory;
  if (fitsNoResource(config, memoryTypeIndex)) {
    const value = new Described(`of memory type ${memoryTypeIndex}`);
    fail(ids.memoryType, path, value, "the resource's memoryTypeBits lack that type");
  }
  const need = `the resource was created with handleTypes ${hex(handleTypes).text}, which has none of those bits`;
  fail(ids.exported, path, new Described(`exported as ${hex(exportTypes).text}`), need);
}
