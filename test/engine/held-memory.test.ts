// What an engine holds beside its tables: buffers for calls, the buckets of ids, and the index of aliases.
import { setImmediate } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, test } from "vitest";
import { describeEngines } from "../support/engines.js";
import { allocate, BLOCK, bindRanges, RESIDENCY, sequence } from "../support/resources.js";
import { expectConsistent, stateOf } from "../support/self-check.js";

const MIB = 2 ** 20;

describeEngines("held memory", (makeDevice, engine) => {
  test("after destroy, only a function of the wasm core keeps the tables alive", async () => {
    setFlagsFromString("--expose-gc");
    const collectGarbage = runInNewContext("gc");
    const useAndDestroy = (keepsImports) => {
      const device = makeDevice();
      const [memory, batch] = [allocate(device, BLOCK), device.createBindBatch()];
      const buffer = device.createBuffer({ flags: RESIDENCY, size: BLOCK });
      const kept = [device, memory, batch, buffer, buffer.trackChanges(), keepsImports && device.wasmImports];
      batch.bind(buffer, 0, BLOCK, memory);
      device.getDeviceQueue().bindSparse([{ batch }]);
      const tables = new WeakRef(stateOf(device).engine.heap.words.buffer);
      device.destroy();
      return { kept, tables };
    };
    const runs = [useAndDestroy(false), useAndDestroy(true)];
    await setImmediate();
    collectGarbage();
    expect(runs.map(({ tables }) => tables.deref() !== undefined)).toEqual([false, engine === "wasm"]);
  });

  test("the buffers of a huge call are shown, used again, and in proportion to it", () => {
    const device = makeDevice({ maxTableBytes: MIB });
    const count = 2 ** 20;
    const buffer = device.createBuffer({ flags: RESIDENCY, size: count * BLOCK });
    const batch = device.createBindBatch();
    for (let index = 0; index < count; index++) batch.bind(buffer, ((index * 7919) % count) * BLOCK, BLOCK, null);
    const submit = () => {
      device.getDeviceQueue().bindSparse([{ batch }]);
      return device.getHeldBytes();
    };
    expect(device.getHeldBytes()).toBeLessThan(MIB);
    const held = submit();
    // Each bind takes a span of 32 bytes, at the least.
    expect(held).toBeGreaterThan(32 * count);
    expect(held).toBeLessThan(128 * count);
    expect([submit(), submit()]).toEqual([held, held]);
  });

  test("imports find each of 20,000 buffers, and none that is destroyed", () => {
    const device = makeDevice();
    const memory = allocate(device, 20_000 * BLOCK);
    const buffers = sequence(20_000).map((index) => {
      const buffer = device.createBuffer({ flags: RESIDENCY, size: BLOCK });
      if (index % 10 === 0) bindRanges(device, buffer, [{ size: BLOCK, memory, memoryOffset: index * BLOCK }]);
      return buffer;
    });
    const ids = buffers.map((buffer) => buffer.tableId());
    for (let index = 0; index < buffers.length; index += 20) device.destroyBuffer(buffers[index]);
    const expected = ids.map((_, index) => (index % 20 === 10 ? memory.physicalAddress() + index * BLOCK : -1));
    expect(ids.map((id) => Number(device.wasmImports.translate(id, 0n)))).toEqual(expected);
    expectConsistent(device);
  });

  test("binds after a search for aliases hold no more and more memory", () => {
    const device = makeDevice();
    const memory = allocate(device, 64 * BLOCK);
    const buffer = device.createBuffer({ flags: RESIDENCY | 4, size: 128 * BLOCK });
    const mirror = (turn) => {
      const binds = sequence(128).map((block) => ({
        resourceOffset: block * BLOCK,
        size: BLOCK,
        memory,
        memoryOffset: ((block * 5 + turn) % 64) * BLOCK,
      }));
      bindRanges(device, buffer, binds);
      const first = sequence(64).find((block) => (block * 5 + turn) % 64 === 0);
      expect(memory.aliases(0).map((alias) => alias.resourceOffset)).toEqual([first * BLOCK, (first + 64) * BLOCK]);
      return device.getHeldBytes();
    };
    const held = sequence(200).map(mirror);
    expect(Math.max(...held)).toBe(Math.max(...held.slice(0, 20)));
  });
});
