// Questions about long ranges. The two rows share one entry of the geometric mean.
import { mix, seededRandom } from "../numbers.js";
import { ResidencyBitset } from "../rivals/bitset.js";
import { defineRow, NO_WORSE, type Row, type Trial, withRelease } from "../row.js";
import { type Binds, bufferScene, halfResident, Size } from "../scene.js";

const CALLS_PER_RUN = 256;

interface Inputs {
  readonly scene: Binds;
  readonly offsets: Float64Array;
  readonly sizes: Float64Array;
}

interface Scanner {
  residentBytes(offset: number, size: number): number;
  nextHole(offset: number): number;
}

function longRanges(): Inputs {
  const random = seededRandom(6);
  const sizes = new Float64Array(CALLS_PER_RUN).map(() => Size.ResourceBytes / 16 + random(Size.ResourceBytes / 2));
  return { scene: halfResident(), offsets: sizes.map((size) => random(Size.ResourceBytes - size)), sizes };
}

function offsetsInLongRuns(): Omit<Inputs, "sizes"> {
  const random = seededRandom(7);
  const scene = halfResident(65536, 131072);
  const offsets = new Float64Array(CALLS_PER_RUN).map(() => {
    const at = 3 * random(scene.length / 3);
    return scene[at] + random(scene[at + 1]);
  });
  return { scene, offsets };
}

function countTrial(scanner: Scanner, { offsets, sizes }: Inputs): Trial {
  return {
    run() {
      let sum = 0;
      for (let index = 0; index < offsets.length; index++) sum += scanner.residentBytes(offsets[index], sizes[index]);
      return sum;
    },
    digest: () =>
      offsets.reduce((digest, offset, index) => mix(digest, scanner.residentBytes(offset, sizes[index])), 0),
  };
}

function holeTrial(scanner: Scanner, offsets: Float64Array): Trial {
  return {
    run() {
      let sum = 0;
      for (let index = 0; index < offsets.length; index++) sum += scanner.nextHole(offsets[index]);
      return sum;
    },
    digest: () => offsets.reduce((digest, offset) => mix(digest, scanner.nextHole(offset)), 0),
  };
}

const SCAN = {
  operation: "call",
  operationsPerRun: CALLS_PER_RUN,
  meanEntry: "scans",
  targets: [NO_WORSE],
} as const;

export const SCAN_ROWS: readonly Row[] = [
  defineRow<Inputs>({
    ...SCAN,
    id: "scan-resident-bytes",
    title: "residentBytes",
    workload: "256 ranges of 1/16 to 9/16 of the buffer, which start and end at random bytes",
    inputs: longRanges,
    contestants: {
      ...withRelease<Inputs>((inputs, engine) => countTrial(bufferScene(engine, inputs.scene).resource, inputs)),
      bitset: (inputs) => countTrial(new ResidencyBitset(inputs.scene), inputs),
    },
  }),
  defineRow<Omit<Inputs, "sizes">>({
    ...SCAN,
    id: "scan-next-hole",
    title: "nextHole",
    workload: "from 256 random resident bytes of a half-resident buffer whose runs have up to 131,072 blocks",
    inputs: offsetsInLongRuns,
    contestants: {
      ...withRelease<Omit<Inputs, "sizes">>(({ scene, offsets }, engine) =>
        holeTrial(bufferScene(engine, scene).resource, offsets),
      ),
      bitset: ({ scene, offsets }) => holeTrial(new ResidencyBitset(scene), offsets),
    },
  }),
];
