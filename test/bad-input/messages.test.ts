// What a user reads when a call is refused, or an object is logged. It goes through every place of every public call.
import { inspect } from "node:util";
import * as miptail from "miptail";
import { afterEach, expect, test } from "vitest";
import { describeEngines, thrownBy } from "../support/engines.js";
import { BLOCK, World } from "../validation/world.js";
import { CALLS, OPTIONS } from "./calls.js";
import { replaced, slotsOf } from "./slots.js";

const ROWS = Object.entries(CALLS).flatMap(([owner, methods]) => Object.keys(methods).map((name) => [owner, name]));
const isBind = ([owner, name]) => owner === "batch" || name === "bindSparse";

const USUAL_LIMIT = Error.stackTraceLimit;
const V8_LIMIT = 10;
afterEach(() => {
  Error.stackTraceLimit = USUAL_LIMIT;
});

describeEngines("messages", (makeDevice) => {
  /** The errors that come of putting the value into each argument and member in turn. */
  function refusalsOf(owner, name, value) {
    const w = new World(makeDevice, OPTIONS);
    const target = owner === "miptail" ? miptail : w[owner];
    const args = CALLS[owner][name](w);
    function usersOwnFunction(list) {
      if (owner === "batch") target.reset();
      target[name](...list)?.catch?.(() => {});
      if (owner === "batch") w.queue.bindSparse([{ batch: target }]);
    }
    const refusals = slotsOf(args).flatMap(({ keys, path }) => {
      try {
        usersOwnFunction(replaced(args, keys, { value }));
        return [];
      } catch (error) {
        return [{ path, error }];
      }
    });
    w.close();
    return refusals;
  }

  test("the stack of every refusal reaches the caller", () => {
    Error.stackTraceLimit = V8_LIMIT;
    const refusals = ROWS.flatMap(([owner, name]) => refusalsOf(owner, name, -1));
    expect(refusals.length).toBeGreaterThan(300);
    expect(refusals.filter(({ error }) => !error.stack.includes("usersOwnFunction")).map(({ path }) => path)).toEqual(
      [],
    );
    expect(Error.stackTraceLimit).toBe(V8_LIMIT);
  });

  test("so does that of an error found deep in a large region, and of a VulkanError", () => {
    Error.stackTraceLimit = V8_LIMIT;
    const w = new World(makeDevice);
    const buffer = w.device.createBuffer({ size: 2 ** 47, flags: 3 });
    const pBinds = [{ resourceOffset: 2 ** 45, size: BLOCK, memory: w.memory }];
    w.queue.bindSparse([{ pBufferBinds: [{ buffer, pBinds }] }]);
    w.device.freeMemory(w.memory);
    const copyFreed = () => w.device.copyBuffer(buffer, buffer, [{ dstOffset: 2 ** 46, size: 2 ** 46 }]);
    expect(thrownBy(copyFreed).stack).toContain("copyFreed");
    const createWithoutRoom = () => makeDevice({ maxTableBytes: 0 }).createBuffer({ size: 1 });
    expect(thrownBy(createWithoutRoom).stack).toContain("createWithoutRoom");
  });

  test("stacks that are turned off stay off", () => {
    Error.stackTraceLimit = 0;
    const error = thrownBy(() => makeDevice().createBuffer({ size: -1 }));
    expect(error.stack).not.toContain("\n");
  });

  test.each([
    [0xffffffffff600000n, ROWS],
    [Number(0xffffffffff600000n), ROWS],
    [0xffffffffff600001n, ROWS.filter((row) => !isBind(row))],
    [2n ** 53n + 1n, ROWS.filter((row) => !isBind(row))],
  ])("%s is shown with all its digits", (value, rows) => {
    const refusals = rows.flatMap(([owner, name]) => refusalsOf(owner, name, value));
    const withLongNumbers = refusals.map(({ error }) => error.message).filter((message) => /\d{16}/.test(message));
    expect(withLongNumbers.length).toBeGreaterThan(200);
    expect(withLongNumbers.filter((message) => !message.includes(String(BigInt(value))))).toEqual([]);
  });

  test("a logged object says what it is", () => {
    const device = makeDevice();
    const logged = (object) => inspect(object, { breakLength: Number.POSITIVE_INFINITY });
    const extent = { width: 512, height: 256, depth: 1 };
    const image = device.createImage({ imageType: 1, format: 37, extent, mipLevels: 3, arrayLayers: 2 });
    expect(logged(image)).toMatch(
      /^ImageResource {.* format: 37, extent: { width: 512, height: 256, depth: 1 }, mipLevels: 3, arrayLayers: 2 }$/,
    );
    expect(logged(device.createBuffer({ size: 1000n }))).toMatch(/^BufferResource {.* size: 1000 }$/);
    expect(logged(device.allocateMemory({ allocationSize: 70000, memoryTypeIndex: 1 }))).toMatch(
      /^DeviceMemory {.* allocationSize: 70000, memoryTypeIndex: 1 }$/,
    );
  });
});
