// Finds a range that a batch binds twice, in time that follows the number of spans.
// Spans are hashed by the granules they touch. A granule is about as long as the average span.

import { Status } from "../command-format.js";
import type { Heap } from "../heap.js";
import { Control, Hash, Scratch, Span, TreeNode } from "../layout.js";
import { spanAt } from "../table-reader.js";
import { ensureScratch } from "./allocator.js";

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

function bucketOf(table: number, granule: number, hashBits: number): number {
  return Math.imul(granule + Math.imul(table, Hash.Multiplier), Hash.Multiplier) >>> (32 - hashBits);
}

/** Adds a span from this bucket on, and takes the steps from `Control.ProbesLeft`. */
function probe(words: Int32Array, hash: number, hashBits: number, firstBucket: number, span: number): Status {
  let bucket = firstBucket;
  for (let other = words[hash + bucket]; other !== 0; other = words[hash + bucket]) {
    const isRival = other !== span && words[other + Span.Table] === words[span + Span.Table];
    if (isRival && !endsBefore(words, span, other) && !endsBefore(words, other, span)) {
      words[Control.FailedCommand] = words[span + Span.Command];
      words[Control.OtherCommand] = words[other + Span.Command];
      return Status.BoundTwice;
    }
    words[Control.ProbesLeft] -= 1;
    if (words[Control.ProbesLeft] < 0) return Status.NeedsSort;
    bucket = (bucket + 1) & ((1 << hashBits) - 1);
  }
  words[hash + bucket] = span;
  return Status.Ok;
}

/** Where every span is one block, so is every granule. */
function hashSingles(words: Int32Array, hash: number, hashBits: number, first: number, end: number): Status {
  for (let span = first; span < end; span += Span.Words) {
    const block = (words[span + Span.FirstLeaf] << TreeNode.SlotBits) | words[span + Span.FirstSlot];
    const bucket = bucketOf(words[span + Span.Table], block, hashBits);
    if (words[hash + bucket] === 0) {
      words[hash + bucket] = span;
      continue;
    }
    const status = probe(words, hash, hashBits, bucket, span);
    if (status !== Status.Ok) return status;
  }
  return Status.Ok;
}

function hashGranules(
  words: Int32Array,
  hash: number,
  hashBits: number,
  first: number,
  end: number,
  granuleBits: number,
): Status {
  for (let span = first; span < end; span += Span.Words) {
    const granule = granuleOf(words[span + Span.FirstLeaf], words[span + Span.FirstSlot], granuleBits);
    const last = granuleOf(words[span + Span.LastLeaf], words[span + Span.EndSlot] - 1, granuleBits);
    for (let more = (last - granule) | 0; more >= 0; more--) {
      const bucket = bucketOf(words[span + Span.Table], granule + more, hashBits);
      if (words[hash + bucket] === 0) {
        words[hash + bucket] = span;
        continue;
      }
      const status = probe(words, hash, hashBits, bucket, span);
      if (status !== Status.Ok) return status;
    }
  }
  return Status.Ok;
}

/** Looks at the spans from this index on. */
export function checkOverlap(heap: Heap, firstIndex: number): Status {
  let words = heap.words;
  const count = words[Control.SpanCount] - firstIndex;
  const first = spanAt(words, firstIndex);
  const end = spanAt(words, firstIndex + count);
  if (isAscending(words, first, end)) return Status.Ok;

  const averageBlocks = Math.ceil(heap.floats[Control.BatchBlocks >> 1] / count);
  // On average a span touches fewer than three granules.
  const hashBits = (averageBlocks === 1 ? 34 : 35) - Math.clz32(count - 1);
  const hash = ensureScratch(heap, Scratch.Hash, 1 << hashBits);
  if (hash === 0) return Status.OutOfMemory;
  words = heap.words;
  words.fill(0, hash, hash + (1 << hashBits));
  words[Control.ProbesLeft] = count * Span.Probes;
  if (averageBlocks === 1) return hashSingles(words, hash, hashBits, first, end);
  return hashGranules(words, hash, hashBits, first, end, Math.ceil(Math.log2(averageBlocks)));
}
