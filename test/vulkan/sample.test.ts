// The order of calls of a typical sparse-texture sample, as a port from C would make them: every member is given,
// arrays have a fixed capacity beside their counts, and nothing is bent to suit miptail.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines } from "../support/engines.js";
import { expectBytes, noise, readImage, sequence } from "../support/resources.js";
import { expectConsistent } from "../support/self-check.js";

const [WIDTH, HEIGHT, MIP_LEVELS] = [1000, 600, 10];
const FORMAT = vk.VK_FORMAT_R8G8B8A8_SRGB;
const USAGE = vk.VK_IMAGE_USAGE_TRANSFER_SRC_BIT | vk.VK_IMAGE_USAGE_TRANSFER_DST_BIT | vk.VK_IMAGE_USAGE_SAMPLED_BIT;
const SPARSE = vk.VK_IMAGE_CREATE_SPARSE_BINDING_BIT | vk.VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT;
const COLOR = vk.VK_IMAGE_ASPECT_COLOR_BIT;
const UINT64_MAX = 0xffffffffffffffffn;
const EXCLUSIVE = { sharingMode: vk.VK_SHARING_MODE_EXCLUSIVE, queueFamilyIndexCount: 0, pQueueFamilyIndices: null };
const ORIGIN = { x: 0, y: 0, z: 0 };

const family = (queueFlags) => ({
  queueFlags,
  queueCount: 1,
  timestampValidBits: 64,
  minImageTransferGranularity: { width: 1, height: 1, depth: 1 },
});

/** The graphics queue cannot bind, and the first device-local memory types are of no use to a sparse image. */
const GPU = {
  enabledFeatures: {
    samplerAnisotropy: vk.VK_TRUE,
    shaderResourceResidency: vk.VK_TRUE,
    sparseBinding: vk.VK_TRUE,
    sparseResidencyBuffer: vk.VK_FALSE,
    sparseResidencyImage2D: vk.VK_TRUE,
    sparseResidencyImage3D: vk.VK_FALSE,
    sparseResidencyAliased: vk.VK_FALSE,
  },
  queueFamilies: [
    family(vk.VK_QUEUE_GRAPHICS_BIT | vk.VK_QUEUE_TRANSFER_BIT),
    family(vk.VK_QUEUE_VIDEO_DECODE_BIT_KHR),
    family(vk.VK_QUEUE_TRANSFER_BIT | vk.VK_QUEUE_SPARSE_BINDING_BIT),
  ],
  memoryTypes: [
    {
      propertyFlags: vk.VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | vk.VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT,
      heapIndex: 0,
    },
    { propertyFlags: vk.VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT | vk.VK_MEMORY_PROPERTY_PROTECTED_BIT, heapIndex: 0 },
    { propertyFlags: vk.VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, heapIndex: 0 },
    { propertyFlags: vk.VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT | vk.VK_MEMORY_PROPERTY_HOST_COHERENT_BIT, heapIndex: 1 },
  ],
};

function allocate(device, { memoryTypeBits }, allocationSize, wanted, pNext) {
  const { memoryTypes } = device.getPhysicalDeviceMemoryProperties2().memoryProperties;
  const memoryTypeIndex = memoryTypes.findIndex(
    ({ propertyFlags }, index) => (memoryTypeBits >>> index) & 1 && (propertyFlags & wanted) === wanted,
  );
  return device.allocateMemory({
    sType: vk.VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_INFO,
    pNext,
    allocationSize,
    memoryTypeIndex,
  });
}

function createImage(device, flags, extent, mipLevels) {
  return device.createImage({
    sType: vk.VK_STRUCTURE_TYPE_IMAGE_CREATE_INFO,
    pNext: {
      sType: vk.VK_STRUCTURE_TYPE_IMAGE_FORMAT_LIST_CREATE_INFO,
      pNext: null,
      viewFormatCount: 1,
      pViewFormats: [FORMAT, 0],
    },
    flags,
    imageType: vk.VK_IMAGE_TYPE_2D,
    format: FORMAT,
    extent,
    mipLevels,
    arrayLayers: 1,
    samples: vk.VK_SAMPLE_COUNT_1_BIT,
    tiling: vk.VK_IMAGE_TILING_OPTIMAL,
    usage: USAGE,
    ...EXCLUSIVE,
    initialLayout: vk.VK_IMAGE_LAYOUT_UNDEFINED,
  });
}

const dedicatedTo = (image, buffer) => ({
  sType: vk.VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO,
  pNext: null,
  image,
  buffer,
});
const layersOf = (mipLevel) => ({ aspectMask: COLOR, mipLevel, baseArrayLayer: 0, layerCount: 1 });

/** Fills the pages of an image through a mapped buffer and a plain image of one page. */
function createUploader(device, pageExtent, pageBytes) {
  const buffer = device.createBuffer({
    sType: vk.VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO,
    pNext: {
      sType: vk.VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO,
      pNext: null,
      usage: vk.VK_BUFFER_USAGE_2_TRANSFER_SRC_BIT,
    },
    flags: 0,
    size: BigInt(pageBytes),
    usage: 0,
    ...EXCLUSIVE,
  });
  const ofBuffer = device.getBufferMemoryRequirements(buffer);
  const visible = vk.VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT;
  const bufferMemory = allocate(device, ofBuffer, ofBuffer.size, visible, dedicatedTo(vk.VK_NULL_HANDLE, buffer));
  device.bindBufferMemory(buffer, bufferMemory, 0n);
  const mapped = device.mapMemory(bufferMemory, 0n, vk.VK_WHOLE_SIZE);

  const scratch = createImage(device, 0, pageExtent, 1);
  const ofScratch = device.getImageMemoryRequirements(scratch);
  const local = vk.VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT;
  device.bindImageMemory(
    scratch,
    allocate(device, ofScratch, ofScratch.size, local, dedicatedTo(scratch, vk.VK_NULL_HANDLE)),
    0n,
  );

  return (image, { subresource, offset, extent }, bytes) => {
    mapped.set(bytes);
    const rows = { bufferOffset: 0n, bufferRowLength: 0, bufferImageHeight: 0 };
    device.copyBufferToImage(buffer, scratch, [
      { ...rows, imageSubresource: layersOf(0), imageOffset: ORIGIN, imageExtent: extent },
    ]);
    device.copyImage(scratch, image, [
      {
        srcSubresource: layersOf(0),
        srcOffset: ORIGIN,
        dstSubresource: layersOf(subresource.mipLevel),
        dstOffset: offset,
        extent,
      },
    ]);
  };
}

/** A bind for each page of the levels before the tail. Those at the edges are cut to the level. */
function listPages(granularity, levelCount) {
  return sequence(levelCount).flatMap((mipLevel) => {
    const [width, height] = [WIDTH >> mipLevel, HEIGHT >> mipLevel];
    const columns = Math.ceil(width / granularity.width);
    return sequence(columns * Math.ceil(height / granularity.height)).map((index) => {
      const [x, y] = [(index % columns) * granularity.width, Math.floor(index / columns) * granularity.height];
      return {
        subresource: { aspectMask: COLOR, mipLevel, arrayLayer: 0 },
        offset: { x, y, z: 0 },
        extent: {
          width: Math.min(granularity.width, width - x),
          height: Math.min(granularity.height, height - y),
          depth: 1,
        },
        memory: vk.VK_NULL_HANDLE,
        memoryOffset: 0n,
        flags: 0,
      };
    });
  });
}

describeEngines("a sparse-texture sample", (makeDevice) => {
  it("asks, creates, binds and fills its pages frame by frame, and cleans up", async () => {
    const lateErrors = [];
    const device = makeDevice({ ...GPU, onError: (error) => lateErrors.push(error) });

    expect(device.getPhysicalDeviceFeatures2().features.sparseResidencyImage2D).toBe(true);
    const families = device.getPhysicalDeviceQueueFamilyProperties();
    const queueWith = (bit) =>
      device.getDeviceQueue(
        families.findIndex(({ queueFlags }) => queueFlags & bit),
        0,
      );
    const [graphicsQueue, sparseQueue] = [vk.VK_QUEUE_GRAPHICS_BIT, vk.VK_QUEUE_SPARSE_BINDING_BIT].map(queueWith);
    const [type, tiling] = [vk.VK_IMAGE_TYPE_2D, vk.VK_IMAGE_TILING_OPTIMAL];
    expect(
      device.getPhysicalDeviceImageFormatProperties(FORMAT, type, tiling, USAGE, SPARSE).maxMipLevels,
    ).toBeGreaterThan(MIP_LEVELS);
    const [{ imageGranularity }] = device.getPhysicalDeviceSparseImageFormatProperties(FORMAT, type, 1, USAGE, tiling);

    const image = createImage(device, SPARSE, { width: WIDTH, height: HEIGHT, depth: 1 }, MIP_LEVELS);
    const requirements = device.getImageMemoryRequirements(image);
    const [color] = device.getImageSparseMemoryRequirements(image);
    const pages = listPages(imageGranularity, color.imageMipTailFirstLod);
    expect(pages.length).toBe(8 * 5 + 4 * 3 + 2 * 2);
    const priority = { sType: vk.VK_STRUCTURE_TYPE_MEMORY_PRIORITY_ALLOCATE_INFO_EXT, pNext: null, priority: 0.5 };
    const allocateLocal = (size) =>
      allocate(device, requirements, size, vk.VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, priority);
    const tail = {
      resourceOffset: BigInt(color.imageMipTailOffset),
      size: BigInt(color.imageMipTailSize),
      memory: allocateLocal(color.imageMipTailSize),
      memoryOffset: 0n,
      flags: 0,
    };
    const upload = createUploader(device, imageGranularity, requirements.alignment);

    const semaphoreInfo = { sType: vk.VK_STRUCTURE_TYPE_SEMAPHORE_CREATE_INFO, pNext: null, flags: 0 };
    const [drawn, bound] = [device.createSemaphore(semaphoreInfo), device.createSemaphore(semaphoreInfo)];
    const fence = device.createFence({ sType: vk.VK_STRUCTURE_TYPE_FENCE_CREATE_INFO, pNext: null, flags: 0 });
    const draw = async (waitSemaphoreCount) => {
      const info = {
        sType: vk.VK_STRUCTURE_TYPE_SUBMIT_INFO,
        pNext: null,
        waitSemaphoreCount,
        pWaitSemaphores: [bound],
        pWaitDstStageMask: [vk.VK_PIPELINE_STAGE_FRAGMENT_SHADER_BIT],
        commandBufferCount: 0,
        pCommandBuffers: null,
        signalSemaphoreCount: 1,
        pSignalSemaphores: [drawn],
      };
      graphicsQueue.submit([info], fence);
      expect(await device.waitForFences([fence], vk.VK_TRUE, UINT64_MAX)).toBe(vk.VK_SUCCESS);
      device.resetFences([fence]);
    };

    // The array of binds keeps its capacity, and the stale entries of earlier frames.
    const pBinds = new Array(pages.length);
    const texelsOf = (index) => noise(pages[index].extent.width * pages[index].extent.height * 4, index);
    await draw(0);
    for (const [frame, stride] of [1, 3, 3, 2].entries()) {
      const changed = sequence(pages.length).filter(
        (index) => (index % stride === 0) !== (pages[index].memory !== null),
      );
      const released = changed.map((index) => pages[index].memory);
      for (const [at, index] of changed.entries()) {
        pages[index].memory = released[at] ? vk.VK_NULL_HANDLE : allocateLocal(requirements.alignment);
        pBinds[at] = { ...pages[index] };
      }
      const info = {
        sType: vk.VK_STRUCTURE_TYPE_BIND_SPARSE_INFO,
        pNext: null,
        waitSemaphoreCount: 1,
        pWaitSemaphores: [drawn],
        bufferBindCount: 0,
        pBufferBinds: null,
        imageOpaqueBindCount: frame === 0 ? 1 : 0,
        pImageOpaqueBinds: [{ image, bindCount: 1, pBinds: [tail] }],
        imageBindCount: changed.length > 0 ? 1 : 0,
        pImageBinds: [{ image, bindCount: changed.length, pBinds }],
        signalSemaphoreCount: 1,
        pSignalSemaphores: [bound],
      };
      sparseQueue.bindSparse([info], vk.VK_NULL_HANDLE);
      for (const index of changed) if (pages[index].memory) upload(image, pages[index], texelsOf(index));
      await draw(1);
      for (const memory of released) device.freeMemory(memory);

      for (const [index, page] of pages.entries()) {
        const texels = index % stride === 0 ? texelsOf(index) : texelsOf(index).fill(0);
        expectBytes(readImage(image, page, texels.length), texels, `frame ${frame}, page ${index}`);
      }
      expect(image.minResidentLod(0, 0, 0)).toBe(stride === 3 ? 3 : 0);
    }

    sparseQueue.bindSparse(null, fence);
    expect([device.getFenceStatus(fence), await device.waitIdle()]).toEqual([vk.VK_SUCCESS, vk.VK_SUCCESS]);
    expectConsistent(device);
    expect(device.aliasHazards()).toEqual([]);
    device.destroyImage(image);
    for (const { memory } of [...pages, tail]) device.freeMemory(memory);
    for (const semaphore of [drawn, bound]) device.destroySemaphore(semaphore);
    device.destroyFence(fence);
    expect([device.getStats().allocationCount, lateErrors]).toEqual([2, []]);
  });
});
