// Makes every node that planned spans will write to, so that applying them cannot fail.
import { Status } from "../command-format.js";
import type { Heap } from "../heap.js";
import { Control, Entry, Span, TreeNode } from "../layout.js";
import { findLeaf, spanAt } from "../table-reader.js";
import { ensureCounters } from "./counters.js";
import { createLeaf } from "./tree.js";

function reserveLeaves(heap: Heap, first: number, end: number): boolean {
  for (let span = first; span < end; span += Span.Words) {
    const words = heap.words;
    const lastLeaf = words[span + Span.LastLeaf];
    let leafIndex = words[span + Span.FirstLeaf] + (words[span + Span.Leaf] === 0 ? 0 : 1);
    if (leafIndex > lastLeaf || words[span + Span.FirstEntry] === Entry.Hole) continue;
    const table = words[span + Span.Table];
    for (; leafIndex <= lastLeaf; leafIndex++) {
      if (findLeaf(heap.words, table, leafIndex) === 0 && createLeaf(heap, table, leafIndex) === 0) return false;
    }
  }
  return true;
}

function reserveCounters(heap: Heap, first: number, end: number): boolean {
  for (let span = first; span < end; span += Span.Words) {
    const words = heap.words;
    const firstBlock = ~words[span + Span.FirstEntry];
    if (firstBlock < 0) continue;
    const leaves = words[span + Span.LastLeaf] - words[span + Span.FirstLeaf];
    const slots = words[span + Span.EndSlot] - words[span + Span.FirstSlot];
    // The sum is below 2^31, though a part of it may not be.
    const lastBlock = (firstBlock + (leaves << TreeNode.SlotBits) + slots - 1) | 0;
    if (!ensureCounters(heap, firstBlock, lastBlock)) return false;
  }
  return true;
}

export function reserve(heap: Heap, firstIndex: number, endIndex: number): Status {
  const first = spanAt(heap.words, firstIndex);
  const end = spanAt(heap.words, endIndex);
  const hasRoom =
    reserveLeaves(heap, first, end) && (heap.words[Control.IsCounting] === 0 || reserveCounters(heap, first, end));
  return hasRoom ? Status.Ok : Status.OutOfMemory;
}
