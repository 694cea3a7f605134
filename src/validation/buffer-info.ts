// The rules of VkBufferCreateInfo.
import * as vk from "../vulkan/constants.js";
import { readEnum, readUint32 } from "./arguments.js";
import type { DeviceConfig } from "./device-config.js";
import { fail, hex, type RuleId } from "./errors.js";
import type { StructReader } from "./struct-reader.js";

// Buffers and images give these bits the same values.
export const SPARSE_BINDING = vk.VK_BUFFER_CREATE_SPARSE_BINDING_BIT;
export const SPARSE_RESIDENCY = vk.VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT;
export const SPARSE_ALIASED = vk.VK_BUFFER_CREATE_SPARSE_ALIASED_BIT;
export const ANY_SPARSE = SPARSE_BINDING | SPARSE_RESIDENCY | SPARSE_ALIASED;
const TRANSFER_USAGE = vk.VK_BUFFER_USAGE_TRANSFER_SRC_BIT | vk.VK_BUFFER_USAGE_TRANSFER_DST_BIT;

const KNOWN_USAGE = 0x1ff | vk.VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT;

export interface BufferInfo {
  readonly flags: number;
  readonly size: number;
  readonly usage: number;
}

export function readUsage(info: StructReader, knownBits: number, unknownId: RuleId, zeroId: RuleId): number {
  const usage = info.flags("usage", knownBits, unknownId, TRANSFER_USAGE);
  if (usage === 0) info.fail(zeroId, "usage", 0, "it needs at least one bit");
  return usage;
}

/** Gives a function that refuses the struct's flags if they have one of `bits` and the rule is broken. */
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
    info.fail(countId, "pQueueFamilyIndices.length", families.size, "concurrent sharing needs two or more");
}

export function readBufferInfo(info: StructReader, config: DeviceConfig): BufferInfo {
  info.typed("VkBufferCreateInfo");
  const features = config.enabledFeatures;
  const flags = info.flags(
    "flags",
    ANY_SPARSE | vk.VK_BUFFER_CREATE_PROTECTED_BIT,
    "VUID-VkBufferCreateInfo-flags-parameter",
  );
  const size = info.size("size");
  const usage = readUsage(
    info,
    KNOWN_USAGE,
    "VUID-VkBufferCreateInfo-usage-parameter",
    "VUID-VkBufferCreateInfo-usage-requiredbitmask",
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
  return { flags, size, usage };
}
