// The physical address space: each instance takes the lowest free range that is long enough.
import { VK_ERROR_OUT_OF_DEVICE_MEMORY } from "miptail";
import { expect, it } from "vitest";
import { describeEngines, thrownBy } from "../support/engines.js";
import { seededRandom } from "../support/random.js";
import { expectConsistent } from "../support/self-check.js";
import { allocate, PAGE } from "./support.js";

describeEngines("physical addresses", (makeDevice) => {
  it("are given out first fit, and resolve to their memory", () => {
    const device = makeDevice({ sparseBlockSize: PAGE, physicalDeviceCount: 2 });
    const [random, live] = [seededRandom(8), []];
    const owners = new Array(2000).fill(null);
    for (let step = 0; step < 500; step++) {
      if (live.length > random(60)) {
        const [freed] = live.splice(random(live.length), 1);
        device.freeMemory(freed);
        for (const [page, owner] of owners.entries()) if (owner === freed) owners[page] = null;
      } else {
        const pageCount = 1 + random(9);
        const memory = allocate(device, pageCount * PAGE - random(PAGE));
        live.push(memory);
        for (const instance of [0, 1]) {
          const first = owners.findIndex((_, page) => owners.slice(page, page + pageCount).every((owner) => !owner));
          expect(memory.physicalAddress(instance)).toBe(first * PAGE);
          owners.fill(memory, first, first + pageCount);
        }
      }
      const page = random(400);
      expect(device.resolve(page * PAGE)?.memory ?? null).toBe(owners[page]);
    }
    expectConsistent(device);
  });

  it("run out when no gap holds the second instance, and the first then takes no room", () => {
    const device = makeDevice({
      sparseBlockSize: PAGE,
      physicalDeviceCount: 2,
      memoryHeaps: [{ size: 2 ** 42, flags: 3 }],
    });
    const low = allocate(device, 2 ** 40);
    allocate(device, PAGE);
    device.freeMemory(low);
    // The gaps are 2^41 bytes and just under 3 × 2^41.
    expect(thrownBy(() => allocate(device, 3 * 2 ** 40))).toMatchObject({
      result: VK_ERROR_OUT_OF_DEVICE_MEMORY,
      message: expect.stringContaining("no free range"),
    });
    expect(allocate(device, 3 * 2 ** 40 - PAGE).physicalAddress()).toBe(2 ** 41 + 2 * PAGE);
  });
});
