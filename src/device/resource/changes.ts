// Every write to a table passes through here while a tracker is open, so that none is missed.
import type { Entry } from "../../engine/layout.js";
import { readSpans } from "../../engine/span-list.js";
import { leafOf, slotOf } from "../../engine/table-reader.js";
import type { DeviceState } from "../state/state.js";
import { forEachRun } from "./runs.js";

/** Tells a table's trackers which blocks a write is about to change. */
function noteWrite(device: DeviceState, table: number, firstBlock: number, endBlock: number, firstEntry: number): void {
  const trackers = device.trackers.get(table);
  if (!trackers) return;
  forEachRun(device, table, firstBlock, endBlock, (runFirst, runEnd, oldEntry) => {
    if (oldEntry === (firstEntry < 0 ? firstEntry - (runFirst - firstBlock) : firstEntry)) return;
    for (const tracker of trackers) tracker.add(runFirst, runEnd);
  });
}

/** Applies spans that have been reserved. */
export function applySpans(device: DeviceState, firstSpan: number, endSpan: number): void {
  if (device.trackers.size > 0) {
    for (const span of readSpans(device.engine.heap, firstSpan, endSpan))
      noteWrite(device, span.table, span.firstBlock, span.endBlock, span.firstEntry);
  }
  device.engine.apply(firstSpan, endSpan);
}

/** Unbinds a range, or makes a bound one dangle. A sweep must follow. */
export function overwrite(
  device: DeviceState,
  table: number,
  firstBlock: number,
  endBlock: number,
  entry: Entry,
): void {
  noteWrite(device, table, firstBlock, endBlock, entry);
  device.engine.writeRange(
    table,
    leafOf(firstBlock),
    slotOf(firstBlock),
    leafOf(endBlock - 1),
    slotOf(endBlock - 1) + 1,
    entry,
  );
}
