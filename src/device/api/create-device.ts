import { AddressMap } from "../../engine/address-map.js";
import { CommandBuffer } from "../../engine/command-buffer.js";
import type { Engine, EngineKind } from "../../engine/engine.js";
import { JsEngine } from "../../engine/js/js-engine.js";
import { WASM_STAMP } from "../../engine/wasm/core.generated.js";
import { WasmEngine } from "../../engine/wasm/wasm-engine.js";
import { failType } from "../../validation/arguments.js";
import type { BlockShapeQuery } from "../../validation/custom-shapes.js";
import { CONFIG_OPTION_NAMES, type DeviceConfig, readDeviceConfig } from "../../validation/device-config.js";
import { type ValidationError, VulkanError } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import { readWasmModule } from "../../validation/wasm-module.js";
import { VK_ERROR_INITIALIZATION_FAILED } from "../../vulkan/constants.js";
import type { IGNORED_FEATURES, IGNORED_LIMITS } from "../../vulkan/ignored-members.js";
import type {
  VkMemoryType,
  VkPhysicalDeviceFeatures,
  VkPhysicalDeviceLimits,
  VkPhysicalDeviceSparseProperties,
  VkQueueFamilyProperties,
} from "../../vulkan/property-structs.js";
import type { VkBool32, VkDeviceSize, VkExtent3D } from "../../vulkan/structs.js";
import { AddressSpace } from "../state/address-space.js";
import { Fifo } from "../state/collections.js";
import type { DeviceState, QueueState } from "../state/state.js";
import { Device } from "./device.js";
import { Queue } from "./queue.js";
import { WRAPPERS } from "./wrappers.js";

/** The options that belong to the program that runs a device. They are not part of its saved state. */
export interface HostOptions {
  /** `"auto"`, the default, takes wasm, or JavaScript where wasm or SIMD is unavailable. `"wasm"` never falls back. */
  engine?: EngineKind | "auto";
  /** A `WebAssembly.Module` compiled from `miptail/core.wasm`, for hosts that forbid compiling bytes. */
  wasmModule?: object;
  /** Gets the errors of batches that break a rule only after they have waited. `console.error` by default. */
  onError?: (error: ValidationError) => void;
}

/** The options of `createDevice`. A name that is not listed here is refused. */
export interface DeviceOptions extends HostOptions {
  /** A power of two from 4 KiB to 2 MiB. With any but the default, 65536, image block shapes are non-standard. */
  sparseBlockSize?: number;
  /** 1 (the default) to 32. */
  physicalDeviceCount?: number;
  /** Whether an allocation is charged only to the devices of its mask. True by default in a group. */
  subsetAllocation?: VkBool32;
  /** Each sparse feature is on unless it, or `sparseBinding`, is given as false. Vulkan's other features are ignored. */
  enabledFeatures?: { [Name in keyof VkPhysicalDeviceFeatures | (typeof IGNORED_FEATURES)[number]]?: VkBool32 };
  /** By default: standard shapes, strict holes, and no aligned mip size. */
  sparseProperties?: { [Name in keyof VkPhysicalDeviceSparseProperties]?: VkBool32 };
  /** Gives all layers of an image one mip tail. */
  singleMipTail?: boolean;
  /**
   * The `SINGLE_MIPTAIL` and `ALIGNED_MIP_SIZE` bits for one kind of image and aspect, or nothing for the device-wide
   * ones. `ALIGNED_MIP_SIZE` needs `residencyAlignedMipSize`. It is asked about every kind of image at once.
   */
  mipTailFlags?: (query: BlockShapeQuery) => number | null | undefined;
  /** Keeps depth and stencil in the same blocks. */
  interleavedDepthStencil?: boolean;
  /** Gives images with sparse residency a metadata aspect, which must be bound before their data is used. */
  metadataAspect?: boolean;
  /** A shape in texels that fills one block exactly, or nothing for the usual one. It is asked at once about every kind of image of the formats 1 to 184. */
  customBlockShape?: (query: BlockShapeQuery) => { width: number; height: number; depth?: number } | null | undefined;
  /** By default 64 GiB of device-local memory, multi-instance in a group, and 64 GiB of host memory. */
  memoryHeaps?: readonly { size: VkDeviceSize; flags?: number }[];
  /** By default a device-local type on heap 0, and a host-visible, coherent one on heap 1. */
  memoryTypes?: readonly Partial<VkMemoryType>[];
  /** `VkPeerMemoryFeatureFlags`; all four by default. It is asked about every heap and pair of devices at once. */
  peerMemoryFeatures?: (heapIndex: number, localDeviceIndex: number, remoteDeviceIndex: number) => number;
  /** By default four queues that can bind, and one that can only transfer. */
  queueFamilies?: readonly (VkQueueFamilyProperties & {
    timestampValidBits?: number;
    minImageTransferGranularity?: VkExtent3D;
  })[];
  /** Replaces some of the default limits. Vulkan's other limits are ignored. */
  limits?: { [Name in keyof VkPhysicalDeviceLimits]?: number | bigint } & {
    [Name in (typeof IGNORED_LIMITS)[number]]?: unknown;
  };
  /** 1 GiB by default, and at most 2 GiB. A call that needs more gets `VK_ERROR_OUT_OF_HOST_MEMORY`. */
  maxTableBytes?: number;
}

/** @internal */
export const HOST_OPTION_NAMES: readonly string[] = ["engine", "wasmModule", "onError"];

function startEngine(options: StructReader, config: DeviceConfig): Engine {
  const choice = options.read("engine", "auto", (value, path) =>
    value === "auto" || value === "wasm" || value === "js" ? value : failType(path, value, '"auto", "wasm" or "js"'),
  );
  const module = options.read("wasmModule", undefined, readWasmModule, "miptail/core.wasm", WASM_STAMP);
  const shape = {
    blockBytes: config.sparseBlockSize,
    deviceCount: config.physicalDeviceCount,
    maxTableBytes: config.maxTableBytes,
  };
  if (choice === "js") return new JsEngine(shape);
  try {
    return new WasmEngine(shape, module);
  } catch (cause) {
    // A module that the caller gave should work, so its failure is not hidden.
    if (choice === "auto" && !module) return new JsEngine(shape);
    throw new VulkanError(
      VK_ERROR_INITIALIZATION_FAILED,
      `the wasm engine cannot start: ${cause} (VK_ERROR_INITIALIZATION_FAILED)`,
      { cause },
    );
  }
}

/** @internal */
export function createDeviceState(config: DeviceConfig, hostOptions: StructReader): DeviceState {
  const device: DeviceState = {
    wrappers: WRAPPERS,
    config,
    onError: hostOptions.callback<DeviceState["onError"]>("onError") ?? ((error) => console.error(error)),
    engine: startEngine(hostOptions, config),
    objects: new Map(),
    resources: new AddressMap(),
    allocations: new AddressMap(),
    restrictedCount: 0,
    addressSpace: new AddressSpace(),
    heapBlocks: config.memoryHeaps.map(() => new Array<number>(config.physicalDeviceCount).fill(0)),
    queues: [],
    trackers: new AddressMap(),
    runIndex: null,
    scanCount: 0,
    hostWaits: new Set(),
    commands: new CommandBuffer(),
    nextHandle: 1,
    sparseBytes: 0,
    isBusy: false,
    isDestroyed: false,
  };
  for (const [familyIndex, { queueCount }] of config.queueFamilies.entries()) {
    device.queues[familyIndex] = Array.from({ length: queueCount }, (_, queueIndex) => {
      const queue = { device, familyIndex, queueIndex, pending: new Fifo() } as QueueState;
      queue.api = new Queue(queue);
      return queue;
    });
  }
  return device;
}

/** Creates a device. It is synchronous: the wasm is embedded, and compiled at the first call. */
export function createDevice(options: DeviceOptions = {}): Device {
  const reader = new StructReader(options, "options").only([...HOST_OPTION_NAMES, ...CONFIG_OPTION_NAMES]);
  return new Device(createDeviceState(readDeviceConfig(reader), reader));
}
