// Makes every node that planned spans will write to, so that applying them cannot fail.
import { Status } from "../command-format.js";
import type { Heap } from "../heap.js";
import { Counter, Entry, Span, TreeNode } from "../layout.js";
import { spanAt } from "../span-list.js";
import { findCounterPage, findLeaf } from "../table-reader.js";
import { createCounterPage } from "./counters.js";
import { createLeaf, markIdle } from "./tree.js";

function pin(words: Int32Array, node: number, delta: number): void {
  words[node + TreeNode.Pins] += delta;
  markIdle(words, node);
}

/** The commonest span: within one leaf and one counter page, which are both there. */
function isReady(words: Int32Array, span: number, firstEntry: number): boolean {
  const leafIndex = words[span + Span.FirstLeaf];
  const more = words[span + Span.EndSlot] - words[span + Span.FirstSlot] - 1;
  if (
    firstEntry >= 0 ||
    words[span + Span.LastLeaf] !== leafIndex ||
    (~firstEntry & Counter.PageMask) + more > Counter.PageMask
  )
    return false;
  return (
    findLeaf(words, words[span + Span.Table], leafIndex) !== 0 &&
    findCounterPage(words, ~firstEntry >> Counter.PageBits) !== 0
  );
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
