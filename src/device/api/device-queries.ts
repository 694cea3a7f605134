import { readBufferInfo } from "../../validation/buffer-info.js";
import type { RuleId } from "../../validation/errors.js";
import { readImageInfo } from "../../validation/image-info.js";
import { StructReader } from "../../validation/struct-reader.js";
import type { StructName } from "../../vulkan/chains.js";
import type {
  VkMemoryRequirements,
  VkMemoryRequirements2,
  VkSparseImageMemoryRequirements,
  VkSparseImageMemoryRequirements2,
} from "../../vulkan/property-structs.js";
import type { VkDeviceBufferMemoryRequirements, VkDeviceImageMemoryRequirements } from "../../vulkan/structs.js";
import { bufferBlockCount, checkResourceSize } from "../resource/lifetime.js";
import {
  memoryRequirements,
  memoryRequirements2,
  sparseRequirements,
  sparseRequirements2,
} from "../resource/requirements.js";
import { assertDeviceLive } from "../state/guards.js";
import { layOutImage } from "../state/image-layout.js";
import { bufferArgument, imageArgument } from "../state/objects.js";
import type { DeviceState, ImageState } from "../state/state.js";
import type { BufferResource } from "./buffer.js";
import type { ImageResource } from "./image.js";
import { PhysicalDeviceQueries } from "./physical-device-queries.js";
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

/** The image that a query describes, laid out but not created. */
function describedImage({ config }: DeviceState, pInfo: unknown, vuid: RuleId): ImageState {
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

/** The part of a device that says what memory a resource needs. Each answer is a fresh copy. */
export abstract class DeviceQueries extends PhysicalDeviceQueries {
  readonly #state: DeviceState;

  /** @internal */
  constructor(state: DeviceState) {
    super(state);
    this.#state = state;
  }

  get #live(): DeviceState {
    return assertDeviceLive(this.#state);
  }

  /** The size and block size of a buffer. */
  getBufferMemoryRequirements(buffer: BufferResource): VkMemoryRequirements {
    const device = this.#live;
    const resource = bufferArgument(buffer, "buffer", device, [
      "VUID-vkGetBufferMemoryRequirements-buffer-parameter",
      "VUID-vkGetBufferMemoryRequirements-buffer-parent",
    ]);
    return memoryRequirements(device.config, resource);
  }

  /** The extensible form of `getBufferMemoryRequirements`. */
  getBufferMemoryRequirements2(pInfo: VkBufferMemoryRequirementsInfo2): VkMemoryRequirements2 {
    const device = this.#live;
    const resource = readInfo(
      pInfo,
      "VkBufferMemoryRequirementsInfo2",
      "VUID-vkGetBufferMemoryRequirements2-pInfo-parameter",
    ).read("buffer", null, bufferArgument, device, ["VUID-VkBufferMemoryRequirementsInfo2-buffer-parameter"]);
    return memoryRequirements2(device.config, resource);
  }

  /** The size and block size of an image, with all its aspects and tails. */
  getImageMemoryRequirements(image: ImageResource): VkMemoryRequirements {
    const device = this.#live;
    const resource = imageArgument(image, "image", device, [
      "VUID-vkGetImageMemoryRequirements-image-parameter",
      "VUID-vkGetImageMemoryRequirements-image-parent",
    ]);
    return memoryRequirements(device.config, resource);
  }

  /** The extensible form of `getImageMemoryRequirements`. */
  getImageMemoryRequirements2(pInfo: VkImageMemoryRequirementsInfo2): VkMemoryRequirements2 {
    const device = this.#live;
    const resource = readInfo(
      pInfo,
      "VkImageMemoryRequirementsInfo2",
      "VUID-vkGetImageMemoryRequirements2-pInfo-parameter",
    ).read("image", null, imageArgument, device, ["VUID-VkImageMemoryRequirementsInfo2-image-parameter"]);
    return memoryRequirements2(device.config, resource);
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
    return memoryRequirements2(config, {
      blockCount: bufferBlockCount(config, readBufferInfo(createInfo, config)),
      image: null,
    });
  }

  /** As `getImageMemoryRequirements2`, without creating the image. */
  getDeviceImageMemoryRequirements(pInfo: VkDeviceImageMemoryRequirements): VkMemoryRequirements2 {
    const image = describedImage(this.#live, pInfo, "VUID-vkGetDeviceImageMemoryRequirements-pInfo-parameter");
    return memoryRequirements2(this.#live.config, { blockCount: image.layout.blockCount, image });
  }

  /** As `getImageSparseMemoryRequirements2`, without creating the image. */
  getDeviceImageSparseMemoryRequirements(pInfo: VkDeviceImageMemoryRequirements): VkSparseImageMemoryRequirements2[] {
    const image = describedImage(this.#live, pInfo, "VUID-vkGetDeviceImageSparseMemoryRequirements-pInfo-parameter");
    return sparseRequirements2(this.#live.config, image);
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
