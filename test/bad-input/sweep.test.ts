// Puts every kind of bad value into every argument and member of every public call. Each is refused with a
// ValidationError that names its place, and nothing changes. Then: getters that call back in, and a destroyed device.
import assert from "node:assert/strict";
import * as miptail from "miptail";
import { expect, test, vi } from "vitest";
import { describeEngines, expectViolation } from "../support/engines.js";
import { expectConsistent } from "../support/self-check.js";
import { BLOCK, World } from "../validation/world.js";
import { CALLS, OPTIONS } from "./calls.js";
import { badValuesFor, OUTSIDE_NUMBERS, plain, replaced, slotsOf } from "./slots.js";

const ROWS = Object.entries(CALLS).flatMap(([owner, methods]) => Object.keys(methods).map((name) => [owner, name]));

const membersOf = (args) => slotsOf(args).filter(({ keys }) => keys.length > 1);
const sample = new World(miptail.createDevice, OPTIONS);
const ROWS_WITH_MEMBERS = ROWS.filter(([owner, name]) => membersOf(CALLS[owner][name](sample)).length > 0);

function methodsOf(object) {
  if (object === null || object === Object.prototype) return [];
  const own = Object.entries(Object.getOwnPropertyDescriptors(object))
    .filter(([name, { value }]) => typeof value === "function" && name !== "constructor")
    .map(([name]) => name);
  return [...own, ...methodsOf(Object.getPrototypeOf(object))];
}

/** The `ValidationError` of a call, or undefined if it passes. Any other error fails the test. */
function refusalOf(call) {
  try {
    call();
  } catch (error) {
    if (error instanceof miptail.ValidationError) return error;
    if (error.result === miptail.VK_ERROR_FORMAT_NOT_SUPPORTED) return error.cause;
    throw error;
  }
}

describeEngines("bad input", (makeDevice) => {
  /** Block 0 of the buffer and of the image is bound, so that a value that wraps to 0 would show. */
  function stage(owner, name) {
    const w = new World(makeDevice, OPTIONS);
    const pBinds = [{ size: BLOCK, memory: w.importedMemory }];
    w.queue.bindSparse([
      { pBufferBinds: [{ buffer: w.buffer, pBinds }], pImageOpaqueBinds: [{ image: w.image, pBinds }] },
    ]);
    const target = owner === "miptail" ? miptail : w[owner];
    const args = CALLS[owner][name.replace(/KHR$/, "")](w);
    const call = (list = Object.values(plain(args))) => {
      if (owner !== "batch") return target[name](...list);
      // What a batch records is judged at its submission.
      target.reset();
      target[name](...list);
      w.queue.bindSparse([{ batch: target }]);
    };
    return { w, target, args, call };
  }

  function sweep(owner, name) {
    const { w, target, args, call } = stage(owner, name);
    expect(Object.keys(args).length).toBeGreaterThanOrEqual(target[name].length);
    const slots = slotsOf(args).map((slot) => ({ ...slot, badValues: badValuesFor(slot, w) }));
    const before = w.snapshot({ contents: true });
    const faults = [];
    for (const { keys, path, badValues, isProbe, answer } of slots) {
      for (const [kind, value] of Object.entries(badValues)) {
        const error = refusalOf(() => call(replaced(args, keys, { value })));
        const named = owner === "batch" ? error?.path.split(".").at(-1) : error?.path;
        if (named !== path || !error.message.startsWith(`${error.path} is `))
          faults.push(`${path}, ${kind}: ${error?.message ?? "accepted"}`);
      }
      for (const value of isProbe ? [...Object.values(OUTSIDE_NUMBERS), 2 ** 32, 2n ** 32n] : []) {
        const result = call(replaced(args, keys, { value }));
        if (answer !== undefined) assert.deepEqual(result, answer, `${path} is ${value}`);
        else assert.ok(Number(value) < 0 || result === (name === "nextHole" ? target.nextHole(2 ** 30) : -1));
      }
    }
    expect(faults).toEqual([]);
    assert.ok(w.snapshot({ contents: true }) === before, "the device has changed");
    call();
    if (name === "destroy") return;

    // Whatever is left out or emptied is a default or a broken rule, and no other error.
    for (const { keys } of slots)
      for (const value of [undefined, null, {}, []]) refusalOf(() => call(replaced(args, keys, { value })));
    expectConsistent(w.device);
    w.close();
  }

  test("the table has every public function and method, and no other", () => {
    const w = new World(makeDevice);
    const functions = Object.entries(miptail).filter(
      ([name, value]) => typeof value === "function" && /^[a-z]/.test(name),
    );
    const namesOf = (owner) => (owner === "miptail" ? functions.map(([name]) => name) : methodsOf(w[owner]));
    for (const [owner, methods] of Object.entries(CALLS)) {
      const names = new Set(namesOf(owner).map((name) => name.replace(/KHR$/, "")));
      expect([...names].sort(), owner).toEqual(Object.keys(methods).sort());
    }
  });

  test.each(ROWS)("%s.%s", sweep);

  test("each KHR alias hands all its arguments to the plain method", () => {
    const device = makeDevice();
    const aliases = methodsOf(device).filter((name) => name.endsWith("KHR"));
    expect(aliases.length).toBeGreaterThan(10);
    for (const alias of aliases) {
      const name = alias.slice(0, -3);
      const args = Object.keys(stage("device", name).args);
      const plainMethod = vi.spyOn(device, name).mockImplementation(() => {});
      device[alias](...args);
      expect(plainMethod.mock.calls, alias).toEqual([args]);
    }
  });

  test.each(ROWS_WITH_MEMBERS)("getters that call back into %s.%s", (owner, name) => {
    let scene = stage(owner, name);
    const members = membersOf(scene.args);
    const inner = new Set();
    const callBack = () => {
      const { device, buffer, importedMemory, queue } = scene.w;
      for (const change of [
        () => queue.bindSparse([{ pBufferBinds: [{ buffer, pBinds: [{ size: BLOCK }] }] }]),
        () => device.freeMemory(importedMemory),
        () => device.destroy(),
      ])
        inner.add(refusalOf(change)?.vuid);
    };
    const withGetters = (onRead) => {
      const copy = plain(scene.args);
      const places = members.map(({ keys }) => [keys.slice(0, -1).reduce((node, key) => node[key], copy), keys.at(-1)]);
      for (const [parent, key] of places) Object.defineProperty(parent, key, { get: onRead(parent[key]) });
      return Object.values(copy);
    };

    // Every member turns bad after its first read.
    const fickle = (value) => {
      const answers = [value];
      return () => (answers.length > 0 ? answers.pop() : Number.NaN);
    };
    refusalOf(() => scene.call(withGetters(fickle)));
    expectConsistent(scene.w.device);

    // Every read tries to pull the device from under the call.
    scene = stage(owner, name);
    const meddling = (value) => () => {
      callBack();
      return value;
    };
    const error = refusalOf(() => scene.call(withGetters(meddling)));
    if (inner.has("MIPTAIL-reentrant-call")) {
      expect([[...inner], error]).toEqual([["MIPTAIL-reentrant-call"], undefined]);
      expectConsistent(scene.w.device);
    } else {
      // A call that changes nothing lets them through, and then finds its objects gone or needs none.
      expect(inner).toContain(undefined);
      expect(error?.message ?? "destroyed").toContain("destroyed");
    }
  });

  const OUTLIVE_THE_DEVICE = ["createDevice", "optionsFromProfile", "restoreDevice", "destroy", "take", "close"];
  test.each(ROWS.filter(([, name]) => !OUTLIVE_THE_DEVICE.includes(name)))("%s.%s on a destroyed device", (...row) => {
    const { w, call } = stage(...row);
    w.device.destroy();
    expectViolation(call, "MIPTAIL-destroyed-object");
  });
});
