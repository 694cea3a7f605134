// Describes the runs of a table to users.
import { Entry } from "../../engine/layout.js";
import type { BlockRange } from "../../engine/span-list.js";
import { forEachRun } from "../resource/runs.js";
import type { ResourceState } from "../state/state.js";
import type { Binding } from "./types.js";

export function bindingsOf(resource: ResourceState, table: number, range: BlockRange): Binding[] {
  const { blockBytes } = resource;
  const bindings: Binding[] = [];
  forEachRun(resource.device, table, range.firstBlock, range.endBlock, (firstBlock, endBlock, entry, instance) => {
    bindings.push({
      resourceOffset: firstBlock * blockBytes,
      size: (endBlock - firstBlock) * blockBytes,
      memory: (instance?.memory.api ?? null) as Binding["memory"],
      memoryOffset: instance ? (~entry - instance.firstBlock) * blockBytes : 0,
      memoryDeviceIndex: instance?.deviceIndex ?? 0,
      dangling: entry === Entry.Dangling,
    });
  });
  return bindings;
}
