// `onFault`, devices and watches: what they are told, and handlers that throw, call back or mend nothing.
import { expect, test } from "vitest";
import { expectViolation, thrownBy } from "../../support/engines.js";
import { BASE, compileGuest, describeMachines, expectNoLeak, PAGE, R, RW, spaceWith, stateOf, W } from "./support.js";

const BOOM = new Error("from a handler");
const explode = () => {
  throw BOOM;
};

describeMachines("handlers", await compileGuest(), (makeMachine) => {
  test("onFault walks the guest's own table, page by page, for one access", () => {
    const { ram, port } = makeMachine({ reservedBytes: 2 * PAGE });
    const faults = [];
    const onFault = ({ address, access, reason }, space) => {
      faults.push([address - BASE, access, reason]);
      const page = address - (address % PAGE);
      if (reason === "unmapped") space.map(page, PAGE, R, { ramOffset: page === BASE ? PAGE : 0 });
      else space.protect(page, PAGE, RW);
      return true;
    };
    port.store(ram.createSpace({ onFault }), BASE + PAGE - 1, 2, 0x0201n);
    expect(faults).toEqual([PAGE - 1, PAGE].flatMap((at) => ["unmapped", "protection"].map((why) => [at, W, why])));
    expect([ram.bytes[2 * PAGE - 1], ram.bytes[0]]).toEqual([1, 2]);
  });

  test.each([
    ["nothing", () => {}, 1],
    ["each page by unmapping the other", (space, page) => space.unmap(BASE, 2 * PAGE) ?? space.map(page, PAGE, RW), 2],
  ])("an onFault that returns true and mends %s ends in a PageFault", (_name, mend, callCount) => {
    const { ram, port } = makeMachine();
    let calls = 0;
    const onFault = ({ address }, space) => mend(space, address - (address % PAGE)) ?? ++calls > 0;
    expect(thrownBy(() => port.load(ram.createSpace({ onFault }), BASE + PAGE - 1, 2)).name).toBe("PageFault");
    expect(calls).toBe(callCount);
  });

  /** Each gives a space in which a store of 8 bytes at `AT`, from a present page into the next, runs the handler. */
  const AT = BASE + PAGE - 4;
  const HOSTS = {
    onFault: (ram, space) => space.unmap(BASE + PAGE, PAGE) ?? ram,
    "a device": (_, space, handler) => space.map(BASE + PAGE, PAGE, RW, { io: { write: handler } }),
    "a watch": (ram, space, handler) => ram.watch(space.translate(BASE + PAGE, R), 1, handler),
  };
  function machineWith(host, action) {
    const machine = makeMachine();
    const { ram, port } = machine;
    const handler = () => action(machine);
    const onFault = (_, space) => {
      handler();
      if (!space.isDestroyed) space.map(BASE + PAGE, PAGE, RW);
      return true;
    };
    machine.space = spaceWith(ram, 2, RW, host === "onFault" ? { onFault } : {});
    port.store(machine.space, AT, 4, 7n);
    HOSTS[host](ram, machine.space, handler);
    machine.io = machine.space.regions().flatMap(({ io }) => io ?? []);
    machine.store = () => port.store(machine.space, AT, 8, 0x0202_0202_0101_0101n);
    return machine;
  }
  const once = (action) => (machine) => {
    if (machine.hasRun) return;
    machine.hasRun = true;
    action(machine);
  };

  for (const host of Object.keys(HOSTS)) {
    test(`${host} that throws leaves all as it was, however often`, () => {
      const { ram, io, store } = machineWith(host, explode);
      const before = stateOf(ram, io);
      for (let round = 0; round < 100; round++) expect(thrownBy(store)).toBe(BOOM);
      expect(stateOf(ram, io)).toEqual(before);
    });

    test(`${host} that forks does not share the store with the child`, () => {
      const machine = machineWith(
        host,
        once((it) => Object.assign(it, { child: it.space.fork() })),
      );
      machine.store();
      expect([machine.space.getUint32(AT), machine.child.getUint32(AT)]).toEqual([0x0101_0101, 7]);
      expectNoLeak(machine.ram);
    });

    test(`${host} that takes a checkpoint can come back to before the store`, () => {
      const machine = machineWith(
        host,
        once((it) => Object.assign(it, { checkpoint: it.ram.checkpoint() })),
      );
      machine.store();
      machine.ram.rollback(machine.checkpoint);
      expect(machine.space.getUint32(AT)).toBe(7);
    });

    test(`${host} that gives the first page's frame to another space keeps the store out of it`, () => {
      const giveAway = (it) => {
        it.space.discard(BASE, PAGE);
        it.other = spaceWith(it.ram, 1);
        it.other.setUint32(AT, 9);
      };
      const machine = machineWith(host, once(giveAway));
      machine.store();
      expect([machine.space.getUint32(AT), machine.other.getUint32(AT)]).toEqual([0x0101_0101, 9]);
    });

    test(`${host} that grows the memory and runs the guest again does not spoil the store`, () => {
      const meddle = ({ guest, port, ram }) => {
        guest?.memory.grow(1);
        port.store(spaceWith(ram, 2), AT, 8, 0n);
      };
      const { space, store } = machineWith(host, once(meddle));
      store();
      expect(space.getUint32(AT)).toBe(0x0101_0101);
    });

    test(`${host} that destroys the space ends the store`, () => {
      const { ram, store } = machineWith(
        host,
        once(({ space }) => space.destroy()),
      );
      expectViolation(store, "MIPTAIL-destroyed-object");
      expectNoLeak(ram);
    });
  }

  test.each(["onFault", "a device"])("%s that sets itself off for ever is stopped", (host) => {
    const { ram, store } = machineWith(host, (machine) => machine.store());
    expectViolation(store, "MIPTAIL-handler-loop");
    expectNoLeak(ram);
  });

  test("watches that move a write's page for ever are stopped", () => {
    const { ram, port } = makeMachine({ reservedBytes: 2 * PAGE });
    const space = ram.createSpace();
    space.map(BASE, PAGE, RW, { ramOffset: 0 });
    ram.watch(0, 2 * PAGE, (offset) => space.map(BASE, PAGE, RW, { ramOffset: PAGE - offset }));
    expectViolation(() => port.store(space, BASE, 1, 1n), "MIPTAIL-handler-loop");
  });

  test("a watch runs before each write through a mirror, may write there itself, and may close", () => {
    const { ram, port } = makeMachine({ reservedBytes: PAGE });
    const space = ram.createSpace();
    for (const address of [0, BASE]) space.map(address, PAGE, RW, { ramOffset: 0 });
    const calls = [];
    const watch = ram.watch(10, 4, (offset, size) => {
      if (calls.push([offset, size, ram.bytes[offset]]) === 2) watch.close();
      space.setUint8(offset, 99);
    });
    for (const [index, at] of [6, 8, 14, BASE + 10, 10].entries())
      port.store(space, at, 4, 0x0101_0101n * BigInt(index));
    expect(calls).toEqual([
      [10, 2, 0],
      [10, 4, 1],
    ]);
    expect(ram.bytes[10]).toBe(4);
  });

  test.each([
    ["copied on write", (_, space, port) => port.store(space.fork(), BASE + 100, 1, 1n)],
    ["unmapped", (_, space) => space.unmap(BASE, PAGE)],
    ["mapped over", (_, space) => space.map(BASE, PAGE, R)],
    ["moved onto", (_, space) => space.remap(BASE + PAGE, PAGE, BASE)],
    ["discarded", (_, space) => space.discard(BASE, PAGE)],
    ["freed with its space", (_, space) => space.destroy()],
    ["translated for a write", (_, space) => space.translate(BASE + 100, W)],
    ["about to be written directly", (ram) => ram.willWrite(0, PAGE)],
    ["rolled back", (ram, _space, _port, checkpoint) => ram.rollback(checkpoint)],
  ])("a watch hears when its page is %s, although another one throws", (_name, change) => {
    const { ram, port } = makeMachine();
    const space = spaceWith(ram, 2);
    const checkpoint = ram.checkpoint();
    port.store(space, BASE, 4, 1n);
    const [offset, calls] = [space.translate(BASE + 8, R), []];
    const watches = [ram.watch(offset, 4, explode), ram.watch(offset, 4, (...call) => calls.push(call))];
    expect(thrownBy(() => change(ram, space, port, checkpoint))).toBe(BOOM);
    expect(calls).toEqual([[offset, 4]]);
    for (const watch of watches) watch.close();
    expectNoLeak(ram);
  });

  test("a device keeps its offsets when its range is cut and moved, and must answer with an integer", () => {
    const { ram, port } = makeMachine();
    const space = ram.createSpace();
    space.map(BASE, 2 * PAGE, RW, { io: { read: (offset, width) => (width === 1 ? undefined : -offset) } });
    space.remap(BASE + PAGE, PAGE, 0);
    expect([2, 4, 8].map((width) => port.load(space, 1, width))).toEqual([0xefffn, 0xffff_efffn, 2n ** 64n - 4097n]);
    expectViolation(() => port.load(space, 0, 1), "MIPTAIL-argument-type", "io.read(4096, 1)");
    expect(space.translate(0, R)).toBe(-1);
  });
});
