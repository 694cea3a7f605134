// The list of checked spans that planning fills and the executor runs.
import { Status } from "../src/engine/command-format";
import { Control, Scratch, Span, TreeNode } from "../src/engine/layout";
import { ensureScratch } from "./allocator";
import { field, floatAt, setField, setFloat, words } from "./heap";
import { findLeaf } from "./tree";

export function spanAt(index: i32): i32 {
  return words[Control.ScratchAddresses + Scratch.Spans] + index * Span.Words;
}

/** Makes room for this many more spans. */
export function makeRoomForSpans(count: i64): Status {
  const total = count + words[Control.SpanCount];
  if (total > <i64>Span.MaxCount) return Status.TooManySpans;
  const wordCount = <i32>total * Span.Words;
  if (wordCount <= words[Control.ScratchCapacities + Scratch.Spans]) return Status.Ok;
  return ensureScratch(Scratch.Spans, wordCount) === 0 ? Status.OutOfMemory : Status.Ok;
}

export function writeSpan(
  span: i32,
  table: i32,
  firstBlock: i64,
  blockCount: i64,
  firstEntry: i32,
  command: i32,
): void {
  const lastBlock = firstBlock + blockCount - 1;
  const firstLeaf = <i32>(firstBlock >> TreeNode.SlotBits);
  setField(span, Span.Table, table);
  setField(span, Span.FirstLeaf, firstLeaf);
  setField(span, Span.FirstSlot, <i32>firstBlock & TreeNode.SlotMask);
  setField(span, Span.LastLeaf, <i32>(lastBlock >> TreeNode.SlotBits));
  setField(span, Span.EndSlot, (<i32>lastBlock & TreeNode.SlotMask) + 1);
  setField(span, Span.FirstEntry, firstEntry);
  setField(span, Span.Command, command);
  setField(span, Span.Leaf, inline.always(findLeaf(table, firstLeaf)));
}

/** Adds spans that have been written to the list, and their blocks to the totals. */
export function countSpans(spanCount: i32, blockCount: f64, boundBlocks: f64): void {
  words[Control.SpanCount] += spanCount;
  setFloat(Control.BatchBlocks, floatAt(Control.BatchBlocks) + blockCount);
  setFloat(Control.BoundBlocks, floatAt(Control.BoundBlocks) + boundBlocks);
}

/** The span's first leaf, which may have been made since it was planned; or the empty node. */
export function firstLeafOf(span: i32): i32 {
  const leaf = field(span, Span.Leaf);
  return leaf !== 0 ? leaf : inline.always(findLeaf(field(span, Span.Table), field(span, Span.FirstLeaf)));
}

export function isSingle(span: i32): bool {
  return (
    field(span, Span.EndSlot) === field(span, Span.FirstSlot) + 1 &&
    field(span, Span.LastLeaf) === field(span, Span.FirstLeaf)
  );
}
