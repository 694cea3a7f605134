// Edges with their right answers worked out by hand, where the sweep beside this only compares the engines.
import { expect, test } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { allocate, BLOCK, bindRanges, bindRegions, RESIDENCY, RGBA8 } from "../support/resources.js";
import { expectConsistent } from "../support/self-check.js";
import { EDGES } from "./edges.js";

describeEngines("known edges", (makeDevice) => {
  test.each([
    ["a height that has underflowed", { y: 1024 }, { width: 512, height: (512 - 1024) >>> 0 }],
    ["a width that has underflowed", { x: 1024 }, { width: (512 - 1024) >>> 0, height: 512 }],
    ["a depth that has underflowed", { z: 2 }, { width: 512, height: 512, depth: (1 - 2) >>> 0 }],
    ["a width of 2^31", {}, { width: 2 ** 31, height: 512 }],
    ["a height of 2^31", {}, { width: 512, height: 2 ** 31 }],
  ])("a region with %s is outside its level", (_, offset, extent) => {
    const device = makeDevice();
    const level = { width: 512, height: 512 };
    const image = device.createImage({ flags: RESIDENCY, format: RGBA8, extent: level, arrayLayers: 2 });
    const memory = allocate(device, 64 * BLOCK);
    bindRegions(device, image, [{ extent: level, memory }]);
    for (const source of [memory, null]) {
      const bind = () => bindRegions(device, image, [{ offset, extent, memory: source }]);
      expectViolation(bind, "MIPTAIL-image-bind-outside-level");
    }
    expect(image.residentBytes()).toBe(16 * BLOCK);
    expectConsistent(device);
  });

  test("translateMany and the imports take every edge that their types hold", () => {
    const device = makeDevice({ limits: { maxBufferSize: 2 ** 52 } });
    const buffer = device.createBuffer({ flags: RESIDENCY | 4, size: 2 ** 52 });
    const memory = allocate(device, 4 * BLOCK);
    const starts = [0, 2 ** 31, 2 ** 32 - BLOCK, 2 ** 52 - BLOCK];
    const binds = starts.map((resourceOffset, at) => ({
      resourceOffset,
      size: BLOCK,
      memory,
      memoryOffset: at * BLOCK,
    }));
    bindRanges(device, buffer, binds);
    const addressOf = (offset) => {
      const at = starts.findIndex((start) => offset >= start && offset < start + BLOCK);
      return at < 0 ? -1 : memory.physicalAddress() + at * BLOCK + (Number(offset) - starts[at]);
    };
    const numbers = EDGES.map(Number);
    for (const offsets of [Float64Array.from(numbers), Uint32Array.from(numbers), BigUint64Array.from(EDGES)]) {
      const out = new Float64Array(offsets.length);
      buffer.translateMany(offsets, out);
      expect([...out]).toEqual(Array.from(offsets, addressOf));
    }
    const { translate, translateIf } = device.wasmImports;
    const id = buffer.tableId();
    for (const offset of BigInt64Array.from(EDGES)) {
      expect([translate(id, offset), translateIf(id, offset, 0)]).toEqual(Array(2).fill(BigInt(addressOf(offset))));
    }
    for (const edge of Int32Array.from(numbers).filter((value) => value !== 0))
      expect([translate(id ^ edge, 0n), translateIf(id, 0n, edge)]).toEqual([-1n, -1n]);
  });
});
