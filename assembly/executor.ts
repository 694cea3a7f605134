// Runs planned spans: first reserves every node they need, then changes the tables, which cannot fail.
import { Status } from "../src/engine/command-format";
import { Control, Counter, Entry, Span, TreeNode } from "../src/engine/layout";
import { createCounterPage, findCounterPage } from "./counters";
import { floatAt, words } from "./heap";
import { writeEntries, writeEntry } from "./leaf";
import { plan } from "./plan";
import { spanAt } from "./spans";
import { createLeaf, findLeaf, markIdle, seekNode, sweep } from "./tree";

function pin(node: i32, delta: i32): void {
  words[node + TreeNode.Pins] += delta;
  markIdle(node);
}

/** Makes the nodes that these spans write to, and adds `pinDelta` to the pins of each. */
export function reserve(firstIndex: i32, endIndex: i32, pinDelta: i32): Status {
  const end = spanAt(endIndex);
  for (let span = spanAt(firstIndex); span < end; span += Span.Words) {
    const firstEntry = words[span + Span.FirstEntry];
    if (firstEntry === Entry.Hole) continue;
    const table = words[span + Span.Table];
    const firstLeaf = words[span + Span.FirstLeaf];
    const lastLeaf = words[span + Span.LastLeaf];
    for (let leafIndex = firstLeaf; leafIndex <= lastLeaf; leafIndex++) {
      let leaf = findLeaf(table, leafIndex);
      if (leaf === 0) leaf = createLeaf(table, leafIndex);
      if (leaf === 0) return Status.OutOfMemory;
      if (pinDelta !== 0) pin(leaf, pinDelta);
    }
    if (firstEntry === Entry.Dangling) continue;
    const slots = words[span + Span.EndSlot] - words[span + Span.FirstSlot];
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
    const leafIndex = words[leaf + TreeNode.FirstLeaf];
    const slot = leafIndex === firstLeaf ? firstSlot : 0;
    const blocksBefore = ((leafIndex - firstLeaf) << TreeNode.SlotBits) + slot - firstSlot;
    const entry = firstEntry < 0 ? firstEntry - blocksBefore : firstEntry;
    writeEntries(leaf, slot, leafIndex === lastLeaf ? endSlot : TreeNode.Slots, entry);
    leaf = seekNode(table, leafIndex + 1, lastLeaf, 0);
  }
}

export function apply(firstIndex: i32, endIndex: i32): void {
  const end = spanAt(endIndex);
  for (let span = spanAt(firstIndex); span < end; span += Span.Words) {
    const table = words[span + Span.Table];
    const firstLeaf = words[span + Span.FirstLeaf];
    const firstSlot = words[span + Span.FirstSlot];
    const lastLeaf = words[span + Span.LastLeaf];
    const endSlot = words[span + Span.EndSlot];
    const firstEntry = words[span + Span.FirstEntry];
    if (firstLeaf !== lastLeaf) {
      writeRange(table, firstLeaf, firstSlot, lastLeaf, endSlot, firstEntry);
      continue;
    }
    const leaf = findLeaf(table, firstLeaf);
    if (leaf === 0) continue;
    if (endSlot === firstSlot + 1) writeEntry(leaf, firstSlot, firstEntry);
    else writeEntries(leaf, firstSlot, endSlot, firstEntry);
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
