// Changes to one leaf, with its bitmap, tally, tags and the alias counters kept in step.
import type { Heap } from "../heap.js";
import { Control, Entry, Table, TreeNode } from "../layout.js";
import { countEntries, countRun } from "./counters.js";
import {
  bitsBefore,
  bitsFrom,
  changeBytes,
  countBits,
  countNonZero,
  fillBits,
  fillSequence,
  signsAt,
} from "./kernels.js";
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

/** The entries of a range that are not holes. They are read only if the leaf has some that dangle. */
function countFilled({ words, halves }: Heap, leaf: number, slot: number, endSlot: number, resident: number): number {
  if (resident === endSlot - slot || words[leaf + TreeNode.Population] === halves[words[leaf + TreeNode.Tally]])
    return resident;
  return countNonZero(words, leaf + slot, leaf + endSlot);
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
  const count = endSlot - slot;
  const wasResident = countBits(words, leaf + TreeNode.Bitmap, slot, endSlot);
  const residentDelta = (firstEntry < 0 ? count : 0) - wasResident;
  const populationDelta = (firstEntry === Entry.Hole ? 0 : count) - countFilled(heap, leaf, slot, endSlot, wasResident);
  if (words[Control.IsCounting] !== 0) {
    if (wasResident !== 0) countEntries(words, start, start + count, -1);
    if (firstEntry < 0) countRun(words, start, ~firstEntry, count, 1);
  }
  fillSequence(words, start, start + count, firstEntry, firstEntry >> 31);
  // A plain rebind ends here, without a cache miss on the leaf's header.
  if ((residentDelta | populationDelta | words[table + Table.HasTags]) === 0) return;
  const tags = words[leaf + TreeNode.Tags];
  if (tags !== 0) heap.bytes.fill(0, tags * 4 + slot, tags * 4 + endSlot);
  if (residentDelta !== 0) fillBits(words, leaf + TreeNode.Bitmap, slot, endSlot, firstEntry >> 31);
  account(heap, leaf, populationDelta, residentDelta);
}

/** Copies entries with their tags. The ranges may overlap. The target has a chunk of tags if the source has. */
export function copyEntries(
  heap: Heap,
  target: number,
  slot: number,
  source: number,
  sourceSlot: number,
  count: number,
): void {
  const words = heap.words;
  const start = target + slot;
  const endSlot = slot + count;
  const bitmap = target + TreeNode.Bitmap;
  const wasResident = countBits(words, bitmap, slot, endSlot);
  const wasFilled = countFilled(heap, target, slot, endSlot, wasResident);
  const resident = countBits(words, source + TreeNode.Bitmap, sourceSlot, sourceSlot + count);
  const filled = countFilled(heap, source, sourceSlot, sourceSlot + count, resident);
  const isCounting = words[Control.IsCounting] !== 0;
  if (isCounting && wasResident !== 0) countEntries(words, start, start + count, -1);
  words.copyWithin(start, source + sourceSlot, source + sourceSlot + count);
  if (isCounting) countEntries(words, start, start + count, 1);
  for (let word = slot >> 5; word << 5 < endSlot; word++) words[bitmap + word] = signsAt(words, target + (word << 5));
  // An absent chunk of tags reads as zeros from the empty node.
  const tags = words[target + TreeNode.Tags];
  const sourceTag = words[source + TreeNode.Tags] * 4 + sourceSlot;
  if (tags !== 0) heap.bytes.copyWithin(tags * 4 + slot, sourceTag, sourceTag + count);
  account(heap, target, filled - wasFilled, resident - wasResident);
}

/** The tag of each resident entry becomes `(tag & kept) | added`. The leaf has a chunk of tags. */
export function changeTags(
  words: Int32Array,
  leaf: number,
  slot: number,
  endSlot: number,
  kept: number,
  added: number,
): void {
  const tags = words[leaf + TreeNode.Tags];
  const last = (endSlot - 1) >> 5;
  for (let word = slot >> 5, mask = bitsFrom(slot); word <= last; word++, mask = -1) {
    const chosen = words[leaf + TreeNode.Bitmap + word] & mask & (word === last ? bitsBefore(endSlot) : -1);
    if (chosen !== 0) changeBytes(words, tags + (word << 3), chosen, kept, added);
  }
}
