import { readBoolean, readDeviceIndex, readIntegerIn } from "../../validation/arguments.js";
import { Described, fail } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import { tableAt } from "../resource/lookups.js";
import { ChangedRanges } from "../state/changed-ranges.js";
import { assertLive } from "../state/guards.js";
import type { ResourceState } from "../state/state.js";
import type { ChangeTracker } from "./types.js";

export function openTracker(resource: ResourceState, optionsArgument: unknown): ChangeTracker {
  const { device, blockBytes } = resource;
  const options = new StructReader(optionsArgument, "options").only(["maxRanges", "deviceIndex", "tags"]);
  const changed = new ChangedRanges(
    options.read("maxRanges", 4096, readIntegerIn, 1, 2 ** 24),
    options.read("tags", false, readBoolean),
  );
  const table = tableAt(resource, options.read("deviceIndex", 0, readDeviceIndex, device.config.physicalDeviceCount));
  assertLive(resource);
  const siblings = device.trackers.get(table) ?? [];
  if (siblings.length === 0) device.trackers.add(table, siblings);
  changed.place = siblings.push(changed) - 1;
  let isClosed = false;
  return {
    take: () => {
      if (isClosed) fail("MIPTAIL-destroyed-object", "tracker", new Described("closed"), "this call needs an open one");
      return changed.take().map(({ firstBlock, endBlock }) => ({
        offset: firstBlock * blockBytes,
        size: (endBlock - firstBlock) * blockBytes,
      }));
    },
    close: () => {
      if (isClosed) return;
      isClosed = true;
      const last = siblings.pop() as ChangedRanges;
      last.place = changed.place;
      if (last !== changed) siblings[last.place] = last;
      // A destroyed resource's table may be another's by now.
      if (siblings.length === 0 && !resource.isDestroyed) device.trackers.delete(table);
    },
  };
}
