// Every form of a query gives the same answer.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines } from "../support/engines.js";
import { BLOCK, DEPTH, extentOf, METADATA, RESIDENCY, RGBA8, STENCIL } from "../support/resources.js";

function expectWithKhr(device, name, info, expected) {
  expect(device[name](info), name).toEqual(expected);
  expect(device[`${name}KHR`](info), name).toEqual(expected);
}

const wrapped = (memoryRequirements) => ({ sType: vk.VK_STRUCTURE_TYPE_MEMORY_REQUIREMENTS_2, memoryRequirements });

describeEngines("queries", (makeDevice) => {
  it.each([
    [1, 1],
    [BLOCK, 1],
    [BLOCK + 1, 2],
    [2 ** 48 - 1, 2 ** 32],
  ])("a buffer of %i bytes needs %i blocks", (size, blocks) => {
    const device = makeDevice();
    const pCreateInfo = { flags: RESIDENCY, size };
    const expected = { size: blocks * BLOCK, alignment: BLOCK, memoryTypeBits: 0b11 };
    expectWithKhr(device, "getDeviceBufferMemoryRequirements", { pCreateInfo }, wrapped(expected));
    expect(device.getStats().sparseAddressSpaceBytes).toBe(0);
    const buffer = device.createBuffer(pCreateInfo);
    expect(device.getBufferMemoryRequirements(buffer)).toEqual(expected);
    expectWithKhr(device, "getBufferMemoryRequirements2", { buffer }, wrapped(expected));
  });

  it("of an image agree, with and without the object", () => {
    const device = makeDevice({ metadataAspect: true });
    const format = vk.VK_FORMAT_D16_UNORM_S8_UINT;
    const pCreateInfo = { flags: RESIDENCY, format, extent: extentOf(256, 256), mipLevels: 2, arrayLayers: 2 };
    const image = device.createImage(pCreateInfo);
    const size = { size: 12 * BLOCK, alignment: BLOCK, memoryTypeBits: 0b11 };
    expect(device.getImageMemoryRequirements(image)).toEqual(size);
    expectWithKhr(device, "getImageMemoryRequirements2", { image }, wrapped(size));
    expectWithKhr(device, "getDeviceImageMemoryRequirements", { pCreateInfo }, wrapped(size));

    const entries = [
      [DEPTH, 128, 1, 2, 3],
      [STENCIL, 256, 1, 7, 2],
      [METADATA, 128, 0, 10, 1],
    ].map(([aspectMask, height, imageMipTailFirstLod, offset, stride]) => ({
      formatProperties: { aspectMask, imageGranularity: extentOf(256, height), flags: 0 },
      imageMipTailFirstLod,
      imageMipTailSize: BLOCK,
      imageMipTailOffset: offset * BLOCK,
      imageMipTailStride: stride * BLOCK,
    }));
    const entries2 = entries.map((memoryRequirements) => ({
      sType: vk.VK_STRUCTURE_TYPE_SPARSE_IMAGE_MEMORY_REQUIREMENTS_2,
      memoryRequirements,
    }));
    // An answer is a copy, so spoiling it changes none of the later ones.
    device.getImageSparseMemoryRequirements(image)[0].formatProperties.imageGranularity.width = 1;
    expect(device.getImageSparseMemoryRequirements(image)).toEqual(entries);
    expectWithKhr(device, "getImageSparseMemoryRequirements2", { image }, entries2);
    expectWithKhr(device, "getDeviceImageSparseMemoryRequirements", { pCreateInfo }, entries2);

    const shapes = entries.map((entry) => entry.formatProperties);
    expect(device.getPhysicalDeviceSparseImageFormatProperties(format)).toEqual(shapes);
    const shapes2 = shapes.map((properties) => ({
      sType: vk.VK_STRUCTURE_TYPE_SPARSE_IMAGE_FORMAT_PROPERTIES_2,
      properties,
    }));
    expectWithKhr(device, "getPhysicalDeviceSparseImageFormatProperties2", { format }, shapes2);
  });

  it.each([
    [{}, { type: vk.VK_IMAGE_TYPE_1D }],
    [{}, { tiling: vk.VK_IMAGE_TILING_LINEAR }],
    [{}, { format: vk.VK_FORMAT_R8G8B8_UNORM }],
    [{ sparseResidencyImage2D: false }, {}],
    [{ sparseResidencyImage2D: false }, { samples: 2 }],
    [{ sparseResidencyImage3D: false }, { type: vk.VK_IMAGE_TYPE_3D }],
    ...[2, 4, 8, 16].map((samples) => [{ [`sparseResidency${samples}Samples`]: false }, { samples }]),
  ])("with %j, %j has no sparse properties", (enabledFeatures, info) => {
    const device = makeDevice({ enabledFeatures });
    expect(device.getPhysicalDeviceSparseImageFormatProperties2({ format: RGBA8, ...info })).toEqual([]);
    const features = Object.entries(device.getPhysicalDeviceFeatures());
    expect(features).toHaveLength(9);
    expect(Object.fromEntries(features.filter(([, isOn]) => !isOn))).toEqual(enabledFeatures);
  });

  it("of the device give its defaults", () => {
    const device = makeDevice();
    expect(device.getPhysicalDeviceProperties()).toEqual({
      limits: {
        maxImageDimension1D: 2 ** 20,
        maxImageDimension2D: 2 ** 20,
        maxImageDimensionCube: 2 ** 20,
        maxImageDimension3D: 16384,
        maxImageArrayLayers: 2048,
        maxBufferSize: 2 ** 48,
        sparseAddressSpaceSize: 2 ** 52,
        maxMemoryAllocationCount: 2 ** 20,
        maxTimelineSemaphoreValueDifference: 2 ** 31 - 1,
      },
      sparseProperties: {
        residencyStandard2DBlockShape: true,
        residencyStandard2DMultisampleBlockShape: true,
        residencyStandard3DBlockShape: true,
        residencyAlignedMipSize: false,
        residencyNonResidentStrict: true,
      },
    });
    expect(device.getPhysicalDeviceMemoryProperties()).toEqual({
      memoryTypeCount: 2,
      memoryTypes: [
        { propertyFlags: 0b001, heapIndex: 0 },
        { propertyFlags: 0b110, heapIndex: 1 },
      ],
      memoryHeapCount: 2,
      memoryHeaps: [
        { size: 2 ** 36, flags: vk.VK_MEMORY_HEAP_DEVICE_LOCAL_BIT },
        { size: 2 ** 36, flags: 0 },
      ],
    });
    expect(device.getPhysicalDeviceQueueFamilyProperties()).toEqual([
      { queueFlags: 0b1111, queueCount: 4 },
      { queueFlags: vk.VK_QUEUE_TRANSFER_BIT, queueCount: 1 },
    ]);
    expect(device.getPhysicalDeviceGroupProperties()).toEqual({ physicalDeviceCount: 1, subsetAllocation: false });
  });
});
