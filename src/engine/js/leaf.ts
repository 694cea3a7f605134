// Changes to one leaf, with its bitmap, tally, tags and the alias counters kept in step.
import type { Heap } from "../heap.js";
import { Entry, Table, TreeNode } from "../layout.js";
import { countRun } from "./counters.js";
import { fillBits, fillSequence, sequenceEnd } from "./kernels.js";
import { markIdle } from "./tree.js";

function account(heap: Heap, leaf: number, populationDelta: number, residentDelta: number): void {
  const words = heap.words;
  const population = words[leaf + TreeNode.Population] + populationDelta;
  words[leaf + TreeNode.Population] = population;
  heap.halves[words[leaf + TreeNode.Tally]] += residentDelta;
  if (population === 0) markIdle(words, leaf);
}

/** For an entry that has just replaced `old`. Its counters are the caller's to change. */
export function accountForEntry(heap: Heap, leaf: number, slot: number, old: number, entry: number): void {
  const words = heap.words;
  const tags = words[leaf + TreeNode.Tags];
  if (tags !== 0) heap.bytes[tags * 4 + slot] = 0;
  words[leaf + TreeNode.Bitmap + (slot >> 5)] ^= ((old ^ entry) >>> 31) << (slot & 31);
  account(heap, leaf, (entry === Entry.Hole ? 0 : 1) - (old === Entry.Hole ? 0 : 1), (entry >>> 31) - (old >>> 31));
}

/** A resident `firstEntry` starts a run of physical blocks; any other is repeated. */
export function writeEntries(
  heap: Heap,
  table: number,
  leaf: number,
  slot: number,
  endSlot: number,
  firstEntry: number,
): void {
  const words = heap.words;
  const start = leaf + slot;
  const end = leaf + endSlot;
  const count = endSlot - slot;
  let wasResident = 0;
  let wasDangling = 0;
  for (let at = start; at < end; ) {
    const old = words[at];
    const next = sequenceEnd(words, at, end, old, old >> 31);
    if (old < 0) countRun(words, at, ~old, next - at, -1);
    if (old < 0) wasResident += next - at;
    else if (old === Entry.Dangling) wasDangling += next - at;
    at = next;
  }
  fillSequence(words, start, end, firstEntry, firstEntry >> 31);
  if (firstEntry < 0) countRun(words, start, ~firstEntry, count, 1);
  const residentDelta = (firstEntry < 0 ? count : 0) - wasResident;
  const populationDelta = (firstEntry === Entry.Hole ? 0 : count) - wasResident - wasDangling;
  // A plain rebind ends here, without a cache miss on the leaf's header.
  if ((residentDelta | populationDelta | words[table + Table.HasTags]) === 0) return;
  const tags = words[leaf + TreeNode.Tags];
  if (tags !== 0) heap.bytes.fill(0, tags * 4 + slot, tags * 4 + endSlot);
  if (residentDelta !== 0) fillBits(words, leaf + TreeNode.Bitmap, slot, endSlot, firstEntry >> 31);
  account(heap, leaf, populationDelta, residentDelta);
}
