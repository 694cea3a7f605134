// version-1.bin was saved by the first release. Every later one must open it: never make it again.
import { readFileSync } from "node:fs";
import * as vk from "miptail";
import { expect, it } from "vitest";
import { PAGE } from "../emulator/support.js";
import { describeEngines, expectViolation } from "../support/engines.js";
import { expectConsistent } from "../support/self-check.js";
import { hexOf, stateWith } from "./listing.js";
import { buildRichDevice, HANDLES } from "./rich-device.js";

const FIXTURE = readFileSync(new URL("version-1.bin", import.meta.url));

/** As `[first page, pages, first physical page or "dangling"]`. */
const runsOf = (resource, deviceIndex = 0) =>
  resource
    .bindings(0, vk.VK_WHOLE_SIZE, deviceIndex)
    .filter((run) => run.memory || run.dangling)
    .map(({ resourceOffset, size, dangling }) => [
      resourceOffset / PAGE,
      size / PAGE,
      dangling ? "dangling" : resource.translate(resourceOffset, deviceIndex) / PAGE,
    ]);

it("the version 1 file is laid out as the docs say", () => {
  expect(hexOf(FIXTURE)).toBe(hexOf(stateWith({})));
});

describeEngines("the version 1 file", (makeDevice, engine) => {
  const open = () => {
    const device = vk.restoreDevice(FIXTURE, { engine });
    expect(device.engine).toBe(engine);
    expectConsistent(device);
    return {
      device,
      ...Object.fromEntries(Object.entries(HANDLES).map(([name, handle]) => [name, device.fromHandle(handle)])),
    };
  };

  it("is what this release writes", () => {
    expect(hexOf(vk.saveState(buildRichDevice(makeDevice)))).toBe(hexOf(FIXTURE));
  });

  it("has its options, and what its hooks answered", () => {
    const { device, image } = open();
    const { limits, sparseProperties } = device.getPhysicalDeviceProperties();
    expect([limits.maxImageArrayLayers, sparseProperties.residencyNonResidentStrict]).toEqual([12, false]);
    expect(device.getPhysicalDeviceFeatures()).toMatchObject({
      sparseResidency8Samples: true,
      sparseResidency16Samples: false,
    });
    expect(device.getPhysicalDeviceQueueFamilyProperties()).toMatchObject([
      { queueFlags: 4, queueCount: 1 },
      { queueFlags: 8, queueCount: 2 },
    ]);
    expect([
      device.getDeviceGroupPeerMemoryFeatures(0, 0, 1),
      device.getDeviceGroupPeerMemoryFeatures(0, 1, 0),
    ]).toEqual([15, 3]);
    expect(device.getImageSparseMemoryRequirements(image)).toMatchObject([
      { formatProperties: { imageGranularity: { width: 64, height: 16, depth: 1 } }, imageMipTailFirstLod: 2 },
      { formatProperties: { aspectMask: vk.VK_IMAGE_ASPECT_METADATA_BIT }, imageMipTailOffset: 12 * PAGE },
    ]);
  });

  it("has its handles, table ids and physical addresses", () => {
    const { device, local, ram, mapped, space, freed, destroyed } = open();
    expect([freed, destroyed, space.tableId(1), device.createFence().handle]).toEqual([null, null, 5 * 32 + 1, 15]);
    expect([local.physicalAddress(1), ram.physicalAddress(), mapped.physicalAddress()]).toEqual(
      [16, 36, 39].map((page) => page * PAGE),
    );
    expect(device.getStats().heapUsage).toEqual([
      [16 * PAGE, 16 * PAGE],
      [5 * PAGE, 0],
    ]);
    // The gap that the freed memory left is the first to be filled.
    expect(device.allocateMemory({ allocationSize: 2 * PAGE }).physicalAddress()).toBe(32 * PAGE);
  });

  it("has its tables, tags and contents", () => {
    const { device, local, mapped, space, image, plain, unbound } = open();
    expect(runsOf(space)).toEqual([
      [7, 2, "dangling"],
      [20, 1, 39],
      [1022, 4, 2],
      [2 ** 34, 3, 36],
    ]);
    expect([runsOf(space, 1), runsOf(image), runsOf(plain), runsOf(plain, 1)]).toEqual([
      [[3, 1, 18]],
      [[9, 1, 8]],
      [[0, 2, 14]],
      [[0, 2, 30]],
    ]);
    expect([1022, 1023, 1024, 1025, 2 ** 34 + 1, 2 ** 34 + 2].map((page) => space.getTag(page * PAGE))).toEqual([
      0, 0x81, 0x81, 0, 0, 3,
    ]);
    const out = new Uint8Array(5);
    space.read(2 ** 46 + 2 * PAGE + 4, out);
    expect([...out]).toEqual([0, 1, 2, 3, 0]);

    expectViolation(() => device.mapMemory(mapped), "VUID-vkMapMemory-memory-00678");
    device.unmapMemory(mapped);
    expect([...device.mapMemory(mapped, PAGE + 8)]).toEqual([0, 0x77]);
    expectViolation(() => device.bindBufferMemory(plain, local), "VUID-vkBindBufferMemory-buffer-07459");
    device.bindBufferMemory(unbound, local);
    expect(runsOf(unbound, 1)).toEqual([[0, 1, 16]]);
  });

  it("has batches that wait, keep their objects alive, and run when they are released", () => {
    const { device, local, space, image, gate, done, fence, signaledFence } = open();
    const status = () => [device.getSemaphoreCounterValue(done), device.getFenceStatus(fence)];
    expect([device.getSemaphoreCounterValue(gate), device.getFenceStatus(signaledFence)]).toEqual([5n, vk.VK_SUCCESS]);
    expect(status()).toEqual([2n ** 63n, vk.VK_NOT_READY]);
    expectViolation(() => device.freeMemory(local), "VUID-vkFreeMemory-memory-00677");

    device.signalSemaphore({ semaphore: gate, value: 6 });
    expect(status()).toEqual([2n ** 63n + 1n, vk.VK_SUCCESS]);
    expect(runsOf(space)).toEqual([
      [7, 2, "dangling"],
      [20, 1, 39],
      [40, 1, 11],
      [1023, 3, 3],
      [2 ** 34, 3, 36],
    ]);
    expect(runsOf(image)).toEqual([
      [2, 1, 13],
      [9, 1, 8],
      [12, 1, 12],
    ]);
    expect([runsOf(space, 1), runsOf(image, 1)]).toEqual([
      [
        [3, 1, 18],
        [50, 1, 0],
        [51, 1, 9],
      ],
      [[4, 1, 10]],
    ]);
    device.signalSemaphore({ semaphore: gate, value: 7 });
    expect(runsOf(space).slice(0, 2)).toEqual([
      [7, 1, 37],
      [8, 1, "dangling"],
    ]);
    expectConsistent(device);
  });
});
