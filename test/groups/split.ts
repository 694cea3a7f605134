import * as vk from "miptail";
import { RGBA8 } from "../support/resources.js";

export const rect = (x, y, width, height) => ({ offset: { x, y }, extent: { width, height } });

export const createSplitImage = (device, info) =>
  device.createImage({
    flags: vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT | vk.VK_IMAGE_CREATE_ALIAS_BIT,
    format: RGBA8,
    ...info,
  });

/** `group` has the members of a `VkBindImageMemoryDeviceGroupInfo`. */
export function bindInGroup(device, image, memory, group, memoryOffset = 0) {
  const pNext = { sType: vk.VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_DEVICE_GROUP_INFO, ...group };
  device.bindImageMemory2([{ image, memory, memoryOffset, pNext }]);
}
