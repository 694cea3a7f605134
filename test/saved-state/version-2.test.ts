// Every later release must open version-2.bin: never make it again.
import { readFileSync } from "node:fs";
import * as vk from "miptail";
import { expect, it } from "vitest";
import { PAGE } from "../emulator/support.js";
import { describeEngines, expectViolation, thrownBy } from "../support/engines.js";
import { expectConsistent } from "../support/self-check.js";
import { hexOf } from "./listing.js";
import { buildDevice, HANDLES, stateWith } from "./listing-2.js";

const FIXTURE = readFileSync(new URL("version-2.bin", import.meta.url));

/** The buffer's one block is the first of its own memory. The images have no runs. */
const BOUND_BUFFER = [[1, 0, 2, 0, 0, 0], 0, 0, 0];

// biome-ignore format: a table
const INCONSISTENT = [
  ["a limit past 64 bits", { maxMemoryAllocationSize: 2n ** 64n }, "below 2^64"],
  ["memory past the largest allocation", { maxMemoryAllocationSize: PAGE - 1 }, "VK_ERROR_OUT_OF_DEVICE_MEMORY"],
  ["tail flags that are the default", { tails: [1, [37, 1, 1, 1, 0]] }, "answers of hooks"],
  ["aligned levels without the property", { tails: [1, [37, 1, 1, 1, 2]] }, "residencyAlignedMipSize"],
  ["memory dedicated to no kind", { dedicated: [2, 0, [1, 3, 1], PAGE, 0, 1, 0, 0, 0, 0] }, "dedicated"],
  ["memory dedicated to the wrong kind", { dedicated: [2, 0, [1, 2, 1], PAGE, 0, 1, 0, 0, 0, 0] }, "dedicated"],
  ["memory dedicated to a newer image", { dedicated: [2, 0, [1, 2, 3], PAGE, 0, 1, 0, 0, 0, 0] }, "dedicated"],
  ["a buffer on protected memory", { types: [1, [0x21, 0]], tables: BOUND_BUFFER }, "type that resources can use"],
  ["a batch of binds on a transfer queue", { submitHead: [0, 0, 0, 0, 0] }, "queue that can bind"],
  ["a submit that binds", { submitBinds: [0, [1, [4, 1, [0, PAGE, 0, 0]]], 0, 0] }, "submit binds nothing"],
];

it("the version 2 file is laid out as the docs say", () => {
  expect(hexOf(FIXTURE)).toBe(hexOf(stateWith({})));
});

describeEngines("the version 2 file", (makeDevice, engine) => {
  const open = () => {
    const device = vk.restoreDevice(FIXTURE, { engine });
    expectConsistent(device);
    const objects = Object.entries(HANDLES).map(([name, handle]) => [name, device.fromHandle(handle)]);
    return { device, ...Object.fromEntries(objects) };
  };

  it("is what this release writes", () => {
    expect(hexOf(vk.saveState(buildDevice(makeDevice)))).toBe(hexOf(FIXTURE));
    expect(hexOf(vk.saveState(open().device))).toBe(hexOf(FIXTURE));
  });

  it("has its limits and tail flags", () => {
    const { device, color } = open();
    expect(device.getPhysicalDeviceProperties().limits.maxTimelineSemaphoreValueDifference).toBe(2 ** 64);
    const { result } = thrownBy(() => device.allocateMemory({ allocationSize: 2 ** 24 + 1 }));
    expect(result).toBe(vk.VK_ERROR_OUT_OF_DEVICE_MEMORY);
    const [{ imageMipTailOffset, imageMipTailStride }] = device.getImageSparseMemoryRequirements(color);
    expect([imageMipTailOffset, imageMipTailStride]).toEqual([2 * PAGE, 0]);
  });

  it("has memory that only its own buffer may use", () => {
    const { device, buffer, dedicated } = open();
    const other = device.createBuffer({ size: PAGE });
    expectViolation(() => device.bindBufferMemory(other, dedicated), "VUID-vkBindBufferMemory-memory-01508");
    device.bindBufferMemory(buffer, dedicated);
  });

  it("is as the docs say once that buffer is bound", () => {
    const { device, buffer, dedicated } = open();
    device.bindBufferMemory(buffer, dedicated);
    expect(hexOf(vk.saveState(device))).toBe(hexOf(stateWith({ tables: BOUND_BUFFER })));
  });

  it("has a submit that waits, and a batch of binds that waits for it", () => {
    const { device, gate, fence } = open();
    expect(device.getFenceStatus(fence)).toBe(vk.VK_NOT_READY);
    device.signalSemaphore({ semaphore: gate, value: 3 });
    expect(device.getFenceStatus(fence)).toBe(vk.VK_SUCCESS);
  });

  it.each(INCONSISTENT)("is refused with %s", (_, changes, cause) => {
    const restore = () => vk.restoreDevice(stateWith(changes), { engine });
    expect(expectViolation(restore, "MIPTAIL-saved-state-inconsistent").message).toContain(cause);
  });
});
