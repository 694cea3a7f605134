// The list of checked spans that planning fills and the executor runs.

import { Status } from "../command-format.js";
import type { Heap } from "../heap.js";
import { Control, Scratch, Span } from "../layout.js";
import { findLeaf, leafOf, slotOf } from "../table-reader.js";
import { ensureScratch } from "./allocator.js";

/** Makes room for this many more spans. */
export function makeRoomForSpans(heap: Heap, count: number): Status {
  const total = count + heap.words[Control.SpanCount];
  if (total > Span.MaxCount) return Status.TooManySpans;
  const wordCount = total * Span.Words;
  if (wordCount <= heap.words[Control.ScratchCapacities + Scratch.Spans]) return Status.Ok;
  return ensureScratch(heap, Scratch.Spans, wordCount) === 0 ? Status.OutOfMemory : Status.Ok;
}

export function writeSpan(
  words: Int32Array,
  span: number,
  table: number,
  firstBlock: number,
  blockCount: number,
  firstEntry: number,
  command: number,
): void {
  const lastBlock = firstBlock + blockCount - 1;
  const firstLeaf = leafOf(firstBlock);
  words[span + Span.Table] = table;
  words[span + Span.FirstLeaf] = firstLeaf;
  words[span + Span.FirstSlot] = slotOf(firstBlock);
  words[span + Span.LastLeaf] = leafOf(lastBlock);
  words[span + Span.EndSlot] = slotOf(lastBlock) + 1;
  words[span + Span.FirstEntry] = firstEntry;
  words[span + Span.Command] = command;
  words[span + Span.Leaf] = findLeaf(words, table, firstLeaf);
}

/** Adds spans that have been written to the list, and their blocks to the totals. */
export function countSpans(heap: Heap, spanCount: number, blockCount: number, boundBlocks: number): void {
  const words = heap.words;
  words[Control.SpanCount] += spanCount;
  heap.floats[Control.BatchBlocks >> 1] += blockCount;
  heap.floats[Control.BoundBlocks >> 1] += boundBlocks;
}

/** The span's first leaf, which may have been made since it was planned; or the empty node. */
export function firstLeafOf(words: Int32Array, span: number): number {
  const leaf = words[span + Span.Leaf];
  return leaf !== 0 ? leaf : findLeaf(words, words[span + Span.Table], words[span + Span.FirstLeaf]);
}

export function isSingle(words: Int32Array, span: number): boolean {
  return (
    words[span + Span.EndSlot] === words[span + Span.FirstSlot] + 1 &&
    words[span + Span.LastLeaf] === words[span + Span.FirstLeaf]
  );
}
