// Without the sparseResidencyAliased feature, an image bind may not share memory with another resource.
// The rule is judged on the tables as each batch leaves them, so this plays the batches on a model first.
import { Command, Opcode } from "../../engine/command-format.js";
import type { BlockRange, PlannedSpan } from "../../engine/span-list.js";
import { Described, violation } from "../../validation/errors.js";
import { findMappings, resourceOfTable } from "../memory/mappings.js";
import { mergeRanges } from "../resource/changed-ranges.js";
import type { Batch, DeviceState, ResourceState } from "../state.js";
import { partitionPoint } from "./collections.js";
import type { Forecast } from "./forecast.js";
import { commandPath } from "./planning.js";

type Run = Omit<PlannedSpan, "command">;

function physicalRange({ firstEntry, firstBlock, endBlock }: Run): BlockRange {
  return { firstBlock: ~firstEntry, endBlock: ~firstEntry + endBlock - firstBlock };
}

function imageBindsOf({ spans, commands }: Batch): PlannedSpan[] {
  return spans.filter((span) => span.firstEntry < 0 && commands.words[span.command + Command.Opcode] === Opcode.Region);
}

/** Who holds each of the physical blocks that image binds are about to take. */
class Holders {
  readonly #device: DeviceState;
  readonly #watched: readonly BlockRange[];
  readonly #counts = new Map<number, Map<ResourceState, number>>();
  /** For each table: in order, the blocks that ever name a watched one, and which they name now. */
  readonly #tables = new Map<number, { blocks: number[]; physical: Map<number, number> }>();

  constructor(device: DeviceState, watched: readonly BlockRange[], runs: readonly Run[]) {
    this.#device = device;
    this.#watched = watched;
    for (const run of runs) {
      const table = this.#tables.get(run.table) ?? { blocks: [] as number[], physical: new Map() };
      this.#tables.set(run.table, table);
      this.#forEachWatched(run, (block) => table.blocks.push(block));
    }
    for (const table of this.#tables.values()) table.blocks = [...new Set(table.blocks)].sort((a, b) => a - b);
  }

  write(run: Run): void {
    const { blocks, physical } = this.#tables.get(run.table) ?? { blocks: [], physical: new Map<number, number>() };
    const resource = resourceOfTable(this.#device, run.table);
    for (
      let index = partitionPoint(0, blocks.length, (at) => blocks[at] < run.firstBlock);
      blocks[index] < run.endBlock;
      index++
    ) {
      const old = physical.get(blocks[index]);
      if (old !== undefined) this.#count(old, resource, -1);
      physical.delete(blocks[index]);
    }
    this.#forEachWatched(run, (block, physicalBlock) => {
      physical.set(block, physicalBlock);
      this.#count(physicalBlock, resource, 1);
    });
  }

  /** A resource that shares a block with the run's. */
  rivalOf(run: Run): ResourceState | undefined {
    const own = resourceOfTable(this.#device, run.table);
    const range = physicalRange(run);
    for (let block = range.firstBlock; block < range.endBlock; block++) {
      const counts = this.#counts.get(block);
      if (counts?.has(own) && counts.size > 1) return [...counts.keys()].find((resource) => resource !== own);
    }
    return undefined;
  }

  #count(physicalBlock: number, resource: ResourceState, delta: number): void {
    const counts = this.#counts.get(physicalBlock) ?? new Map<ResourceState, number>();
    this.#counts.set(physicalBlock, counts.set(resource, (counts.get(resource) ?? 0) + delta));
    if (counts.get(resource) === 0) counts.delete(resource);
  }

  #forEachWatched(run: Run, visit: (block: number, physicalBlock: number) => void): void {
    if (run.firstEntry >= 0) return;
    const watched = this.#watched;
    const { firstBlock: first, endBlock: end } = physicalRange(run);
    for (
      let index = partitionPoint(0, watched.length, (at) => watched[at].endBlock <= first);
      watched[index]?.firstBlock < end;
      index++
    ) {
      const stop = Math.min(end, watched[index].endBlock);
      for (let block = Math.max(first, watched[index].firstBlock); block < stop; block++)
        visit(run.firstBlock + block - first, block);
    }
  }
}

/** The batches that break the rule when they run in this order, on the tables as they are or on empty ones. */
export function findSharedMemory(
  device: DeviceState,
  batches: readonly Batch[],
  start: "current" | "empty",
): Forecast["violations"] {
  const watched = device.config.enabledFeatures.sparseResidencyAliased
    ? []
    : mergeRanges(batches.flatMap(imageBindsOf).map(physicalRange));
  if (watched.length === 0) return [];
  const current = (start === "empty" ? [] : watched)
    .flatMap((range) => findMappings(device, range.firstBlock, range.endBlock))
    .map((mapping): Run => ({ ...mapping, firstEntry: ~mapping.firstPhysical }));
  const runs = [...current, ...batches.flatMap((batch) => batch.spans)];
  if (new Set(runs.map((run) => resourceOfTable(device, run.table))).size === 1) return [];

  const holders = new Holders(device, watched, runs);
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
