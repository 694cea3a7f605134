// Vulkan's own bits and members are accepted, and a limit may say more than miptail can hold.
import * as vk from "miptail";
import { expect, it } from "vitest";
import { readAllocateInfo } from "../../src/validation/allocate-info.js";
import { readDeviceConfig } from "../../src/validation/device-config.js";
import { StructReader } from "../../src/validation/struct-reader.js";
import { describeEngines, expectViolation, thrownBy } from "../support/engines.js";
import { sequence } from "../support/resources.js";
import { BLOCK, maskInfo, RESIDENCY, RGBA8, synced, World } from "../validation/world.js";

const from = (first, last) => sequence(last - first + 1).map((index) => first + index);
const image = (device, info) => device.createImage({ format: RGBA8, extent: { width: 8, height: 8 }, ...info });
const RANGE = "MIPTAIL-argument-range";
const UINT64_MAX = 2n ** 64n - 1n;

describeEngines("whole structs", (makeDevice) => {
  // The positions of the bits are the registry's. Bit 27 of a usage is tile memory.
  // biome-ignore format: a table
  it.each([
    ["buffer usage", (device, usage) => device.createBuffer({ flags: RESIDENCY, size: 1, usage }), "VUID-VkBufferCreateInfo-usage-parameter", [...from(0, 17), ...from(19, 26), 28], [27]],
    ["image usage", (device, usage) => image(device, { usage }), "VUID-VkImageCreateInfo-usage-parameter", [...from(0, 15), ...from(18, 23), 25, 26], [27]],
    ["buffer flags", (device, flags) => device.createBuffer({ size: 1, flags }), "VUID-VkBufferCreateInfo-flags-parameter", [0, 4, 5, 6], [1, 2, 3]],
    ["image flags", (device, flags) => image(device, { flags }), "VUID-VkImageCreateInfo-flags-parameter", [0, 3, 7, 8, 10, 12, ...from(15, 18), 20, 22], [1, 2, 4, 5, 6, 9, 11, 13, 14]],
    ["allocation flags", (device, flags) => device.allocateMemory({ allocationSize: 1, pNext: { ...maskInfo(1), flags } }), "VUID-VkMemoryAllocateFlagsInfo-flags-parameter", from(0, 3), []],
    ["queue flags", (_, queueFlags) => makeDevice({ queueFamilies: [{ queueFlags, queueCount: 1 }] }), RANGE, [...from(0, 6), 8, 10], []],
    ["memory properties", (_, propertyFlags) => makeDevice({ memoryTypes: [{ propertyFlags }] }), RANGE, from(0, 8), []],
    ["heap flags", (_, flags) => makeDevice({ memoryHeaps: [{ size: 1, flags }] }), RANGE, [0, 1, 3], []],
  ])("have every bit of %s that Vulkan defines, and no other", (_, call, unknownId, accepted, withRulesOfTheirOwn) => {
    const device = makeDevice();
    for (const bit of accepted) call(device, 2 ** bit);
    for (const bit of sequence(32).filter((each) => ![...accepted, ...withRulesOfTheirOwn].includes(each)))
      expectViolation(() => call(device, 2 ** bit), unknownId);
  });

  it("have constants for the usages of real programs", () => {
    expect([
      vk.VK_IMAGE_USAGE_HOST_TRANSFER_BIT,
      vk.VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_BUFFER_BIT_EXT,
      vk.VK_BUFFER_USAGE_TRANSFORM_FEEDBACK_COUNTER_BUFFER_BIT_EXT,
      vk.VK_BUFFER_USAGE_CONDITIONAL_RENDERING_BIT_EXT,
    ]).toEqual([1 << 22, 1 << 11, 1 << 12, 1 << 9]);
  });

  it("ignore the features, limits and queue members that mean nothing here, but not a misspelt one", () => {
    const family = { queueFlags: vk.VK_QUEUE_VIDEO_DECODE_BIT_KHR | vk.VK_QUEUE_SPARSE_BINDING_BIT, queueCount: 2 };
    const device = makeDevice({
      enabledFeatures: {
        robustBufferAccess: 0,
        shaderResourceResidency: 1,
        sparseResidencyImage3D: 0,
        inheritedQueries: 1,
      },
      limits: { maxImageArrayLayers: 7, maxComputeWorkGroupSize: [1, 2, 3], minTexelOffset: -8, timestampPeriod: 0.5 },
      queueFamilies: [
        { ...family, timestampValidBits: 64, minImageTransferGranularity: { width: 1, height: 1, depth: 1 } },
      ],
    });
    const usual = makeDevice();
    expect(device.getPhysicalDeviceFeatures()).toEqual({
      ...usual.getPhysicalDeviceFeatures(),
      sparseResidencyImage3D: false,
    });
    expect(device.getPhysicalDeviceProperties().limits).toEqual({
      ...usual.getPhysicalDeviceProperties().limits,
      maxImageArrayLayers: 7,
    });
    expect(device.getPhysicalDeviceQueueFamilyProperties()).toEqual([family]);

    for (const [options, path] of [
      [{ enabledFeatures: { shaderResourceResidence: true } }, "enabledFeatures.shaderResourceResidence"],
      [{ limits: { maxImageDimension4D: 1 } }, "limits.maxImageDimension4D"],
      [{ limits: { shaderResourceResidency: 1 } }, "limits.shaderResourceResidency"],
      [{ queueFamilies: [{ ...family, timeStampValidBits: 0 }] }, "queueFamilies[0].timeStampValidBits"],
    ])
      expectViolation(() => makeDevice(options), "MIPTAIL-unknown-option", `options.${path}`);
  });

  it("allow any timeline value under the largest difference", () => {
    const limits = { maxTimelineSemaphoreValueDifference: UINT64_MAX };
    const w = new World(makeDevice, { limits });
    w.queue.submit([synced({ signal: [[w.gate, UINT64_MAX]] })]);
    expect(w.device.getSemaphoreCounterValue(w.gate)).toBe(UINT64_MAX);
    // What a device reports can be passed to another.
    const reported = w.device.getPhysicalDeviceProperties().limits;
    expect(makeDevice({ limits: reported }).getPhysicalDeviceProperties().limits).toEqual(reported);

    const signed = new World(makeDevice, { limits: { maxTimelineSemaphoreValueDifference: 2n ** 63n - 1n } });
    const signal = (value) => () => signed.device.signalSemaphore({ semaphore: signed.gate, value });
    expectViolation(signal(UINT64_MAX), "VUID-VkSemaphoreSignalInfo-value-03260");
    signal(2n ** 63n - 1n)();
  });

  const most = 2 ** 32 - 1;
  const VAST = {
    maxImageDimension1D: most,
    maxImageDimension2D: most,
    maxImageDimension3D: most,
    maxImageArrayLayers: most,
    maxBufferSize: UINT64_MAX,
    sparseAddressSpaceSize: UINT64_MAX,
  };

  // biome-ignore format: a table
  it.each([
    ["a buffer's size", 2 ** 52, (device, size) => device.createBuffer({ flags: RESIDENCY, size })],
    ["a described buffer's size", 2 ** 52, (device, size) => device.getDeviceBufferMemoryRequirements({ pCreateInfo: { size } })],
    ["a 2D image's height", 2 ** 24, (device, height) => image(device, { flags: RESIDENCY, extent: { width: 1, height } })],
    ["a 1D image's width", 2 ** 24, (device, width) => image(device, { imageType: 0, extent: { width, height: 1 } })],
    ["a 3D image's depth", 2 ** 16, (device, depth) => image(device, { imageType: 2, extent: { width: 1, height: 1, depth } })],
    ["an image's layers", 2 ** 20, (device, arrayLayers) => image(device, { arrayLayers })],
  ])("run out of memory, and break no rule, where %s passes %i", (_, held, call) => {
    const device = makeDevice({ limits: VAST });
    call(device, held);
    for (const size of [held + 1, Math.max(held + 2, most)])
      expect(thrownBy(() => call(device, size))).toMatchObject({ name: "VulkanError", result: vk.VK_ERROR_OUT_OF_DEVICE_MEMORY });
  });

  it("run out of memory past maxMemoryAllocationSize", () => {
    const device = makeDevice({ limits: { maxMemoryAllocationSize: BLOCK + 4 } });
    device.allocateMemory({ allocationSize: BLOCK + 4 });
    expect(thrownBy(() => device.allocateMemory({ allocationSize: BLOCK + 5 })).result).toBe(
      vk.VK_ERROR_OUT_OF_DEVICE_MEMORY,
    );
  });

  it("allow a GPU without a sparse address space", () => {
    const device = makeDevice({ limits: { sparseAddressSpaceSize: 0 } });
    device.createBuffer({ size: 1 });
    expectViolation(() => device.createBuffer({ flags: RESIDENCY, size: 1 }), "VUID-vkCreateBuffer-flags-00911");
  });
});

// Four million live allocations take too long to make, so this asks the reader.
it("a device runs out of memory at 2^22 allocations, whatever its limit says", () => {
  const config = readDeviceConfig(new StructReader({ limits: { maxMemoryAllocationCount: 2 ** 32 - 1 } }, ""));
  const allocateAfter = (count) => readAllocateInfo(new StructReader({ allocationSize: 1 }, ""), config, count, null);
  expect(allocateAfter(2 ** 22 - 1).allocationSize).toBe(1);
  expect(thrownBy(() => allocateAfter(2 ** 22)).result).toBe(vk.VK_ERROR_OUT_OF_HOST_MEMORY);
});
