// Without the sparseResidencyAliased feature, an image bind may not share memory with another resource.
// The rule is judged on the tables as each batch leaves them, so this plays the batches on a model first.
import { Command, Opcode } from "../../engine/command-format.js";
import { type BlockRange, type PlannedSpan, physicalRange } from "../../engine/span-list.js";
import { Described, violation } from "../../validation/errors.js";
import { findMappings, resourceOfTable } from "../memory/mappings.js";
import { partitionPoint } from "../state/collections.js";
import type { Batch, DeviceState, ResourceState } from "../state/state.js";
import type { Forecast } from "./forecast.js";
import { commandPath } from "./planning.js";

type Run = Omit<PlannedSpan, "command">;
type Cutter = (range: BlockRange) => BlockRange[];

function imageBindsOf({ spans, commands }: Batch): PlannedSpan[] {
  return spans.filter((span) => span.firstEntry < 0 && commands.words[span.command + Command.Opcode] === Opcode.Region);
}

interface WatchedRange extends BlockRange {
  /** The image that binds all of it, if only one does. Its own mappings cannot break the rule. */
  binder: ResourceState | null;
}

/** The physical blocks that image binds name, merged. */
function watchedRanges(device: DeviceState, batches: readonly Batch[]): WatchedRange[] {
  const ranges = batches
    .flatMap(imageBindsOf)
    .map((span): WatchedRange => ({ ...physicalRange(span), binder: resourceOfTable(device, span.table) }));
  const merged: WatchedRange[] = [];
  for (const range of ranges.sort((a, b) => a.firstBlock - b.firstBlock)) {
    const last = merged.at(-1);
    if (last && range.firstBlock < last.endBlock + (last.binder === range.binder ? 1 : 0)) {
      last.endBlock = Math.max(last.endBlock, range.endBlock);
      if (last.binder !== range.binder) last.binder = null;
    } else {
      merged.push(range);
    }
  }
  return merged;
}

/** Gives a function that cuts one of these ranges wherever another starts or ends. */
function cutterOf(ranges: readonly BlockRange[]): Cutter {
  const cuts = [...new Set(ranges.flatMap((range) => [range.firstBlock, range.endBlock]))].sort((a, b) => a - b);
  const indexOf = (block: number): number => partitionPoint(0, cuts.length, (at) => cuts[at] < block);
  return ({ firstBlock, endBlock }) => {
    const first = indexOf(firstBlock);
    return cuts.slice(first, indexOf(endBlock)).map((cut, at) => ({ firstBlock: cut, endBlock: cuts[first + at + 1] }));
  };
}

function ensure<Key, Value>(map: Map<Key, Value>, key: Key, initial: Value): Value {
  if (!map.has(key)) map.set(key, initial);
  return map.get(key) as Value;
}

/**
 * Who holds which physical blocks as these runs are written. Tables and memory are cut into pieces that each run
 * covers whole or not at all, so the cost follows the number of runs and not their length.
 */
class Holders {
  readonly #device: DeviceState;
  readonly #tables = new Map<number, [cut: Cutter, physicalByPiece: Map<number, BlockRange[]>]>();
  readonly #cutPhysical: Cutter;
  /** By piece of memory. */
  readonly #counts = new Map<number, Map<ResourceState, number>>();

  constructor(device: DeviceState, runs: readonly Run[]) {
    this.#device = device;
    const byTable = new Map<number, Run[]>();
    for (const run of runs) ensure(byTable, run.table, []).push(run);
    const physical = [...byTable].flatMap(([table, tableRuns]) => {
      const cut = cutterOf(tableRuns);
      this.#tables.set(table, [cut, new Map()]);
      return tableRuns.flatMap((run) => (run.firstEntry < 0 ? cut(run).map((piece) => physicalRange(run, piece)) : []));
    });
    this.#cutPhysical = cutterOf(physical);
  }

  write(run: Run): void {
    const resource = resourceOfTable(this.#device, run.table);
    const [cut, physicalByPiece] = this.#tables.get(run.table) as [Cutter, Map<number, BlockRange[]>];
    for (const piece of cut(run)) {
      const physical = run.firstEntry < 0 ? this.#cutPhysical(physicalRange(run, piece)) : [];
      this.#count(physicalByPiece.get(piece.firstBlock) ?? [], resource, -1);
      this.#count(physical, resource, 1);
      physicalByPiece.set(piece.firstBlock, physical);
    }
  }

  /** A resource that shares a block with the run's. */
  rivalOf(run: Run): ResourceState | undefined {
    const own = resourceOfTable(this.#device, run.table);
    for (const { firstBlock } of this.#cutPhysical(physicalRange(run))) {
      const counts = this.#counts.get(firstBlock);
      if (counts?.has(own) && counts.size > 1) return [...counts.keys()].find((resource) => resource !== own);
    }
    return undefined;
  }

  #count(physical: readonly BlockRange[], resource: ResourceState, delta: number): void {
    for (const { firstBlock } of physical) {
      const counts = ensure(this.#counts, firstBlock, new Map());
      const count = (counts.get(resource) ?? 0) + delta;
      if (count > 0) counts.set(resource, count);
      else counts.delete(resource);
    }
  }
}

/** The batches that break the rule when they run in this order, on the tables as they are or on empty ones. */
export function findSharedMemory(
  device: DeviceState,
  batches: readonly Batch[],
  start: "current" | "empty",
): Forecast["violations"] {
  const watched = device.config.enabledFeatures.sparseResidencyAliased ? [] : watchedRanges(device, batches);
  if (watched.length === 0) return [];
  const current = (start === "empty" ? [] : watched)
    .flatMap((range) => findMappings(device, range.firstBlock, range.endBlock, range.binder))
    .map((mapping): Run => ({ ...mapping, firstEntry: ~mapping.firstPhysical }));
  const runs = [...current, ...batches.flatMap((batch) => batch.spans)];
  if (new Set(runs.map((run) => resourceOfTable(device, run.table))).size === 1) return [];

  const holders = new Holders(device, runs);
  for (const run of current) holders.write(run);
  return batches.flatMap((batch) => {
    for (const span of batch.spans) holders.write(span);
    const span = imageBindsOf(batch).find((candidate) => holders.rivalOf(candidate));
    if (!span) return [];
    const rival = holders.rivalOf(span) as ResourceState;
    const value = new Described(`bound to the ${rival.kind} with handle ${rival.handle} too`);
    return [
      {
        batch,
        error: violation(
          "VUID-VkSparseImageMemoryBind-memory-01104",
          `${commandPath(batch, span.command)}.memory`,
          value,
          "the sparseResidencyAliased feature is off",
        ),
      },
    ];
  });
}
