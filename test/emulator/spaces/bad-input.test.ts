// Each bad call gets a named error, and leaves all that a RAM holds as it was.
import { GuestRam, PageFault, WasmTlb } from "miptail/emulator";
import { expect, test } from "vitest";
import { expectViolation, thrownBy } from "../../support/engines.js";
import { BASE, describeRams, PAGE, R, RW, spaceWith, stateOf } from "./support.js";

const [TYPE, RANGE] = ["MIPTAIL-argument-type", "MIPTAIL-argument-range"];
const [ALIGNMENT, OUTSIDE, HOLE] = ["MIPTAIL-guest-alignment", "MIPTAIL-guest-range", "MIPTAIL-guest-hole"];
const [PROTECTION, RAM_OFFSET] = ["MIPTAIL-guest-protection", "MIPTAIL-guest-ram-offset"];
const TOP = 2 ** 47;

const BAD_RANGES = [
  [BASE + 1, PAGE, ALIGNMENT, "address"],
  [BASE, PAGE + 1, ALIGNMENT, "size"],
  [BASE, 0, OUTSIDE, "size"],
  [TOP, PAGE, OUTSIDE, "address"],
  [-PAGE, PAGE, OUTSIDE, "address"],
  [2n ** 64n - 4096n, PAGE, OUTSIDE, "address"],
  [TOP - PAGE, 2 * PAGE, OUTSIDE, "size"],
  [BASE, 2n ** 64n - 4096n, OUTSIDE, "size"],
  [2n ** 64n + BigInt(BASE), PAGE, TYPE, "address"],
  [2 ** 53, PAGE, TYPE, "address"],
  [BASE + 0.5, PAGE, TYPE, "address"],
  [Number.NaN, PAGE, TYPE, "address"],
  [String(BASE), PAGE, TYPE, "address"],
  [BASE, -PAGE, TYPE, "size"],
  [BASE, Number.POSITIVE_INFINITY, TYPE, "size"],
  [BASE, undefined, TYPE, "size"],
];

/** The space has four private pages at `BASE`, a hole, and the last of four reserved pages. */
const BAD_CALLS = [
  [(space) => space.map(BASE, PAGE, 8), PROTECTION, "protection"],
  [(space) => space.protect(BASE, PAGE, 9), PROTECTION, "protection"],
  [(space) => space.protect(BASE, PAGE, "rw"), TYPE, "protection"],
  [(space) => space.map(BASE, PAGE), TYPE, "protection"],
  [(space) => space.translate(BASE, 0), PROTECTION, "access"],
  [(space) => space.translate(BASE, 8), PROTECTION, "access"],
  [(space) => space.map(BASE, PAGE, RW, { ramOffset: 4 * PAGE }), RAM_OFFSET, "options.ramOffset"],
  [(space) => space.map(BASE, 2 * PAGE, RW, { ramOffset: 3 * PAGE }), RAM_OFFSET, "options.ramOffset"],
  [(space) => space.map(BASE, PAGE, RW, { ramOffset: 2n ** 63n }), RAM_OFFSET, "options.ramOffset"],
  [(space) => space.map(BASE, PAGE, RW, { ramOffset: 1 }), ALIGNMENT, "options.ramOffset"],
  [(space) => space.map(BASE, PAGE, RW, { ramOffset: -PAGE }), TYPE, "options.ramOffset"],
  [(space) => space.map(BASE, PAGE, RW, { ramOffset: 0, io: { read() {} } }), "MIPTAIL-option-conflict", "options.io"],
  [(space) => space.map(BASE, PAGE, RW, { io: {} }), TYPE, "options.io"],
  [(space) => space.map(BASE, PAGE, RW, { io: { read: 1 } }), TYPE, "options.io"],
  [(space) => space.map(BASE, PAGE, RW, { shared: "yes" }), TYPE, "options.shared"],
  [(space) => space.protect(BASE, 6 * PAGE, R), HOLE, "address"],
  [(space) => space.remap(BASE, 6 * PAGE, 0), HOLE, "address"],
  [(space) => space.remap(BASE, 4 * PAGE, BASE, 6 * PAGE), "MIPTAIL-guest-occupied", "newSize"],
  [(space) => space.remap(BASE + 5 * PAGE, PAGE, BASE, 2 * PAGE), RAM_OFFSET, "newSize"],
  [(space) => space.remap(BASE, PAGE, 1), ALIGNMENT, "newAddress"],
  [(space) => space.remap(BASE, 2 * PAGE, TOP - PAGE), OUTSIDE, "newSize"],
  [(space) => space.findFree(100), ALIGNMENT, "size"],
  [(space) => space.findFree(PAGE, { alignment: 3 * PAGE }), RANGE, "options.alignment"],
  [(space) => space.findFree(PAGE, { start: 0.5 }), TYPE, "options.start"],
  [(space) => space.getUint32(BASE + 0.5), TYPE, "address"],
  [(space) => space.setUint8(String(BASE), 1), TYPE, "address"],
  [(space) => space.setUint8(undefined, 1), TYPE, "address"],
  [(space) => space.read(BASE, [0]), TYPE, "out"],
  [(space) => space.write(BASE, new Uint16Array(1)), TYPE, "bytes"],
  [(_, ram) => ram.watch(64 * PAGE, 1, () => {}), RANGE, "ramOffset"],
  [(_, ram) => ram.watch(0, 0, () => {}), RANGE, "size"],
  [(_, ram) => ram.watch(0, 1), TYPE, "callback"],
  [(_, ram) => ram.willWrite(1, 64 * PAGE), RANGE, "size"],
  [(_, ram) => ram.rollback({}), TYPE, "checkpoint"],
  [(_, ram) => ram.rollback(new GuestRam({ size: PAGE }).checkpoint()), TYPE, "checkpoint"],
  [(_, ram) => ram.createSpace({ addressBits: 53 }), RANGE, "options.addressBits"],
  [(_, ram) => ram.createSpace({ addressBits: 11 }), RANGE, "options.addressBits"],
  [(_, ram) => ram.createSpace({ byteOrder: "BE" }), TYPE, "options.byteOrder"],
  [(_, ram) => ram.createSpace({ onFault: true }), TYPE, "options.onFault"],
  [(space) => new WasmTlb().switchTo(space), "MIPTAIL-guest-tlb", "space"],
  [(_, ram) => new WasmTlb().switchTo(ram), TYPE, "space"],
];

describeRams("bad input", (makeRam) => {
  function expectUnchanged(attempt) {
    const ram = makeRam({ reservedBytes: 4 * PAGE });
    const space = spaceWith(ram, 4);
    space.map(BASE + 5 * PAGE, PAGE, RW, { ramOffset: 3 * PAGE });
    space.setUint32(BASE, 7);
    space.getUint32(BASE);
    const before = stateOf(ram);
    attempt(space, ram);
    expect(stateOf(ram)).toEqual(before);
    expect(space.getUint32(BASE)).toBe(7);
  }

  test.each(["map", "unmap", "protect", "discard", "remap"])("%s refuses a bad range", (name) => {
    expectUnchanged((space) => {
      for (const [address, size, id, path] of BAD_RANGES)
        expectViolation(() => space[name](address, size, 0), id, path);
    });
  });

  test.each(BAD_CALLS)("%s", (call, id, path) => {
    expectUnchanged((space, ram) => expectViolation(() => call(space, ram), id, path));
  });

  test("a misspelt option is refused by name", () => {
    expectUnchanged((space, ram) => {
      const [options, tlb] = [{ misspelt: 1 }, () => new WasmTlb(options)];
      const calls = [() => space.map(BASE, PAGE, R, options), () => space.findFree(PAGE, options), tlb];
      for (const call of [...calls, () => ram.createSpace(options), () => ram.save(options), () => makeRam(options)])
        expect(thrownBy(call).message).toContain("misspelt");
    });
  });

  test("a value of the wrong type is refused as a DataView refuses it, before a page is taken", () => {
    expectUnchanged((space) => {
      expect(() => space.setBigUint64(BASE + PAGE, 1)).toThrow(TypeError);
      expect(() => space.setUint32(BASE + PAGE, 1n)).toThrow(TypeError);
    });
  });

  test("a write that faults in its last byte takes no page and writes nothing", () => {
    expectUnchanged((space) => {
      const fault = thrownBy(() => space.write(BASE, new Uint8Array(4 * PAGE + 1).fill(1)));
      expect(fault).toBeInstanceOf(PageFault);
      expect(fault).toMatchObject({ address: BASE + 4 * PAGE, access: 2, reason: "unmapped" });
    });
  });

  test.each([
    [{ size: 0 }, RANGE, "size"],
    [{ size: PAGE + 1 }, ALIGNMENT, "size"],
    [{ size: 2 ** 32 + PAGE }, RANGE, "size"],
    [{ pageSize: 2048 }, RANGE, "pageSize"],
    [{ pageSize: 3 * PAGE }, RANGE, "pageSize"],
    [{ reservedBytes: 65 * PAGE }, RANGE, "reservedBytes"],
    [{ reservedBytes: 1 }, ALIGNMENT, "reservedBytes"],
    [{ byteOffset: 8 }, RANGE, "byteOffset"],
    [{ memory: new ArrayBuffer(64 * PAGE) }, TYPE, "memory"],
    [{ memory: new Uint8Array(64 * PAGE), byteOffset: 1 }, "MIPTAIL-host-pointer-size", "memory"],
  ])("new GuestRam refuses case %#", (options, id, name) => {
    expectViolation(() => makeRam(options), id, `options.${name}`);
  });

  test("every method of a destroyed space is refused, though its TLB had the page", () => {
    const ram = makeRam();
    const space = spaceWith(ram, 1, 7);
    for (const value of [1, 2]) space.setUint32(BASE, value);
    space.destroy();
    const rest = {
      read: [new Uint8Array(1)],
      write: [new Uint8Array(1)],
      translate: [R],
      remap: [PAGE, 0],
      findFree: [],
    };
    const names = Object.getOwnPropertyNames(Object.getPrototypeOf(space));
    for (const name of names.filter((name) => name !== "constructor" && typeof space[name] === "function")) {
      const call = () => space[name](BASE, ...(rest[name] ?? [name.includes("Big") ? 1n : PAGE, R]));
      expectViolation(call, "MIPTAIL-destroyed-object", "space");
    }
    expect(names.length).toBeGreaterThan(35);
  });

  test("a checkpoint is refused once it is released, by itself or by a rollback to an earlier one", () => {
    expectUnchanged((_, ram) => {
      const [first, later] = [ram.checkpoint(), ram.checkpoint()];
      ram.rollback(first);
      first.release();
      for (const call of [first, later].flatMap((it) => [() => ram.rollback(it), () => it.release()]))
        expectViolation(call, "MIPTAIL-checkpoint-released", "checkpoint");
    });
  });

  test("an array that has been detached is named", () => {
    const memory = new WebAssembly.Memory({ initial: 4 });
    const space = spaceWith(makeRam({ memory: new Uint8Array(memory.buffer) }), 1);
    for (const value of [1, 2]) space.setUint8(BASE, value);
    memory.grow(1);
    expectViolation(() => space.getUint8(BASE), "MIPTAIL-host-pointer-detached");
  });
});
