// While a tracker is open or the index of runs exists, every write to a table is told to them here, before it is made.
import { entryRunEnd } from "../../engine/js/counters.js";
import { type Entry, Span, Table, TreeNode } from "../../engine/layout.js";
import { forEachLeaf } from "../../engine/leaves.js";
import { findLeaf, leafOf, slotOf, spanAt } from "../../engine/table-reader.js";
import type { ChangedRanges } from "../state/changed-ranges.js";
import type { DeviceState } from "../state/state.js";

export function isWatched(device: DeviceState): boolean {
  return device.trackers.size > 0 || device.runIndex !== null;
}

/** An index that is full is dropped. The next lookup that needs one builds it again, without the runs that have ended. */
export function indexRun(
  device: DeviceState,
  table: number,
  leafIndex: number,
  slot: number,
  count: number,
  firstPhysical: number,
): void {
  const record = device.engine.heap.words[table + Table.Resource];
  if (device.runIndex?.add(record, table, leafIndex, slot, count, firstPhysical) === false) device.runIndex = null;
}

/** Tells the trackers that watch tags of each slot whose tag is not `newTagOf` it. */
export function noteTags(
  { engine }: DeviceState,
  trackers: readonly ChangedRanges[],
  leaf: number,
  slot: number,
  endSlot: number,
  newTagOf: (slot: number, oldTag: number) => number,
): void {
  const { words, bytes } = engine.heap;
  const tags = words[leaf + TreeNode.Tags] * 4;
  for (let index = 0; index < trackers.length; index++) {
    if (!trackers[index].watchesTags) continue;
    for (let at = slot; at < endSlot; at++) {
      if (newTagOf(at, bytes[tags + at]) !== bytes[tags + at])
        trackers[index].add(words[leaf + TreeNode.FirstLeaf], at, at + 1);
    }
  }
}

const noTag = (): number => 0;

/** For a write of one run, or of one entry repeated, to slots of a leaf. */
export function noteEntries(
  device: DeviceState,
  trackers: readonly ChangedRanges[] | undefined,
  leaf: number,
  leafIndex: number,
  slot: number,
  endSlot: number,
  firstEntry: number,
  clearsTags: boolean,
): void {
  const words = device.engine.heap.words;
  if (firstEntry < 0 && device.runIndex)
    indexRun(device, words[leaf + TreeNode.Table], leafIndex, slot, endSlot - slot, ~firstEntry);
  if (!trackers) return;
  for (let at = slot, next = 0; at < endSlot; at = next) {
    next = at + 1 === endSlot ? endSlot : entryRunEnd(words, leaf + at, leaf + endSlot) - leaf;
    if (words[leaf + at] !== (firstEntry < 0 ? firstEntry - (at - slot) : firstEntry))
      for (let index = 0; index < trackers.length; index++) trackers[index].add(leafIndex, at, next);
    else if (clearsTags && words[leaf + TreeNode.Tags] !== 0) noteTags(device, trackers, leaf, at, next, noTag);
  }
}

function noteSpan(device: DeviceState, trackers: readonly ChangedRanges[] | undefined, span: number): void {
  const { engine } = device;
  const words = engine.heap.words;
  const table = words[span + Span.Table];
  const firstLeaf = words[span + Span.FirstLeaf];
  const lastLeaf = words[span + Span.LastLeaf];
  const firstSlot = words[span + Span.FirstSlot];
  const firstEntry = words[span + Span.FirstEntry];
  if (firstLeaf === lastLeaf) {
    const leaf = findLeaf(words, table, firstLeaf);
    noteEntries(device, trackers, leaf, firstLeaf, firstSlot, words[span + Span.EndSlot], firstEntry, true);
    return;
  }
  // As `forEachLeaf`, without a closure: a bind makes no garbage.
  for (let leaf = engine.nextLeaf(table, firstLeaf, lastLeaf); leaf !== 0; ) {
    const leafIndex = words[leaf + TreeNode.FirstLeaf];
    const slot = leafIndex === firstLeaf ? firstSlot : 0;
    const endSlot = leafIndex === lastLeaf ? words[span + Span.EndSlot] : TreeNode.Slots;
    const blocksBefore = (((leafIndex - firstLeaf) << TreeNode.SlotBits) + slot - firstSlot) | 0;
    noteEntries(
      device,
      trackers,
      leaf,
      leafIndex,
      slot,
      endSlot,
      firstEntry < 0 ? firstEntry - blocksBefore : firstEntry,
      true,
    );
    leaf = engine.nextLeaf(table, leafIndex + 1, lastLeaf);
  }
}

/** Applies spans that have been reserved. */
export function applySpans(device: DeviceState, firstSpan: number, endSpan: number): void {
  if (isWatched(device)) {
    const words = device.engine.heap.words;
    let table = 0;
    let trackers: ChangedRanges[] | undefined;
    for (let span = spanAt(words, firstSpan), end = spanAt(words, endSpan); span < end; span += Span.Words) {
      if (words[span + Span.Table] !== table) {
        table = words[span + Span.Table];
        trackers = device.trackers.get(table);
      }
      if (trackers || device.runIndex) noteSpan(device, trackers, span);
    }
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
  if (firstBlock >= endBlock) return;
  const trackers = device.trackers.get(table);
  if (trackers) {
    forEachLeaf(device.engine, table, firstBlock, endBlock, (leaf, leafIndex, slot, endSlot) =>
      noteEntries(device, trackers, leaf, leafIndex, slot, endSlot, entry, true),
    );
  }
  device.engine.writeRange(
    table,
    leafOf(firstBlock),
    slotOf(firstBlock),
    leafOf(endBlock - 1),
    slotOf(endBlock - 1) + 1,
    entry,
  );
}
