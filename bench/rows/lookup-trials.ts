// The timed loops of lookups. Each takes sets of offsets in turn, so that the branch predictor cannot learn them.
import type { Device, Resource } from "miptail";
import { digestOf } from "../numbers.js";
import type { Host, Trial } from "../row.js";
import type { Translator } from "../scene.js";

export const LOOKUPS_PER_RUN = 65536;
export const OFFSET_SETS = 4;
export const LOOKUP_GUEST = { source: "bench/rows/assembly/lookup-guest.ts", module: "build/bench/lookup-guest.wasm" };

export type OffsetSets = readonly Float64Array[];

export const enum Tag {
  Mask = 1,
  /** Of every resident block. */
  Value = 3,
}

/** `answerOf` checks each answer, since sums are rounded. */
export function lookupTrial(
  offsetSets: OffsetSets,
  loop: (offsets: Float64Array) => number,
  answerOf: (offset: number) => number,
): Trial {
  return { run: (step) => loop(offsetSets[step % OFFSET_SETS]), digest: () => digestOf(offsetSets[0].map(answerOf)) };
}

function sumAddresses(table: Translator, offsets: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < offsets.length; index++) sum += table.translate(offsets[index]);
  return sum;
}

export function singleLookups(table: Translator, offsetSets: OffsetSets): Trial {
  return lookupTrial(
    offsetSets,
    (offsets) => sumAddresses(table, offsets),
    (offset) => table.translate(offset),
  );
}

type ResidencyTable = Pick<Resource, "isResident">;

function countResident(table: ResidencyTable, offsets: Float64Array): number {
  let count = 0;
  for (let index = 0; index < offsets.length; index++) count += +table.isResident(offsets[index]);
  return count;
}

export function residencyLookups(table: ResidencyTable, offsetSets: OffsetSets): Trial {
  return lookupTrial(
    offsetSets,
    (offsets) => countResident(table, offsets),
    (offset) => +table.isResident(offset),
  );
}

type TaggedTable = Pick<Resource, "translateIf">;

function sumAllowed(table: TaggedTable, offsets: Float64Array): number {
  let sum = 0;
  for (let index = 0; index < offsets.length; index++) sum += table.translateIf(offsets[index], Tag.Mask);
  return sum;
}

export function taggedLookups(table: TaggedTable, offsetSets: OffsetSets): Trial {
  return lookupTrial(
    offsetSets,
    (offsets) => sumAllowed(table, offsets),
    (offset) => table.translateIf(offset, Tag.Mask),
  );
}

interface LookupGuest {
  readonly memory: WebAssembly.Memory;
  sumAddresses(table: number, startByte: number, endByte: number): number;
}

export async function guestLookups(
  device: Device,
  resource: Resource,
  offsetSets: OffsetSets,
  host: Host,
): Promise<Trial> {
  const module = await WebAssembly.compile(Uint8Array.from(await host.readBytes(LOOKUP_GUEST.module)));
  const guest = new WebAssembly.Instance(module, { "lookup-guest": device.wasmImports })
    .exports as unknown as LookupGuest;
  const setBytes = LOOKUPS_PER_RUN * BigInt64Array.BYTES_PER_ELEMENT;
  guest.memory.grow((OFFSET_SETS * setBytes) / 65536);
  for (const [index, offsets] of offsetSets.entries())
    new BigInt64Array(guest.memory.buffer, index * setBytes).set(Array.from(offsets, BigInt));
  const table = resource.tableId();
  return {
    run: (step) => guest.sumAddresses(table, (step % OFFSET_SETS) * setBytes, ((step % OFFSET_SETS) + 1) * setBytes),
  };
}

export interface BulkTranslator {
  translateMany(offsets: Float64Array, out: Float64Array): void;
}

export function bulkLookups(table: BulkTranslator, offsetSets: OffsetSets): Trial {
  const out = new Float64Array(LOOKUPS_PER_RUN);
  return {
    run(step) {
      table.translateMany(offsetSets[step % OFFSET_SETS], out);
      return out[0];
    },
    digest: () => digestOf(out),
  };
}

/** For a rival that has no bulk call. */
export function bulkLookupsInLoop(table: Translator, offsetSets: OffsetSets): Trial {
  const translateMany: BulkTranslator["translateMany"] = (offsets, out) => {
    for (let index = 0; index < offsets.length; index++) out[index] = table.translate(offsets[index]);
  };
  return bulkLookups({ translateMany }, offsetSets);
}
