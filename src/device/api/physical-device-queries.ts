import { readUint32 } from "../../validation/arguments.js";
import { fail, type RuleId } from "../../validation/errors.js";
import {
  answerImageQuery,
  IMAGE_QUERY_2_IDS,
  IMAGE_QUERY_IDS,
  readSparseQuery,
  SPARSE_QUERY_2_IDS,
  SPARSE_QUERY_IDS,
} from "../../validation/format-queries.js";
import { StructReader } from "../../validation/struct-reader.js";
import * as vk from "../../vulkan/constants.js";
import type {
  VkImageFormatProperties,
  VkImageFormatProperties2,
  VkPhysicalDeviceFeatures,
  VkPhysicalDeviceFeatures2,
  VkPhysicalDeviceGroupProperties,
  VkPhysicalDeviceMemoryProperties,
  VkPhysicalDeviceMemoryProperties2,
  VkPhysicalDeviceProperties,
  VkPhysicalDeviceProperties2,
  VkQueueFamilyProperties,
  VkQueueFamilyProperties2,
  VkSparseImageFormatProperties,
  VkSparseImageFormatProperties2,
} from "../../vulkan/property-structs.js";
import type { VkPhysicalDeviceImageFormatInfo2, VkPhysicalDeviceSparseImageFormatInfo2 } from "../../vulkan/structs.js";
import { sparseFormatProperties } from "../resource/requirements.js";
import { assertDeviceLive } from "../state/guards.js";
import type { DeviceState } from "../state/state.js";

function readIndex(value: unknown, path: string, count: number, vuid: RuleId): number {
  const index = readUint32(value, path);
  return index < count ? index : fail(vuid, path, index, `it must be below ${count}`);
}

/** The part of a device that says what it is and what it can do. Each answer is a fresh copy. */
export abstract class PhysicalDeviceQueries {
  readonly #state: DeviceState;

  /** @internal */
  constructor(state: DeviceState) {
    this.#state = state;
  }

  get #live(): DeviceState {
    return assertDeviceLive(this.#state);
  }

  /** The sparse features that are on. */
  getPhysicalDeviceFeatures(): VkPhysicalDeviceFeatures {
    return { ...this.#live.config.enabledFeatures };
  }

  /** The extensible form of `getPhysicalDeviceFeatures`. */
  getPhysicalDeviceFeatures2(): VkPhysicalDeviceFeatures2 {
    return { sType: vk.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_FEATURES_2, features: this.getPhysicalDeviceFeatures() };
  }

  /** The limits and the sparse properties. */
  getPhysicalDeviceProperties(): VkPhysicalDeviceProperties {
    const { limits, sparseProperties } = this.#live.config;
    return { limits: { ...limits }, sparseProperties: { ...sparseProperties } };
  }

  /** The extensible form of `getPhysicalDeviceProperties`. */
  getPhysicalDeviceProperties2(): VkPhysicalDeviceProperties2 {
    return { sType: vk.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_PROPERTIES_2, properties: this.getPhysicalDeviceProperties() };
  }

  /** The memory types and heaps. */
  getPhysicalDeviceMemoryProperties(): VkPhysicalDeviceMemoryProperties {
    const { memoryTypes, memoryHeaps } = this.#live.config;
    return {
      memoryTypeCount: memoryTypes.length,
      memoryTypes: memoryTypes.map((type) => ({ ...type })),
      memoryHeapCount: memoryHeaps.length,
      memoryHeaps: memoryHeaps.map((heap) => ({ ...heap })),
    };
  }

  /** The extensible form of `getPhysicalDeviceMemoryProperties`. */
  getPhysicalDeviceMemoryProperties2(): VkPhysicalDeviceMemoryProperties2 {
    return {
      sType: vk.VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MEMORY_PROPERTIES_2,
      memoryProperties: this.getPhysicalDeviceMemoryProperties(),
    };
  }

  /** The queue families, by index. */
  getPhysicalDeviceQueueFamilyProperties(): VkQueueFamilyProperties[] {
    return this.#live.config.queueFamilies.map((family) => ({ ...family }));
  }

  /** The extensible form of `getPhysicalDeviceQueueFamilyProperties`. */
  getPhysicalDeviceQueueFamilyProperties2(): VkQueueFamilyProperties2[] {
    const sType = vk.VK_STRUCTURE_TYPE_QUEUE_FAMILY_PROPERTIES_2;
    return this.getPhysicalDeviceQueueFamilyProperties().map((family) => ({ sType, queueFamilyProperties: family }));
  }

  /** How many physical devices the group has, and whether an allocation is charged only to those of its mask. */
  getPhysicalDeviceGroupProperties(): VkPhysicalDeviceGroupProperties {
    const { physicalDeviceCount, subsetAllocation } = this.#live.config;
    return { physicalDeviceCount, subsetAllocation };
  }

  /** The `VkPeerMemoryFeatureFlags` that say how the local device may use a heap's memory on the remote one. */
  getDeviceGroupPeerMemoryFeatures(heapIndex: number, localDeviceIndex: number, remoteDeviceIndex: number): number {
    const { peerFeatures, physicalDeviceCount } = this.#live.config;
    const heap = readIndex(
      heapIndex,
      "heapIndex",
      peerFeatures.length,
      "VUID-vkGetDeviceGroupPeerMemoryFeatures-heapIndex-00691",
    );
    const local = readIndex(
      localDeviceIndex,
      "localDeviceIndex",
      physicalDeviceCount,
      "VUID-vkGetDeviceGroupPeerMemoryFeatures-localDeviceIndex-00692",
    );
    const remote = readIndex(
      remoteDeviceIndex,
      "remoteDeviceIndex",
      physicalDeviceCount,
      "VUID-vkGetDeviceGroupPeerMemoryFeatures-remoteDeviceIndex-00693",
    );
    if (local === remote)
      fail(
        "VUID-vkGetDeviceGroupPeerMemoryFeatures-localDeviceIndex-00694",
        "localDeviceIndex",
        local,
        "it must differ from remoteDeviceIndex",
      );
    return peerFeatures[heap][local][remote];
  }

  /**
   * How large such images can be, and with how many samples. If none can be created, it throws a `VulkanError` with
   * `VK_ERROR_FORMAT_NOT_SUPPORTED`, whose `cause` says why. Defaults are those of `VkImageCreateInfo`.
   */
  getPhysicalDeviceImageFormatProperties(
    format: number,
    type?: number,
    tiling?: number,
    usage?: number,
    flags?: number,
  ): VkImageFormatProperties {
    const { config } = this.#live;
    return answerImageQuery(new StructReader({ format, type, tiling, usage, flags }, ""), config, IMAGE_QUERY_IDS);
  }

  /** The extensible form of `getPhysicalDeviceImageFormatProperties`. */
  getPhysicalDeviceImageFormatProperties2(
    pImageFormatInfo: VkPhysicalDeviceImageFormatInfo2,
  ): VkImageFormatProperties2 {
    const { config } = this.#live;
    const info = new StructReader(
      pImageFormatInfo,
      "pImageFormatInfo",
      "VUID-vkGetPhysicalDeviceImageFormatProperties2-pImageFormatInfo-parameter",
    ).typed("VkPhysicalDeviceImageFormatInfo2");
    return {
      sType: vk.VK_STRUCTURE_TYPE_IMAGE_FORMAT_PROPERTIES_2,
      imageFormatProperties: answerImageQuery(info, config, IMAGE_QUERY_2_IDS),
    };
  }

  /** How such images are cut into blocks, for each set of aspects. Empty if they cannot have sparse residency. */
  getPhysicalDeviceSparseImageFormatProperties(
    format: number,
    type?: number,
    samples?: number,
    usage?: number,
    tiling?: number,
  ): VkSparseImageFormatProperties[] {
    const { config } = this.#live;
    return sparseFormatProperties(
      config,
      readSparseQuery(new StructReader({ format, type, samples, usage, tiling }, ""), config, SPARSE_QUERY_IDS),
    );
  }

  /** The extensible form of `getPhysicalDeviceSparseImageFormatProperties`. */
  getPhysicalDeviceSparseImageFormatProperties2(
    pFormatInfo: VkPhysicalDeviceSparseImageFormatInfo2,
  ): VkSparseImageFormatProperties2[] {
    const { config } = this.#live;
    const info = new StructReader(
      pFormatInfo,
      "pFormatInfo",
      "VUID-vkGetPhysicalDeviceSparseImageFormatProperties2-pFormatInfo-parameter",
    ).typed("VkPhysicalDeviceSparseImageFormatInfo2");
    const list = sparseFormatProperties(config, readSparseQuery(info, config, SPARSE_QUERY_2_IDS));
    return list.map((properties) => ({ sType: vk.VK_STRUCTURE_TYPE_SPARSE_IMAGE_FORMAT_PROPERTIES_2, properties }));
  }

  /** The extension's name for `getDeviceGroupPeerMemoryFeatures`. */
  getDeviceGroupPeerMemoryFeaturesKHR(heapIndex: number, localDeviceIndex: number, remoteDeviceIndex: number): number {
    return this.getDeviceGroupPeerMemoryFeatures(heapIndex, localDeviceIndex, remoteDeviceIndex);
  }

  /** The extension's name for `getPhysicalDeviceSparseImageFormatProperties2`. */
  getPhysicalDeviceSparseImageFormatProperties2KHR(
    pFormatInfo: VkPhysicalDeviceSparseImageFormatInfo2,
  ): VkSparseImageFormatProperties2[] {
    return this.getPhysicalDeviceSparseImageFormatProperties2(pFormatInfo);
  }

  /** The extension's name for `getPhysicalDeviceFeatures2`. */
  getPhysicalDeviceFeatures2KHR(): VkPhysicalDeviceFeatures2 {
    return this.getPhysicalDeviceFeatures2();
  }

  /** The extension's name for `getPhysicalDeviceProperties2`. */
  getPhysicalDeviceProperties2KHR(): VkPhysicalDeviceProperties2 {
    return this.getPhysicalDeviceProperties2();
  }

  /** The extension's name for `getPhysicalDeviceMemoryProperties2`. */
  getPhysicalDeviceMemoryProperties2KHR(): VkPhysicalDeviceMemoryProperties2 {
    return this.getPhysicalDeviceMemoryProperties2();
  }

  /** The extension's name for `getPhysicalDeviceQueueFamilyProperties2`. */
  getPhysicalDeviceQueueFamilyProperties2KHR(): VkQueueFamilyProperties2[] {
    return this.getPhysicalDeviceQueueFamilyProperties2();
  }

  /** The extension's name for `getPhysicalDeviceImageFormatProperties2`. */
  getPhysicalDeviceImageFormatProperties2KHR(
    pImageFormatInfo: VkPhysicalDeviceImageFormatInfo2,
  ): VkImageFormatProperties2 {
    return this.getPhysicalDeviceImageFormatProperties2(pImageFormatInfo);
  }
}
