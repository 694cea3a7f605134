// A state is written in the oldest version of the format that has the fields that it needs.
import type { DeviceState } from "../state/state.js";
import { hasWaitingSubmit } from "./batches.js";

export function versionFor(device: DeviceState): number {
  return hasWaitingSubmit(device) ? 2 : 1;
}
