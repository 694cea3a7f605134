// Bytes of garbage. Runs are short, so that few of them see a collection, and they return small integers, which
// are not boxed.
import type { BufferResource } from "miptail";
import { digestOf } from "../numbers.js";
import { defineRow, type EngineName, onBothEngines, type Row, type Trial } from "../row.js";
import { type Binds, bufferScene, digestTable, halfResident, randomOffsets, Size } from "../scene.js";
import { type BindPlan, batchBinder, planScatteredBinds } from "./bind-plans.js";

const LOOKUPS_PER_RUN = 2048;
const CALLS_PER_RUN = 64;
const ITEMS_PER_CALL = 256;

/** No object is smaller than 8 bytes, so this is less than one object in 16 operations. */
const NO_GARBAGE_BYTES = 0.5;

/**
 * Both engines, and a control that does the same work on the wasm engine and also makes one small object for each
 * operation. The benchmark fails if it does not see the control's garbage.
 */
export function garbageRow<Inputs>(
  row: Pick<Row<Inputs>, "id" | "title" | "workload" | "operation" | "operationsPerRun" | "lapRuns" | "inputs">,
  setUp: (inputs: Inputs, engine: EngineName) => Trial,
): Row {
  const control = (inputs: Inputs): Trial => {
    const trial = setUp(inputs, "wasm");
    const kept = new Array<object>(16);
    return {
      ...trial,
      run(step) {
        for (let index = 0; index < row.operationsPerRun; index++) kept[index & 15] = { index };
        return trial.run(step);
      },
    };
  };
  return defineRow<Inputs>({
    ...row,
    measure: "garbage",
    targets: [{ under: NO_GARBAGE_BYTES }, { under: NO_GARBAGE_BYTES, of: "js" }],
    contestants: { ...onBothEngines(setUp), control },
  });
}

interface LookupInputs {
  readonly scene: Binds;
  readonly offsets: Float64Array;
}

function lookupInputs(count: number): LookupInputs {
  return { scene: halfResident(), offsets: randomOffsets(count, 9) };
}

function lookupRow(
  id: string,
  method: string,
  countResident: (buffer: BufferResource, offsets: Float64Array) => number,
): Row {
  return garbageRow<LookupInputs>(
    {
      id: `garbage-${id}`,
      title: `Garbage of ${method}`,
      workload: "calls at random byte offsets",
      operation: "lookup",
      operationsPerRun: LOOKUPS_PER_RUN,
      inputs: () => lookupInputs(LOOKUPS_PER_RUN),
    },
    ({ scene, offsets }, engine) => {
      const { resource } = bufferScene(engine, scene);
      return { run: () => countResident(resource, offsets) };
    },
  );
}

function bindRow(id: string, subject: string, isTracked: boolean): Row {
  return garbageRow<BindPlan>(
    {
      id: `garbage-${id}`,
      title: `Garbage of ${subject}`,
      workload: "a reset, 256 scattered one-block binds and a submission",
      operation: "batch",
      operationsPerRun: CALLS_PER_RUN,
      inputs: () => planScatteredBinds(CALLS_PER_RUN * ITEMS_PER_CALL, CALLS_PER_RUN * ITEMS_PER_CALL),
    },
    (plan, engine) => {
      const scene = bufferScene(engine, plan.scene);
      if (isTracked) scene.resource.trackChanges();
      const bind = batchBinder(scene, ITEMS_PER_CALL);
      return {
        run(step) {
          bind(plan.runs[step % plan.runs.length]);
          return 0;
        },
        digest: () => digestTable(scene.resource),
      };
    },
  );
}

export const GARBAGE_ROWS: readonly Row[] = [
  lookupRow("translate", "translate", (buffer, offsets) => {
    let count = 0;
    for (let index = 0; index < offsets.length; index++) if (buffer.translate(offsets[index]) >= 0) count++;
    return count;
  }),
  lookupRow("is-resident", "isResident", (buffer, offsets) => {
    let count = 0;
    for (let index = 0; index < offsets.length; index++) if (buffer.isResident(offsets[index])) count++;
    return count;
  }),
  lookupRow("is-range-resident", "isRangeResident", (buffer, offsets) => {
    let count = 0;
    for (let index = 0; index < offsets.length; index++) {
      if (buffer.isRangeResident(offsets[index], 4 * Size.BlockBytes)) count++;
    }
    return count;
  }),
  garbageRow<LookupInputs>(
    {
      id: "garbage-translate-many",
      title: "Garbage of translateMany",
      workload: "calls with 256 random byte offsets",
      operation: "call",
      operationsPerRun: CALLS_PER_RUN,
      inputs: () => lookupInputs(ITEMS_PER_CALL),
    },
    ({ scene, offsets }, engine) => {
      const { resource } = bufferScene(engine, scene);
      const out = new Float64Array(offsets.length);
      return {
        run() {
          for (let call = 0; call < CALLS_PER_RUN; call++) resource.translateMany(offsets, out);
          return 0;
        },
        digest: () => digestOf(out),
      };
    },
  ),
  bindRow("bind-batch", "a BindBatch", false),
  bindRow("bind-tracked", "a BindBatch, with a tracker", true),
];
