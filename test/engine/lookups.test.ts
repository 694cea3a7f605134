// Lookups at their edges, with expected values worked out by hand: offsets outside the resource, past 2^32 and
// up to 2^52, every array type and length for translateMany, and memory that grows under a resource.
import { runInNewContext } from "node:vm";
import { VK_WHOLE_SIZE } from "miptail";
import { expect, test } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";

const BLOCK = 65536;

function bind(device, buffer, ...pBinds) {
  device.getDeviceQueue(0, 0).bindSparse([{ pBufferBinds: [{ buffer, pBinds }] }]);
}

describeEngines("lookups", (makeDevice) => {
  /** Eight blocks, of which 1, 2, 3 and 7 are bound to memory blocks 4, 5, 6 and 0. */
  function smallBuffer() {
    const device = makeDevice();
    device.allocateMemory({ allocationSize: 3 * BLOCK });
    const memory = device.allocateMemory({ allocationSize: 8 * BLOCK });
    const buffer = device.createBuffer({ flags: 3, size: 7 * BLOCK + 1 });
    bind(
      device,
      buffer,
      { resourceOffset: BLOCK, size: 3 * BLOCK, memory, memoryOffset: 4 * BLOCK },
      { resourceOffset: 7 * BLOCK, size: BLOCK, memory },
    );
    return { device, memory, buffer, base: memory.physicalAddress() };
  }

  test.each([
    -1,
    -0.5,
    8 * BLOCK,
    2 ** 32 + BLOCK,
    2 ** 53,
    Number.NaN,
    Number.POSITIVE_INFINITY,
    Number.NEGATIVE_INFINITY,
    -1n,
    2n ** 64n + 65536n,
  ])("%s is outside", (offset) => {
    const { buffer } = smallBuffer();
    expect([
      buffer.isResident(offset),
      buffer.translate(offset),
      buffer.translateIf(offset, 0),
      buffer.getTag(offset),
      buffer.isRangeResident(offset, 1),
    ]).toEqual([false, -1, -1, 0, false]);
    const out = new Float64Array(1);
    buffer.translateMany(Float64Array.of(Number(offset)), out);
    expect(out[0]).toBe(-1);
  });

  test("ranges count single bytes", () => {
    const { buffer } = smallBuffer();
    expect(buffer.residentBytes()).toBe(4 * BLOCK);
    expect(buffer.residentBytes(BLOCK - 3, 10)).toBe(7);
    expect(buffer.residentBytes(BLOCK + 3, 10)).toBe(10);
    expect(buffer.residentBytes(4 * BLOCK - 1, VK_WHOLE_SIZE)).toBe(BLOCK + 1);
    expect(buffer.residentBytes(-BLOCK, 2 * BLOCK + 5)).toBe(5);
    expect(buffer.residentBytes(BLOCK, 0)).toBe(0);
    expect(buffer.residentBytes(-0.5, BLOCK + 10)).toBe(9);
    expect([
      buffer.isRangeResident(BLOCK, 3 * BLOCK),
      buffer.isRangeResident(BLOCK, 3 * BLOCK + 1),
      buffer.isRangeResident(BLOCK - 1, 2),
    ]).toEqual([true, false, false]);
    expect([
      buffer.isRangeResident(BLOCK, 7 * BLOCK),
      buffer.isRangeResident(7 * BLOCK, VK_WHOLE_SIZE),
      buffer.isRangeResident(7 * BLOCK, BLOCK + 1),
    ]).toEqual([false, true, false]);
    expect([-5, BLOCK + 9, 4 * BLOCK, 8 * BLOCK].map((offset) => buffer.nextResident(offset))).toEqual([
      BLOCK,
      BLOCK + 9,
      7 * BLOCK,
      -1,
    ]);
    expect([9, BLOCK + 9, 7 * BLOCK, 9 * BLOCK].map((offset) => buffer.nextHole(offset))).toEqual([
      9,
      4 * BLOCK,
      8 * BLOCK,
      8 * BLOCK,
    ]);
  });

  test("bindings gives whole blocks, and a run ends with its allocation", () => {
    const device = makeDevice();
    const [first, second] = [0, 1].map(() => device.allocateMemory({ allocationSize: BLOCK }));
    const buffer = device.createBuffer({ flags: 3, size: 4 * BLOCK });
    bind(device, buffer, { size: BLOCK, memory: first }, { resourceOffset: BLOCK, size: BLOCK, memory: second });
    expect(second.physicalAddress()).toBe(first.physicalAddress() + BLOCK);
    expect(buffer.bindings(5, 2 * BLOCK).map((run) => [run.resourceOffset, run.size, run.memory])).toEqual([
      [0, BLOCK, first],
      [BLOCK, BLOCK, second],
      [2 * BLOCK, BLOCK, null],
    ]);
  });

  test("resolve inverts translate", () => {
    const { device, memory, buffer, base } = smallBuffer();
    expect(buffer.translate(2n * 65536n + 7n)).toBe(base + 5 * BLOCK + 7);
    expect(device.resolve(base + 5 * BLOCK + 7)).toEqual({ memory, memoryOffset: 5 * BLOCK + 7, memoryDeviceIndex: 0 });
    expect([device.resolve(-1), device.resolve(base + 8 * BLOCK)]).toEqual([null, null]);
  });

  test.each([0, 1, 2, 3, 5, 1023, 1024, 1025, 2 ** 20 + 3])(
    "translateMany of %d offsets writes no further",
    (count) => {
      const { buffer, base } = smallBuffer();
      const offsets = Array.from({ length: count }, (_, index) => (index * 40503) % (9 * BLOCK));
      const memoryBlocks = [undefined, 4, 5, 6, undefined, undefined, undefined, 0];
      const expected = offsets.map((offset) => base + memoryBlocks[offset >> 16] * BLOCK + (offset & 0xffff) || -1);
      for (const array of [
        Float64Array.from(offsets),
        Uint32Array.from(offsets),
        BigUint64Array.from(offsets, BigInt),
      ]) {
        const out = new Float64Array(count + 1).fill(7);
        buffer.translateMany(array, out);
        expect(out.findIndex((address, index) => address !== (expected[index] ?? 7))).toBe(-1);
      }
    },
  );

  test("translateMany works in place, on another realm's arrays, and on the widest integers", () => {
    const { buffer, base } = smallBuffer();
    const both = runInNewContext("Float64Array.of(65537, 0)");
    buffer.translateMany(both, both);
    expect([...both]).toEqual([base + 4 * BLOCK + 1, -1]);
    const out = new Float64Array(3);
    buffer.translateMany(BigUint64Array.of(2n ** 63n + 65536n, 2n ** 64n - 1n, 2n ** 32n + 65536n), out);
    expect([...out]).toEqual([-1, -1, -1]);
    buffer.translateMany(Uint32Array.of(2 ** 31 + BLOCK, 2 ** 32 - 1, BLOCK), out);
    expect([...out]).toEqual([-1, -1, base + 4 * BLOCK]);
  });

  test.each([
    ["words at the start of out", (all, count) => [new Uint32Array(all.buffer, 0, count), all.subarray(0, count)]],
    ["words at the end of out", (all, count) => [new Uint32Array(all.buffer, 4 * count, count), all]],
    ["out one ahead", (all, count) => [all.subarray(0, count), all.subarray(1)]],
    ["out one behind", (all) => [all.subarray(1), all]],
  ])("translateMany gives right answers where the arrays overlap: %s", (_, viewsOf) => {
    const { buffer, base } = smallBuffer();
    for (const Memory of [ArrayBuffer, SharedArrayBuffer]) {
      for (const count of [3, 1024, 1025, 3000, 2 ** 17 + 5]) {
        const [offsets, out] = viewsOf(new Float64Array(new Memory(8 * count + 8)), count);
        for (let index = 0; index < count; index++) offsets[index] = BLOCK + index;
        buffer.translateMany(offsets, out);
        expect(out.subarray(0, count).findIndex((address, index) => address !== base + 4 * BLOCK + index)).toBe(-1);
      }
    }
  });

  test("a fraction inside the resource is refused, and leaves nothing behind for the next call", () => {
    const { buffer } = smallBuffer();
    const out = new Float64Array(3);
    expectViolation(() => buffer.translate(1.5), "MIPTAIL-argument-type", "offset");
    expectViolation(
      () => buffer.translateMany(Float64Array.of(0, 0, 8 * BLOCK - 0.25), out),
      "MIPTAIL-argument-type",
      "offsets[2]",
    );
    expectViolation(() => buffer.translateMany(new Float64Array(4), out), "MIPTAIL-array-size", "out.length");
    buffer.translateMany(Float64Array.of(0), out);
    expect(out[0]).toBe(-1);
  });

  test.each([4096, 2 ** 21])("the last bytes of 2^52 map to the last physical ones, in blocks of %d", (block) => {
    const heapBytes = 2 ** 31 * block;
    const device = makeDevice({
      sparseBlockSize: block,
      memoryHeaps: [{ size: heapBytes, flags: 1 }],
      limits: { maxBufferSize: 2 ** 52 },
    });
    const memory = device.allocateMemory({ allocationSize: heapBytes });
    const buffer = device.createBuffer({ flags: 3, size: 2 ** 52 });
    const start = 2 ** 52 - 9 * block;
    bind(device, buffer, { resourceOffset: start, size: 9 * block, memory, memoryOffset: heapBytes - 9 * block });
    const out = new Float64Array(2);
    buffer.translateMany(Float64Array.of(2 ** 52 - 1, start - 1), out);
    expect([buffer.translate(2 ** 52 - 1), ...out]).toEqual([heapBytes - 1, heapBytes - 1, -1]);
    expect(device.wasmImports.translate(buffer.tableId(), 2n ** 52n - 1n)).toBe(BigInt(heapBytes - 1));
    expect([buffer.nextResident(0), buffer.nextHole(start), buffer.residentBytes(1, 2 ** 52 - 2)]).toEqual([
      start,
      2 ** 52,
      9 * block - 1,
    ]);
    expect(memory.aliases(heapBytes - 1)).toMatchObject([{ resourceOffset: 2 ** 52 - block, size: block }]);
    device.freeMemory(memory);
    expect(buffer.bindings().map((run) => [run.size, run.dangling])).toEqual([
      [start, false],
      [9 * block, true],
    ]);
  });

  test("a 2^48-byte buffer costs only what is bound", () => {
    const device = makeDevice();
    const memory = device.allocateMemory({ allocationSize: BLOCK });
    const buffer = device.createBuffer({ flags: 7, size: 2 ** 48 });
    const emptyBytes = device.getStats().tableBytes;
    expect(emptyBytes).toBeLessThan(256);
    bind(device, buffer, { size: BLOCK, memory }, { resourceOffset: 2 ** 48 - BLOCK, size: BLOCK, memory });
    expect(device.getStats().tableBytes).toBeLessThan(64 * 1024);
    bind(device, buffer, { size: 2 ** 48 });
    expect([device.getStats().tableBytes, memory.aliasCount(0), buffer.nextResident(0)]).toEqual([emptyBytes, 0, -1]);
  });

  test("lookups stay right while the engine's memory grows", () => {
    const { device, memory, buffer, base } = smallBuffer();
    const other = device.createBuffer({ flags: 7, size: 2 ** 48 });
    const out = new Float64Array(1024);
    for (let round = 0; round < 12; round++) {
      bind(
        device,
        other,
        ...Array.from({ length: 2 ** round }, (_, index) => ({
          resourceOffset: (2 ** round + index) * 2 ** 36,
          size: BLOCK,
          memory,
        })),
      );
      buffer.translateMany(new Uint32Array(1024).fill(BLOCK + round), out);
      expect([buffer.translate(BLOCK), out[1023], other.translate(2 ** (36 + round))]).toEqual([
        base + 4 * BLOCK,
        base + 4 * BLOCK + round,
        base,
      ]);
    }
    expect(device.getStats().tableBytes).toBeGreaterThan(2 ** 25);
    expect(memory.aliasCount(0)).toBe(2 ** 12);
  });
});
