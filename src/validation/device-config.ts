// Turns the options of `createDevice` into plain data. Hooks are called here, and never again.
import { isPowerOfTwo, STANDARD_BLOCK_BYTES } from "../vulkan/block-shapes.js";
import * as vk from "../vulkan/constants.js";
import type {
  VkExtent3D,
  VkMemoryHeap,
  VkMemoryType,
  VkPhysicalDeviceFeatures,
  VkPhysicalDeviceLimits,
  VkPhysicalDeviceSparseProperties,
  VkQueueFamilyProperties,
} from "../vulkan/structs.js";
import { mapList, readBoolean, readFlags, readIntegerIn, readList } from "./arguments.js";
import { readCustomShapes, type StandardShapes } from "./custom-shapes.js";
import { Described, fail } from "./errors.js";
import { StructReader } from "./struct-reader.js";

export const MAX_RESOURCE_BYTES = 4503599627370496;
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
  "interleavedDepthStencil", "metadataAspect", "customBlockShape", "memoryHeaps", "memoryTypes", "peerMemoryFeatures",
  "queueFamilies", "limits", "maxTableBytes",
];

/** Reads a struct that has exactly the members of `defaults`. */
function readLike<T extends object, V>(
  struct: StructReader,
  defaults: T,
  read: (name: keyof T & string) => V,
): Record<keyof T, V> {
  const names = Object.keys(defaults) as (keyof T & string)[];
  struct.only(names);
  return Object.fromEntries(names.map((name) => [name, read(name)])) as Record<keyof T, V>;
}

function readBooleans<T extends object>(struct: StructReader, defaults: T): Record<keyof T, boolean> {
  return readLike(struct, defaults, (name) => struct.read(name, defaults[name], readBoolean));
}

function readFeatures(struct: StructReader): VkPhysicalDeviceFeatures {
  return readBooleans(struct, {
    sparseBinding: true,
    sparseResidencyBuffer: true,
    sparseResidencyImage2D: true,
    sparseResidencyImage3D: true,
    sparseResidency2Samples: true,
    sparseResidency4Samples: true,
    sparseResidency8Samples: true,
    sparseResidency16Samples: true,
    sparseResidencyAliased: true,
  });
}

function readSparseProperties(struct: StructReader, standard: StandardShapes): VkPhysicalDeviceSparseProperties {
  const properties = readBooleans(struct, {
    ...standard,
    residencyAlignedMipSize: false,
    residencyNonResidentStrict: true,
  });
  for (const name of Object.keys(standard) as (keyof StandardShapes)[]) {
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

function readLimits(struct: StructReader): VkPhysicalDeviceLimits {
  const dimension = [2 ** 20, 2 ** 24] as const;
  const defaultAndMost = {
    maxImageDimension1D: dimension,
    maxImageDimension2D: dimension,
    maxImageDimension3D: [16384, 2 ** 16],
    maxImageDimensionCube: dimension,
    maxImageArrayLayers: [2048, 2 ** 20],
    maxBufferSize: [2 ** 48, MAX_RESOURCE_BYTES],
    sparseAddressSpaceSize: [MAX_RESOURCE_BYTES, MAX_RESOURCE_BYTES],
    maxMemoryAllocationCount: [2 ** 20, 2 ** 22],
    maxTimelineSemaphoreValueDifference: [2 ** 31 - 1, Number.MAX_SAFE_INTEGER],
  };
  return readLike(struct, defaultAndMost, (name) =>
    struct.read(name, defaultAndMost[name][0], readIntegerIn, 1, defaultAndMost[name][1]),
  );
}

function readStructs<T extends object>(
  options: StructReader,
  name: string,
  defaults: T[],
  maxCount: number,
  read: (struct: StructReader) => T,
): T[] {
  return options.read(name, defaults, (value, path) => {
    const list = readList(value, path, "MIPTAIL-argument-type");
    readIntegerIn(list.length, `${path}.length`, 1, maxCount);
    return mapList(list, path, (element, elementPath) =>
      read(new StructReader(element, elementPath).only(Object.keys(defaults[0]))),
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
    flags: heap.flags("flags", 0x3, "MIPTAIL-argument-range"),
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
    propertyFlags: type.flags("propertyFlags", 0x1f, "MIPTAIL-argument-range"),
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
  return readStructs(options, "queueFamilies", defaults, 16, (family) => ({
    queueFlags: family.flags("queueFlags", everything, "MIPTAIL-argument-range"),
    queueCount: family.read("queueCount", 0, readIntegerIn, 1, 64),
  }));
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
  return {
    sparseBlockSize,
    physicalDeviceCount,
    subsetAllocation,
    enabledFeatures: readFeatures(options.struct("enabledFeatures")),
    sparseProperties: readSparseProperties(options.struct("sparseProperties"), standard),
    singleMipTail: options.read("singleMipTail", false, readBoolean),
    interleavedDepthStencil,
    metadataAspect: options.read("metadataAspect", false, readBoolean),
    customShapes,
    memoryHeaps,
    memoryTypes: readMemoryTypes(options, memoryHeaps.length),
    peerFeatures: readPeerFeatures(options, memoryHeaps, physicalDeviceCount),
    queueFamilies: readQueueFamilies(options),
    limits: readLimits(options.struct("limits")),
    maxTableBytes: options.read("maxTableBytes", GIB, readIntegerIn, 0, 2 * GIB),
  };
}
