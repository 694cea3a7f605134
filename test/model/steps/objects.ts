// Steps that make and destroy objects.

import assert from "node:assert/strict";
import * as vk from "miptail";
import { Hash, Region } from "../../../src/engine/layout.js";
import { PlainImage } from "../plain/image.js";
import { PlainTable } from "../plain/table.js";

const BINDING = vk.VK_BUFFER_CREATE_SPARSE_BINDING_BIT;
const RESIDENCY = vk.VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT;
const ALIASED = vk.VK_BUFFER_CREATE_SPARSE_ALIASED_BIT;

/** The bytes of an element in each aspect, and its texels. */
const FORMATS = [
  { format: vk.VK_FORMAT_R8G8B8A8_UNORM, bytes: [4], element: [1, 1, 1] },
  { format: vk.VK_FORMAT_R8_UNORM, bytes: [1], element: [1, 1, 1] },
  { format: vk.VK_FORMAT_R32G32B32A32_SFLOAT, bytes: [16], element: [1, 1, 1] },
  { format: vk.VK_FORMAT_BC1_RGB_UNORM_BLOCK, bytes: [8], element: [4, 4, 1] },
  { format: vk.VK_FORMAT_ASTC_5x4_UNORM_BLOCK, bytes: [16], element: [5, 4, 1] },
  { format: vk.VK_FORMAT_D32_SFLOAT_S8_UINT, bytes: [4, 1], element: [1, 1, 1] },
];

export function allocate(world, heapIndex = world.oneIn(4) ? 1 : 0, blocks = undefined) {
  const { model } = world;
  const { blockBytes } = model;
  const sizes =
    heapIndex === 1 ? [1, 8, 700, 2500] : [3, 70, 511, 1500, 5000, 5000, 80_000, 2 ** 19 - 9, 2 ** 20 + 5000];
  const blockCount = blocks ?? world.pick(sizes);
  const size = blockCount * blockBytes - (world.oneIn(5) ? 100 : 0);
  const hasMask = model.isMultiInstance(heapIndex) && blocks === undefined && world.oneIn(3);
  const all = model.isMultiInstance(heapIndex) ? model.deviceIndices : [0];
  const chosen = [world.deviceIndex(), world.deviceIndex()];
  const indices = hasMask ? all.filter((index) => chosen.includes(index)) : all;
  const isImported = heapIndex === 1 && size <= 2 ** 20 && world.oneIn(2);
  const memory = { kind: "Memory", heapIndex, size, blockCount, indices, isImported, instances: new Map() };
  const isFull = model.deviceIndices.some(
    (index) =>
      model.isCharged(memory, index) &&
      model.chargedBlocks(heapIndex, index) + blockCount > model.heapBlocks[heapIndex],
  );
  world.log.push(`allocate ${size} bytes on heap ${heapIndex}, instances ${indices}${isImported ? ", imported" : ""}`);
  const deviceMask = indices.reduce((mask, index) => mask + 2 ** index, 0);
  const flags = hasMask ? vk.VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT : 0;
  const call = ({ device }) => {
    const pNext = isImported
      ? { sType: vk.VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, pHostPointer: new Uint8Array(size) }
      : { sType: vk.VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO, flags, deviceMask };
    const real = device.allocateMemory({ allocationSize: size, memoryTypeIndex: heapIndex, pNext });
    memory.guestRam = { ...memory.guestRam, [device.engine]: pNext.pHostPointer };
    return [real.handle, indices.map((index) => real.physicalAddress(index))];
  };
  if (isFull) return void world.attempt([{ id: vk.VK_ERROR_OUT_OF_DEVICE_MEMORY }], call);

  // Where an instance lands is the device's choice, as long as the room is free.
  const [handle, addresses] = world.both(call);
  model.memories.push(Object.assign(memory, { handle }));
  world.log.push(`  is #${handle}`);
  for (const [position, address] of addresses.entries()) {
    const endAddress = address + blockCount * blockBytes;
    for (const other of model.memories.flatMap((each) => [...each.instances.values()]))
      assert.ok(other.endAddress <= address || endAddress <= other.address, "instances overlap");
    const index = indices[position];
    memory.instances.set(index, { memory, index, address, endAddress, bytes: new Map() });
  }
  return memory;
}

function addResource(world, kind, info, describe) {
  const { model } = world;
  world.log.push(`create${kind} ${JSON.stringify(info)}`);
  const handle = world.both(({ device }) => device[`create${kind}`](info).handle);
  const resource = {
    kind,
    handle,
    info,
    isSparse: (info.flags & BINDING) > 0,
    hasResidency: (info.flags & RESIDENCY) > 0,
  };
  Object.assign(resource, describe(resource));
  resource.isAliased = (info.flags & ALIASED) > 0;
  resource.sizeBytes = resource.blockCount * model.blockBytes;
  resource.tables = model.deviceIndices.map(() => new PlainTable());
  resource.tableIds = world.both(({ real }) => model.deviceIndices.map((index) => real(resource).tableId(index)));
  world.expect(
    "required size",
    resource.sizeBytes,
    ({ device, real }) => device[`get${kind}MemoryRequirements`](real(resource)).size,
  );
  model.resources.push(resource);
  world.log.push(`  is #${handle}`);
  return resource;
}

export function createBuffer(world, flags = world.pick([7, 7, 7, 3, BINDING]), blocks = undefined) {
  const { blockBytes, resources } = world.model;
  const freeBytes = resources.reduce((rest, { sizeBytes }) => rest - sizeBytes, 2 ** 52 - 2 ** 48);
  const sizes =
    flags & RESIDENCY
      ? [5, 1024, 1025, 9000, 2 ** 17, 2 ** 20, 2 ** 21 + 3, 2 ** 30 + 1, 2 ** 35, 2 ** 39 + 7]
      : [1, 3, 60];
  const blockCount = blocks ?? world.pick(sizes.filter((size) => size < 2 ** 14 || size * blockBytes < freeBytes));
  const size = blockCount * blockBytes - (world.oneIn(4) ? 12 : 0);
  return addResource(world, "Buffer", { flags, size }, () => ({ blockCount }));
}

/** Uses up handles until the next buffer's id falls in the bucket of a live resource's. */
export function createBufferInSameBucket(world) {
  const other = world.pick(world.model.resources);
  if (!other) return;
  world.log.push(`use up handles until one hashes as ${other.handle} does`);
  const bucketOf = (handle) => Math.imul(handle, Hash.Multiplier) >>> (32 - Region.IdBucketBits);
  for (const { device } of world.sides) {
    for (let handle = 0; handle === 0 || bucketOf(handle + 1) !== bucketOf(other.handle); ) {
      const fence = device.createFence();
      handle = fence.handle;
      device.destroyFence(fence);
    }
  }
  createBuffer(world);
}

export function createImage(world, flags = world.pick([7, 7, 3])) {
  const { blockBytes, singleMipTail } = world.model;
  const { format, bytes, element } = world.pick(FORMATS);
  const is3d = bytes.length === 1 && element[0] === 1 && world.oneIn(4);
  const side = (most) => Math.ceil(world.pick([most, most / 4, most / 16, 1 + world.below(most)]));
  const most = Math.sqrt(blockBytes) * world.pick([4, 32]);
  const extent = is3d ? [side(512), side(256), side(128)] : [side(most), side(most), 1];
  const mipLevels = world.pick([1, 32 - Math.clz32(Math.max(...extent))]);
  const arrayLayers = is3d ? 1 : world.pick([1, 2, 5]);
  const [width, height, depth] = extent;
  const imageType = is3d ? vk.VK_IMAGE_TYPE_3D : vk.VK_IMAGE_TYPE_2D;
  const info = { flags, format, imageType, extent: { width, height, depth }, mipLevels, arrayLayers };
  return addResource(world, "Image", info, (resource) => {
    // Block shapes have tests of their own, so the model takes them from the device.
    const entries = world.both(({ device, real }) => device.getImageSparseMemoryRequirements(real(resource)));
    const aspects = entries.map(({ formatProperties: { aspectMask, imageGranularity: shape } }, index) => ({
      mask: aspectMask,
      bytes: bytes[index],
      granularity: [shape.width, shape.height, shape.depth],
    }));
    const image = new PlainImage({ extent, mipLevels, arrayLayers, element, aspects, blockBytes, singleMipTail });
    for (const [index, { firstTailLevel, tails }] of image.aspects.entries()) {
      assert.equal(entries[index].imageMipTailFirstLod, firstTailLevel);
      if (tails.length > 0) assert.equal(entries[index].imageMipTailOffset, tails[0][0] * blockBytes);
    }
    return { image, blockCount: image.blockCount };
  });
}

/** A non-sparse image of one level. Its blocks are 128 texels a side, where they are 64 KiB. */
export function createPlainImage(world, canSplit) {
  const { blockBytes } = world.model;
  const extent = { width: 1 + world.below(500), height: 1 + world.below(300) };
  const flags = canSplit ? vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT : 0;
  const grid = [Math.ceil(extent.width / 128), Math.ceil(extent.height / 128)];
  const info = { flags, format: vk.VK_FORMAT_R8G8B8A8_UNORM, extent };
  const { size } = world.both(
    ({ device }) => device.getDeviceImageMemoryRequirements({ pCreateInfo: info }).memoryRequirements,
  );
  const blockCount = canSplit ? grid[0] * grid[1] : size / blockBytes;
  return addResource(world, "Image", info, () => ({ blockCount, grid }));
}

const DESTRUCTION = {
  Memory: ["freeMemory", "memories", "VUID-vkFreeMemory-memory-00677"],
  Buffer: ["destroyBuffer", "resources", "VUID-vkDestroyBuffer-buffer-00922"],
  Image: ["destroyImage", "resources", "VUID-vkDestroyImage-image-01000"],
  Semaphore: ["destroySemaphore", "semaphores", "VUID-vkDestroySemaphore-semaphore-05149"],
  Fence: ["destroyFence", "fences", "VUID-vkDestroyFence-fence-01120"],
};

export function destroy(world, object) {
  if (!object) return;
  const { model } = world;
  const [method, list, id] = DESTRUCTION[object.kind];
  world.log.push(`${method} #${object.handle}`);
  if (!world.attempt(model.isUsed(object) ? [{ id }] : [], ({ device, real }) => device[method](real(object)))) return;
  model[list] = model[list].filter((other) => other !== object);
  if (object.kind === "Memory") model.free(object);
  for (const table of object.tables ?? []) table.write({ first: 0, end: object.blockCount, instance: null, at: 0 });
  world.expect("a destroyed object", null, ({ real }) => real(object));
  for (const tableId of object.tableIds ?? [])
    world.expect("a destroyed table", -1n, ({ device }) => device.wasmImports.translate(tableId, 0n));
}
