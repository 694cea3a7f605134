// The binds that are timed. A plan is two laps over the same blocks, each with memory of its own, so that every bind
// changes every entry that it covers, however long the timing goes on.
import type { BufferResource } from "miptail";
import { distinct, seededRandom } from "../numbers.js";
import type { Trial } from "../row.js";
import { type Binds, digestTable, halfResident, type Scene, Size } from "../scene.js";

export interface BindPlan {
  readonly scene: Binds;
  /** The binds of each run, for two laps. */
  readonly runs: readonly Binds[];
}

/** Each bind takes its memory at a random place in a slot of its own, in the half that the scene leaves free. */
export function planBinds(firstBlocks: ArrayLike<number>, blocksPerBind: number, bindsPerRun: number): BindPlan {
  const random = seededRandom(2);
  const bindCount = 2 * firstBlocks.length;
  const slotBlocks = Size.BlockCount / bindCount;
  const slots = distinct(random, bindCount, bindCount);
  const binds = new Float64Array(3 * bindCount);
  for (let index = 0; index < bindCount; index++) {
    const memoryBlock = Size.BlockCount + slots[index] * slotBlocks + random(slotBlocks - blocksPerBind + 1);
    binds[3 * index] = firstBlocks[index % firstBlocks.length] * Size.BlockBytes;
    binds[3 * index + 1] = blocksPerBind * Size.BlockBytes;
    binds[3 * index + 2] = memoryBlock * Size.BlockBytes;
  }
  const runs = Array.from({ length: bindCount / bindsPerRun }, (_, run) =>
    binds.subarray(3 * run * bindsPerRun, 3 * (run + 1) * bindsPerRun),
  );
  return { scene: halfResident(), runs };
}

export function planScatteredBinds(bindsPerLap: number, bindsPerRun: number): BindPlan {
  return planBinds(distinct(seededRandom(3), bindsPerLap, Size.BlockCount), 1, bindsPerRun);
}

/** Applies each run's binds in turn, and reads the first of them back. */
export function bindTrial<Run>(
  table: { translate(offset: number): number },
  plan: BindPlan,
  runs: readonly Run[],
  apply: (run: Run) => void,
): Trial {
  return {
    run(step) {
      const index = step % runs.length;
      apply(runs[index]);
      return table.translate(plan.runs[index][0]);
    },
    digest: () => digestTable(table),
  };
}

/** Resets, records and submits one reused `BindBatch`, as often as the binds fill it. */
export function batchBinder(scene: Scene<BufferResource>, bindsPerBatch: number): (binds: Binds) => void {
  const { device, queue, memory, resource } = scene;
  const batch = device.createBindBatch();
  const submission = [{ batch }];
  return (binds) => {
    for (let start = 0; start < binds.length; start += 3 * bindsPerBatch) {
      batch.reset();
      const end = start + 3 * bindsPerBatch;
      for (let at = start; at < end; at += 3) batch.bind(resource, binds[at], binds[at + 1], memory, binds[at + 2]);
      queue.bindSparse(submission);
    }
  };
}

export function batchTrial(scene: Scene<BufferResource>, plan: BindPlan, bindsPerBatch: number): Trial {
  return bindTrial(scene.resource, plan, plan.runs, batchBinder(scene, bindsPerBatch));
}
