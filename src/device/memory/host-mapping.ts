// mapMemory and unmapMemory.
import { hasSeveralInstances } from "../../validation/allocate-info.js";
import { readSize, readSizeOrWhole, unrounded } from "../../validation/arguments.js";
import { Described, fail, hex, VulkanError } from "../../validation/errors.js";
import { VK_ERROR_MEMORY_MAP_FAILED, VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT } from "../../vulkan/constants.js";
import type { MemoryInstance, MemoryState } from "../state/state.js";

export const MAX_MAPPED_BYTES = 2147483648;

/** The only instance of mappable or imported memory. */
export function firstInstance(memory: MemoryState): MemoryInstance {
  return memory.instances.values().next().value as MemoryInstance;
}

/** Gives the range, cut to the allocation if the size is `VK_WHOLE_SIZE`. */
export function readMappedRange(
  memory: MemoryState,
  offsetArgument: unknown,
  sizeArgument: unknown,
): { offset: number; size: number } {
  const offset = readSize(offsetArgument, "offset");
  const size = readSizeOrWhole(sizeArgument, "size");
  const { allocationSize, memoryTypeIndex } = memory;
  if (memory.mapping)
    fail("VUID-vkMapMemory-memory-00678", "memory", new Described("mapped already"), "it must be unmapped first");
  if (!(memory.device.config.memoryTypes[memoryTypeIndex].propertyFlags & VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT)) {
    fail(
      "VUID-vkMapMemory-memory-00682",
      "memory",
      new Described(`of type ${memoryTypeIndex}`),
      "only a HOST_VISIBLE type can be mapped",
    );
  }
  if (hasSeveralInstances(memory.instanceMask)) {
    fail(
      "VUID-vkMapMemory-memory-00683",
      "memory",
      new Described(`on the devices ${hex(memory.instanceMask).text}`),
      "only a single instance can be mapped",
    );
  }
  if (offset >= allocationSize)
    fail(
      "VUID-vkMapMemory-offset-00679",
      "offset",
      unrounded(offset, offsetArgument),
      `the allocation has ${allocationSize} bytes`,
    );
  if (size === 0) fail("VUID-vkMapMemory-size-00680", "size", size, "it must be above 0");
  if (Number.isFinite(size) && size > allocationSize - offset) {
    fail(
      "VUID-vkMapMemory-size-00681",
      "size",
      unrounded(size, sizeArgument),
      `the allocation has ${allocationSize - offset} bytes from offset ${offset}`,
    );
  }
  return { offset, size: Math.min(size, allocationSize - offset) };
}

/** A large range keeps its array after it is unmapped. If the host has no room for a new one, those are given up. */
function mapContents(memory: MemoryState, offset: number, size: number): Uint8Array {
  const { contents } = firstInstance(memory);
  try {
    return contents.map(offset, size);
  } catch {
    for (const other of memory.device.allocations.values()) {
      const kept = firstInstance(other).contents;
      if (!other.mapping && !kept.importedBytes) kept.closeWindow();
    }
    return contents.map(offset, size);
  }
}

export function mapMemory(memory: MemoryState, offsetArgument: unknown, sizeArgument: unknown): Uint8Array {
  const { offset, size } = readMappedRange(memory, offsetArgument, sizeArgument);
  firstInstance(memory).contents.assertAttached("memory");
  const refusal = (need: string, cause?: unknown): VulkanError =>
    new VulkanError(VK_ERROR_MEMORY_MAP_FAILED, `size is ${size}, but ${need} (VK_ERROR_MEMORY_MAP_FAILED)`, { cause });
  if (size > MAX_MAPPED_BYTES) throw refusal("at most 2 GiB can be mapped");
  try {
    const bytes = mapContents(memory, offset, size);
    memory.mapping = { offset, size };
    return bytes;
  } catch (cause) {
    throw refusal("the host has no room for it", cause);
  }
}

export function unmapMemory(memory: MemoryState): void {
  if (!memory.mapping)
    fail(
      "VUID-vkUnmapMemory-memory-00689",
      "memory",
      new Described("not mapped"),
      "only mapped memory can be unmapped",
    );
  firstInstance(memory).contents.unmap();
  memory.mapping = null;
}
