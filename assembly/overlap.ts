// Finds a range that a batch binds twice, in time that follows the number of spans.
// Spans are hashed by the granules they touch. A granule is about as long as the average span.
import { Status } from "../src/engine/command-format";
import { Control, Hash, Scratch, Span, TreeNode } from "../src/engine/layout";
import { ensureScratch } from "./allocator";
import { clearWords, field, floatAt, words } from "./heap";
import { spanAt } from "./spans";

function endsBefore(span: i32, other: i32): bool {
  const gap = field(other, Span.FirstLeaf) - field(span, Span.LastLeaf);
  return gap > 0 || (gap === 0 && field(span, Span.EndSlot) <= field(other, Span.FirstSlot));
}

function isAscending(first: i32, end: i32): bool {
  for (let span = first; span + Span.Words < end; span += Span.Words) {
    const step = words[span + Span.Words + Span.Table] - field(span, Span.Table);
    if (step < 0 || (step === 0 && !endsBefore(span, span + Span.Words))) return false;
  }
  return true;
}

/** The low 32 bits of a block's granule. */
function granuleOf(leafIndex: i32, slot: i32, granuleBits: i32): i32 {
  return <i32>((((<i64>leafIndex) << TreeNode.SlotBits) | slot) >> granuleBits);
}

function bucketOf(table: i32, granule: i32, hashBits: i32): i32 {
  return ((granule + table * Hash.Multiplier) * Hash.Multiplier) >>> (32 - hashBits);
}

/** Adds a span from this bucket on, and takes the steps from `Control.ProbesLeft`. */
function probe(hash: i32, hashBits: i32, firstBucket: i32, span: i32): Status {
  let bucket = firstBucket;
  for (let other = words[hash + bucket]; other !== 0; other = words[hash + bucket]) {
    const isRival = other !== span && field(other, Span.Table) === field(span, Span.Table);
    if (isRival && !endsBefore(span, other) && !endsBefore(other, span)) {
      words[Control.FailedCommand] = field(span, Span.Command);
      words[Control.OtherCommand] = field(other, Span.Command);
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
function hashSingles(hash: i32, hashBits: i32, first: i32, end: i32): Status {
  for (let span = first; span < end; span += Span.Words) {
    const block = (field(span, Span.FirstLeaf) << TreeNode.SlotBits) | field(span, Span.FirstSlot);
    const bucket = bucketOf(field(span, Span.Table), block, hashBits);
    if (words[hash + bucket] === 0) {
      words[hash + bucket] = span;
      continue;
    }
    const status = probe(hash, hashBits, bucket, span);
    if (status !== Status.Ok) return status;
  }
  return Status.Ok;
}

function hashGranules(hash: i32, hashBits: i32, first: i32, end: i32, granuleBits: i32): Status {
  for (let span = first; span < end; span += Span.Words) {
    const granule = granuleOf(field(span, Span.FirstLeaf), field(span, Span.FirstSlot), granuleBits);
    const last = granuleOf(field(span, Span.LastLeaf), field(span, Span.EndSlot) - 1, granuleBits);
    for (let more = last - granule; more >= 0; more--) {
      const bucket = bucketOf(field(span, Span.Table), granule + more, hashBits);
      if (words[hash + bucket] === 0) {
        words[hash + bucket] = span;
        continue;
      }
      const status = probe(hash, hashBits, bucket, span);
      if (status !== Status.Ok) return status;
    }
  }
  return Status.Ok;
}

/** Looks at the spans from this index on. */
export function checkOverlap(firstIndex: i32): Status {
  const count = words[Control.SpanCount] - firstIndex;
  const first = spanAt(firstIndex);
  const end = spanAt(firstIndex + count);
  if (isAscending(first, end)) return Status.Ok;

  const averageBlocks = <i64>ceil(floatAt(Control.BatchBlocks) / count);
  // On average a span touches fewer than three granules.
  const hashBits = (averageBlocks === 1 ? 34 : 35) - clz(count - 1);
  const hash = ensureScratch(Scratch.Hash, 1 << hashBits);
  if (hash === 0) return Status.OutOfMemory;
  clearWords(hash, 1 << hashBits);
  words[Control.ProbesLeft] = count * Span.Probes;
  if (averageBlocks === 1) return hashSingles(hash, hashBits, first, end);
  return hashGranules(hash, hashBits, first, end, 64 - <i32>clz(averageBlocks - 1));
}
