// How the cost of a bind depends on the size of its batch, and on the number of other resources.
// Every row moves the same 262,144 blocks in the same order, so all have the same cache misses in the tables.
import type { BufferResource } from "miptail";
import { defineRow, type Row, type Target, withRelease } from "../row.js";
import { bufferScene, createSparseBuffer, type Scene, Size } from "../scene.js";
import { type BindPlan, batchTrial, planScatteredBinds } from "./bind-plans.js";

const BINDS_PER_LAP = 262144;
const MIN_BINDS_PER_RUN = 4096;
const OTHER_BUFFERS = 10000;

/** A cost counts as flat while it is at most 1.5 times that of the other row. */
function asCheapAs(row: string): Target[] {
  return [{ against: "wasm", row, atLeast: 1 / 1.5 }];
}

function addOtherBuffers({ device, queue }: Scene<BufferResource>, count: number): void {
  const batch = device.createBindBatch();
  for (let index = 0; index < count; index++) {
    const memory = device.allocateMemory({ allocationSize: Size.BlockBytes });
    batch.bind(createSparseBuffer(device, 16 * Size.BlockBytes), 0, Size.BlockBytes, memory, 0);
  }
  queue.bindSparse([{ batch }]);
}

function scalingRow(bindsPerBatch: number, otherBuffers: number, targets: Target[]): Row {
  const bindsPerRun = Math.max(bindsPerBatch, MIN_BINDS_PER_RUN);
  const [size, others] = [bindsPerBatch, otherBuffers].map((count) => count.toLocaleString("en"));
  return defineRow<BindPlan>({
    id: `scale-${bindsPerBatch}${otherBuffers ? "-crowded" : ""}`,
    title: `Batches of ${size}${otherBuffers ? `, ${others} other buffers` : ""}`,
    workload: otherBuffers
      ? `batches of ${size}, on a device with ${others} more buffers, each bound to an allocation of its own`
      : `one-block binds move 262,144 random blocks, in batches of ${size}`,
    operation: "bind",
    operationsPerRun: bindsPerRun,
    lapRuns: BINDS_PER_LAP / bindsPerRun,
    changesTables: true,
    targets,
    inputs: () => planScatteredBinds(BINDS_PER_LAP, bindsPerRun),
    contestants: withRelease<BindPlan>((plan, engine) => {
      const scene = bufferScene(engine, plan.scene);
      if (otherBuffers > 0) addOtherBuffers(scene, otherBuffers);
      return batchTrial(scene, plan, bindsPerBatch);
    }),
  });
}

export const SCALING_ROWS: readonly Row[] = [
  scalingRow(1, 0, [{ against: "release", atLeast: 1.7 }]),
  scalingRow(1, OTHER_BUFFERS, asCheapAs("scale-1")),
  scalingRow(256, 0, []),
  scalingRow(256, OTHER_BUFFERS, asCheapAs("scale-256")),
  ...[4096, 32768, 262144].map((size) => scalingRow(size, 0, asCheapAs("scale-256"))),
];
