// The rules of VkBufferCreateInfo.
import * as vk from "../vulkan/constants.js";
import {
  KNOWN_BUFFER_FLAGS,
  KNOWN_BUFFER_USAGE,
  KNOWN_BUFFER_USAGE_2,
  KNOWN_HANDLE_TYPES,
  TILE_MEMORY_USAGE,
} from "../vulkan/known-bits.js";
import { readEnum, readFlags, readFlags64, readUint32 } from "./arguments.js";
import { type DeviceConfig, MAX_RESOURCE_BYTES } from "./device-config.js";
import { fail, failUnsupported, hex, outOfDeviceMemory, type RuleId } from "./errors.js";
import type { StructReader } from "./struct-reader.js";

// Buffers and images give these bits the same values.
export const SPARSE_BINDING = vk.VK_BUFFER_CREATE_SPARSE_BINDING_BIT;
export const SPARSE_RESIDENCY = vk.VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT;
export const SPARSE_ALIASED = vk.VK_BUFFER_CREATE_SPARSE_ALIASED_BIT;
export const ANY_SPARSE = SPARSE_BINDING | SPARSE_RESIDENCY | SPARSE_ALIASED;
const TRANSFER_USAGE = vk.VK_BUFFER_USAGE_TRANSFER_SRC_BIT | vk.VK_BUFFER_USAGE_TRANSFER_DST_BIT;

export interface BufferInfo {
  readonly flags: number;
  readonly size: number;
  readonly usage: number;
  /** The kinds of exported memory that it can be bound to. */
  readonly handleTypes: number;
}

export type UsageIds = readonly [unknownBit: RuleId, zero: RuleId];

/** `readMask` is `readFlags`, or `readFlags64` for the structs whose names have a 2. */
export function readUsage(
  info: StructReader,
  name: string,
  readMask: typeof readFlags,
  knownBits: number,
  [unknownId, zeroId]: UsageIds,
): number {
  const usage = info.read(name, TRANSFER_USAGE, readMask, knownBits, unknownId);
  if (usage === 0) info.fail(zeroId, name, 0, "it needs at least one bit");
  return usage;
}

export function refuseTileMemory(info: StructReader, usage: number): void {
  if (usage & TILE_MEMORY_USAGE) failUnsupported(info.pathOf("usage"), hex(BigInt(usage)), "tile memory");
}

/** A chained usage replaces that of the create-info, which is then not even read. */
function readBufferUsage(info: StructReader): number {
  const chained = info.chained(vk.VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO);
  const usage = chained
    ? readUsage(chained, "usage", readFlags64, KNOWN_BUFFER_USAGE_2, [
        "VUID-VkBufferUsageFlags2CreateInfo-usage-parameter",
        "VUID-VkBufferUsageFlags2CreateInfo-usage-requiredbitmask",
      ])
    : readUsage(info, "usage", readFlags, KNOWN_BUFFER_USAGE, [
        "VUID-VkBufferCreateInfo-usage-parameter",
        "VUID-VkBufferCreateInfo-usage-requiredbitmask",
      ]);
  refuseTileMemory(chained ?? info, usage);
  return usage;
}

/** Of a chained struct about external memory; 0 without one. */
export function readHandleTypes(info: StructReader | undefined, vuid: RuleId): number {
  return info?.flags("handleTypes", KNOWN_HANDLE_TYPES, vuid) ?? 0;
}

/** Gives `refuse(bits, isBroken, vuid, need)`, which throws if the flags have one of `bits` and `isBroken` is truthy. */
export function flagChecker(
  info: StructReader,
  flags: number,
): (bits: number, isBroken: unknown, vuid: RuleId, need: string) => void {
  return (bits, isBroken, vuid, need) => {
    if (flags & bits && isBroken) info.fail(vuid, "flags", hex(flags), need);
  };
}

export function checkSharing(
  info: StructReader,
  config: DeviceConfig,
  [modeId, listId, countId, familyId]: readonly RuleId[],
): void {
  if (info.read("sharingMode", 0, readEnum, vk.VK_SHARING_MODE_CONCURRENT, modeId) === vk.VK_SHARING_MODE_EXCLUSIVE)
    return;
  const familyCount = config.queueFamilies.length;
  const families = new Set<number>();
  info.each("pQueueFamilyIndices", "queueFamilyIndexCount", listId, (value, path) => {
    const family = readUint32(value, path);
    if (family >= familyCount || families.has(family))
      fail(familyId, path, family, `it must be below ${familyCount}, and come once`);
    families.add(family);
  });
  if (families.size < 2)
    info.fail(countId, info.lengthOf("pQueueFamilyIndices"), families.size, "concurrent sharing needs two or more");
}

export function readBufferInfo(info: StructReader, config: DeviceConfig): BufferInfo {
  info.typed("VkBufferCreateInfo");
  const features = config.enabledFeatures;
  const flags = info.flags("flags", KNOWN_BUFFER_FLAGS, "VUID-VkBufferCreateInfo-flags-parameter");
  const size = info.size("size");
  const usage = readBufferUsage(info);
  const handleTypes = readHandleTypes(
    info.chained(vk.VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO),
    "VUID-VkExternalMemoryBufferCreateInfo-handleTypes-parameter",
  );
  checkSharing(info, config, [
    "VUID-VkBufferCreateInfo-sharingMode-parameter",
    "VUID-VkBufferCreateInfo-sharingMode-00913",
    "VUID-VkBufferCreateInfo-sharingMode-00914",
    "VUID-VkBufferCreateInfo-sharingMode-01419",
  ]);

  const maxSize = config.limits.maxBufferSize;
  if (size === 0) info.fail("VUID-VkBufferCreateInfo-size-00912", "size", size, "it must be above 0");
  if (size > maxSize) info.fail("VUID-VkBufferCreateInfo-size-06409", "size", size, `maxBufferSize is ${maxSize}`);

  const refuse = flagChecker(info, flags);
  refuse(
    SPARSE_BINDING,
    !features.sparseBinding,
    "VUID-VkBufferCreateInfo-flags-00915",
    "the sparseBinding feature is off",
  );
  refuse(
    SPARSE_RESIDENCY,
    !features.sparseResidencyBuffer,
    "VUID-VkBufferCreateInfo-flags-00916",
    "the sparseResidencyBuffer feature is off",
  );
  refuse(
    SPARSE_ALIASED,
    !features.sparseResidencyAliased,
    "VUID-VkBufferCreateInfo-flags-00917",
    "the sparseResidencyAliased feature is off",
  );
  refuse(
    ANY_SPARSE,
    !(flags & SPARSE_BINDING),
    "VUID-VkBufferCreateInfo-flags-00918",
    "SPARSE_RESIDENCY and SPARSE_ALIASED need SPARSE_BINDING",
  );
  refuse(
    vk.VK_BUFFER_CREATE_PROTECTED_BIT,
    flags & ANY_SPARSE,
    "VUID-VkBufferCreateInfo-None-01888",
    "a sparse buffer cannot be PROTECTED",
  );
  refuse(
    vk.VK_BUFFER_CREATE_PROTECTED_BIT,
    true,
    "VUID-VkBufferCreateInfo-flags-01887",
    "the device has no protected memory",
  );
  if (size > MAX_RESOURCE_BYTES) throw outOfDeviceMemory("no buffer can be larger than 2^52 bytes");
  return { flags, size, usage, handleTypes };
}
