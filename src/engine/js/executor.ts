// Runs planned spans: first reserves every node they need, then changes the tables, which cannot fail.

import { Status } from "../command-format.js";
import type { CommandList } from "../engine.js";
import type { Heap } from "../heap.js";
import { Control, Counter, Entry, Span, TreeNode } from "../layout.js";
import { spanAt } from "../span-list.js";
import { findCounterPage, findLeaf } from "../table-reader.js";
import { createCounterPage } from "./counters.js";
import { writeEntries, writeEntry } from "./leaf.js";
import { plan } from "./plan.js";
import { createLeaf, markIdle, seekNode, sweep } from "./tree.js";

function pin(words: Int32Array, node: number, delta: number): void {
  words[node + TreeNode.Pins] += delta;
  markIdle(words, node);
}

/** Makes the nodes that these spans write to, and adds `pinDelta` to the pins of each. */
export function reserve(heap: Heap, firstIndex: number, endIndex: number, pinDelta: number): Status {
  let words = heap.words;
  const end = spanAt(words, endIndex);
  for (let span = spanAt(words, firstIndex); span < end; span += Span.Words) {
    const firstEntry = words[span + Span.FirstEntry];
    if (firstEntry === Entry.Hole) continue;
    const table = words[span + Span.Table];
    const firstLeaf = words[span + Span.FirstLeaf];
    const lastLeaf = words[span + Span.LastLeaf];
    for (let leafIndex = firstLeaf; leafIndex <= lastLeaf; leafIndex++) {
      let leaf = findLeaf(words, table, leafIndex);
      if (leaf === 0) {
        leaf = createLeaf(heap, table, leafIndex);
        words = heap.words;
      }
      if (leaf === 0) return Status.OutOfMemory;
      if (pinDelta !== 0) pin(words, leaf, pinDelta);
    }
    if (firstEntry === Entry.Dangling) continue;
    const slots = words[span + Span.EndSlot] - words[span + Span.FirstSlot];
    const lastPage = (~firstEntry + ((lastLeaf - firstLeaf) << TreeNode.SlotBits) + slots - 1) >> Counter.PageBits;
    for (let pageIndex = ~firstEntry >> Counter.PageBits; pageIndex <= lastPage; pageIndex++) {
      let page = findCounterPage(words, pageIndex);
      if (page === 0) {
        page = createCounterPage(heap, pageIndex);
        words = heap.words;
      }
      if (page === 0) return Status.OutOfMemory;
      if (pinDelta !== 0) pin(words, page, pinDelta);
    }
  }
  return Status.Ok;
}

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
  for (let leaf = seekNode(words, table, firstLeaf, lastLeaf, 0); leaf !== 0; ) {
    const leafIndex = words[leaf + TreeNode.FirstLeaf];
    const slot = leafIndex === firstLeaf ? firstSlot : 0;
    const blocksBefore = ((leafIndex - firstLeaf) << TreeNode.SlotBits) + slot - firstSlot;
    const entry = firstEntry < 0 ? firstEntry - blocksBefore : firstEntry;
    writeEntries(heap, leaf, slot, leafIndex === lastLeaf ? endSlot : TreeNode.Slots, entry);
    leaf = seekNode(words, table, leafIndex + 1, lastLeaf, 0);
  }
}

export function apply(heap: Heap, firstIndex: number, endIndex: number): void {
  const words = heap.words;
  const end = spanAt(words, endIndex);
  for (let span = spanAt(words, firstIndex); span < end; span += Span.Words) {
    const table = words[span + Span.Table];
    const firstLeaf = words[span + Span.FirstLeaf];
    const firstSlot = words[span + Span.FirstSlot];
    const lastLeaf = words[span + Span.LastLeaf];
    const endSlot = words[span + Span.EndSlot];
    const firstEntry = words[span + Span.FirstEntry];
    if (firstLeaf !== lastLeaf) {
      writeRange(heap, table, firstLeaf, firstSlot, lastLeaf, endSlot, firstEntry);
      continue;
    }
    const leaf = findLeaf(words, table, firstLeaf);
    if (leaf === 0) continue;
    if (endSlot === firstSlot + 1) writeEntry(heap, leaf, firstSlot, firstEntry);
    else writeEntries(heap, leaf, firstSlot, endSlot, firstEntry);
  }
}

/** A whole batch in one call: plan, reserve, apply and sweep. */
export function execute(heap: Heap, list: CommandList): Status {
  let status = plan(heap, list);
  if (status !== Status.Ok) return status;
  if (heap.floats[Control.BoundBlocks >> 1] > heap.floats[Control.EstimateAboveBlocks >> 1])
    return Status.NeedsEstimate;
  status = reserve(heap, 0, heap.words[Control.SpanCount], 0);
  if (status === Status.Ok) apply(heap, 0, heap.words[Control.SpanCount]);
  sweep(heap.words);
  return status;
}
