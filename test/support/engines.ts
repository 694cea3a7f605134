import { createDevice, ValidationError } from "miptail";
import { describe, expect } from "vitest";

export const ENGINES = ["wasm", "js"] as const;

/** Runs a suite once for each engine. Its `makeDevice` asserts which engine loaded. */
export function describeEngines(title, suite) {
  describe.each(ENGINES)(`${title} (%s)`, (engine) => {
    const makeDevice = (options = {}) => {
      const device = createDevice({ ...options, engine });
      expect(device.engine).toBe(engine);
      return device;
    };
    suite(makeDevice, engine);
  });
}

/** The error that a call throws. It fails the test if there is none. */
export function thrownBy(call) {
  try {
    call();
  } catch (error) {
    return error;
  }
  throw new Error("the call did not throw");
}

export function expectViolation(call, vuid, path?) {
  const error = thrownBy(call);
  if (!(error instanceof ValidationError)) throw error;
  expect(error.vuid, error.message).toBe(vuid);
  if (path !== undefined) expect(error.path).toBe(path);
  return error;
}
