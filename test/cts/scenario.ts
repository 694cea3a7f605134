// What the scenarios share. They follow the families of the Vulkan CTS's sparse_resources group, with `read` and
// `write` in place of shaders, and with bytes that depend on their whole address.
import * as vk from "miptail";
import { describe, expect } from "vitest";
import { describeEngines } from "../support/engines.js";
import { formatNamed } from "../support/formats.js";
import {
  BLOCK,
  bindRanges,
  bindRegions,
  bindTails,
  expectBytes,
  extentOf,
  filledBuffer,
  fullChain,
  levelExtent,
  memoryBytes,
  onDevices,
  packedSize,
  readBuffer,
  requiredSize,
  sequence,
} from "../support/resources.js";

/** A device of one, or one device of a group that keeps its data on the next one's memory. */
function siteOf(device, deviceIndex) {
  const { physicalDeviceCount } = device.getPhysicalDeviceGroupProperties();
  const instance = (deviceIndex + 1) % physicalDeviceCount;
  const pNext = physicalDeviceCount > 1 ? onDevices(deviceIndex, instance) : undefined;
  const others = (own) => sequence(physicalDeviceCount).filter((index) => index !== own);
  return {
    device,
    deviceIndex,
    instance,
    pNext,
    bindRanges: (resource, binds) => bindRanges(device, resource, binds, pNext),
    bindRegions: (image, binds) => bindRegions(device, image, binds, pNext),
    bindTails: (image, arrayLayers) => bindTails(device, image, arrayLayers, pNext),
    upload: (bytes) => filledBuffer(device, bytes, deviceIndex),
    /** Runs a copy into a buffer of 0xFF, and gives its bytes. */
    download(size, copyTo) {
      const buffer = filledBuffer(device, new Uint8Array(size).fill(0xff), deviceIndex);
      copyTo(buffer);
      return readBuffer(buffer, 0, size, deviceIndex);
    },
    /** Family 18: the bytes are on the chosen instance alone, and the other devices have nothing bound. */
    expectConfinedTo(resource) {
      for (const other of others(deviceIndex)) expect(resource.nextResident(0, other)).toBe(-1);
      const runs = resource.bindings(0, vk.VK_WHOLE_SIZE, deviceIndex).filter(({ memory }) => memory);
      expect(new Set(runs.map((run) => run.memoryDeviceIndex))).toEqual(new Set([instance]));
      for (const { memory, memoryOffset, size } of physicalDeviceCount > 1 ? runs : []) {
        const zeros = new Uint8Array(memoryOffset + size);
        expect(
          Buffer.compare(
            memoryBytes(device, memory, zeros.length, instance).subarray(memoryOffset),
            zeros.subarray(memoryOffset),
          ),
        ).toBe(1);
        for (const other of others(instance)) expectBytes(memoryBytes(device, memory, zeros.length, other), zeros);
      }
    },
  };
}

export const aloneOn = (device) => siteOf(device, 0);

/** Runs a family on a device of one, and as family 18 on each device of a group of three. */
export function describeSites(title, suite) {
  describeEngines(title, (makeDevice) => {
    suite((options) => aloneOn(makeDevice(options)), false);
    describe.each([0, 1, 2])("18: on device %i of 3", (deviceIndex) =>
      suite((options) => siteOf(makeDevice({ ...options, physicalDeviceCount: 3 }), deviceIndex), true, deviceIndex),
    );
  });
}

/** The third number is the layers of an array, the cubes of a cube array, or the depth. */
export function imageCase(type, [width, height, third], formatName) {
  const isCube = type.startsWith("cube");
  const extent = extentOf(width, height, type === "3D" ? third : 1);
  const format = formatNamed(formatName);
  return {
    title: `${type} ${width}×${height}×${third} ${formatName}`,
    format,
    info: {
      flags: isCube ? vk.VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT : 0,
      imageType: type === "3D" ? vk.VK_IMAGE_TYPE_3D : type === "1D" ? vk.VK_IMAGE_TYPE_1D : vk.VK_IMAGE_TYPE_2D,
      format: format.format,
      extent,
      arrayLayers: type === "3D" ? 1 : third * (isCube ? 6 : 1),
      mipLevels: fullChain(extent),
    },
  };
}

/** Every level of every layer, and where it lies in a buffer that holds them all. */
export function subresourcesOf(info, format) {
  let size = 0;
  const parts = sequence(info.mipLevels).flatMap((mipLevel) =>
    sequence(info.arrayLayers).map((arrayLayer) => {
      const extent = levelExtent(info.extent, mipLevel);
      const start = size;
      size += packedSize(extent, format);
      return { subresource: { mipLevel, arrayLayer }, extent, start, end: size };
    }),
  );
  const copies = parts
    .filter(({ subresource }) => subresource.arrayLayer === 0)
    .map(({ subresource: { mipLevel }, extent, start }) => ({
      bufferOffset: start,
      imageSubresource: { mipLevel, layerCount: info.arrayLayers },
      imageExtent: extent,
    }));
  return { parts, copies, size };
}

export const blockOffsets = (device, resource) =>
  sequence(requiredSize(device, resource) / BLOCK).map((block) => block * BLOCK);
