// Makes every node that planned spans will write to, so that applying them cannot fail.
import { Status } from "../src/engine/command-format";
import { Control, Entry, Span, TreeNode } from "../src/engine/layout";
import { ensureCounters } from "./counters";
import { field, words } from "./heap";
import { spanAt } from "./spans";
import { createLeaf, findLeaf } from "./tree";

function reserveLeaves(first: i32, end: i32): bool {
  for (let span = first; span < end; span += Span.Words) {
    const lastLeaf = field(span, Span.LastLeaf);
    let leafIndex = field(span, Span.FirstLeaf) + <i32>(field(span, Span.Leaf) !== 0);
    if (leafIndex > lastLeaf || field(span, Span.FirstEntry) === Entry.Hole) continue;
    const table = field(span, Span.Table);
    for (; leafIndex <= lastLeaf; leafIndex++) {
      if (findLeaf(table, leafIndex) === 0 && createLeaf(table, leafIndex) === 0) return false;
    }
  }
  return true;
}

function reserveCounters(first: i32, end: i32): bool {
  for (let span = first; span < end; span += Span.Words) {
    const firstBlock = ~field(span, Span.FirstEntry);
    if (firstBlock < 0) continue;
    const leaves = field(span, Span.LastLeaf) - field(span, Span.FirstLeaf);
    const slots = field(span, Span.EndSlot) - field(span, Span.FirstSlot);
    // The sum is below 2^31, though a part of it may not be.
    const lastBlock = firstBlock + (leaves << TreeNode.SlotBits) + slots - 1;
    if (!inline.always(ensureCounters(firstBlock, lastBlock))) return false;
  }
  return true;
}

export function reserve(firstIndex: i32, endIndex: i32): Status {
  const first = spanAt(firstIndex);
  const end = spanAt(endIndex);
  const hasRoom = reserveLeaves(first, end) && (words[Control.IsCounting] === 0 || reserveCounters(first, end));
  return hasRoom ? Status.Ok : Status.OutOfMemory;
}
