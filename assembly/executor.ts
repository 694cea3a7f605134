// Runs planned spans: first reserves every node they need, then changes the tables, which cannot fail.
import { Status } from "../src/engine/command-format";
import { Control, Span, TreeNode } from "../src/engine/layout";
import { field, floatAt, setFloat, words } from "./heap";
import { writeEntries } from "./leaf";
import { checkOverlap } from "./overlap";
import { plan } from "./plan";
import { reserve } from "./reserve";
import { applySingles } from "./singles";
import { firstLeafOf, isSingle, spanAt } from "./spans";
import { nextLeaf, sweep } from "./tree";

/** Writes into the leaves that exist, so an unbind costs what is bound and not what it covers. */
export function writeRange(
  table: i32,
  firstLeaf: i32,
  firstSlot: i32,
  lastLeaf: i32,
  endSlot: i32,
  firstEntry: i32,
): void {
  for (let leaf = nextLeaf(table, firstLeaf, lastLeaf); leaf !== 0; ) {
    const leafIndex = field(leaf, TreeNode.FirstLeaf);
    const slot = leafIndex === firstLeaf ? firstSlot : 0;
    const blocksBefore = ((leafIndex - firstLeaf) << TreeNode.SlotBits) + slot - firstSlot;
    const entry = firstEntry < 0 ? firstEntry - blocksBefore : firstEntry;
    writeEntries(table, leaf, slot, leafIndex === lastLeaf ? endSlot : TreeNode.Slots, entry);
    leaf = nextLeaf(table, leafIndex + 1, lastLeaf);
  }
}

/** A span can be applied only once, since its words are used for notes on the way. */
export function apply(firstIndex: i32, endIndex: i32): void {
  const end = spanAt(endIndex);
  for (let span = spanAt(firstIndex); span < end; ) {
    if (isSingle(span)) {
      span = applySingles(span, min(end, span + Span.AtOnce * Span.Words));
      continue;
    }
    const table = field(span, Span.Table);
    const firstLeaf = field(span, Span.FirstLeaf);
    const firstSlot = field(span, Span.FirstSlot);
    const lastLeaf = field(span, Span.LastLeaf);
    const endSlot = field(span, Span.EndSlot);
    const firstEntry = field(span, Span.FirstEntry);
    const leaf = inline.always(firstLeafOf(span));
    span += Span.Words;
    if (firstLeaf !== lastLeaf) writeRange(table, firstLeaf, firstSlot, lastLeaf, endSlot, firstEntry);
    else if (leaf !== 0) writeEntries(table, leaf, firstSlot, endSlot, firstEntry);
  }
}

/** A whole batch in one call: plan, reserve, apply and sweep. */
export function execute(start: i32, end: i32, deviceIndex: i32, instance: i32, isOrdered: bool): Status {
  words[Control.SpanCount] = 0;
  setFloat(Control.BatchBlocks, 0);
  setFloat(Control.BoundBlocks, 0);
  let status = plan(start, end, deviceIndex, instance);
  if (status === Status.Ok && !isOrdered) status = checkOverlap(0);
  if (status !== Status.Ok) return status;
  if (floatAt(Control.BoundBlocks) > floatAt(Control.EstimateAboveBlocks)) return Status.NeedsEstimate;
  status = reserve(0, words[Control.SpanCount]);
  if (status === Status.Ok) apply(0, words[Control.SpanCount]);
  sweep();
  return status;
}
