// From a Vulkan Profiles document to the options of `createDevice`. Nothing else imports it, so bundlers can drop it.
import { readBoolean, readIntegerIn } from "../../validation/arguments.js";
import { FEATURE_NAMES, MAX_QUEUE_FAMILIES, MAX_QUEUES_IN_FAMILY, structOf } from "../../validation/device-config.js";
import { fail } from "../../validation/errors.js";
import { capabilityBlocks, failMissing, PROFILE_ID, readEach } from "../../validation/profile-document.js";
import { StructReader } from "../../validation/struct-reader.js";
import * as vk from "../../vulkan/constants.js";
import type { VkQueueFamilyProperties } from "../../vulkan/property-structs.js";
import type { DeviceOptions } from "./create-device.js";

// biome-ignore format: a list of names
const SPARSE_PROPERTY_NAMES = [
  "residencyStandard2DBlockShape", "residencyStandard2DMultisampleBlockShape", "residencyStandard3DBlockShape",
  "residencyAlignedMipSize", "residencyNonResidentStrict",
] as const;

// biome-ignore format: a list of names
const LIMIT_NAMES = [
  "maxImageDimension1D", "maxImageDimension2D", "maxImageDimension3D", "maxImageDimensionCube", "maxImageArrayLayers",
  "maxBufferSize", "sparseAddressSpaceSize", "maxMemoryAllocationCount", "maxMemoryAllocationSize",
  "maxTimelineSemaphoreValueDifference",
] as const;

/** The structs that hold the limits that came after Vulkan 1.0, under their core and their extension names. */
const LATER_LIMIT_STRUCTS = /^VkPhysicalDevice(Vulkan1[123]|Maintenance[34]|TimelineSemaphore)Properties(KHR)?$/;

/** The members of these structs that are structs themselves, and whose names match. */
function structsIn(parents: readonly StructReader[], pattern: RegExp): StructReader[] {
  return parents.flatMap((parent) =>
    Object.keys(parent.members)
      .filter((name) => pattern.test(name))
      .map((name) => new StructReader(parent.members[name], parent.pathOf(name), PROFILE_ID)),
  );
}

/** A struct may stand under its own name, or as `member` of its extensible form. */
function structsNamed(parents: readonly StructReader[], name: string, member: string): StructReader[] {
  const extensible = structsIn(parents, new RegExp(`^${name}2(KHR)?$`));
  return [...structsIn(parents, new RegExp(`^${name}$`)), ...structsIn(extensible, new RegExp(`^${member}$`))];
}

function firstWith(structs: readonly StructReader[], name: string): StructReader | undefined {
  return structs.find(({ members }) => members[name] !== undefined);
}

/** A profile promises only what it lists, so the rest is false. */
function readBooleans<Name extends string>(
  structs: readonly StructReader[],
  names: readonly Name[],
): Record<Name, boolean> {
  return structOf(names, (name) => firstWith(structs, name)?.read(name, false, readBoolean) ?? false);
}

/** Exporters write some numbers as strings, to keep the digits of 64-bit ones. */
function readCount(value: unknown, path: string, least: number): number {
  const count = typeof value === "string" && /^\d+$/.test(value) ? Number(value) : value;
  return readIntegerIn(count, path, least, 2 ** 64);
}

function readLimits(structs: readonly StructReader[]): DeviceOptions["limits"] {
  const given = LIMIT_NAMES.flatMap((name) => {
    const limit = firstWith(structs, name)?.read(name, 0, readCount, 0);
    // Where a GPU lacks the feature behind a later limit, it reports 0. Only an address space can really be 0.
    return limit || (limit === 0 && name === "sparseAddressSpaceSize") ? [[name, limit]] : [];
  });
  return Object.fromEntries(given);
}

/** Kinds of queue that have no constant here change no answer, and are left out. */
function readQueueBit(value: unknown, path: string): number {
  const kind = typeof value === "string" ? /^VK_QUEUE_(\w+)_BIT(_[A-Z]+)?$/.exec(value)?.[1] : undefined;
  const bits = new Map([
    ["GRAPHICS", vk.VK_QUEUE_GRAPHICS_BIT],
    ["COMPUTE", vk.VK_QUEUE_COMPUTE_BIT],
    ["TRANSFER", vk.VK_QUEUE_TRANSFER_BIT],
    ["SPARSE_BINDING", vk.VK_QUEUE_SPARSE_BINDING_BIT],
    ["PROTECTED", vk.VK_QUEUE_PROTECTED_BIT],
    ["VIDEO_DECODE", vk.VK_QUEUE_VIDEO_DECODE_BIT_KHR],
    ["VIDEO_ENCODE", vk.VK_QUEUE_VIDEO_ENCODE_BIT_KHR],
    ["OPTICAL_FLOW", vk.VK_QUEUE_OPTICAL_FLOW_BIT_NV],
  ]);
  return kind ? (bits.get(kind) ?? 0) : fail(PROFILE_ID, path, value, "it must be the name of a VkQueueFlagBits");
}

function readQueueFamily(value: unknown, path: string): VkQueueFamilyProperties {
  const entry = new StructReader(value, path, PROFILE_ID);
  const family =
    structsNamed([entry], "VkQueueFamilyProperties", "queueFamilyProperties")[0] ??
    failMissing(entry.pathOf("VkQueueFamilyProperties"), "a queue family is described there");
  return {
    queueFlags: readEach(family, "queueFlags", readQueueBit).reduce((flags, bit) => flags | bit, 0),
    queueCount: Math.min(family.read("queueCount", 1, readCount, 1), MAX_QUEUES_IN_FAMILY),
  };
}

/**
 * The options that make a device like the GPU of a parsed Vulkan Profiles document: its sparse features, limits, sparse
 * properties and queue families. Of several profiles it takes the first. Heaps and memory types stay the defaults.
 */
export function optionsFromProfile(json: unknown): DeviceOptions {
  const blocks = capabilityBlocks(json);
  const features = structsNamed(structsIn(blocks, /^features$/), "VkPhysicalDeviceFeatures", "features");
  if (features.length === 0)
    failMissing(
      `${blocks[0]?.path ?? "json.capabilities"}.features.VkPhysicalDeviceFeatures`,
      "the sparse features are read from there",
    );
  const propertyLists = structsIn(blocks, /^properties$/);
  const properties = structsNamed(propertyLists, "VkPhysicalDeviceProperties", "properties");
  const queueBlock = firstWith(blocks, "queueFamiliesProperties");
  const families = queueBlock ? readEach(queueBlock, "queueFamiliesProperties", readQueueFamily) : [];
  return {
    enabledFeatures: readBooleans(features, FEATURE_NAMES),
    sparseProperties: readBooleans(structsIn(properties, /^sparseProperties$/), SPARSE_PROPERTY_NAMES),
    limits: readLimits([...structsIn(properties, /^limits$/), ...structsIn(propertyLists, LATER_LIMIT_STRUCTS)]),
    ...(families.length > 0 && { queueFamilies: families.slice(0, MAX_QUEUE_FAMILIES) }),
  };
}
