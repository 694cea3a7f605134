// Runs planned spans: first reserves every node they need, then changes the tables, which cannot fail.
import { Status } from "../src/engine/command-format";
import { Control, Span, TreeNode } from "../src/engine/layout";
import { field, floatAt, words } from "./heap";
import { writeEntries } from "./leaf";
import { plan } from "./plan";
import { reserve } from "./reserve";
import { applySingles } from "./singles";
import { isSingle, spanAt } from "./spans";
import { findLeaf, seekNode, sweep } from "./tree";

/** Few enough that their spans stay in the first-level cache from loop to loop. */
const SINGLES_AT_ONCE: i32 = 256;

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
    writeEntries(table, leaf, slot, leafIndex === lastLeaf ? endSlot : TreeNode.Slots, entry);
    leaf = seekNode(table, leafIndex + 1, lastLeaf, 0);
  }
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
    if (leaf !== 0) writeEntries(table, leaf, firstSlot, endSlot, firstEntry);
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
