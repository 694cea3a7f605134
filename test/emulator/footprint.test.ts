// What the tables cost, and that they and the physical address space come back. The loops are long, so it uses the build.
import { describe, expect, it } from "vitest";
import { createDevice } from "../../dist/index.js";
import { ENGINES } from "../support/engines.js";
import { seededRandom } from "../support/random.js";
import { expectConsistent, stateOf } from "../support/self-check.js";
import { allocate, bind, PAGE, pages, sparseBuffer } from "./support.js";

const MILLION = 1_000_000;

describe.each(ENGINES)("the tables of a 2^47-byte space (%s)", (engine) => {
  const machine = () => {
    const device = createDevice({ engine, sparseBlockSize: PAGE });
    const space = sparseBuffer(device, 2 ** 47);
    const tableBytes = () => device.getStats().tableBytes;
    return { device, space, tableBytes, heapBytes: () => stateOf(device).engine.heap.bytes.length };
  };

  it("take at most 16 bytes for each of a million pages in long runs", () => {
    const { device, space, tableBytes } = machine();
    const memory = allocate(device, MILLION * PAGE);
    bind(
      device,
      space,
      ...Array.from({ length: 10 }, (_, run) => pages(run * 2 ** 31 + 777, MILLION / 10, memory, (run * MILLION) / 10)),
    );
    expect(space.residentBytes()).toBe(MILLION * PAGE);
    expect(tableBytes()).toBeLessThanOrEqual(16 * MILLION);
  });

  it("take at most 16 KiB for each of ten thousand scattered pages, and use that memory again", () => {
    const { device, space, tableBytes, heapBytes } = machine();
    const [memory, random] = [allocate(device, 2 ** 36), seededRandom(3)];
    const scatter = () =>
      bind(
        device,
        space,
        ...Array.from({ length: 10_000 }, (_, index) => pages(random(2 ** 35), 1, memory, index * 1024)),
      );
    const empty = tableBytes();
    scatter();
    expect(space.residentBytes()).toBe(10_000 * PAGE);
    expect(tableBytes()).toBeLessThanOrEqual(10_000 * 16 * 1024);
    const grown = heapBytes();
    for (let round = 0; round < 2; round++) {
      bind(device, space, pages(0, 2 ** 35, null));
      expect(tableBytes()).toBe(empty);
      scatter();
    }
    expect(heapBytes()).toBe(grown);
  });

  it.each([
    ["unbind and free", false],
    ["free and unbind", true],
  ])("do not grow in a million rounds of allocate, bind, %s", (_, freesFirst) => {
    const { device, space, tableBytes, heapBytes } = machine();
    const [queue, batch] = [device.getDeviceQueue(), device.createBindBatch()];
    const infos = [{ batch }];
    const map = (offset, memory) => {
      batch.reset();
      batch.bind(space, offset, PAGE, memory);
      queue.bindSparse(infos);
    };
    const before = [tableBytes(), heapBytes()];
    let wrongLookups = 0;
    for (let round = 0; round < MILLION; round++) {
      const [memory, offset] = [allocate(device, PAGE), round * (2 ** 27 + PAGE)];
      map(offset, memory);
      // Every allocation gets physical page 0, so the address space is not used up.
      if (space.translate(offset) !== 0) wrongLookups++;
      if (freesFirst) device.freeMemory(memory);
      map(offset, null);
      if (!freesFirst) device.freeMemory(memory);
    }
    expect([wrongLookups, tableBytes(), heapBytes()]).toEqual([0, ...before]);
    expectConsistent(device);
  });

  it("never show a later allocation through a dangling page", () => {
    const { device, space } = machine();
    for (let round = 0; round < 50; round++) {
      const memory = allocate(device, 2 * PAGE);
      // Odd rounds alias the pages, which freeing finds in another way.
      bind(device, space, pages(round * 4, 2, memory), pages(round * 4 + 2, 2, round % 2 ? memory : null));
      expect([memory.physicalAddress(), space.nextResident(0), memory.aliasCount(0)]).toEqual([
        0,
        round * 4 * PAGE,
        1 + (round % 2),
      ]);
      device.freeMemory(memory);
    }
    allocate(device, 2 * PAGE);
    expect([space.residentBytes(), device.wasmImports.translate(space.tableId(), 0n)]).toEqual([0, -1n]);
    expect(space.bindings(0, PAGE)).toMatchObject([{ memory: null, dangling: true }]);
    expectConsistent(device);
  });
});
