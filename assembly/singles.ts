// Applies a stretch of one-block spans, the commonest bind.
import { Control, Span, Table } from "../src/engine/layout";
import { countEntry } from "./counters";
import { field, setField, words } from "./heap";
import { accountForEntry } from "./leaf";
import { firstLeafOf, isSingle } from "./spans";

/** Writes the entries of the one-block spans from `first` on, and returns where those end. */
function swapEntries(first: i32, end: i32): i32 {
  let stop = first;
  for (; stop < end && inline.always(isSingle(stop)); stop += Span.Words) {
    const leaf = inline.always(firstLeafOf(stop));
    const address = leaf + field(stop, Span.FirstSlot);
    setField(stop, Span.Leaf, leaf);
    setField(stop, Span.OldEntry, words[address]);
    // Only an unbind can lack its leaf, and a hole leaves the empty node as it is.
    words[address] = field(stop, Span.FirstEntry);
  }
  return stop;
}

/** `which` is the span's field with the entry to count or uncount. */
function updateCounters(first: i32, stop: i32, which: i32, sign: i32): void {
  for (let span = first; span < stop; span += Span.Words) {
    const entry = words[span + which];
    if (entry < 0) inline.always(countEntry(field(span, Span.Leaf) + field(span, Span.FirstSlot), ~entry, sign));
  }
}

function updateLeaves(first: i32, stop: i32): void {
  for (let span = first; span < stop; span += Span.Words) {
    const leaf = field(span, Span.Leaf);
    const old = field(span, Span.OldEntry);
    const entry = field(span, Span.FirstEntry);
    // A block that stays resident changes nothing in its leaf but its tag.
    const isSettled = (old & entry) < 0 && field(field(span, Span.Table), Table.HasTags) === 0;
    if (leaf !== 0 && !isSettled) accountForEntry(leaf, field(span, Span.FirstSlot), old, entry);
  }
}

/** Entries, counters and leaves have a loop each, so short that the cache misses overlap. Returns where it stopped. */
export function applySingles(first: i32, end: i32): i32 {
  const stop = swapEntries(first, end);
  if (words[Control.IsCounting] !== 0) {
    updateCounters(first, stop, Span.FirstEntry, 1);
    updateCounters(first, stop, Span.OldEntry, -1);
  }
  updateLeaves(first, stop);
  return stop;
}
