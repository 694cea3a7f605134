// Turns the options of `createDevice` into plain data. Hooks are called here, and never again.
import { isPowerOfTwo, STANDARD_BLOCK_BYTES } from "../vulkan/block-shapes.js";
import * as vk from "../vulkan/constants.js";
import { IGNORED_FEATURES, IGNORED_LIMITS, IGNORED_QUEUE_FAMILY_MEMBERS } from "../vulkan/ignored-members.js";
import { KNOWN_HEAP_FLAGS, KNOWN_MEMORY_PROPERTIES, KNOWN_QUEUE_FLAGS } from "../vulkan/known-bits.js";
import type {
  VkMemoryHeap,
  VkMemoryType,
  VkPhysicalDeviceFeatures,
  VkPhysicalDeviceLimits,
  VkPhysicalDeviceSparseProperties,
  VkQueueFamilyProperties,
} from "../vulkan/property-structs.js";
import type { VkExtent3D } from "../vulkan/structs.js";
import { mapList, readBoolean, readFlags, readIntegerIn, readList } from "./arguments.js";
import { readCustomShapes, type StandardShapes } from "./custom-shapes.js";
import { Described, fail } from "./errors.js";
import { StructReader } from "./struct-reader.js";
import { readTailFlags } from "./tail-flags.js";

export const MAX_RESOURCE_BYTES = 4503599627370496;
export const MAX_QUEUE_FAMILIES = 16;
export const MAX_QUEUES_IN_FAMILY = 64;
export const MAX_PHYSICAL_BLOCKS = 2147483648;
const GIB = 1073741824;
const ALL_PEER_FEATURES = 0xf;

export interface DeviceConfig {
  readonly sparseBlockSize: number;
  readonly physicalDeviceCount: number;
  readonly subsetAllocation: boolean;
  readonly enabledFeatures: Readonly<VkPhysicalDeviceFeatures>;
  readonly sparseProperties: Readonly<VkPhysicalDeviceSparseProperties>;
  readonly singleMipTail: boolean;
  readonly interleavedDepthStencil: boolean;
  readonly metadataAspect: boolean;
  /** By `shapeKey`; only shapes that differ from the natural one. */
  readonly customShapes: ReadonlyMap<number, VkExtent3D>;
  /** By `shapeKey`; only flags that differ from the device-wide ones. */
  readonly tailFlags: ReadonlyMap<number, number>;
  readonly memoryHeaps: readonly VkMemoryHeap[];
  readonly memoryTypes: readonly VkMemoryType[];
  /** By heap, local device and remote device. A device has every feature on its own memory. */
  readonly peerFeatures: readonly (readonly (readonly number[])[])[];
  readonly queueFamilies: readonly VkQueueFamilyProperties[];
  readonly limits: Readonly<VkPhysicalDeviceLimits>;
  readonly maxTableBytes: number;
}

// biome-ignore format: a list of names
export const CONFIG_OPTION_NAMES: readonly string[] = [
  "sparseBlockSize", "physicalDeviceCount", "subsetAllocation", "enabledFeatures", "sparseProperties", "singleMipTail",
  "interleavedDepthStencil", "metadataAspect", "customBlockShape", "mipTailFlags", "memoryHeaps", "memoryTypes",
  "peerMemoryFeatures", "queueFamilies", "limits", "maxTableBytes",
];

// biome-ignore format: a list of names
export const FEATURE_NAMES = [
  "sparseBinding", "sparseResidencyBuffer", "sparseResidencyImage2D", "sparseResidencyImage3D", "sparseResidency2Samples",
  "sparseResidency4Samples", "sparseResidency8Samples", "sparseResidency16Samples", "sparseResidencyAliased",
] as const;

export function structOf<Name extends string, Value>(
  names: readonly Name[],
  valueOfMember: (name: Name) => Value,
): Record<Name, Value> {
  return Object.fromEntries(names.map((name) => [name, valueOfMember(name)])) as Record<Name, Value>;
}

function namesOf<Name extends string>(struct: Record<Name, unknown>): Name[] {
  return Object.keys(struct) as Name[];
}

function readFeatures(struct: StructReader): VkPhysicalDeviceFeatures {
  struct.only(FEATURE_NAMES, IGNORED_FEATURES);
  const given = structOf(FEATURE_NAMES, (name) => struct.read(name, true, readBoolean));
  // Every other sparse feature builds on sparseBinding.
  return structOf(FEATURE_NAMES, (name) => given.sparseBinding && given[name]);
}

function readSparseProperties(struct: StructReader, standard: StandardShapes): VkPhysicalDeviceSparseProperties {
  const defaults = { ...standard, residencyAlignedMipSize: false, residencyNonResidentStrict: true };
  struct.only(namesOf(defaults));
  const properties = structOf(namesOf(defaults), (name) => struct.read(name, defaults[name], readBoolean));
  for (const name of namesOf(standard)) {
    if (properties[name] && !standard[name]) {
      struct.fail(
        "MIPTAIL-option-conflict",
        name,
        true,
        "sparseBlockSize or customBlockShape makes such shapes non-standard",
      );
    }
  }
  return properties;
}

/**
 * A limit may be any value of its C type, as GPUs report far more than they can hold. What miptail can hold is
 * checked where it runs out. As a number, 2^64 - 1 is 2^64.
 */
function readLimits(struct: StructReader): VkPhysicalDeviceLimits {
  const [uint32, uint64] = [2 ** 32 - 1, 2 ** 64];
  const defaultLeastMost = {
    maxImageDimension1D: [2 ** 20, 1, uint32],
    maxImageDimension2D: [2 ** 20, 1, uint32],
    maxImageDimension3D: [16384, 1, uint32],
    maxImageDimensionCube: [2 ** 20, 1, uint32],
    maxImageArrayLayers: [2048, 1, uint32],
    maxBufferSize: [2 ** 48, 1, uint64],
    // A GPU without sparse binding reports 0.
    sparseAddressSpaceSize: [MAX_RESOURCE_BYTES, 0, uint64],
    maxMemoryAllocationCount: [2 ** 20, 1, uint32],
    maxTimelineSemaphoreValueDifference: [2 ** 31 - 1, 1, uint64],
  };
  const names = namesOf(defaultLeastMost);
  struct.only([...names, "maxMemoryAllocationSize"], IGNORED_LIMITS);
  const limits = structOf(names, (name) => {
    const [fallback, least, most] = defaultLeastMost[name];
    return struct.read(name, fallback, readIntegerIn, least, most);
  });
  return struct.read("maxMemoryAllocationSize", undefined, (value, path) =>
    value === undefined ? limits : { ...limits, maxMemoryAllocationSize: readIntegerIn(value, path, 1, uint64) },
  );
}

function readStructs<T extends object>(
  options: StructReader,
  name: string,
  defaults: T[],
  maxCount: number,
  read: (struct: StructReader) => T,
  ignoredNames?: readonly string[],
): T[] {
  return options.read(name, defaults, (value, path) => {
    const list = readList(value, path, "MIPTAIL-argument-type");
    readIntegerIn(list.length, `${path}.length`, 1, maxCount);
    return mapList(list, path, (element, elementPath) =>
      read(new StructReader(element, elementPath).only(Object.keys(defaults[0]), ignoredNames)),
    );
  });
}

function readHeaps(options: StructReader, deviceCount: number, blockBytes: number): VkMemoryHeap[] {
  const multiInstance = deviceCount > 1 ? vk.VK_MEMORY_HEAP_MULTI_INSTANCE_BIT : 0;
  const defaults = [
    { size: 64 * GIB, flags: vk.VK_MEMORY_HEAP_DEVICE_LOCAL_BIT | multiInstance },
    { size: 64 * GIB, flags: 0 },
  ];
  const heaps = readStructs(options, "memoryHeaps", defaults, 16, (heap) => ({
    size: heap.read("size", 0, readIntegerIn, 1, MAX_RESOURCE_BYTES),
    flags: heap.flags("flags", KNOWN_HEAP_FLAGS, "MIPTAIL-argument-range"),
  }));
  const blocks = heaps.reduce((sum, heap) => sum + Math.ceil(heap.size / blockBytes), 0) * deviceCount;
  if (blocks > MAX_PHYSICAL_BLOCKS) {
    options.fail(
      "MIPTAIL-option-conflict",
      "memoryHeaps",
      new Described(`${blocks} blocks over all devices`),
      "the most is 2^31",
    );
  }
  return heaps;
}

function readMemoryTypes(options: StructReader, heapCount: number): VkMemoryType[] {
  const defaults = [
    { propertyFlags: vk.VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, heapIndex: 0 },
    {
      propertyFlags: vk.VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | vk.VK_MEMORY_PROPERTY_HOST_COHERENT_BIT,
      heapIndex: Math.min(1, heapCount - 1),
    },
  ];
  return readStructs(options, "memoryTypes", defaults, 32, (type) => ({
    propertyFlags: type.flags("propertyFlags", KNOWN_MEMORY_PROPERTIES, "MIPTAIL-argument-range"),
    heapIndex: type.read("heapIndex", 0, readIntegerIn, 0, heapCount - 1),
  }));
}

function readQueueFamilies(options: StructReader): VkQueueFamilyProperties[] {
  const everything =
    vk.VK_QUEUE_GRAPHICS_BIT | vk.VK_QUEUE_COMPUTE_BIT | vk.VK_QUEUE_TRANSFER_BIT | vk.VK_QUEUE_SPARSE_BINDING_BIT;
  const defaults = [
    { queueFlags: everything, queueCount: 4 },
    { queueFlags: vk.VK_QUEUE_TRANSFER_BIT, queueCount: 1 },
  ];
  const readFamily = (family: StructReader): VkQueueFamilyProperties => ({
    queueFlags: family.flags("queueFlags", KNOWN_QUEUE_FLAGS, "MIPTAIL-argument-range"),
    queueCount: family.read("queueCount", 0, readIntegerIn, 1, MAX_QUEUES_IN_FAMILY),
  });
  return readStructs(options, "queueFamilies", defaults, MAX_QUEUE_FAMILIES, readFamily, IGNORED_QUEUE_FAMILY_MEMBERS);
}

function readPeerFeatures(options: StructReader, heaps: readonly VkMemoryHeap[], deviceCount: number): number[][][] {
  const hook = options.callback<(heapIndex: number, local: number, remote: number) => unknown>("peerMemoryFeatures");
  const table = heaps.map(() =>
    Array.from({ length: deviceCount }, () => new Array<number>(deviceCount).fill(ALL_PEER_FEATURES)),
  );
  const lastLocalHeap = heaps
    .map((heap) => heap.flags & vk.VK_MEMORY_HEAP_DEVICE_LOCAL_BIT)
    .lastIndexOf(vk.VK_MEMORY_HEAP_DEVICE_LOCAL_BIT);
  for (let local = 0; hook && local < deviceCount; local++) {
    for (let remote = 0; remote < deviceCount; remote++) {
      let canCopyToLocalHeap = false;
      for (let heapIndex = 0; local !== remote && heapIndex < heaps.length; heapIndex++) {
        const path = options.pathOf(`peerMemoryFeatures(${heapIndex}, ${local}, ${remote})`);
        const flags = readFlags(hook(heapIndex, local, remote), path, ALL_PEER_FEATURES, "MIPTAIL-argument-range");
        const canCopy = (flags & vk.VK_PEER_MEMORY_FEATURE_COPY_DST_BIT) !== 0;
        const isLocalHeap = (heaps[heapIndex].flags & vk.VK_MEMORY_HEAP_DEVICE_LOCAL_BIT) !== 0;
        canCopyToLocalHeap ||= isLocalHeap && canCopy;
        if (isLocalHeap ? heapIndex === lastLocalHeap && !canCopyToLocalHeap : !canCopy) {
          fail(
            "MIPTAIL-peer-copy-dst-required",
            path,
            flags,
            "every host heap and one device-local heap need VK_PEER_MEMORY_FEATURE_COPY_DST_BIT",
          );
        }
        table[heapIndex][local][remote] = flags;
      }
    }
  }
  return table;
}

export function readDeviceConfig(options: StructReader): DeviceConfig {
  const sparseBlockSize = options.read("sparseBlockSize", STANDARD_BLOCK_BYTES, readIntegerIn, 4096, 2 ** 21);
  if (!isPowerOfTwo(sparseBlockSize))
    options.fail("MIPTAIL-argument-range", "sparseBlockSize", sparseBlockSize, "it must be a power of two");
  const physicalDeviceCount = options.read("physicalDeviceCount", 1, readIntegerIn, 1, vk.VK_MAX_DEVICE_GROUP_SIZE);
  const subsetAllocation = options.read("subsetAllocation", physicalDeviceCount > 1, readBoolean);
  if (subsetAllocation && physicalDeviceCount === 1) {
    options.fail("MIPTAIL-option-conflict", "subsetAllocation", true, "it needs two or more physical devices");
  }
  const interleavedDepthStencil = options.read("interleavedDepthStencil", false, readBoolean);
  const { customShapes, standard } = readCustomShapes(options, sparseBlockSize, interleavedDepthStencil);
  const memoryHeaps = readHeaps(options, physicalDeviceCount, sparseBlockSize);
  const enabledFeatures = readFeatures(options.struct("enabledFeatures"));
  const tailOptions = {
    sparseProperties: readSparseProperties(options.struct("sparseProperties"), standard),
    singleMipTail: options.read("singleMipTail", false, readBoolean),
    interleavedDepthStencil,
    metadataAspect: options.read("metadataAspect", false, readBoolean),
  };
  return {
    sparseBlockSize,
    physicalDeviceCount,
    subsetAllocation,
    enabledFeatures,
    ...tailOptions,
    customShapes,
    tailFlags: readTailFlags(options, tailOptions),
    memoryHeaps,
    memoryTypes: readMemoryTypes(options, memoryHeaps.length),
    peerFeatures: readPeerFeatures(options, memoryHeaps, physicalDeviceCount),
    queueFamilies: readQueueFamilies(options),
    limits: readLimits(options.struct("limits")),
    maxTableBytes: options.read("maxTableBytes", GIB, readIntegerIn, 0, 2 * GIB),
  };
}
