// What a device says of itself agrees with what it then does.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines, expectViolation, thrownBy } from "../support/engines.js";
import { BINDING, BLOCK, bindRanges, extentOf, RESIDENCY, RGBA8 } from "../support/resources.js";

const [D1, D2, D3] = [vk.VK_IMAGE_TYPE_1D, vk.VK_IMAGE_TYPE_2D, vk.VK_IMAGE_TYPE_3D];
const [CUBE, SPLIT] = [vk.VK_IMAGE_CREATE_CUBE_COMPATIBLE_BIT, vk.VK_IMAGE_CREATE_SPLIT_INSTANCE_BIND_REGIONS_BIT];
const TRANSIENT = vk.VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT | vk.VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT;
const GPU = {
  physicalDeviceCount: 2,
  enabledFeatures: { sparseResidencyImage3D: false, sparseResidency4Samples: false },
  limits: {
    maxImageDimension1D: 4096,
    maxImageDimension2D: 2048,
    maxImageDimension3D: 256,
    maxImageDimensionCube: 1000,
    maxImageArrayLayers: 12,
  },
};

describeEngines("queries", (makeDevice) => {
  // biome-ignore format: a table
  it.each([
    ["2D", [RGBA8], extentOf(2048, 2048), 12, 12, 0x1f],
    ["1D", [RGBA8, D1], extentOf(4096), 13, 12, 1],
    ["3D", [RGBA8, D3], extentOf(256, 256, 256), 9, 1, 1],
    ["linear", [RGBA8, D2, 1], extentOf(2048, 2048), 12, 12, 1],
    ["cube", [RGBA8, D2, 0, 3, CUBE], extentOf(1000, 1000), 10, 12, 1],
    ["split", [RGBA8, D2, 0, 3, SPLIT], extentOf(2048, 2048), 1, 1, 0x1f],
    ["residency", [RGBA8, D2, 0, 3, RESIDENCY], extentOf(2048, 2048), 12, 12, 0x1b],
    ["compressed", [vk.VK_FORMAT_BC7_SRGB_BLOCK], extentOf(2048, 2048), 12, 12, 1],
    ["4:2:2", [vk.VK_FORMAT_G8B8G8R8_422_UNORM], extentOf(2048, 2048), 1, 12, 1],
  ])("give the limits of a %s image, at which one can be created", (_, args, maxExtent, maxMipLevels, maxArrayLayers, sampleCounts) => {
    const device = makeDevice(GPU);
    const imageFormatProperties = { maxExtent, maxMipLevels, maxArrayLayers, sampleCounts, maxResourceSize: 2 ** 52 };
    const [format, type, tiling, usage, flags] = args;
    expect(device.getPhysicalDeviceImageFormatProperties(...args)).toEqual(imageFormatProperties);
    expect(device.getPhysicalDeviceImageFormatProperties2({ format, type, tiling, usage, flags })).toEqual({ sType: 1000059003, imageFormatProperties });

    const info = { format, imageType: type, tiling, usage, flags, extent: maxExtent, mipLevels: maxMipLevels, arrayLayers: maxArrayLayers };
    device.createImage(info);
    for (const name of ["mipLevels", "arrayLayers"])
      expect(() => device.createImage({ ...info, [name]: info[name] + 1 })).toThrow(vk.ValidationError);
    for (const samples of [2, 4, 8, 16, 32]) {
      const create = () => device.createImage({ ...info, mipLevels: 1, samples });
      if (sampleCounts & samples) create();
      else expect(create).toThrow(vk.ValidationError);
    }
  });

  it.each([
    [[vk.VK_FORMAT_UNDEFINED], "02251"],
    [[1000156003], "not-supported"],
    [[RGBA8, D2, 1000158000], "not-supported"],
    [[vk.VK_FORMAT_R8G8B8_UNORM, D2, 0, 3, RESIDENCY], "02251"],
    [[RGBA8, D3, 0, 3, RESIDENCY], "00972"],
    [[RGBA8, D1, 0, 3, RESIDENCY], "00970"],
    [[RGBA8, D2, 1, 3, RESIDENCY], "04121"],
    [[RGBA8, D2, 0, TRANSIENT, BINDING], "01925"],
    [[RGBA8, D3, 0, 3, CUBE], "00949"],
    [[vk.VK_FORMAT_G8B8G8R8_422_UNORM, D3], "06412"],
  ])("say that %j is not supported, and why", (args, rule) => {
    const error = thrownBy(() => makeDevice(GPU).getPhysicalDeviceImageFormatProperties(...args));
    expect(error).toMatchObject({ name: "VulkanError", result: -11 });
    expect(error.cause.vuid).toContain(rule);
  });

  it("give no sparse properties for what is not supported", () => {
    const device = makeDevice();
    for (const args of [[1000156003], [RGBA8, D2, 1, 3, 1000158000], [RGBA8, D2, 1, 0x8000000], [1000156000, D3]])
      expect(device.getPhysicalDeviceSparseImageFormatProperties(...args)).toEqual([]);
  });

  it("have extensible forms", () => {
    const device = makeDevice(GPU);
    expect([
      device.getPhysicalDeviceFeatures2(),
      device.getPhysicalDeviceProperties2(),
      device.getPhysicalDeviceMemoryProperties2(),
      device.getPhysicalDeviceQueueFamilyProperties2(),
    ]).toEqual([
      { sType: 1000059000, features: device.getPhysicalDeviceFeatures() },
      { sType: 1000059001, properties: device.getPhysicalDeviceProperties() },
      { sType: 1000059006, memoryProperties: device.getPhysicalDeviceMemoryProperties() },
      device
        .getPhysicalDeviceQueueFamilyProperties()
        .map((each) => ({ sType: 1000059005, queueFamilyProperties: each })),
    ]);
  });

  it("report no sparse feature without sparseBinding", () => {
    for (const others of [{}, makeDevice().getPhysicalDeviceFeatures()]) {
      const features = makeDevice({ enabledFeatures: { ...others, sparseBinding: false } }).getPhysicalDeviceFeatures();
      expect(Object.values(features)).toEqual(Array(9).fill(false));
    }
  });

  it("offer lazily allocated memory to transient images only, and protected memory to nothing", () => {
    // Plain, lazily allocated, AMD's coherent and uncached, and protected.
    const device = makeDevice({ memoryTypes: [0x1, 0x11, 0xc1, 0x21].map((propertyFlags) => ({ propertyFlags })) });
    const image = (info) => ({ format: RGBA8, extent: extentOf(1), ...info });
    for (const [pCreateInfo, bits] of [
      [{ size: 1 }, 0b0101],
      [{ size: 1, flags: RESIDENCY, usage: TRANSIENT }, 0b0101],
      [image({}), 0b0101],
      [image({ flags: RESIDENCY }), 0b0101],
      [image({ usage: TRANSIENT }), 0b0111],
    ]) {
      const Kind = pCreateInfo.size ? "Buffer" : "Image";
      const resource = device[`create${Kind}`](pCreateInfo);
      const answers = [
        device[`get${Kind}MemoryRequirements`](resource),
        device[`get${Kind}MemoryRequirements2`]({ [resource.kind]: resource }).memoryRequirements,
        device[`getDevice${Kind}MemoryRequirements`]({ pCreateInfo }).memoryRequirements,
      ];
      expect(answers.map(({ memoryTypeBits }) => memoryTypeBits)).toEqual([bits, bits, bits]);
    }

    const [lazy, coherent] = [1, 2].map((memoryTypeIndex) =>
      device.allocateMemory({ allocationSize: BLOCK, memoryTypeIndex }),
    );
    const sparse = device.createBuffer({ size: 1, flags: RESIDENCY });
    bindRanges(device, sparse, [{ size: BLOCK, memory: coherent }]);
    expectViolation(
      () => bindRanges(device, sparse, [{ size: BLOCK, memory: lazy }]),
      "VUID-VkSparseMemoryBind-memory-01097",
    );
    // Programs bind plain resources to it, and go on working.
    device.bindBufferMemory(device.createBuffer({ size: 1 }), lazy);
    device.bindImageMemory(device.createImage(image({})), lazy);
  });

  it("offer all of 32 memory types", () => {
    const device = makeDevice({ memoryTypes: Array(32).fill({}) });
    expect(device.getBufferMemoryRequirements(device.createBuffer({ size: 1 })).memoryTypeBits).toBe(2 ** 32 - 1);
  });
});
