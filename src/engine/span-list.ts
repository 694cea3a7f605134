// The facade's side of the planned spans: starting a list, reading it, and the rare checks that need a sort.
import { Status } from "./command-format.js";
import type { CommandList, Engine } from "./engine.js";
import type { Heap } from "./heap.js";
import { Control, Entry, Scratch, Span } from "./layout.js";
import { blockAt } from "./table-reader.js";

export interface BlockRange {
  firstBlock: number;
  endBlock: number;
}

export interface PlannedSpan extends BlockRange {
  readonly table: number;
  readonly firstEntry: number;
  /** Word offset of the command that it came from. */
  readonly command: number;
}

/** The physical blocks behind a resident run, or behind a piece of it. */
export function physicalRange(run: BlockRange & { readonly firstEntry: number }, piece: BlockRange = run): BlockRange {
  const shift = ~run.firstEntry - run.firstBlock;
  return { firstBlock: piece.firstBlock + shift, endBlock: piece.endBlock + shift };
}

export function spanCount({ words }: Heap): number {
  return words[Control.SpanCount];
}

export function clearSpans({ words, floats }: Heap): void {
  words[Control.SpanCount] = 0;
  floats[Control.BoundBlocks >> 1] = 0;
}

export function spanAt(words: Int32Array, index: number): number {
  return words[Control.ScratchAddresses + Scratch.Spans] + index * Span.Words;
}

export function readSpans({ words }: Heap, firstIndex: number, endIndex: number): PlannedSpan[] {
  const spans: PlannedSpan[] = [];
  for (let span = spanAt(words, firstIndex); span < spanAt(words, endIndex); span += Span.Words) {
    spans.push({
      table: words[span + Span.Table],
      firstBlock: blockAt(words[span + Span.FirstLeaf], words[span + Span.FirstSlot]),
      endBlock: blockAt(words[span + Span.LastLeaf], words[span + Span.EndSlot]),
      firstEntry: words[span + Span.FirstEntry],
      command: words[span + Span.Command],
    });
  }
  return spans;
}

function byPosition(a: PlannedSpan, b: PlannedSpan): number {
  return a.table - b.table || a.firstBlock - b.firstBlock;
}

function checkOverlapBySort(heap: Heap, firstIndex: number): Status {
  const spans = readSpans(heap, firstIndex, spanCount(heap)).sort(byPosition);
  for (let index = 1; index < spans.length; index++) {
    const before = spans[index - 1];
    const span = spans[index];
    if (before.table !== span.table || before.endBlock <= span.firstBlock) continue;
    heap.words[Control.FailedCommand] = Math.max(before.command, span.command);
    heap.words[Control.OtherCommand] = Math.min(before.command, span.command);
    return Status.BoundTwice;
  }
  return Status.Ok;
}

/** The blocks that at least one of the spans covers. */
function unionBlocks(spans: PlannedSpan[]): number {
  let total = 0;
  let table = -1;
  let covered = 0;
  for (const span of spans.sort(byPosition)) {
    if (span.table !== table) covered = 0;
    table = span.table;
    total += Math.max(span.endBlock - Math.max(span.firstBlock, covered), 0);
    covered = Math.max(covered, span.endBlock);
  }
  return total;
}

/** Whether the entries and counters alone pass the budget, so that a call is refused before it fills the memory. */
function exceedsBudget(heap: Heap): boolean {
  if (heap.floats[Control.BoundBlocks >> 1] <= heap.floats[Control.EstimateAboveBlocks >> 1]) return false;
  const bound = readSpans(heap, 0, spanCount(heap)).filter((span) => span.firstEntry !== Entry.Hole);
  const physical = bound
    .filter((span) => span.firstEntry < 0)
    .map((span) => ({ ...span, ...physicalRange(span), table: 0 }));
  return unionBlocks(bound) + 2 * unionBlocks(physical) > heap.words[Control.MaxWords];
}

/** Checks a batch and appends its spans. */
export function planList(engine: Engine, list: CommandList): Status {
  const firstIndex = spanCount(engine.heap);
  const status = engine.plan(list);
  return status === Status.NeedsSort ? checkOverlapBySort(engine.heap, firstIndex) : status;
}

/** Reserves what all planned spans need, or nothing. */
export function reservePlanned(engine: Engine): Status {
  const status = exceedsBudget(engine.heap) ? Status.OutOfMemory : engine.reserve(0, spanCount(engine.heap), 0);
  if (status !== Status.Ok) engine.sweep();
  return status;
}

/** Checks and applies one batch, whole or not at all. Nearly always this is one call into the engine. */
export function executeList(engine: Engine, list: CommandList): Status {
  clearSpans(engine.heap);
  let status = engine.execute(list);
  if (status === Status.NeedsSort) status = checkOverlapBySort(engine.heap, 0);
  else if (status !== Status.NeedsEstimate) return status;
  if (status !== Status.BoundTwice) status = reservePlanned(engine);
  if (status !== Status.Ok) return status;
  engine.apply(0, spanCount(engine.heap));
  engine.sweep();
  return Status.Ok;
}
