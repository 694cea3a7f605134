import { readUint32 } from "../../validation/arguments.js";
import { readBufferInfo } from "../../validation/buffer-info.js";
import { fail, type RuleId } from "../../validation/errors.js";
import { FORMAT_QUERY_2_IDS, FORMAT_QUERY_IDS, readFormatQuery, readImageInfo } from "../../validation/image-info.js";
import { StructReader } from "../../validation/struct-reader.js";
import type { StructName } from "../../vulkan/chains.js";
import { VK_STRUCTURE_TYPE_SPARSE_IMAGE_FORMAT_PROPERTIES_2 } from "../../vulkan/constants.js";
import type {
  VkDeviceBufferMemoryRequirements,
  VkDeviceImageMemoryRequirements,
  VkMemoryRequirements,
  VkMemoryRequirements2,
  VkPhysicalDeviceFeatures,
  VkPhysicalDeviceGroupProperties,
  VkPhysicalDeviceMemoryProperties,
  VkPhysicalDeviceProperties,
  VkPhysicalDeviceSparseImageFormatInfo2,
  VkQueueFamilyProperties,
  VkSparseImageFormatProperties,
  VkSparseImageFormatProperties2,
  VkSparseImageMemoryRequirements,
  VkSparseImageMemoryRequirements2,
} from "../../vulkan/structs.js";
import { bufferBlockCount, checkResourceSize } from "../resource/lifetime.js";
import {
  memoryRequirements,
  memoryRequirements2,
  sparseFormatProperties,
  sparseRequirements,
  sparseRequirements2,
} from "../resource/requirements.js";
import { assertDeviceLive } from "../state/guards.js";
import { layOutImage } from "../state/image-layout.js";
import { bufferArgument, imageArgument } from "../state/objects.js";
import type { DeviceState, ImageState } from "../state/state.js";
import type { BufferResource } from "./buffer.js";
import type { ImageResource } from "./image.js";
import type {
  VkBufferMemoryRequirementsInfo2,
  VkImageMemoryRequirementsInfo2,
  VkImageSparseMemoryRequirementsInfo2,
} from "./types.js";

function readInfo(pInfo: unknown, name: StructName, vuid: RuleId): StructReader {
  return new StructReader(pInfo, "pInfo", vuid).typed(name);
}

function readCreateInfo(info: StructReader, vuid: RuleId): StructReader {
  return new StructReader(info.members.pCreateInfo, info.pathOf("pCreateInfo"), vuid);
}

function imagineImage({ config }: DeviceState, pInfo: unknown, vuid: RuleId): ImageState {
  const info = readImageInfo(
    readCreateInfo(
      readInfo(pInfo, "VkDeviceImageMemoryRequirements", vuid),
      "VUID-VkDeviceImageMemoryRequirements-pCreateInfo-parameter",
    ),
    config,
  );
  const layout = layOutImage(config, info);
  checkResourceSize(layout.blockCount * config.sparseBlockSize);
  return { info, layout };
}

function readIndex(value: unknown, path: string, count: number, vuid: RuleId): number {
  const index = readUint32(value, path);
  return index < count ? index : fail(vuid, path, index, `it must be below ${count}`);
}

/** The part of a device that answers Vulkan's queries. Each answer is a fresh copy. */
export abstract class DeviceQueries {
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

  /** The limits and the sparse properties. */
  getPhysicalDeviceProperties(): VkPhysicalDeviceProperties {
    const { limits, sparseProperties } = this.#live.config;
    return { limits: { ...limits }, sparseProperties: { ...sparseProperties } };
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

  /** The queue families, by index. */
  getPhysicalDeviceQueueFamilyProperties(): VkQueueFamilyProperties[] {
    return this.#live.config.queueFamilies.map((family) => ({ ...family }));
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
      readFormatQuery(new StructReader({ format, type, samples, usage, tiling }, ""), config, FORMAT_QUERY_IDS),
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
    const list = sparseFormatProperties(config, readFormatQuery(info, config, FORMAT_QUERY_2_IDS));
    return list.map((properties) => ({ sType: VK_STRUCTURE_TYPE_SPARSE_IMAGE_FORMAT_PROPERTIES_2, properties }));
  }

  /** The size and block size of a buffer. */
  getBufferMemoryRequirements(buffer: BufferResource): VkMemoryRequirements {
    const device = this.#live;
    const { blockCount } = bufferArgument(buffer, "buffer", device, [
      "VUID-vkGetBufferMemoryRequirements-buffer-parameter",
      "VUID-vkGetBufferMemoryRequirements-buffer-parent",
    ]);
    return memoryRequirements(device.config, blockCount);
  }

  /** The extensible form of `getBufferMemoryRequirements`. */
  getBufferMemoryRequirements2(pInfo: VkBufferMemoryRequirementsInfo2): VkMemoryRequirements2 {
    const device = this.#live;
    const { blockCount } = readInfo(
      pInfo,
      "VkBufferMemoryRequirementsInfo2",
      "VUID-vkGetBufferMemoryRequirements2-pInfo-parameter",
    ).read("buffer", null, bufferArgument, device, ["VUID-VkBufferMemoryRequirementsInfo2-buffer-parameter"]);
    return memoryRequirements2(device.config, blockCount);
  }

  /** The size and block size of an image, with all its aspects and tails. */
  getImageMemoryRequirements(image: ImageResource): VkMemoryRequirements {
    const device = this.#live;
    const { blockCount } = imageArgument(image, "image", device, [
      "VUID-vkGetImageMemoryRequirements-image-parameter",
      "VUID-vkGetImageMemoryRequirements-image-parent",
    ]);
    return memoryRequirements(device.config, blockCount);
  }

  /** The extensible form of `getImageMemoryRequirements`. */
  getImageMemoryRequirements2(pInfo: VkImageMemoryRequirementsInfo2): VkMemoryRequirements2 {
    const device = this.#live;
    const { blockCount } = readInfo(
      pInfo,
      "VkImageMemoryRequirementsInfo2",
      "VUID-vkGetImageMemoryRequirements2-pInfo-parameter",
    ).read("image", null, imageArgument, device, ["VUID-VkImageMemoryRequirementsInfo2-image-parameter"]);
    return memoryRequirements2(device.config, blockCount);
  }

  /** The block shape and mip tails of each set of aspects. Empty without sparse residency. */
  getImageSparseMemoryRequirements(image: ImageResource): VkSparseImageMemoryRequirements[] {
    const device = this.#live;
    const state = imageArgument(image, "image", device, [
      "VUID-vkGetImageSparseMemoryRequirements-image-parameter",
      "VUID-vkGetImageSparseMemoryRequirements-image-parent",
    ]);
    return sparseRequirements(device.config, state.image as ImageState);
  }

  /** The extensible form of `getImageSparseMemoryRequirements`. */
  getImageSparseMemoryRequirements2(pInfo: VkImageSparseMemoryRequirementsInfo2): VkSparseImageMemoryRequirements2[] {
    const device = this.#live;
    const state = readInfo(
      pInfo,
      "VkImageSparseMemoryRequirementsInfo2",
      "VUID-vkGetImageSparseMemoryRequirements2-pInfo-parameter",
    ).read("image", null, imageArgument, device, ["VUID-VkImageSparseMemoryRequirementsInfo2-image-parameter"]);
    return sparseRequirements2(device.config, state.image as ImageState);
  }

  /** As `getBufferMemoryRequirements2`, without creating the buffer. */
  getDeviceBufferMemoryRequirements(pInfo: VkDeviceBufferMemoryRequirements): VkMemoryRequirements2 {
    const { config } = this.#live;
    const createInfo = readCreateInfo(
      readInfo(pInfo, "VkDeviceBufferMemoryRequirements", "VUID-vkGetDeviceBufferMemoryRequirements-pInfo-parameter"),
      "VUID-VkDeviceBufferMemoryRequirements-pCreateInfo-parameter",
    );
    return memoryRequirements2(config, bufferBlockCount(config, readBufferInfo(createInfo, config)));
  }

  /** As `getImageMemoryRequirements2`, without creating the image. */
  getDeviceImageMemoryRequirements(pInfo: VkDeviceImageMemoryRequirements): VkMemoryRequirements2 {
    const { layout } = imagineImage(this.#live, pInfo, "VUID-vkGetDeviceImageMemoryRequirements-pInfo-parameter");
    return memoryRequirements2(this.#live.config, layout.blockCount);
  }

  /** As `getImageSparseMemoryRequirements2`, without creating the image. */
  getDeviceImageSparseMemoryRequirements(pInfo: VkDeviceImageMemoryRequirements): VkSparseImageMemoryRequirements2[] {
    const image = imagineImage(this.#live, pInfo, "VUID-vkGetDeviceImageSparseMemoryRequirements-pInfo-parameter");
    return sparseRequirements2(this.#live.config, image);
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

  /** The extension's name for `getBufferMemoryRequirements2`. */
  getBufferMemoryRequirements2KHR(pInfo: VkBufferMemoryRequirementsInfo2): VkMemoryRequirements2 {
    return this.getBufferMemoryRequirements2(pInfo);
  }

  /** The extension's name for `getImageMemoryRequirements2`. */
  getImageMemoryRequirements2KHR(pInfo: VkImageMemoryRequirementsInfo2): VkMemoryRequirements2 {
    return this.getImageMemoryRequirements2(pInfo);
  }

  /** The extension's name for `getImageSparseMemoryRequirements2`. */
  getImageSparseMemoryRequirements2KHR(
    pInfo: VkImageSparseMemoryRequirementsInfo2,
  ): VkSparseImageMemoryRequirements2[] {
    return this.getImageSparseMemoryRequirements2(pInfo);
  }

  /** The extension's name for `getDeviceBufferMemoryRequirements`. */
  getDeviceBufferMemoryRequirementsKHR(pInfo: VkDeviceBufferMemoryRequirements): VkMemoryRequirements2 {
    return this.getDeviceBufferMemoryRequirements(pInfo);
  }

  /** The extension's name for `getDeviceImageMemoryRequirements`. */
  getDeviceImageMemoryRequirementsKHR(pInfo: VkDeviceImageMemoryRequirements): VkMemoryRequirements2 {
    return this.getDeviceImageMemoryRequirements(pInfo);
  }

  /** The extension's name for `getDeviceImageSparseMemoryRequirements`. */
  getDeviceImageSparseMemoryRequirementsKHR(
    pInfo: VkDeviceImageMemoryRequirements,
  ): VkSparseImageMemoryRequirements2[] {
    return this.getDeviceImageSparseMemoryRequirements(pInfo);
  }
}
