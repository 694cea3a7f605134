// No TLB keeps a stale entry. Each case first makes sure that the page is in it, with every right.
import { GuestRam, WasmTlb } from "miptail/emulator";
import { describe, expect, test } from "vitest";
import { expectViolation, thrownBy } from "../../support/engines.js";
import { wasmMachine } from "./machines.js";
import { BASE, compileGuest, describeMachines, PAGE, R, RW, RWX, spaceWith, W, X } from "./support.js";

const GUEST = await compileGuest();

for (const kind of ["private", "shared"]) {
  describeMachines(`a cached ${kind} page`, GUEST, (makeMachine) => {
    function warmMachine() {
      const machine = makeMachine();
      const { ram, port, counts } = machine;
      const space = ram.createSpace();
      space.map(BASE, PAGE, RWX, { shared: kind === "shared" });
      const [load, fetch] = [port.load, port.fetch].map((access) => () => Number(access(space, BASE, 4)));
      const store = (value) => port.store(space, BASE, 4, BigInt(value));
      const warm = (value) => {
        for (const _ of [1, 2]) store(value);
        const misses = counts?.misses;
        store(value);
        expect([load(), fetch(), counts?.misses]).toEqual([value, value, misses]);
      };
      warm(1);
      return { ...machine, space, load, fetch, store, warm };
    }

    test.each([R, W, X, 0])("follows protect to %i", (protection) => {
      const { space, load, fetch, store } = warmMachine();
      space.protect(BASE, PAGE, protection);
      for (const [right, access] of [
        [R, load],
        [X, fetch],
        [W, () => store(1)],
      ]) {
        if (protection !== right) expect(thrownBy(access)).toMatchObject({ access: right, reason: "protection" });
        else expect(access).not.toThrow();
      }
    });

    test.each([
      ["unmap", (space) => space.unmap(0, 2 ** 47)],
      ["remap", (space) => space.remap(BASE, PAGE, 0)],
    ])("is gone after %s", (_name, change) => {
      const { space, load, fetch, store } = warmMachine();
      change(space);
      for (const access of [load, fetch, () => store(2)]) expect(thrownBy(access).reason).toBe("unmapped");
    });

    test("follows discard and map", () => {
      const { space, load, warm } = warmMachine();
      space.discard(BASE, PAGE);
      expect(load()).toBe(kind === "shared" ? 1 : 0);
      warm(2);
      space.map(BASE, PAGE, R, { io: { read: () => 3 } });
      expect(load()).toBe(3);
    });

    test("follows a fork, and a write in either space", () => {
      const { space, load, store, warm } = warmMachine();
      const first = space.fork();
      store(2);
      expect([first.getUint32(BASE), load()]).toEqual([kind === "shared" ? 2 : 1, 2]);
      warm(3);
      space.fork().setUint32(BASE, 4);
      expect(load()).toBe(kind === "shared" ? 4 : 3);
      space.fork();
      space.setUint32(BASE, 5);
      expect(load()).toBe(5);
    });

    test("follows a watch", () => {
      const { ram, space, store, warm } = warmMachine();
      let calls = 0;
      const watch = ram.watch(space.translate(BASE, R), 1, () => calls++);
      for (const value of [2, 3, 4]) store(value);
      watch.close();
      warm(5);
      expect(calls).toBe(3);
    });

    test("follows a checkpoint and each rollback", () => {
      const { ram, space, load, warm } = warmMachine();
      const checkpoint = ram.checkpoint();
      for (const change of [() => {}, () => space.map(BASE, PAGE, RWX), () => space.fork()]) {
        change();
        warm(2);
        ram.rollback(checkpoint);
        expect(load()).toBe(1);
      }
    });

    test("loses its frame in a rollback that changes no region", () => {
      const { ram, space, load, warm } = warmMachine();
      space.map(BASE, PAGE, RWX, { shared: kind === "shared" });
      const checkpoint = ram.checkpoint();
      warm(2);
      ram.rollback(checkpoint);
      spaceWith(ram, 1).setUint32(BASE, 9);
      expect(load()).toBe(0);
    });

    test("is gone with its space", () => {
      const { space, load } = warmMachine();
      space.destroy();
      expectViolation(load, "MIPTAIL-destroyed-object");
    });
  });
}

describe("a wasm guest", () => {
  const size = 64 * PAGE;

  test("and JavaScript go on after its memory has grown, and both TLBs still follow changes", () => {
    const { ram, port, guest } = wasmMachine(GUEST, { size });
    const space = spaceWith(ram, 1);
    for (const value of [1, 2]) {
      space.setUint32(BASE, value);
      expect(port.load(space, BASE, 4)).toBe(BigInt(value));
      guest.memory.grow(1);
      expect([space.getUint32(BASE), ram.bytes[0]]).toEqual([value, value]);
    }
    guest.memory.grow(1);
    space.unmap(BASE, PAGE);
    for (const load of [() => port.load(space, BASE, 4), () => space.getUint32(BASE)]) expect(load).toThrow("nothing");
  });

  test("loses a space that a rollback destroys, and gets back one that it brings back", () => {
    const { ram, port, guest, tlb } = wasmMachine(GUEST, { size });
    const space = spaceWith(ram, 1);
    port.store(space, BASE, 1, 1n);
    const checkpoint = ram.checkpoint();
    port.load(space.fork(), BASE, 1);
    ram.rollback(checkpoint);
    expectViolation(() => guest.load(BigInt(BASE), 1), "MIPTAIL-destroyed-object");
    tlb.switchTo(space);
    space.destroy();
    ram.rollback(checkpoint);
    expect(guest.load(BigInt(BASE), 1)).toBe(1n);
  });

  test("can take its faults itself", () => {
    const { ram, port, guest } = wasmMachine(GUEST, { size }, { throwFaults: false });
    const space = spaceWith(ram, 1, R);
    expect([port.load(space, BASE, 8), guest.takeFault()]).toEqual([0n, 0]);
    port.store(space, BASE, 1, 1n);
    expect([guest.faultAddress(), guest.takeFault(), guest.takeFault()]).toEqual([BigInt(BASE), W + 16 * 2, 0]);
    expect(port.load(space, 2n ** 63n - 1n, 4)).toBe(0n);
    expect([guest.faultAddress(), guest.takeFault()]).toEqual([2n ** 63n - 1n, R + 16 * 1]);
    expect(space.getUint8(BASE)).toBe(0);
  });

  test("gets pointers, and loads signed values", () => {
    const { ram, port, guest, byteOffset } = wasmMachine(GUEST, { size });
    const space = spaceWith(ram, 1, RW);
    port.store(space, BASE + 4, 2, 0xfffen);
    expect(guest.loadSigned16(BigInt(BASE + 4))).toBe(-2n);
    expect([R, W, X].map((access) => guest.translate(BigInt(BASE + 4), access))).toEqual([
      byteOffset + 4,
      byteOffset + 4,
      0,
    ]);
  });

  test("is refused without a space, with another memory, or with RAM on top of its TLB", () => {
    const tlb = new WasmTlb();
    const guest = new WebAssembly.Instance(GUEST, { miptail: tlb.imports }).exports;
    const load = () => guest.load(BigInt(BASE), 1);
    expectViolation(load, "MIPTAIL-guest-tlb");
    for (const memory of [new WebAssembly.Memory({ initial: 64 }), guest.memory]) {
      tlb.switchTo(spaceWith(new GuestRam({ size, memory }), 1));
      expectViolation(load, "MIPTAIL-guest-tlb", "the guest's TLB");
    }
    expectViolation(() => tlb.imports.miss(0, 3, 4), "MIPTAIL-guest-tlb", "the guest's miss");
  });
});
