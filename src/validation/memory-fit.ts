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

export function failMemoryType(vuid: RuleId, path: string, memoryTypeIndex: number): never {
  fail(vuid, path, new Described(`of memory type ${memoryTypeIndex}`), "the resource's memoryTypeBits lack that type");
}

export function checkExportTypes(vuid: RuleId, path: string, exportTypes: number, handleTypes: number): void {
  if (exportTypes === 0 || exportTypes & handleTypes) return;
  const need = `the resource was created with handleTypes ${hex(handleTypes).text}, which has none of those bits`;
  fail(vuid, path, new Described(`exported as ${hex(exportTypes).text}`), need);
}
