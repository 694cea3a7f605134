// optionsFromProfile, on made-up documents that have the oddities of exported ones.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { extentOf, RESIDENCY, RGBA8 } from "../support/resources.js";

const GPU = JSON.parse(`{
  "profiles": { "VP_MADE_UP": { "version": 1, "api-version": "1.3.0", "capabilities": ["device"] } },
  "capabilities": { "device": {
    "features": {
      "VkPhysicalDeviceFeatures": { "geometryShader": true, "sparseBinding": true, "sparseResidencyBuffer": true,
        "sparseResidencyImage2D": true, "sparseResidencyImage3D": false, "sparseResidency2Samples": true },
      "VkPhysicalDeviceVulkan11Features": { "protectedMemory": true }
    },
    "properties": {
      "VkPhysicalDeviceProperties": {
        "vendorID": 1,
        "limits": { "maxImageDimension2D": 16384, "maxMemoryAllocationCount": 4294967295, "sparseAddressSpaceSize": "4294967292",
          "bufferImageGranularity": "64", "pointSizeRange": [1, 64.5], "sampledImageColorSampleCounts": ["VK_SAMPLE_COUNT_1_BIT"] },
        "sparseProperties": { "residencyAlignedMipSize": true, "residencyStandard2DBlockShape": true, "residencyNonResidentStrict": false }
      },
      "VkPhysicalDeviceVulkan11Properties": { "maxMemoryAllocationSize": 9223372036854775807 },
      "VkPhysicalDeviceTimelineSemaphorePropertiesKHR": { "maxTimelineSemaphoreValueDifference": "18446744073709551615" },
      "VkPhysicalDeviceVulkan13Properties": { "maxBufferSize": 2147483648 }
    },
    "queueFamiliesProperties": [
      { "VkQueueFamilyProperties": { "queueFlags": ["VK_QUEUE_GRAPHICS_BIT", "VK_QUEUE_PROTECTED_BIT"], "queueCount": 1, "timestampValidBits": 64 } },
      { "VkQueueFamilyProperties": { "queueFlags": ["VK_QUEUE_SPARSE_BINDING_BIT", "VK_QUEUE_VIDEO_DECODE_BIT_KHR"], "queueCount": 100 } },
      { "VkQueueFamilyProperties2": { "queueFamilyProperties": { "queueFlags": ["VK_QUEUE_DATA_GRAPH_BIT_ARM"], "queueCount": "2" } } }
    ]
  } }
}`);

const namesOn = (struct) => Object.keys(struct).filter((name) => struct[name]);
const withFeatures = (features) => ({ features: { VkPhysicalDeviceFeatures: features } });
const documentOf = (device) => ({ profiles: { gpu: { capabilities: ["device"] } }, capabilities: { device } });

it("optionsFromProfile gives plain options, with what the profile does not list turned off", () => {
  const before = structuredClone(GPU);
  const options = vk.optionsFromProfile(GPU);
  expect([GPU, JSON.parse(JSON.stringify(options))]).toEqual([before, options]);
  expect(namesOn(options.enabledFeatures)).toEqual([
    "sparseBinding",
    "sparseResidencyBuffer",
    "sparseResidencyImage2D",
    "sparseResidency2Samples",
  ]);
  expect(namesOn(options.sparseProperties)).toEqual(["residencyStandard2DBlockShape", "residencyAlignedMipSize"]);
  expect(options.limits).toEqual({
    maxImageDimension2D: 16384,
    maxBufferSize: 2 ** 31,
    sparseAddressSpaceSize: 2 ** 32 - 4,
    maxMemoryAllocationCount: 2 ** 32 - 1,
    maxMemoryAllocationSize: 2 ** 63,
    maxTimelineSemaphoreValueDifference: 2 ** 64,
  });
  expect(options.queueFamilies).toEqual([
    { queueFlags: 0x11, queueCount: 1 },
    { queueFlags: 0x28, queueCount: 64 },
    { queueFlags: 0, queueCount: 2 },
  ]);
});

it("optionsFromProfile joins the first profile's blocks, the first of alternatives, and the profiles that it requires", () => {
  const options = vk.optionsFromProfile({
    profiles: {
      top: { profiles: ["base"], capabilities: [["volumes", "unused"], "aliasing"] },
      base: { profiles: ["top"], capabilities: ["binding"] },
      other: { capabilities: ["unused"] },
    },
    capabilities: {
      binding: withFeatures({ sparseBinding: true, sparseResidencyAliased: false }),
      volumes: { features: { VkPhysicalDeviceFeatures2KHR: { features: { sparseResidencyImage3D: true } } } },
      aliasing: withFeatures({ sparseResidencyAliased: true }),
      unused: withFeatures({ sparseResidencyBuffer: true }),
    },
  });
  expect(namesOn(options.enabledFeatures)).toEqual([
    "sparseBinding",
    "sparseResidencyImage3D",
    "sparseResidencyAliased",
  ]);
  expect([options.limits, options.queueFamilies]).toEqual([{}, undefined]);
});

// biome-ignore format: a table
it.each([
  [JSON.stringify(GPU), "json", "parsed"],
  [null, "json", "parsed"],
  [{ name: "a package.json" }, "json.profiles", "is missing"],
  [{ profiles: GPU.profiles }, "json.capabilities", "is missing"],
  [{ ...GPU, profiles: {} }, "json.profiles", "is empty"],
  [{ ...GPU, profiles: { gpu: {} } }, "json.profiles.gpu.capabilities", "is missing"],
  [{ ...GPU, profiles: { gpu: { capabilities: ["constructor"] } } }, "json.capabilities.constructor", "is missing"],
  [{ ...GPU, profiles: { gpu: { capabilities: ["device"], profiles: ["base"] } } }, "json.profiles.base", "is missing"],
  [documentOf({}), "json.capabilities.device.features.VkPhysicalDeviceFeatures", "is missing"],
  [documentOf({ ...withFeatures({}), queueFamiliesProperties: [{}] }), "json.capabilities.device.queueFamiliesProperties[0].VkQueueFamilyProperties", "is missing"],
])("optionsFromProfile names what is wrong with document %#", (json, path, words) => {
  expect(expectViolation(() => vk.optionsFromProfile(json), "MIPTAIL-profile", path).message).toContain(words);
});

describeEngines("the device of a profile", (makeDevice) => {
  it("creates, binds and refuses as the profile says", () => {
    const device = makeDevice(vk.optionsFromProfile(GPU));
    const create = (info) => () =>
      device.createImage({ flags: RESIDENCY, format: RGBA8, extent: extentOf(384, 384), ...info });
    const [{ imageMipTailFirstLod }] = device.getImageSparseMemoryRequirements(create({ mipLevels: 3 })());
    expect(imageMipTailFirstLod).toBe(1);
    create({ samples: 2 })();
    expectViolation(create({ samples: 4 }), "VUID-VkImageCreateInfo-imageType-00974");
    expectViolation(create({ imageType: vk.VK_IMAGE_TYPE_3D }), "VUID-VkImageCreateInfo-imageType-00972");
    expectViolation(create({ extent: extentOf(16385, 1) }), "VUID-VkImageCreateInfo-extent-02252");
    expectViolation(create({ extent: extentOf(16384, 16384), arrayLayers: 4 }), "VUID-vkCreateImage-flags-00939");
    expectViolation(() => device.getDeviceQueue(0, 0).bindSparse([]), "VUID-vkQueueBindSparse-queuetype");
    device.getDeviceQueue(1, 63).bindSparse([]);
  });
});
