// Makes every node that planned spans will write to, so that applying them cannot fail.
import { Status } from "../src/engine/command-format";
import { Counter, Entry, Span, TreeNode } from "../src/engine/layout";
import { createCounterPage, findCounterPage } from "./counters";
import { addToField, field } from "./heap";
import { spanAt } from "./spans";
import { createLeaf, findLeaf, markIdle } from "./tree";

function pin(node: i32, delta: i32): void {
  addToField(node, TreeNode.Pins, delta);
  markIdle(node);
}

/** The commonest span: within one leaf and one counter page, which are both there. */
function isReady(span: i32, firstEntry: i32): bool {
  const leafIndex = field(span, Span.FirstLeaf);
  const more = field(span, Span.EndSlot) - field(span, Span.FirstSlot) - 1;
  if (
    firstEntry >= 0 ||
    field(span, Span.LastLeaf) !== leafIndex ||
    (~firstEntry & Counter.PageMask) + more > Counter.PageMask
  )
    return false;
  return findLeaf(field(span, Span.Table), leafIndex) !== 0 && findCounterPage(~firstEntry >> Counter.PageBits) !== 0;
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
