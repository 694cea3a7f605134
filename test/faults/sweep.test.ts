// Fails each allocation of each kind of call in turn: once, from then on, and by a budget that is just too small.
// Every time the result is VK_ERROR_OUT_OF_HOST_MEMORY, nothing has changed, and a retry works; or, if memory is short
// only once, the call may get past it and be done whole. All is tried with the alias counters off and on.
import { restoreDevice, saveState } from "miptail";
import { afterEach, describe, expect, it, vi } from "vitest";
import { ensureCounting } from "../../src/device/memory/mappings.js";
import { Control } from "../../src/engine/layout.js";
import { describeEngines } from "../support/engines.js";
import { expectConsistent, stateOf } from "../support/self-check.js";
import { expectOutOfMemory, expectRefused, failAllocation, snapshot } from "./faults.js";
import { BLOCK, GROUP, SCENARIOS } from "./scenarios.js";

const MODES = ["once", "from then on"];

afterEach(() => vi.restoreAllMocks());

describeEngines("out of table memory", (makeDevice, engine) => {
  function prepare(name, counters = "off") {
    const device = makeDevice(GROUP);
    const [call, checkDone, checkUndone] = SCENARIOS[name](device);
    if (counters === "on") expect(ensureCounting(stateOf(device))).toBe(true);
    return { device, call, checkDone, checkUndone };
  }

  /** The state that the call leaves when nothing fails. */
  function undisturbed(name) {
    const { device, call } = prepare(name);
    call();
    return snapshot(device);
  }

  function expectDone({ device, checkDone }, expected) {
    expect(snapshot(device)).toEqual(expected);
    expectConsistent(device);
    checkDone();
  }

  const cases = Object.keys(SCENARIOS).flatMap((name) => ["off", "on"].map((counters) => [name, counters]));
  describe.each(cases)("%s, counters %s", (name, counters) => {
    it.each(MODES)("survives each allocation failing %s", (mode) => {
      const expected = undisturbed(name);
      for (let position = 1; ; position++) {
        const scenario = prepare(name, counters);
        const { device, call, checkUndone } = scenario;
        const before = snapshot(device);
        const fault = failAllocation(stateOf(device).engine, position, mode);
        const error = fault.during(call);
        if (!fault.wasReached()) {
          expect([error, position > 1]).toEqual([undefined, true]);
          fault.end();
          return expectDone(scenario, expected);
        }
        // A call that ran out of room for counters alone goes on without them.
        if (error === undefined && (mode === "once" || counters === "on")) {
          fault.end();
          expectDone(scenario, expected);
          continue;
        }
        expectOutOfMemory(error);
        if (mode !== "once") expectOutOfMemory(fault.during(call));
        fault.end();
        expect(snapshot(device)).toEqual(before);
        expectConsistent(device);
        checkUndone?.();
        call();
        expectDone(scenario, expected);
      }
    });

    it("is refused by every budget below its need, and fits the exact one", () => {
      const expected = undisturbed(name);
      const scenario = prepare(name, counters);
      const { device, call, checkUndone } = scenario;
      const setBudget = (bytes) =>
        stateOf(device).engine.heap.words.fill(bytes / 4, Control.MaxWords, Control.MaxWords + 1);
      const usedBytes = device.getStats().tableBytes;
      expect(expected.tableBytes).toBeGreaterThan(usedBytes);
      for (let bytes = expected.tableBytes - 4; bytes >= usedBytes; bytes -= 2000) {
        setBudget(bytes);
        expectRefused(device, call);
        checkUndone?.();
      }
      setBudget(expected.tableBytes);
      call();
      expectDone(scenario, expected);
    });
  });

  it.each(MODES)("reverse lookups are right when each allocation of the counters fails %s", (mode) => {
    for (let position = 1; ; position++) {
      const { device, call } = prepare("struct binds with a fence");
      call();
      const [buffer, memory] = [1, 2].map((handle) => device.fromHandle(handle));
      device.copyMappings(buffer, buffer, { srcOffset: 9 * BLOCK, dstOffset: 90 * BLOCK, size: BLOCK });
      const before = snapshot(device);
      const fault = failAllocation(stateOf(device).engine, position, mode);
      const answers = [memory.aliasCount(9 * BLOCK), memory.aliases(9 * BLOCK).map((alias) => alias.resourceOffset)];
      const wasReached = fault.wasReached();
      fault.end();
      expect(answers).toEqual([2, [9 * BLOCK, 90 * BLOCK]]);
      expect(snapshot(device)).toEqual(before);
      expectConsistent(device);
      if (!wasReached) return expect(position).toBeGreaterThan(4);
    }
  });

  it("translateMany leaves its output alone if its staging buffer cannot grow", () => {
    const device = makeDevice();
    const [bind] = SCENARIOS["the first bind"](device);
    bind();
    const [buffer, memory] = [1, 2].map((handle) => device.fromHandle(handle));
    const offsets = new Float64Array(50_000).fill(5 * BLOCK + 7);
    const out = new Float64Array(offsets.length);
    const fault = failAllocation(stateOf(device).engine, 1, "from then on");
    const error = fault.during(() => buffer.translateMany(offsets, out));
    fault.end();
    // An engine that needs no such buffer cannot fail.
    if (fault.wasReached()) {
      expectOutOfMemory(error);
      expect(new Set(out)).toEqual(new Set([0]));
      buffer.translateMany(offsets, out);
    }
    expect(new Set(out)).toEqual(new Set([memory.physicalAddress() + 7]));
    expectConsistent(device);
  });

  it.each(MODES)("restoreDevice survives each allocation failing %s", (mode) => {
    const { device, call } = prepare("a batch that waits");
    call();
    const bytes = saveState(device);
    // A restored device is out of reach until it is whole, so the fault is set when its engine first allocates.
    const prototype = Object.getPrototypeOf(stateOf(device).engine);
    const { allocate } = prototype;
    for (let position = 1; ; position++) {
      let fault = null;
      const spy = vi.spyOn(prototype, "allocate").mockImplementation(function (sizeClass) {
        spy.mockRestore();
        fault = failAllocation(this, position, mode);
        return allocate.call(this, sizeClass);
      });
      let restored = null;
      try {
        restored = restoreDevice(bytes, { engine });
      } catch (error) {
        expectOutOfMemory(error);
      }
      fault.end();
      expect(restored === null).toBe(fault.wasReached());
      if (!restored) continue;
      expect(position).toBeGreaterThan(15);
      expectConsistent(restored);
      return expect(snapshot(restored)).toEqual(snapshot(device));
    }
  });
});
