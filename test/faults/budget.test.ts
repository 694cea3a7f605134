// maxTableBytes holds, what has been accepted needs no more memory, and a heap that cannot grow is no crash.
import { readFileSync } from "node:fs";
import { restoreDevice, saveState } from "miptail";
import { afterEach, expect, it, vi } from "vitest";
import { describeEngines, thrownBy } from "../support/engines.js";
import { expectConsistent, stateOf } from "../support/self-check.js";
import { expectOutOfMemory, expectRefused, failAllocation, snapshot } from "./faults.js";
import { allocate, atOne, BLOCK, batchOf, GROUP, range, SCENARIOS, sparseBuffer, timeline } from "./scenarios.js";

const WASM_PAGE_BYTES = 65536;
const heapBytes = (device) => stateOf(device).engine.heap.bytes.length;

afterEach(() => vi.unstubAllGlobals());

/** Binds one block in leaf after leaf until that fails, and gives the call that did. */
function fill(device, buffer, memory) {
  const bindLeaf = (leaf) => device.getDeviceQueue().bindSparse([batchOf(buffer, range(leaf * 1024, 1, memory))]);
  let leaves = 0;
  expectOutOfMemory(
    thrownBy(() => {
      for (; leaves < 1000; leaves++) bindLeaf(leaves);
    }),
  );
  expect(buffer.residentBytes()).toBe(leaves * BLOCK);
  return () => bindLeaf(leaves);
}

/** The core with a maximum on its memory, so that `memory.grow` really fails. */
function coreLimitedTo(pages) {
  const bytes = readFileSync(new URL("../../dist/core.wasm", import.meta.url));
  // Section 5 of three bytes: one memory, no maximum, and the initial pages.
  const at = bytes.indexOf(Buffer.from([5, 3, 1, 0]));
  const section = Buffer.from([5, 4, 1, 1, bytes[at + 4], pages]);
  return new WebAssembly.Module(Buffer.concat([bytes.subarray(0, at), section, bytes.subarray(at + 5)]));
}

function limitInt32Arrays(mostBytes) {
  const construct = (Type, args) => {
    if (typeof args[0] === "number" && args[0] * 4 > mostBytes) throw new RangeError("Array buffer allocation failed");
    return new Type(...args);
  };
  vi.stubGlobal("Int32Array", new Proxy(Int32Array, { construct }));
}

describeEngines("the table budget", (makeDevice, engine) => {
  /** A leaf takes a little over 4 KiB. */
  function expectFull(device, mostBytes, slackBytes) {
    const [buffer, memory] = [sparseBuffer(device), allocate(device)];
    const bindNext = fill(device, buffer, memory);
    expect(device.getStats().tableBytes).toBeLessThanOrEqual(mostBytes);
    expect(device.getStats().tableBytes).toBeGreaterThan(mostBytes - slackBytes);
    expectRefused(device, bindNext);
    device.getDeviceQueue().bindSparse([batchOf(buffer, range(0, 1, null))]);
    bindNext();
    expectConsistent(device);
  }

  it("fills up to maxTableBytes, and has room again after an unbind", () => {
    expectFull(makeDevice({ maxTableBytes: 200_000 }), 200_000, 4400);
  });

  it("fills a heap that cannot double, and is refused cleanly when it cannot grow at all", () => {
    const pages = 27;
    if (engine === "js") limitInt32Arrays(pages * WASM_PAGE_BYTES);
    const device = makeDevice(engine === "wasm" ? { wasmModule: coreLimitedTo(pages) } : {});
    expectFull(device, pages * WASM_PAGE_BYTES, 2 * WASM_PAGE_BYTES);
    expect(heapBytes(device)).toBeLessThanOrEqual(pages * WASM_PAGE_BYTES);
  });

  it.each([
    ["one bind", (memory) => [range(0, 2 ** 20, memory)]],
    ["aliased binds", (memory) => Array.from({ length: 64 }, (_, index) => range(index * 2 ** 15, 2 ** 15, memory))],
  ])("refuses %s far past the budget without first filling the memory", (_, binds) => {
    const device = makeDevice({ maxTableBytes: 2 ** 22 });
    const info = batchOf(sparseBuffer(device), ...binds(allocate(device, 2 ** 20)));
    for (const infos of [[info], [info, {}]]) expectRefused(device, () => device.getDeviceQueue().bindSparse(infos));
    expect(heapBytes(device)).toBeLessThan(2 ** 20);
  });

  it("accepts binds that cover more than the budget, but fit since they repeat", () => {
    const device = makeDevice({ maxTableBytes: 2 ** 16 });
    const [buffer, memory] = [sparseBuffer(device, 2048), allocate(device)];
    const batch = device.createBindBatch({ ordered: true });
    for (let round = 0; round < 50; round++) batch.bind(buffer, 0, 2000 * BLOCK, memory);
    device.getDeviceQueue().bindSparse([{ batch }]);
    expect(buffer.residentBytes()).toBe(2000 * BLOCK);
    expectConsistent(device);
  });

  it.each(["as submitted", "after a restore"])(
    "runs waiting batches, frees and destroys with no memory at all, %s",
    (when) => {
      const first = makeDevice();
      const handles = [sparseBuffer(first), allocate(first), timeline(first)];
      {
        const [buffer, memory, semaphore] = handles;
        const scattered = Array.from({ length: 500 }, (_, index) => range(((index * 7) % 500) * 20, 1, memory, index));
        const waiting = [
          { ...batchOf(buffer, ...scattered), ...atOne("Wait", semaphore) },
          batchOf(buffer, range(2 ** 30, 1500, memory)),
        ];
        first.getDeviceQueue(0, 1).bindSparse(waiting);
        // Emptying the nodes that the waiting batches need must not give them back.
        first
          .getDeviceQueue()
          .bindSparse([batchOf(buffer, range(0, 2000, memory)), batchOf(buffer, range(0, 2 ** 31, null))]);
      }
      const device = when === "as submitted" ? first : restoreDevice(saveState(first), { engine });
      const [buffer, memory, semaphore] = handles.map(({ handle }) => device.fromHandle(handle));
      const fault = failAllocation(stateOf(device).engine, 1, "once");
      device.signalSemaphore({ semaphore, value: 1 });
      expect(buffer.residentBytes()).toBe(2000 * BLOCK);
      device.freeMemory(memory);
      expect(buffer.bindings(2 ** 30 * BLOCK)[0]).toMatchObject({ size: 1500 * BLOCK, dangling: true });
      device.destroyBuffer(buffer);
      fault.end();
      expect([fault.wasReached(), device.getStats().tableBytes]).toEqual([false, 0]);
      expectConsistent(device);
    },
  );

  it.each(["a batch that waits", "setTag", "image binds"])(
    "restores %s within the exact budget, and within no smaller one",
    (name) => {
      const device = makeDevice(GROUP);
      SCENARIOS[name](device)[0]();
      const { tableBytes } = device.getStats();
      const savedWithBudget = (maxTableBytes) => {
        const state = stateOf(device);
        state.config = { ...state.config, maxTableBytes };
        return saveState(device);
      };
      for (let bytes = tableBytes - 4; bytes > 0; bytes -= 3000)
        expectOutOfMemory(thrownBy(() => restoreDevice(savedWithBudget(bytes), { engine })));
      const restored = restoreDevice(savedWithBudget(tableBytes), { engine });
      expect(snapshot(restored)).toEqual(snapshot(device));
      expectConsistent(restored);
    },
  );
});
