// Checks that an object may be used now.
import { Described, fail, type RuleId } from "../../validation/errors.js";
import type { DeviceState, ObjectState } from "./state.js";

function failDestroyed(path: string, vuid: RuleId = "MIPTAIL-destroyed-object"): never {
  fail(vuid, path, new Described("destroyed"), "this call needs a live one");
}

export function assertDeviceLive(device: DeviceState): DeviceState {
  return device.isDestroyed ? failDestroyed("device") : device;
}

/** For an object whose own method is called. */
export function assertLive<State extends ObjectState>(object: State): State {
  return object.isDestroyed ? failDestroyed(object.kind) : object;
}

export function assertMutable(device: DeviceState): void {
  assertDeviceLive(device);
  if (device.isBusy)
    fail("MIPTAIL-reentrant-call", "device", new Described("inside another call"), "a getter may not change it");
}

/** Runs a call that changes the device, and keeps the caller's getters from starting another. */
export function mutate<Result>(device: DeviceState, change: (device: DeviceState) => Result): Result {
  assertMutable(device);
  device.isBusy = true;
  try {
    return change(device);
  } finally {
    device.isBusy = false;
  }
}

export type ObjectIds = readonly [invalid: RuleId, foreign?: RuleId];

/** For an object that is passed as an argument. `state` is what its class found inside `value`. */
export function requireObject<State extends ObjectState>(
  device: DeviceState,
  state: State | undefined,
  kind: State["kind"],
  value: unknown,
  path: string,
  [invalidId, foreignId = invalidId]: ObjectIds,
): State {
  if (state?.kind !== kind)
    fail(invalidId, path, state ? new Described(`of the kind ${state.kind}`) : value, `it must be of the kind ${kind}`);
  if (state.device !== device) fail(foreignId, path, new Described("of another device"), "it must be of this one");
  return state.isDestroyed ? failDestroyed(path, invalidId) : state;
}

export function assertUnused(object: ObjectState, path: string, vuid: RuleId): void {
  if (object.useCount > 0)
    fail(vuid, path, new Described("used by a batch that has not run"), "that work must finish first");
}
