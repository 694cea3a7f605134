// The rules of VkMemoryAllocateInfo and its chain.
import * as vk from "../vulkan/constants.js";
import { KNOWN_ALLOCATE_FLAGS } from "../vulkan/known-bits.js";
import { readBytes, readMask } from "./arguments.js";
import { readHandleTypes, SPARSE_BINDING } from "./buffer-info.js";
import type { DeviceConfig } from "./device-config.js";
import { Described, fail, hex, outOfDeviceMemory, outOfHostMemory, type RuleId } from "./errors.js";
import type { StructReader } from "./struct-reader.js";

export interface AllocateInfo {
  readonly allocationSize: number;
  readonly memoryTypeIndex: number;
  /** A bit for each instance that exists. */
  readonly instanceMask: number;
  readonly hostBytes: Uint8Array | null;
  /** The only resource that the memory can be bound to. It may have been destroyed since. */
  readonly dedicatedTo: Dedication | null;
  /** If it is not 0, a resource must have one of these bits in its `handleTypes`. */
  readonly exportTypes: number;
}

export interface Dedication {
  readonly kind: "buffer" | "image";
  readonly handle: number;
}

/** Finds the live resource of this device that an argument names. */
type ResourceFinder = (
  value: unknown,
  path: string,
  kind: Dedication["kind"],
  ids: readonly [invalid: RuleId, foreign: RuleId],
) => { readonly handle: number; readonly flags: number; readonly sizeBytes: number };

/** What the host can hold, whatever `maxMemoryAllocationCount` says. */
const MAX_ALLOCATIONS = 4194304;

const DEDICATED_IDS = {
  buffer: {
    invalid: "VUID-VkMemoryDedicatedAllocateInfo-buffer-parameter",
    sparse: "VUID-VkMemoryDedicatedAllocateInfo-buffer-01436",
    size: "VUID-VkMemoryDedicatedAllocateInfo-buffer-02965",
  },
  image: {
    invalid: "VUID-VkMemoryDedicatedAllocateInfo-image-parameter",
    sparse: "VUID-VkMemoryDedicatedAllocateInfo-image-01434",
    size: "VUID-VkMemoryDedicatedAllocateInfo-image-02964",
  },
} as const;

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
  const flags = info?.flags("flags", KNOWN_ALLOCATE_FLAGS, "VUID-VkMemoryAllocateFlagsInfo-flags-parameter") ?? 0;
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

function readImport(info: StructReader, allocationSize: number, instanceMask: number): Uint8Array | null {
  const hostTypes = [
    vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT,
    vk.VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_MAPPED_FOREIGN_MEMORY_BIT_EXT,
  ];
  const { handleType: givenType, pHostPointer } = info.members;
  // Zeroed, as C programs leave a struct that they do not use, it imports nothing.
  if (givenType === 0 && pHostPointer === null) return null;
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

function readDedication(info: StructReader, allocationSize: number, findResource: ResourceFinder): Dedication | null {
  const chained = info.chained(vk.VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO);
  if (!chained) return null;
  const [image, buffer] = (["image", "buffer"] as const).map((kind) =>
    chained.read(kind, null, (value, path) => {
      if (value === null) return null;
      const ids = DEDICATED_IDS[kind];
      const resource = findResource(value, path, kind, [
        ids.invalid,
        "VUID-VkMemoryDedicatedAllocateInfo-commonparent",
      ]);
      return { kind, ids, resource };
    }),
  );
  if (image && buffer)
    chained.fail(
      "VUID-VkMemoryDedicatedAllocateInfo-image-01432",
      "buffer",
      new Described("given"),
      "it must be null beside an image",
    );
  const named = image ?? buffer;
  if (!named) return null;
  const { kind, ids, resource } = named;
  if (resource.flags & SPARSE_BINDING)
    chained.fail(ids.sparse, kind, new Described("sparse"), "memory cannot be dedicated to a sparse resource");
  if (allocationSize < resource.sizeBytes)
    info.fail(
      ids.size,
      "allocationSize",
      allocationSize,
      `the ${kind} that it is dedicated to needs ${resource.sizeBytes} bytes`,
    );
  return { kind, handle: resource.handle };
}

function checkPriority(info: StructReader | undefined): void {
  info?.read("priority", 0, (value, path) => {
    if (!(typeof value === "number" && value >= 0 && value <= 1))
      fail("VUID-VkMemoryPriorityAllocateInfoEXT-priority-02602", path, value, "it must be a number from 0 to 1");
  });
}

export function readAllocateInfo(
  info: StructReader,
  config: DeviceConfig,
  liveAllocations: number,
  findResource: ResourceFinder,
): AllocateInfo {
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
  const hostBytes = importInfo ? readImport(importInfo, allocationSize, instanceMask) : null;
  const dedicatedTo = readDedication(info, allocationSize, findResource);
  const exportTypes = readHandleTypes(
    info.chained(vk.VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO),
    "VUID-VkExportMemoryAllocateInfo-handleTypes-parameter",
  );
  checkPriority(info.chained(vk.VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT));
  const mostBytes = config.limits.maxMemoryAllocationSize ?? heapBytes;
  if (allocationSize > mostBytes)
    throw outOfDeviceMemory(`allocationSize is ${allocationSize}, but maxMemoryAllocationSize is ${mostBytes}`);
  if (liveAllocations >= MAX_ALLOCATIONS)
    throw outOfHostMemory(`no device can have more than ${MAX_ALLOCATIONS} allocations`);
  return { allocationSize, memoryTypeIndex, instanceMask, hostBytes, dedicatedTo, exportTypes };
}
