// Lookups in the half-resident buffer.
import { digestOf } from "../numbers.js";
import { FlatTable } from "../rivals/flat-table.js";
import { MapTable } from "../rivals/map-table.js";
import { RangeMap } from "../rivals/range-map.js";
import { defineRow, type Row, type SetUp, type Trial, withRelease } from "../row.js";
import {
  type Binds,
  bindAll,
  bufferScene,
  halfResident,
  type PageTable,
  randomOffsets,
  Size,
  type Translator,
} from "../scene.js";

export const LOOKUPS_PER_RUN = 65536;

/** Runs take sets of offsets in turn, so that the branch predictor cannot learn them. */
export const OFFSET_SETS = 4;

interface Inputs {
  readonly scene: Binds;
  readonly offsetSets: readonly Float64Array[];
}

function inputs(): Inputs {
  const offsetSets = Array.from({ length: OFFSET_SETS }, (_, index) => randomOffsets(LOOKUPS_PER_RUN, 10 + index));
  return { scene: halfResident(), offsetSets };
}

function sumAddresses(table: Translator, offsets: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < offsets.length; index++) sum += table.translate(offsets[index]);
  return sum;
}

export function singleLookups(table: Translator, offsetSets: readonly Float64Array[]): Trial {
  return {
    run: (step) => sumAddresses(table, offsetSets[step % OFFSET_SETS]),
    // The sums are rounded, so each address is compared too.
    digest: () => digestOf(offsetSets[0].map((offset) => table.translate(offset))),
  };
}

interface BulkTranslator {
  translateMany(offsets: Float64Array, out: Float64Array): void;
}

export function bulkLookups(table: BulkTranslator, offsetSets: readonly Float64Array[]): Trial {
  const out = new Float64Array(LOOKUPS_PER_RUN);
  return {
    run(step) {
      table.translateMany(offsetSets[step % OFFSET_SETS], out);
      return out[0];
    },
    digest: () => digestOf(out),
  };
}

export function inLoop(table: Translator): BulkTranslator {
  return {
    translateMany(offsets, out) {
      for (let index = 0; index < offsets.length; index++) out[index] = table.translate(offsets[index]);
    },
  };
}

function rivals(
  look: (table: Translator, offsetSets: readonly Float64Array[]) => Trial,
): Record<"flat" | "map" | "ranges", SetUp<Inputs>> {
  const on = (table: PageTable, { scene, offsetSets }: Inputs): Trial => look(bindAll(table, scene), offsetSets);
  return {
    flat: (given) => on(new FlatTable(), given),
    map: (given) => on(new MapTable(), given),
    ranges: (given) => on(new RangeMap(Size.BlockBytes), given),
  };
}

export const LOOKUP_ROWS: readonly Row[] = [
  defineRow<Inputs>({
    id: "translate",
    title: "One translate",
    workload: "65,536 calls at random byte offsets, with the addresses summed",
    operation: "lookup",
    operationsPerRun: LOOKUPS_PER_RUN,
    lapRuns: OFFSET_SETS,
    meanEntry: "translate",
    targets: [
      { against: "js", atLeast: 0.9 },
      { against: "map", atLeast: 10 },
      { against: "ranges", atLeast: 10 },
      { against: "flat", atLeast: 0.5 },
    ],
    inputs,
    contestants: {
      ...withRelease<Inputs>(({ scene, offsetSets }, engine) =>
        singleLookups(bufferScene(engine, scene).resource, offsetSets),
      ),
      ...rivals(singleLookups),
    },
  }),
  defineRow<Inputs>({
    id: "translate-many",
    title: "translateMany",
    workload: "65,536 random byte offsets from one Float64Array into another; rivals use a loop",
    operation: "lookup",
    operationsPerRun: LOOKUPS_PER_RUN,
    lapRuns: OFFSET_SETS,
    meanEntry: "translateMany",
    targets: [
      { against: "js", atLeast: 2 },
      { against: "flat", atLeast: 1 },
    ],
    inputs,
    contestants: {
      ...withRelease<Inputs>(({ scene, offsetSets }, engine) =>
        bulkLookups(bufferScene(engine, scene).resource, offsetSets),
      ),
      ...rivals((table, offsetSets) => bulkLookups(inLoop(table), offsetSets)),
    },
  }),
];
