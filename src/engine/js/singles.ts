// Applies a stretch of one-block spans, the commonest bind.
import type { Heap } from "../heap.js";
import { Control, Span, Table } from "../layout.js";
import { countEntry } from "./counters.js";
import { accountForEntry } from "./leaf.js";
import { firstLeafOf, isSingle } from "./spans.js";

/** Writes the entries of the one-block spans from `first` on, and returns where those end. */
function swapEntries(words: Int32Array, first: number, end: number): number {
  let stop = first;
  for (; stop < end && isSingle(words, stop); stop += Span.Words) {
    const leaf = firstLeafOf(words, stop);
    const address = leaf + words[stop + Span.FirstSlot];
    words[stop + Span.Leaf] = leaf;
    words[stop + Span.OldEntry] = words[address];
    // Only an unbind can lack its leaf, and a hole leaves the empty node as it is.
    words[address] = words[stop + Span.FirstEntry];
  }
  return stop;
}

function updateCounters(words: Int32Array, first: number, stop: number): void {
  for (let span = first; span < stop; span += Span.Words) {
    const address = words[span + Span.Leaf] + words[span + Span.FirstSlot];
    const entry = words[span + Span.FirstEntry];
    const old = words[span + Span.OldEntry];
    if (entry < 0) countEntry(words, address, ~entry, 1);
    if (old < 0) countEntry(words, address, ~old, -1);
  }
}

function updateLeaves(heap: Heap, first: number, stop: number): void {
  const words = heap.words;
  for (let span = first; span < stop; span += Span.Words) {
    const leaf = words[span + Span.Leaf];
    const old = words[span + Span.OldEntry];
    const entry = words[span + Span.FirstEntry];
    // A block that stays resident changes nothing in its leaf but its tag.
    const isSettled = (old & entry) < 0 && words[words[span + Span.Table] + Table.HasTags] === 0;
    if (leaf !== 0 && !isSettled) accountForEntry(heap, leaf, words[span + Span.FirstSlot], old, entry);
  }
}

/** Entries, counters and leaves have a loop each, so short that the cache misses overlap. Returns where it stopped. */
export function applySingles(heap: Heap, first: number, end: number): number {
  const stop = swapEntries(heap.words, first, end);
  if (heap.words[Control.IsCounting] !== 0) updateCounters(heap.words, first, stop);
  updateLeaves(heap, first, stop);
  return stop;
}
