// The host has no room for the bytes of memory. Each array fails in turn, and the call changes nothing.
import { afterEach, expect, it, vi } from "vitest";
import { describeEngines } from "../support/engines.js";
import { expectOutOfMemory, snapshot } from "./faults.js";
import { batchOf, range, sparseBuffer } from "./scenarios.js";

const PAGE = 65536;

afterEach(() => vi.unstubAllGlobals());

/** What the call throws, if anything, when large arrays fail from this position on. */
function withFailingArrays(position, call) {
  let count = 0;
  const construct = (Type, args) => {
    const length = typeof args[0] === "number" ? args[0] : args[0]?.length;
    if (length >= 4096 && ++count >= position) throw new RangeError("Array buffer allocation failed");
    return new Type(...args);
  };
  vi.stubGlobal("Uint8Array", new Proxy(Uint8Array, { construct }));
  try {
    call();
  } catch (error) {
    return error;
  } finally {
    vi.unstubAllGlobals();
  }
}

const SEVENS = new Uint8Array(3 * PAGE).fill(7);

/** Each gives a call that leaves sevens in pages 1 to 3. */
const CALLS = {
  write:
    ({ buffer }) =>
    () =>
      buffer.write(PAGE, SEVENS),
  "a write within one page": ({ buffer }) => {
    buffer.write(PAGE, SEVENS.subarray(PAGE));
    const page = SEVENS.subarray(0, PAGE);
    return () => buffer.write(3 * PAGE, page);
  },
  "a copy onto its own source": ({ device, buffer }) => {
    buffer.write(0, SEVENS);
    return () => device.copyBuffer(buffer, buffer, [{ srcOffset: 0, dstOffset: PAGE, size: 3 * PAGE }]);
  },
  unmapMemory: ({ device, memory }) => {
    device.mapMemory(memory).set(SEVENS, PAGE);
    return () => device.unmapMemory(memory);
  },
};

describeEngines("no room for contents", (makeDevice) => {
  it.each(Object.keys(CALLS))("%s fails whole, and works on a retry", (name) => {
    for (let position = 1; ; position++) {
      const device = makeDevice();
      const buffer = sparseBuffer(device, 4);
      const memory = device.allocateMemory({ allocationSize: 4 * PAGE, memoryTypeIndex: 1 });
      device.getDeviceQueue().bindSparse([batchOf(buffer, range(0, 4, memory))]);
      const call = CALLS[name]({ device, buffer, memory });
      const before = snapshot(device).saved;
      const error = withFailingArrays(position, call);
      if (error) {
        expectOutOfMemory(error);
        expect(snapshot(device).saved === before, "the device is as it was").toBe(true);
        call();
      }
      const out = new Uint8Array(3 * PAGE);
      buffer.read(PAGE, out);
      expect(Buffer.compare(out, SEVENS)).toBe(0);
      if (!error) return expect(position).toBeGreaterThan(1);
    }
  });
});
