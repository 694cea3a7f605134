// Finds a range that a batch binds twice, in time that follows the number of spans.
// Spans are hashed by the granules they touch. A granule is about as long as the average span.
import { Status } from "../src/engine/command-format";
import { Control, Scratch, Span, TreeNode } from "../src/engine/layout";
import { ensureScratch } from "./allocator";
import { clearWords, floatAt, words } from "./heap";
import { spanAt } from "./spans";

const GOLDEN_RATIO_HASH: i32 = -1640531535;
const PROBES_PER_SPAN: i32 = 16;

function endsBefore(span: i32, other: i32): bool {
  const gap = words[other + Span.FirstLeaf] - words[span + Span.LastLeaf];
  return gap > 0 || (gap === 0 && words[span + Span.EndSlot] <= words[other + Span.FirstSlot]);
}

function isAscending(first: i32, end: i32): bool {
  for (let span = first; span + Span.Words < end; span += Span.Words) {
    const step = words[span + Span.Words + Span.Table] - words[span + Span.Table];
    if (step < 0 || (step === 0 && !endsBefore(span, span + Span.Words))) return false;
  }
  return true;
}

/** The low 32 bits of a block's granule. */
function granuleOf(leafIndex: i32, slot: i32, granuleBits: i32): i32 {
  return <i32>((((<i64>leafIndex) << TreeNode.SlotBits) | slot) >> granuleBits);
}

/** Looks at the spans from this index on. */
export function checkOverlap(firstIndex: i32): Status {
  const count = words[Control.SpanCount] - firstIndex;
  if (isAscending(spanAt(firstIndex), spanAt(firstIndex + count))) return Status.Ok;

  const averageBlocks = <i64>ceil(floatAt(Control.BatchBlocks) / count);
  const granuleBits = 64 - <i32>clz(averageBlocks - 1);
  const hashBits = 35 - clz(count - 1);
  const hash = ensureScratch(Scratch.Hash, 1 << hashBits);
  if (hash === 0) return Status.OutOfMemory;
  clearWords(hash, 1 << hashBits);

  const hashMask = (1 << hashBits) - 1;
  const end = spanAt(firstIndex + count);
  let probesLeft = count * PROBES_PER_SPAN;
  for (let span = spanAt(firstIndex); span < end; span += Span.Words) {
    const table = words[span + Span.Table];
    const first = granuleOf(words[span + Span.FirstLeaf], words[span + Span.FirstSlot], granuleBits);
    const more = granuleOf(words[span + Span.LastLeaf], words[span + Span.EndSlot] - 1, granuleBits) - first;
    for (let index = 0; index <= more; index++) {
      let bucket = ((first + index + table * GOLDEN_RATIO_HASH) * GOLDEN_RATIO_HASH) >>> (32 - hashBits);
      for (let other = words[hash + bucket]; other !== 0; other = words[hash + bucket]) {
        if (
          other !== span &&
          words[other + Span.Table] === table &&
          !endsBefore(span, other) &&
          !endsBefore(other, span)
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
