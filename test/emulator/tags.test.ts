// Page tags, and the lookups that another wasm module imports.
import { VK_ERROR_OUT_OF_HOST_MEMORY, VK_WHOLE_SIZE } from "miptail";
import { expect, it } from "vitest";
import { describeEngines, expectViolation, thrownBy } from "../support/engines.js";
import { expectConsistent } from "../support/self-check.js";
import { allocate, bind, binds, onDevices, PAGE, pages, sparseBuffer } from "./support.js";

function machineOf(makeDevice, options = {}) {
  const device = makeDevice({ sparseBlockSize: PAGE, ...options });
  return { device, memory: allocate(device, 4096 * PAGE), space: sparseBuffer(device, 2 ** 47) };
}

const tagsOf = (space, firstPage, count) =>
  Array.from({ length: count }, (_, index) => space.getTag((firstPage + index) * PAGE));

describeEngines("page tags", (makeDevice) => {
  it("go on the resident pages that a range touches, and a bind, an unbind or a free clears them", () => {
    const { device, memory, space } = machineOf(makeDevice);
    const [first, other] = [2 ** 30 - 3, allocate(device, PAGE)];
    bind(device, space, pages(first, 4, memory), pages(first + 5, 1, other), pages(first + 6, 1, memory));
    space.setTag((first + 2) * PAGE - 1, 4 * PAGE + 1, 0xff);
    expect(tagsOf(space, first, 7)).toEqual([0, 255, 255, 255, 0, 255, 0]);
    bind(device, space, pages(first + 1, 1, memory, 1), pages(first + 2, 1, null), pages(first + 4, 1, memory));
    device.freeMemory(other);
    expect(tagsOf(space, first, 7)).toEqual([0, 0, 0, 255, 0, 0, 0]);
    space.setTag(0, VK_WHOLE_SIZE, 6);
    expect(tagsOf(space, first, 7)).toEqual([6, 6, 0, 6, 6, 0, 6]);
    expectConsistent(device);
  });

  it("let translateIf through only with every bit of the mask", () => {
    const { device, memory, space } = machineOf(makeDevice);
    bind(device, space, pages(2 ** 33, 1, memory, 9));
    space.setTag(2 ** 45, 1, 0x85);
    const address = memory.physicalAddress() + 9 * PAGE + 17;
    for (let mask = 0; mask < 256; mask++) {
      const expected = (mask & ~0x85) === 0 ? address : -1;
      expect(space.translateIf(2 ** 45 + 17, mask)).toBe(expected);
      expect(device.wasmImports.translateIf(space.tableId(), 2n ** 45n + 17n, mask)).toBe(BigInt(expected));
    }
    expect([space.translateIf(0, 0), space.translateIf(2 ** 47, 0), space.getTag(-1)]).toEqual([-1, -1, 0]);
  });

  it("cost nothing until one is set, and go with their pages", () => {
    const { device, memory, space } = machineOf(makeDevice);
    const empty = device.getStats().tableBytes;
    bind(device, space, pages(0, 2048, memory));
    const untagged = device.getStats().tableBytes;
    space.setTag(0, VK_WHOLE_SIZE, 0);
    space.setTag(2 ** 40, 2 ** 40, 1);
    expect(device.getStats().tableBytes).toBe(untagged);
    space.setTag(0, VK_WHOLE_SIZE, 1);
    expect(device.getStats().tableBytes).toBe(untagged + 2048);
    bind(device, space, pages(0, 2048, null));
    expect(device.getStats().tableBytes).toBe(empty);
  });

  it("are set whole or not at all when the table memory runs out", () => {
    const bound = (options) => {
      const machine = machineOf(makeDevice, options);
      bind(machine.device, machine.space, pages(0, 2048, machine.memory));
      return machine;
    };
    const untagged = bound({}).device.getStats().tableBytes;
    const { device, space } = bound({ maxTableBytes: untagged + 1024 });
    expect(thrownBy(() => space.setTag(0, VK_WHOLE_SIZE, 1)).result).toBe(VK_ERROR_OUT_OF_HOST_MEMORY);
    expect([space.getTag(0), device.getStats().tableBytes]).toEqual([0, untagged]);
    space.setTag(0, 1024 * PAGE, 1);
    expect(tagsOf(space, 1023, 2)).toEqual([1, 0]);
    expectConsistent(device);
  });

  it("refuse a range outside the resource, and more than 8 bits", () => {
    const { space } = machineOf(makeDevice);
    expectViolation(() => space.setTag(2 ** 47 + 1, 0, 1), "MIPTAIL-tag-range", "offset");
    expectViolation(() => space.setTag(2 ** 47 - 1, 2, 1), "MIPTAIL-tag-range", "size");
    expectViolation(() => space.setTag(0, 1, 256), "MIPTAIL-argument-range", "tag");
    expectViolation(() => space.translateIf(0, 256), "MIPTAIL-argument-range", "mask");
  });
});

describeEngines("wasmImports", (makeDevice, engine) => {
  it("are wasm functions on the wasm engine, with no JavaScript in between", () => {
    const table = new WebAssembly.Table({ element: "anyfunc", initial: 1 });
    // A table of functions takes only those that a wasm module exports.
    for (const lookup of Object.values(makeDevice().wasmImports)) {
      if (engine === "js") expect(() => table.set(0, lookup)).toThrow(TypeError);
      else expect(() => table.set(0, lookup)).not.toThrow();
    }
  });

  it("tell each device's table apart, and follow binds that make the tables grow", () => {
    const { device, memory, space } = machineOf(makeDevice, { physicalDeviceCount: 2 });
    const { translate } = device.wasmImports;
    const scattered = Array.from({ length: 100 }, (_, index) => pages(index * 2 ** 28 + 1, 1, memory, index));
    device.getDeviceQueue().bindSparse([{ ...binds(space, ...scattered), pNext: onDevices(1, 1) }]);
    for (const { resourceOffset, memoryOffset } of scattered) {
      expect(translate(space.tableId(1), BigInt(resourceOffset + 4095))).toBe(
        BigInt(memory.physicalAddress(1) + memoryOffset + 4095),
      );
      expect(translate(space.tableId(0), BigInt(resourceOffset))).toBe(-1n);
    }
  });

  it("give -1 for a bad table id, offset or mask, and never trap", () => {
    const { device, memory, space } = machineOf(makeDevice);
    const gone = sparseBuffer(device, PAGE);
    for (const buffer of [space, gone]) bind(device, buffer, pages(0, 1, memory));
    space.setTag(0, 1, 0xff);
    const { translate, translateIf } = device.wasmImports;
    const [id, goneId] = [space.tableId(), gone.tableId()];
    device.destroyBuffer(gone);
    bind(device, sparseBuffer(device, PAGE), pages(0, 1, memory));
    expect(translate(id, 1n)).toBe(1n);

    const badIds = [
      0,
      -1,
      goneId,
      id + 1,
      id + 31,
      id + 2 ** 17,
      id | (1 << 31),
      2 ** 31 - 1,
      -(2 ** 31),
      memory.handle << 5,
    ];
    for (const badId of badIds)
      expect([translate(badId, 0n), translateIf(badId, 0n, 1)], `id ${badId}`).toEqual([-1n, -1n]);
    for (const offset of [-1n, 2n ** 32n, 2n ** 44n, 2n ** 47n, 2n ** 52n, 2n ** 62n, 2n ** 63n - 1n, -(2n ** 63n)])
      expect([translate(id, offset), translateIf(id, offset, 1)], `offset ${offset}`).toEqual([-1n, -1n]);
    for (const mask of [256, 0x101, -1]) expect(translateIf(id, 0n, mask)).toBe(-1n);
    device.destroy();
    expect([translate(id, 0n), translateIf(id, 0n, 1)]).toEqual([-1n, -1n]);
  });
});
