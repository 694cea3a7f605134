// Makes an engine's allocations fail, and judges the outcome.
import { saveState, VK_ERROR_OUT_OF_HOST_MEMORY, VulkanError } from "miptail";
import { expect } from "vitest";
import { Control } from "../../src/engine/layout.js";
import { thrownBy } from "../support/engines.js";
import { expectConsistent } from "../support/self-check.js";

/** The calls into an engine that can allocate. Each stops at its first failure. */
const ALLOCATING_CALLS = [
  "allocate",
  "ensureScratch",
  "plan",
  "checkOverlap",
  "reserve",
  "execute",
  "createLeaf",
  "countLeaf",
  "translateMany",
];

/** Fails the allocation at this position, counted from 1, `"once"` or `"from then on"`. */
export function failAllocation(engine, position, mode) {
  const setCountdown = (value) => engine.heap.words.fill(value, Control.FailureCountdown, Control.FailureCountdown + 1);
  let wasReached = false;
  const notice = () => {
    if (engine.heap.words[Control.FailureCountdown] > 0) return;
    wasReached = true;
    if (mode !== "once") setCountdown(1);
  };
  const originals = Object.fromEntries(ALLOCATING_CALLS.map((name) => [name, engine[name]]));
  for (const name of ALLOCATING_CALLS) {
    engine[name] = (...args) => {
      notice();
      const result = originals[name].apply(engine, args);
      notice();
      return result;
    };
  }
  setCountdown(position);
  return {
    wasReached: () => wasReached,
    /** What the call throws, if anything. */
    during(call) {
      try {
        call();
      } catch (error) {
        return error;
      }
    },
    end() {
      notice();
      Object.assign(engine, originals);
      setCountdown(0);
    },
  };
}

/** All that a device holds. Equal states save as equal bytes. */
export function snapshot(device) {
  return { ...device.getStats(), saved: Buffer.from(saveState(device)).toString("hex") };
}

export function expectOutOfMemory(error) {
  expect(error).toBeInstanceOf(VulkanError);
  expect(error.result).toBe(VK_ERROR_OUT_OF_HOST_MEMORY);
}

/** The call must run out of table memory and change nothing. */
export function expectRefused(device, call) {
  const before = snapshot(device);
  expectOutOfMemory(thrownBy(call));
  expect(snapshot(device)).toEqual(before);
  expectConsistent(device);
}
