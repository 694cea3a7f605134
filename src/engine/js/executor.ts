// Runs planned spans: first reserves every node they need, then changes the tables, which cannot fail.

import { Status } from "../command-format.js";
import type { CommandList } from "../engine.js";
import type { Heap } from "../heap.js";
import { Control, Counter, Entry, Span, Table, TreeNode } from "../layout.js";
import { spanAt } from "../span-list.js";
import { findCounterPage, findLeaf } from "../table-reader.js";
import { countEntry, createCounterPage } from "./counters.js";
import { accountForEntry, writeEntries } from "./leaf.js";
import { plan } from "./plan.js";
import { isSingle } from "./spans.js";
import { createLeaf, markIdle, seekNode, sweep } from "./tree.js";

/** Few enough that their spans stay in the first-level cache from loop to loop. */
const SINGLES_AT_ONCE = 256;

function pin(words: Int32Array, node: number, delta: number): void {
  words[node + TreeNode.Pins] += delta;
  markIdle(words, node);
}

/** The commonest span: one block, whose leaf and counter page are there. */
function isReady(words: Int32Array, span: number, firstEntry: number): boolean {
  if (firstEntry >= 0 || !isSingle(words, span)) return false;
  const leaf = findLeaf(words, words[span + Span.Table], words[span + Span.FirstLeaf]);
  return leaf !== 0 && findCounterPage(words, ~firstEntry >> Counter.PageBits) !== 0;
}

/** Makes the nodes that these spans write to, and adds `pinDelta` to the pins of each. */
export function reserve(heap: Heap, firstIndex: number, endIndex: number, pinDelta: number): Status {
  let words = heap.words;
  const end = spanAt(words, endIndex);
  for (let span = spanAt(words, firstIndex); span < end; span += Span.Words) {
    const firstEntry = words[span + Span.FirstEntry];
    if (firstEntry === Entry.Hole || (pinDelta === 0 && isReady(words, span, firstEntry))) continue;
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

/** Writes the entries of the one-block spans from `first` on, and returns where those end. */
function swapEntries(words: Int32Array, first: number, end: number): number {
  let stop = first;
  for (; stop < end && isSingle(words, stop); stop += Span.Words) {
    const leaf = findLeaf(words, words[stop + Span.Table], words[stop + Span.FirstLeaf]);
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
function applySingles(heap: Heap, first: number, end: number): number {
  const stop = swapEntries(heap.words, first, end);
  updateCounters(heap.words, first, stop);
  updateLeaves(heap, first, stop);
  return stop;
}

/** It uses up the spans. */
export function apply(heap: Heap, firstIndex: number, endIndex: number): void {
  const words = heap.words;
  const end = spanAt(words, endIndex);
  for (let span = spanAt(words, firstIndex); span < end; ) {
    if (isSingle(words, span)) {
      span = applySingles(heap, span, Math.min(end, span + SINGLES_AT_ONCE * Span.Words));
      continue;
    }
    const table = words[span + Span.Table];
    const firstLeaf = words[span + Span.FirstLeaf];
    const firstSlot = words[span + Span.FirstSlot];
    const lastLeaf = words[span + Span.LastLeaf];
    const endSlot = words[span + Span.EndSlot];
    const firstEntry = words[span + Span.FirstEntry];
    span += Span.Words;
    if (firstLeaf !== lastLeaf) {
      writeRange(heap, table, firstLeaf, firstSlot, lastLeaf, endSlot, firstEntry);
      continue;
    }
    const leaf = findLeaf(words, table, firstLeaf);
    if (leaf !== 0) writeEntries(heap, leaf, firstSlot, endSlot, firstEntry);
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
