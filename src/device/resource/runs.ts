// Walks a resource table by table, and a table run by run.
import { tableOf } from "../../engine/records.js";
import { entryOf } from "../../engine/table-reader.js";
import type { DeviceState, MemoryInstance, ResourceState } from "../state/state.js";

/** By device index. */
export function tablesOf({ device, record }: ResourceState): number[] {
  const tables: number[] = [];
  for (let index = 0; index < device.config.physicalDeviceCount; index++) tables.push(tableOf(record, index));
  return tables;
}

/** `instance` is null for a run of holes or of dangling blocks; `firstEntry` tells which. */
type RunVisitor = (firstBlock: number, endBlock: number, firstEntry: number, instance: MemoryInstance | null) => void;

/** Visits the longest runs in order. A resident run stays within one memory instance. */
export function forEachRun(
  { engine, addressSpace }: DeviceState,
  table: number,
  firstBlock: number,
  endBlock: number,
  visit: RunVisitor,
): void {
  for (let block = firstBlock; block < endBlock; ) {
    const entry = entryOf(engine.heap.words, table, block);
    const instance = entry < 0 ? addressSpace.find(~entry) : null;
    const limit = instance ? Math.min(endBlock, block + instance.endBlock - ~entry) : endBlock;
    const runEnd = limit === block + 1 ? limit : engine.runEnd(table, block, limit);
    visit(block, runEnd, entry, instance);
    block = runEnd;
  }
}
