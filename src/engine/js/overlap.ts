// Finds a range that a batch binds twice, in time that follows the number of spans.
// Spans are hashed by the granules they touch. A granule is about as long as the average span.

import { Status } from "../command-format.js";
import type { Heap } from "../heap.js";
import { Control, Scratch, Span, TreeNode } from "../layout.js";
import { spanAt } from "../span-list.js";
import { ensureScratch } from "./allocator.js";

const GOLDEN_RATIO_HASH: number = -1640531535;
const PROBES_PER_SPAN: number = 16;

function endsBefore(words: Int32Array, span: number, other: number): boolean {
  const gap = words[other + Span.FirstLeaf] - words[span + Span.LastLeaf];
  return gap > 0 || (gap === 0 && words[span + Span.EndSlot] <= words[other + Span.FirstSlot]);
}

function isAscending(words: Int32Array, first: number, end: number): boolean {
  for (let span = first; span + Span.Words < end; span += Span.Words) {
    const step = words[span + Span.Words + Span.Table] - words[span + Span.Table];
    if (step < 0 || (step === 0 && !endsBefore(words, span, span + Span.Words))) return false;
  }
  return true;
}

/** The low 32 bits of a block's granule. */
function granuleOf(leafIndex: number, slot: number, granuleBits: number): number {
  if (granuleBits > TreeNode.SlotBits) return leafIndex >> (granuleBits - TreeNode.SlotBits);
  return (leafIndex << (TreeNode.SlotBits - granuleBits)) | (slot >> granuleBits);
}

/** Looks at the spans from this index on. */
export function checkOverlap(heap: Heap, firstIndex: number): Status {
  let words = heap.words;
  const count = words[Control.SpanCount] - firstIndex;
  if (isAscending(words, spanAt(words, firstIndex), spanAt(words, firstIndex + count))) return Status.Ok;

  const averageBlocks = Math.ceil(heap.floats[Control.BatchBlocks >> 1] / count);
  const granuleBits = Math.ceil(Math.log2(averageBlocks));
  const hashBits = 35 - Math.clz32(count - 1);
  const hash = ensureScratch(heap, Scratch.Hash, 1 << hashBits);
  if (hash === 0) return Status.OutOfMemory;
  words = heap.words;
  words.fill(0, hash, hash + (1 << hashBits));

  const hashMask = (1 << hashBits) - 1;
  const end = spanAt(words, firstIndex + count);
  let probesLeft = count * PROBES_PER_SPAN;
  for (let span = spanAt(words, firstIndex); span < end; span += Span.Words) {
    const table = words[span + Span.Table];
    const first = granuleOf(words[span + Span.FirstLeaf], words[span + Span.FirstSlot], granuleBits);
    const more = (granuleOf(words[span + Span.LastLeaf], words[span + Span.EndSlot] - 1, granuleBits) - first) | 0;
    for (let index = 0; index <= more; index++) {
      let bucket =
        Math.imul(first + index + Math.imul(table, GOLDEN_RATIO_HASH), GOLDEN_RATIO_HASH) >>> (32 - hashBits);
      for (let other = words[hash + bucket]; other !== 0; other = words[hash + bucket]) {
        if (
          other !== span &&
          words[other + Span.Table] === table &&
          !endsBefore(words, span, other) &&
          !endsBefore(words, other, span)
        ) {
          words[Control.FailedCommand] = words[span + Span.Command];
          words[Control.OtherCommand] = words[other + Span.Command];
          return Status.BoundTwice;
        }
        if (--probesLeft < 0) return Status.NeedsSort;
        bucket = (bucket + 1) & hashMask;
      }
      words[hash + bucket] = span;
    }
  }
  return Status.Ok;
}
