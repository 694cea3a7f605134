// The rules of VkMemoryAllocateInfo and its chain.
import * as vk from "../vulkan/constants.js";
import { readBytes, readMask } from "./arguments.js";
import type { DeviceConfig } from "./device-config.js";
import { Described, fail, hex } from "./errors.js";
import type { StructReader } from "./struct-reader.js";

export interface AllocateInfo {
  readonly allocationSize: number;
  readonly memoryTypeIndex: number;
  /** A bit for each instance that exists. */
  readonly instanceMask: number;
  readonly hostBytes: Uint8Array | null;
}

export function allDevicesMask(config: DeviceConfig): number {
  return 2 ** config.physicalDeviceCount - 1;
}

export function isMultiInstance(config: DeviceConfig, memoryTypeIndex: number): boolean {
  return (
    (config.memoryHeaps[config.memoryTypes[memoryTypeIndex].heapIndex].flags & vk.VK_MEMORY_HEAP_MULTI_INSTANCE_BIT) !==
    0
  );
}

export function hasSeveralInstances(instanceMask: number): boolean {
  return (instanceMask & (instanceMask - 1)) !== 0;
}

export function readHostBytes(value: unknown, path: string, allocationSize: number): Uint8Array {
  const bytes = readBytes(value, path);
  if (bytes.length < allocationSize) {
    fail(
      "MIPTAIL-host-pointer-size",
      path,
      new Described(`${bytes.length} bytes long`),
      `the allocation has ${allocationSize}`,
    );
  }
  return bytes;
}

function readDeviceMask(info: StructReader | undefined, config: DeviceConfig): number | undefined {
  const flags = info?.flags("flags", 0x7, "VUID-VkMemoryAllocateFlagsInfo-flags-parameter") ?? 0;
  if (!info || !(flags & vk.VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT)) return undefined;
  const mask = info.read("deviceMask", 0, readMask);
  if (mask === 0)
    info.fail("VUID-VkMemoryAllocateFlagsInfo-deviceMask-00676", "deviceMask", 0, "it needs at least one bit");
  if (mask > allDevicesMask(config)) {
    info.fail(
      "VUID-VkMemoryAllocateFlagsInfo-deviceMask-00675",
      "deviceMask",
      hex(mask),
      `the group has ${config.physicalDeviceCount} devices`,
    );
  }
  return mask;
}

function readImport(info: StructReader, allocationSize: number, instanceMask: number): Uint8Array {
  const hostTypes = [
    vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT,
    vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT,
  ];
  const handleType = info.uint32("handleType");
  if (handleType !== 0 && !hostTypes.includes(handleType)) {
    info.fail(
      "VUID-VkImportMemoryHostPointerInfoEXT-handleType-01748",
      "handleType",
      hex(handleType),
      "it must be a host handle type",
    );
  }
  const bytes = info.read("pHostPointer", null, readHostBytes, allocationSize);
  if (hasSeveralInstances(instanceMask)) {
    const need = `it cannot hold the instances of mask ${hex(instanceMask).text}: use a single-instance heap or a one-bit deviceMask`;
    info.fail("MIPTAIL-host-pointer-instances", "pHostPointer", new Described("one array"), need);
  }
  return bytes;
}

export function readAllocateInfo(info: StructReader, config: DeviceConfig, liveAllocations: number): AllocateInfo {
  info.typed("VkMemoryAllocateInfo");
  const allocationSize = info.size("allocationSize");
  const memoryTypeIndex = info.uint32("memoryTypeIndex");
  const type = config.memoryTypes[memoryTypeIndex];
  if (allocationSize === 0)
    info.fail("VUID-VkMemoryAllocateInfo-allocationSize-07897", "allocationSize", 0, "it must be above 0");
  if (!type)
    info.fail(
      "VUID-vkAllocateMemory-pAllocateInfo-01714",
      "memoryTypeIndex",
      memoryTypeIndex,
      `there are ${config.memoryTypes.length} memory types`,
    );
  const heapBytes = config.memoryHeaps[type.heapIndex].size;
  if (allocationSize > heapBytes) {
    info.fail(
      "VUID-vkAllocateMemory-pAllocateInfo-01713",
      "allocationSize",
      allocationSize,
      `heap ${type.heapIndex} has ${heapBytes} bytes`,
    );
  }
  const mostAllocations = config.limits.maxMemoryAllocationCount;
  if (liveAllocations >= mostAllocations) {
    const value = new Described(`allocation number ${liveAllocations + 1}`);
    fail(
      "VUID-vkAllocateMemory-maxMemoryAllocationCount-04101",
      info.path,
      value,
      `maxMemoryAllocationCount is ${mostAllocations}`,
    );
  }
  const instanceMask =
    readDeviceMask(info.chained(vk.VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO), config) ??
    (isMultiInstance(config, memoryTypeIndex) ? allDevicesMask(config) : 1);
  const importInfo = info.chained(vk.VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT);
  return {
    allocationSize,
    memoryTypeIndex,
    instanceMask,
    hostBytes: importInfo ? readImport(importInfo, allocationSize, instanceMask) : null,
  };
}
