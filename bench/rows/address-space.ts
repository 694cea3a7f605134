// A real process's address space: 2^47 bytes in pages of 4 KiB.
import { type BufferResource, createDevice, type Device } from "miptail";
import { type AddressRange, decodeTrace, PAGE_BYTES, parseTrace, SPACE_BYTES } from "../../examples/start/trace.js";
import { mix, seededRandom } from "../numbers.js";
import { RangeMap } from "../rivals/range-map.js";
import { defineRow, type EngineName, type Host, NO_WORSE, type Row, type Trial, withRelease } from "../row.js";
import { type Binds, createSparseBuffer, type Translator } from "../scene.js";
import { LOOKUPS_PER_RUN, OFFSET_SETS, type OffsetSets } from "./lookup-trials.js";

export const TRACE_FILE = "examples/start/node-compiler.trace";

const RAM_BYTES = 2 ** 36;

/** The operations up to a checkpoint, and what the kernel had mapped there. An unmap has the memory offset -1. */
interface Stretch {
  readonly binds: Binds;
  readonly mapped: readonly AddressRange[];
}

async function readTrace(host: Host): Promise<Stretch[]> {
  const stretches: Stretch[] = [];
  let binds: number[] = [];
  let ramOffset = 0;
  for (const step of parseTrace(decodeTrace(await host.readBytes(TRACE_FILE)))) {
    if (step.kind === "expect") {
      stretches.push({ binds: Float64Array.from(binds), mapped: step.ranges });
      binds = [];
    } else {
      binds.push(step.address, step.size, step.kind === "map" ? ramOffset : -1);
      if (step.kind === "map") ramOffset += step.size;
    }
  }
  if (binds.length > 0) stretches.push({ binds: Float64Array.from(binds), mapped: [] });
  return stretches;
}

/** An address space that can be replayed into. */
interface Replayer<Space extends Translator> {
  create(): Space;
  apply(space: Space, binds: Binds): void;
  destroy?(space: Space): void;
}

function miptailReplayer(engine: EngineName): Replayer<BufferResource> & { readonly device: Device } {
  const device = createDevice({ engine, sparseBlockSize: PAGE_BYTES });
  const queue = device.getDeviceQueue(0, 0);
  const ram = device.allocateMemory({ allocationSize: RAM_BYTES });
  const batch = device.createBindBatch({ ordered: true });
  const submission = [{ batch }];
  return {
    device,
    create: () => createSparseBuffer(device, SPACE_BYTES),
    apply(space, binds) {
      batch.reset();
      for (let at = 0; at < binds.length; at += 3) {
        if (binds[at + 2] < 0) batch.bind(space, binds[at], binds[at + 1], null);
        else batch.bind(space, binds[at], binds[at + 1], ram, binds[at + 2]);
      }
      queue.bindSparse(submission);
    },
    destroy: (space) => device.destroyBuffer(space),
  };
}

const RANGE_REPLAYER: Replayer<RangeMap> = {
  create: () => new RangeMap(PAGE_BYTES),
  apply(space, binds) {
    for (let at = 0; at < binds.length; at += 3) {
      if (binds[at + 2] < 0) space.unbind(binds[at], binds[at + 1]);
      else space.bind(binds[at], binds[at + 1], binds[at + 2]);
    }
  },
};

/** Of every page that the kernel had mapped. It throws unless those are resident, and the bytes beside them are not. */
function digestCheckpoint(space: Translator, mapped: readonly AddressRange[]): number {
  let digest = 0;
  for (const { start, end } of mapped) {
    let agrees = space.translate(start - 1) < 0 && space.translate(end) < 0;
    for (let address = start; address < end; address += PAGE_BYTES) {
      const physical = space.translate(address);
      agrees &&= physical >= 0;
      digest = mix(digest, physical);
    }
    if (!agrees) throw new Error(`the replay differs from the kernel at ${start.toString(16)}-${end.toString(16)}`);
  }
  return digest;
}

function replayTrial<Space extends Translator>(replayer: Replayer<Space>, trace: readonly Stretch[]): Trial {
  const replay = (look: (space: Space, stretch: Stretch) => number): number => {
    const space = replayer.create();
    let digest = 0;
    for (const stretch of trace) {
      replayer.apply(space, stretch.binds);
      digest = mix(digest, look(space, stretch));
    }
    replayer.destroy?.(space);
    return digest;
  };
  return {
    run: () => replay((space, { binds }) => space.translate(binds[0] ?? 0)),
    digest: () => replay((space, { mapped }) => digestCheckpoint(space, mapped)),
  };
}

export interface SpaceInputs {
  readonly trace: readonly Stretch[];
  readonly offsetSets: OffsetSets;
}

/** The trace is cut at the checkpoint where the most is mapped. */
export async function spaceInputs(host: Host): Promise<SpaceInputs> {
  const whole = await readTrace(host);
  const mappedBytes = whole.map(({ mapped }) => mapped.reduce((sum, { start, end }) => sum + end - start, 0));
  const fullest = mappedBytes.indexOf(Math.max(...mappedBytes));
  const pages = whole[fullest].mapped.flatMap(({ start, end }) =>
    Array.from({ length: (end - start) / PAGE_BYTES }, (_, page) => start + page * PAGE_BYTES),
  );
  const random = seededRandom(8);
  const pick = (): number => (random(2) ? pages[random(pages.length)] + random(PAGE_BYTES) : random(SPACE_BYTES));
  const offsetSets = Array.from({ length: OFFSET_SETS }, () => new Float64Array(LOOKUPS_PER_RUN).map(pick));
  return { trace: whole.slice(0, fullest + 1), offsetSets };
}

function replayed<Space extends Translator>(replayer: Replayer<Space>, trace: readonly Stretch[]): Space {
  const space = replayer.create();
  for (const { binds } of trace) replayer.apply(space, binds);
  return space;
}

export function spaceInMiptail(
  { trace }: SpaceInputs,
  engine: EngineName,
): { device: Device; resource: BufferResource } {
  const replayer = miptailReplayer(engine);
  return { device: replayer.device, resource: replayed(replayer, trace) };
}

export function spaceInRangeMap({ trace }: SpaceInputs): RangeMap {
  return replayed(RANGE_REPLAYER, trace);
}

export const TRACE_ROW: Row = defineRow<Stretch[]>({
  id: "trace",
  title: "Replaying a real trace",
  workload:
    "a Node process's 4,416 maps and unmaps, one ordered batch for each checkpoint, in a buffer made and destroyed",
  operation: "replay",
  operationsPerRun: 1,
  meanEntry: "trace",
  targets: [NO_WORSE],
  inputs: readTrace,
  contestants: {
    ...withRelease<Stretch[]>((trace, engine) => replayTrial(miptailReplayer(engine), trace)),
    ranges: (trace) => replayTrial(RANGE_REPLAYER, trace),
  },
});
