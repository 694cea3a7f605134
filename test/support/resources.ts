// Builders and byte checks for the tests of images, data and device groups.
import * as vk from "miptail";
import { expect } from "vitest";

export const BLOCK = 65536;
export const BINDING = vk.VK_BUFFER_CREATE_SPARSE_BINDING_BIT;
export const RESIDENCY = BINDING | vk.VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT;
export const ALIASED = vk.VK_BUFFER_CREATE_SPARSE_ALIASED_BIT;
export const COLOR = vk.VK_IMAGE_ASPECT_COLOR_BIT;
export const DEPTH = vk.VK_IMAGE_ASPECT_DEPTH_BIT;
export const STENCIL = vk.VK_IMAGE_ASPECT_STENCIL_BIT;
export const METADATA = vk.VK_IMAGE_ASPECT_METADATA_BIT;
export const RGBA8 = vk.VK_FORMAT_R8G8B8A8_UNORM;

/** Bytes that depend on the seed and on their whole position, so that swapped or shared blocks show. */
export function noise(length, seed = 1) {
  const words = new Int32Array(Math.ceil(length / 4));
  const { imul } = Math;
  for (let index = 0, state = imul(seed + 1, 0x85ebca6b) | 1; index < words.length; index++) {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    words[index] = state;
  }
  return new Uint8Array(words.buffer, 0, length);
}

/** As `toEqual`, but quick on megabytes. */
export function expectBytes(actual, expected, label = "bytes") {
  if (Buffer.compare(actual, expected) === 0) return;
  expect(actual.length, `${label}: length`).toBe(expected.length);
  const index = actual.findIndex((byte, at) => byte !== expected[at]);
  expect(actual[index], `${label}: byte ${index}`).toBe(expected[index]);
}

export const extentOf = (width, height = 1, depth = 1) => ({ width, height, depth });
export const fullChain = ({ width, height, depth }) => Math.floor(Math.log2(Math.max(width, height, depth))) + 1;
export const levelExtent = ({ width, height, depth = 1 }, level) =>
  extentOf(...[width, height, depth].map((size) => Math.max(Math.floor(size / 2 ** level), 1)));
export const sequence = (count) => Array.from({ length: count }, (_, index) => index);

export function allocate(device, allocationSize, deviceMask?) {
  const pNext = deviceMask && {
    sType: vk.VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
    flags: vk.VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT,
    deviceMask,
  };
  return device.allocateMemory({ allocationSize, pNext });
}

export function importMemory(device, pHostPointer) {
  return device.allocateMemory({
    allocationSize: pHostPointer.length,
    memoryTypeIndex: 1,
    pNext: { sType: vk.VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, pHostPointer },
  });
}

export const onDevices = (resourceDeviceIndex, memoryDeviceIndex) => ({
  sType: vk.VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO,
  resourceDeviceIndex,
  memoryDeviceIndex,
});

/** Binds ranges of a buffer, or opaque ranges of an image. */
export function bindRanges(device, resource, pBinds, pNext?) {
  if (pBinds.length === 0) return;
  const binds =
    resource.kind === "buffer"
      ? { pBufferBinds: [{ buffer: resource, pBinds }] }
      : { pImageOpaqueBinds: [{ image: resource, pBinds }] };
  device.getDeviceQueue().bindSparse([{ ...binds, pNext }]);
}

export function bindRegions(device, image, pBinds, pNext?) {
  if (pBinds.length > 0) device.getDeviceQueue().bindSparse([{ pImageBinds: [{ image, pBinds }], pNext }]);
}

export const requiredSize = (device, resource) =>
  (resource.kind === "buffer"
    ? device.getBufferMemoryRequirements(resource)
    : device.getImageMemoryRequirements(resource)
  ).size;

/** Binds all of a sparse resource to a new allocation, which it returns. */
export function bindAll(device, resource, pNext?) {
  const size = requiredSize(device, resource);
  const memory = allocate(device, size);
  bindRanges(device, resource, [{ size, memory }], pNext);
  return memory;
}

/** A non-sparse buffer of its own memory, with the bytes on one device. */
export function filledBuffer(device, bytes, deviceIndex = 0) {
  const buffer = device.createBuffer({ size: bytes.length });
  device.bindBufferMemory(buffer, allocate(device, requiredSize(device, buffer)));
  buffer.write(0, bytes, deviceIndex);
  return buffer;
}

/** The arrays start as 0xFF, so a zero in them has been written. */
export function readBuffer(buffer, offset, length, deviceIndex = 0) {
  const out = new Uint8Array(length).fill(0xff);
  buffer.read(offset, out, deviceIndex);
  return out;
}

export function readImage(image, region, length, deviceIndex = 0) {
  const out = new Uint8Array(length).fill(0xff);
  image.read(region, out, deviceIndex);
  return out;
}

/** The first whole blocks of one instance, seen by its own device through a passing buffer. */
export function memoryBytes(device, memory, size, instance = 0) {
  const buffer = device.createBuffer({ size, flags: RESIDENCY });
  bindRanges(device, buffer, [{ size, memory }], onDevices(instance, instance));
  const bytes = readBuffer(buffer, 0, size, instance);
  device.destroyBuffer(buffer);
  return bytes;
}

/** The opaque binds, without memory, of every mip tail and of the metadata. */
export function tailRanges(device, image, arrayLayers = 1) {
  return device.getImageSparseMemoryRequirements(image).flatMap((entry) => {
    const { flags, aspectMask } = entry.formatProperties;
    const count = flags & vk.VK_SPARSE_IMAGE_FORMAT_SINGLE_MIPTAIL_BIT ? 1 : arrayLayers;
    return sequence(entry.imageMipTailSize > 0 ? count : 0).map((layer) => ({
      resourceOffset: entry.imageMipTailOffset + layer * entry.imageMipTailStride,
      size: entry.imageMipTailSize,
      flags: aspectMask === METADATA ? vk.VK_SPARSE_MEMORY_BIND_METADATA_BIT : 0,
    }));
  });
}

export function bindTails(device, image, arrayLayers = 1, pNext?) {
  const binds = tailRanges(device, image, arrayLayers).map((bind) => ({
    ...bind,
    memory: allocate(device, bind.size),
  }));
  bindRanges(device, image, binds, pNext);
  return binds;
}

/** The blocks of a level in x, y, z order, cut off at its edges. */
export function blocksOf(extent, granularity) {
  const blocks = [];
  for (let z = 0; z < extent.depth; z += granularity.depth)
    for (let y = 0; y < extent.height; y += granularity.height)
      for (let x = 0; x < extent.width; x += granularity.width)
        blocks.push({
          offset: { x, y, z },
          extent: extentOf(
            Math.min(granularity.width, extent.width - x),
            Math.min(granularity.height, extent.height - y),
            Math.min(granularity.depth, extent.depth - z),
          ),
        });
  return blocks;
}

/** Calls `visit(start, end)` with each row of a region, as bytes of the packed level. */
export function forEachRow(level, { offset, extent }, { bytes, width = 1, height = 1 }, visit) {
  const [columns, rows] = [Math.ceil(level.width / width), Math.ceil(level.height / height)];
  for (let z = offset.z; z < offset.z + extent.depth; z++)
    for (let y = offset.y / height; y < (offset.y + extent.height) / height; y++) {
      const start = ((z * rows + y) * columns + offset.x / width) * bytes;
      visit(start, start + Math.ceil(extent.width / width) * bytes);
    }
}

export const packedSize = (extent, { bytes, width = 1, height = 1 }) =>
  Math.ceil(extent.width / width) * Math.ceil(extent.height / height) * extent.depth * bytes;
