// A state is written in the oldest version of the format that has the fields that it needs.
import type { DeviceState } from "../state/state.js";
import { hasWaitingSubmit } from "./batches.js";
import { objectNeedsVersion2 } from "./objects.js";
import { optionsNeedVersion2 } from "./options.js";

export function versionFor(device: DeviceState): number {
  const needsVersion2 =
    optionsNeedVersion2(device.config) ||
    [...device.objects.values()].some(objectNeedsVersion2) ||
    hasWaitingSubmit(device);
  return needsVersion2 ? 2 : 1;
}
