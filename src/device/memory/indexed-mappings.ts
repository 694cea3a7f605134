// Finds the mappings of aliased blocks through the index of runs, at a cost that follows what is found.
import { entryRunEnd } from "../../engine/js/counters.js";
import { Counter, TreeNode } from "../../engine/layout.js";
import { forEachLeaf } from "../../engine/leaves.js";
import type { BlockRange } from "../../engine/span-list.js";
import { findLeaf, leafOf, slotOf } from "../../engine/table-reader.js";
import { indexRun } from "../resource/changes.js";
import { tablesOf } from "../resource/runs.js";
import { type IndexedRun, RunIndex } from "../state/run-index.js";
import type { DeviceState, ResourceState } from "../state/state.js";

/** A run of blocks in a table whose physical blocks follow one another. */
export interface Mapping extends BlockRange {
  readonly resource: ResourceState;
  readonly table: number;
  readonly firstPhysical: number;
}

const MIN_SPARE_RUNS = 1024;

type RunVisitor = (
  record: number,
  table: number,
  leafIndex: number,
  slot: number,
  count: number,
  firstPhysical: number,
) => void;

function forEachResidentRun({ engine, resources }: DeviceState, visit: RunVisitor): void {
  const words = engine.heap.words;
  for (const resource of resources.values()) {
    for (const table of tablesOf(resource)) {
      forEachLeaf(engine, table, 0, resource.blockCount, (leaf, leafIndex) => {
        for (let at = leaf, next = 0; at < leaf + TreeNode.Slots; at = next) {
          next = entryRunEnd(words, at, leaf + TreeNode.Slots);
          if (words[at] < 0) visit(resource.record, table, leafIndex, at - leaf, next - at, ~words[at]);
        }
      });
    }
  }
}

/** Its spare room follows the cost of building it, so that the binds which fill it pay for the next one. */
function buildIndex(device: DeviceState): RunIndex {
  let runCount = 0;
  forEachResidentRun(device, () => runCount++);
  const index = new RunIndex(3 * runCount + device.resources.size + MIN_SPARE_RUNS);
  forEachResidentRun(device, index.add.bind(index));
  return index;
}

/** Adds the parts of an indexed run that the table still holds. Its record may be another resource's by now, or nobody's. */
function addLiveParts(device: DeviceState, run: IndexedRun, parts: Mapping[]): void {
  const { table, firstBlock, firstPhysical } = run;
  const resource = device.resources.get(run.record);
  if (!resource || firstBlock >= resource.blockCount) return;
  const words = device.engine.heap.words;
  const start = findLeaf(words, table, leafOf(firstBlock)) + slotOf(firstBlock);
  const end = start + (run.endBlock - firstBlock);
  for (let at = start, next = 0; at < end; at = next) {
    next = entryRunEnd(words, at, end);
    if (~words[at] !== firstPhysical + at - start) continue;
    parts.push({
      resource,
      table,
      firstBlock: firstBlock + at - start,
      endBlock: firstBlock + next - start,
      firstPhysical: ~words[at],
    });
  }
}

/** Joins the parts that continue or repeat one another. */
function joinParts(parts: Mapping[]): Mapping[] {
  const joined: Mapping[] = [];
  for (const part of parts.sort((a, b) => a.table - b.table || a.firstBlock - b.firstBlock)) {
    const last = joined.at(-1);
    const continues =
      last?.table === part.table &&
      part.firstBlock <= last.endBlock &&
      part.firstPhysical - part.firstBlock === last.firstPhysical - last.firstBlock;
    if (continues) last.endBlock = Math.max(last.endBlock, part.endBlock);
    else joined.push(part);
  }
  return joined;
}

function blocksIn(ranges: readonly BlockRange[]): number {
  return ranges.reduce((sum, { firstBlock, endBlock }) => sum + endBlock - firstBlock, 0);
}

function indexAgain(device: DeviceState, { table, firstBlock, endBlock }: Mapping): void {
  forEachLeaf(device.engine, table, firstBlock, endBlock, (leaf, leafIndex, slot, endSlot) =>
    indexRun(device, table, leafIndex, slot, endSlot - slot, ~device.engine.heap.words[leaf + slot]),
  );
}

/** The counters must be on. */
export function findIndexed(
  device: DeviceState,
  firstPhysical: number,
  endPhysical: number,
  ignored: ResourceState | null,
): Mapping[] {
  device.runIndex ??= buildIndex(device);
  const index = device.runIndex;
  const ids = new Set<number>();
  for (let start = firstPhysical, end = 0; start < endPhysical; start = end) {
    // Skips the blocks that nothing maps.
    start = device.engine.nextCounted(start, endPhysical - 1, 1);
    if (start < 0) break;
    end = Math.min((start | Counter.GroupMask) + 1, endPhysical);
    index.collect(start, end, ignored?.record ?? 0, ids);
  }
  const runs = Array.from(ids, (id) => index.get(id));
  const parts: Mapping[] = [];
  for (const run of runs) addLiveParts(device, run, parts);
  const mappings = joinParts(parts);
  // Runs that have ended or repeat are replaced by the live ones, so that the next search does not meet them again.
  if (blocksIn(mappings) < blocksIn(runs)) {
    for (const id of ids) index.remove(id);
    for (const mapping of mappings) indexAgain(device, mapping);
  }
  return mappings.flatMap((mapping) => {
    const shift = mapping.firstBlock - mapping.firstPhysical;
    const first = Math.max(mapping.firstPhysical, firstPhysical);
    const endBlock = Math.min(mapping.endBlock, endPhysical + shift);
    return first + shift < endBlock ? { ...mapping, firstBlock: first + shift, endBlock, firstPhysical: first } : [];
  });
}
