// Runs planned spans: first reserves every node they need, then changes the tables, which cannot fail.
import { Status } from "../src/engine/command-format";
import { Control, Counter, Entry, Span, Table, TreeNode } from "../src/engine/layout";
import { countEntry, createCounterPage, findCounterPage } from "./counters";
import { addToField, field, floatAt, setField, words } from "./heap";
import { accountForEntry, writeEntries } from "./leaf";
import { plan } from "./plan";
import { isSingle, spanAt } from "./spans";
import { createLeaf, findLeaf, markIdle, seekNode, sweep } from "./tree";

/** Few enough that their spans stay in the first-level cache from loop to loop. */
const SINGLES_AT_ONCE: i32 = 256;

function pin(node: i32, delta: i32): void {
  addToField(node, TreeNode.Pins, delta);
  markIdle(node);
}

/** The commonest span: one block, whose leaf and counter page are there. */
function isReady(span: i32, firstEntry: i32): bool {
  if (firstEntry >= 0 || !isSingle(span)) return false;
  const leaf = findLeaf(field(span, Span.Table), field(span, Span.FirstLeaf));
  return leaf !== 0 && findCounterPage(~firstEntry >> Counter.PageBits) !== 0;
}

/** Makes the nodes that these spans write to, and adds `pinDelta` to the pins of each. */
export function reserve(firstIndex: i32, endIndex: i32, pinDelta: i32): Status {
  const end = spanAt(endIndex);
  for (let span = spanAt(firstIndex); span < end; span += Span.Words) {
    const firstEntry = field(span, Span.FirstEntry);
    if (firstEntry === Entry.Hole || (pinDelta === 0 && isReady(span, firstEntry))) continue;
    const table = field(span, Span.Table);
    const firstLeaf = field(span, Span.FirstLeaf);
    const lastLeaf = field(span, Span.LastLeaf);
    for (let leafIndex = firstLeaf; leafIndex <= lastLeaf; leafIndex++) {
      let leaf = findLeaf(table, leafIndex);
      if (leaf === 0) leaf = createLeaf(table, leafIndex);
      if (leaf === 0) return Status.OutOfMemory;
      if (pinDelta !== 0) pin(leaf, pinDelta);
    }
    if (firstEntry === Entry.Dangling) continue;
    const slots = field(span, Span.EndSlot) - field(span, Span.FirstSlot);
    const lastPage = (~firstEntry + ((lastLeaf - firstLeaf) << TreeNode.SlotBits) + slots - 1) >> Counter.PageBits;
    for (let pageIndex = ~firstEntry >> Counter.PageBits; pageIndex <= lastPage; pageIndex++) {
      let page = findCounterPage(pageIndex);
      if (page === 0) page = createCounterPage(pageIndex);
      if (page === 0) return Status.OutOfMemory;
      if (pinDelta !== 0) pin(page, pinDelta);
    }
  }
  return Status.Ok;
}

/** Writes into the leaves that exist, so an unbind costs what is bound and not what it covers. */
export function writeRange(
  table: i32,
  firstLeaf: i32,
  firstSlot: i32,
  lastLeaf: i32,
  endSlot: i32,
  firstEntry: i32,
): void {
  for (let leaf = seekNode(table, firstLeaf, lastLeaf, 0); leaf !== 0; ) {
    const leafIndex = field(leaf, TreeNode.FirstLeaf);
    const slot = leafIndex === firstLeaf ? firstSlot : 0;
    const blocksBefore = ((leafIndex - firstLeaf) << TreeNode.SlotBits) + slot - firstSlot;
    const entry = firstEntry < 0 ? firstEntry - blocksBefore : firstEntry;
    writeEntries(leaf, slot, leafIndex === lastLeaf ? endSlot : TreeNode.Slots, entry);
    leaf = seekNode(table, leafIndex + 1, lastLeaf, 0);
  }
}

/** Writes the entries of the one-block spans from `first` on, and returns where those end. */
function swapEntries(first: i32, end: i32): i32 {
  let stop = first;
  for (; stop < end && isSingle(stop); stop += Span.Words) {
    const leaf = findLeaf(field(stop, Span.Table), field(stop, Span.FirstLeaf));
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
    if (entry < 0) countEntry(field(span, Span.Leaf) + field(span, Span.FirstSlot), ~entry, sign);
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
function applySingles(first: i32, end: i32): i32 {
  const stop = swapEntries(first, end);
  updateCounters(first, stop, Span.FirstEntry, 1);
  updateCounters(first, stop, Span.OldEntry, -1);
  updateLeaves(first, stop);
  return stop;
}

/** It uses up the spans. */
export function apply(firstIndex: i32, endIndex: i32): void {
  const end = spanAt(endIndex);
  for (let span = spanAt(firstIndex); span < end; ) {
    if (isSingle(span)) {
      span = applySingles(span, min(end, span + SINGLES_AT_ONCE * Span.Words));
      continue;
    }
    const table = field(span, Span.Table);
    const firstLeaf = field(span, Span.FirstLeaf);
    const firstSlot = field(span, Span.FirstSlot);
    const lastLeaf = field(span, Span.LastLeaf);
    const endSlot = field(span, Span.EndSlot);
    const firstEntry = field(span, Span.FirstEntry);
    span += Span.Words;
    if (firstLeaf !== lastLeaf) {
      writeRange(table, firstLeaf, firstSlot, lastLeaf, endSlot, firstEntry);
      continue;
    }
    const leaf = findLeaf(table, firstLeaf);
    if (leaf !== 0) writeEntries(leaf, firstSlot, endSlot, firstEntry);
  }
}

/** A whole batch in one call: plan, reserve, apply and sweep. */
export function execute(start: i32, end: i32, deviceIndex: i32, instance: i32, isOrdered: bool): Status {
  let status = plan(start, end, deviceIndex, instance, isOrdered);
  if (status !== Status.Ok) return status;
  if (floatAt(Control.BoundBlocks) > floatAt(Control.EstimateAboveBlocks)) return Status.NeedsEstimate;
  status = reserve(0, words[Control.SpanCount], 0);
  if (status === Status.Ok) apply(0, words[Control.SpanCount]);
  sweep();
  return status;
}
