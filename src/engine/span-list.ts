// The facade's side of the planned spans: the steps of a bind one by one, and the rare checks that need a sort.
import { RangeCommand, Status } from "./command-format.js";
import { dropCounters } from "./counting.js";
import type { CommandList, Engine } from "./engine.js";
import type { Heap } from "./heap.js";
import { markIdle } from "./js/tree.js";
import { Control, Entry, Scratch, Span, TreeNode } from "./layout.js";
import { blockAt, findLeaf, spanAt } from "./table-reader.js";

const enum Piece {
  Words = 1 << 18,
}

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

/** Whether the entries alone pass the budget, so that a call is refused before it fills the memory. */
function exceedsBudget(heap: Heap): boolean {
  const mostBlocks = heap.floats[Control.EstimateAboveBlocks >> 1];
  if (heap.floats[Control.BoundBlocks >> 1] <= mostBlocks) return false;
  return unionBlocks(readSpans(heap, 0, spanCount(heap)).filter((span) => span.firstEntry !== Entry.Hole)) > mostBlocks;
}

/** A long list goes to the engine in pieces, so the core's copy of it stays small. */
function planPieces(engine: Engine, list: CommandList, start: number, end: number): Status {
  let status = Status.Ok;
  for (let first = start, stop = start; first < end && status === Status.Ok; first = stop) {
    if (end - first <= Piece.Words) stop = end;
    else while (list.commands.next(stop) - first <= Piece.Words) stop = list.commands.next(stop);
    status = engine.plan(list, first, stop);
  }
  return status;
}

/** Checks a batch and appends its spans. */
export function planList(engine: Engine, list: CommandList): Status {
  const { start, end } = list;
  const firstIndex = spanCount(engine.heap);
  if (end - start > Piece.Words) {
    // Room for all at once: a scratch buffer that doubles leaves its old self behind each time.
    const count = Math.min(firstIndex + Math.floor((end - start) / RangeCommand.Words), Span.MaxCount);
    if (engine.ensureScratch(Scratch.Spans, count * Span.Words) === 0) return Status.OutOfMemory;
  }
  const orderedFrom = Math.min(Math.max(list.orderedFrom, start), end);
  engine.heap.floats[Control.BatchBlocks >> 1] = 0;
  let status = planPieces(engine, list, start, orderedFrom);
  if (status === Status.Ok) status = engine.checkOverlap(firstIndex);
  if (status === Status.NeedsSort) status = checkOverlapBySort(engine.heap, firstIndex);
  return status === Status.Ok ? planPieces(engine, list, orderedFrom, end) : status;
}

function tryToReserve(engine: Engine): boolean {
  if (engine.reserve(0, spanCount(engine.heap)) === Status.Ok) return true;
  engine.sweep();
  return false;
}

/** Reserves what all planned spans need, or nothing. */
export function reservePlanned(engine: Engine): Status {
  const hasRoom =
    !exceedsBudget(engine.heap) && (tryToReserve(engine) || (dropCounters(engine) && tryToReserve(engine)));
  return hasRoom ? Status.Ok : Status.OutOfMemory;
}

/** Keeps the leaves of reserved spans from being swept (`delta` 1), or lets them go again (-1). */
export function pinSpans({ words }: Heap, firstIndex: number, endIndex: number, delta: number): void {
  for (let span = spanAt(words, firstIndex); span < spanAt(words, endIndex); span += Span.Words) {
    if (words[span + Span.FirstEntry] === Entry.Hole) continue;
    for (let leafIndex = words[span + Span.FirstLeaf]; leafIndex <= words[span + Span.LastLeaf]; leafIndex++) {
      const leaf = findLeaf(words, words[span + Span.Table], leafIndex);
      words[leaf + TreeNode.Pins] += delta;
      markIdle(words, leaf);
    }
  }
}

/**
 * Checks and applies the usual batch in one call into the engine. If it gives false, nothing has changed, and the
 * steps above must be taken one by one: they find out what is wrong, or get past what stopped it.
 */
export function tryToExecute(engine: Engine, list: CommandList): boolean {
  const { start, end, orderedFrom } = list;
  const isOrdered = orderedFrom <= start;
  return (
    end - start <= Piece.Words && (isOrdered || orderedFrom >= end) && engine.execute(list, isOrdered) === Status.Ok
  );
}
