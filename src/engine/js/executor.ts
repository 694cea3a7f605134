// Runs planned spans: first reserves every node they need, then changes the tables, which cannot fail.

import { Status } from "../command-format.js";
import type { CommandList } from "../engine.js";
import type { Heap } from "../heap.js";
import { Control, Span, TreeNode } from "../layout.js";
import { spanAt } from "../table-reader.js";
import { writeEntries } from "./leaf.js";
import { checkOverlap } from "./overlap.js";
import { plan } from "./plan.js";
import { reserve } from "./reserve.js";
import { applySingles } from "./singles.js";
import { firstLeafOf, isSingle } from "./spans.js";
import { nextLeaf, sweep } from "./tree.js";

/** Writes into the leaves that exist, so an unbind costs what is bound and not what it covers. */
export function writeRange(
  heap: Heap,
  table: number,
  firstLeaf: number,
  firstSlot: number,
  lastLeaf: number,
  endSlot: number,
  firstEntry: number,
): void {
  const words = heap.words;
  for (let leaf = nextLeaf(words, table, firstLeaf, lastLeaf); leaf !== 0; ) {
    const leafIndex = words[leaf + TreeNode.FirstLeaf];
    const slot = leafIndex === firstLeaf ? firstSlot : 0;
    const blocksBefore = ((leafIndex - firstLeaf) << TreeNode.SlotBits) + slot - firstSlot;
    const entry = firstEntry < 0 ? firstEntry - blocksBefore : firstEntry;
    writeEntries(heap, table, leaf, slot, leafIndex === lastLeaf ? endSlot : TreeNode.Slots, entry);
    leaf = nextLeaf(words, table, leafIndex + 1, lastLeaf);
  }
}

/** A span can be applied only once, since its words are used for notes on the way. */
export function apply(heap: Heap, firstIndex: number, endIndex: number): void {
  const words = heap.words;
  const end = spanAt(words, endIndex);
  for (let span = spanAt(words, firstIndex); span < end; ) {
    if (isSingle(words, span)) {
      span = applySingles(heap, span, Math.min(end, span + Span.AtOnce * Span.Words));
      continue;
    }
    const table = words[span + Span.Table];
    const firstLeaf = words[span + Span.FirstLeaf];
    const firstSlot = words[span + Span.FirstSlot];
    const lastLeaf = words[span + Span.LastLeaf];
    const endSlot = words[span + Span.EndSlot];
    const firstEntry = words[span + Span.FirstEntry];
    const leaf = firstLeafOf(words, span);
    span += Span.Words;
    if (firstLeaf !== lastLeaf) writeRange(heap, table, firstLeaf, firstSlot, lastLeaf, endSlot, firstEntry);
    else if (leaf !== 0) writeEntries(heap, table, leaf, firstSlot, endSlot, firstEntry);
  }
}

/** A whole batch in one call: plan, reserve, apply and sweep. */
export function execute(heap: Heap, list: CommandList, isOrdered: boolean): Status {
  heap.words[Control.SpanCount] = 0;
  heap.floats[Control.BatchBlocks >> 1] = 0;
  heap.floats[Control.BoundBlocks >> 1] = 0;
  let status = plan(heap, list, list.start, list.end);
  if (status === Status.Ok && !isOrdered) status = checkOverlap(heap, 0);
  if (status !== Status.Ok) return status;
  if (heap.floats[Control.BoundBlocks >> 1] > heap.floats[Control.EstimateAboveBlocks >> 1])
    return Status.NeedsEstimate;
  status = reserve(heap, 0, heap.words[Control.SpanCount]);
  if (status === Status.Ok) apply(heap, 0, heap.words[Control.SpanCount]);
  sweep(heap);
  return status;
}
