// Writes the records through which the facade describes resources and allocations to an engine.
import type { AddressMap } from "./address-map.js";
import { dropCounters } from "./counting.js";
import type { Engine } from "./engine.js";
import { Control, Hash, MemoryRecord, ResourceRecord, Scratch, SizeClass, Table, TableId, TreeNode } from "./layout.js";
import { leafOf } from "./table-reader.js";

/** With the device index below it, an id makes a positive i32. */
export const RESOURCE_ID_LIMIT = 1 << (31 - TableId.DeviceBits);

export function tableOf(record: number, deviceIndex: number): number {
  return record + ResourceRecord.Tables + deviceIndex * Table.Words;
}

export function deviceIndexOf(record: number, table: number): number {
  return (table - tableOf(record, 0)) / Table.Words;
}

/** The word that points to the record with this id, or the zero word that ends its chain. */
export function linkToId(words: Int32Array, id: number): number {
  let link = words[Control.IdBuckets] + (Math.imul(id, Hash.Multiplier) >>> words[Control.IdShift]);
  while (words[link] !== 0 && words[words[link] + ResourceRecord.Id] !== id)
    link = words[link] + ResourceRecord.NextInBucket;
  return link;
}

/** Keeps the chains short, so that a lookup by id takes the same time among any number of resources. */
export function spreadIds(engine: Engine, resources: AddressMap<{ readonly record: number }>): void {
  const bucketCount = 1 << (32 - engine.heap.words[Control.IdShift]);
  if (2 * resources.size <= bucketCount) return;
  // Without room for more buckets, the chains only get longer.
  const buckets = engine.ensureScratch(Scratch.Ids, 2 * bucketCount);
  if (buckets === 0) return;
  const words = engine.heap.words;
  words.fill(0, buckets, buckets + 2 * bucketCount);
  words[Control.IdBuckets] = buckets;
  words[Control.IdShift]--;
  for (const { record } of resources.values()) {
    words[record + ResourceRecord.NextInBucket] = 0;
    words[linkToId(words, words[record + ResourceRecord.Id])] = record;
  }
}

/** Makes every id name nothing. */
export function forgetIds(words: Int32Array): void {
  words.fill(0, words[Control.IdBuckets], words[Control.IdBuckets] + (1 << (32 - words[Control.IdShift])));
}

function allocate(engine: Engine, sizeClass: SizeClass): number {
  return engine.allocate(sizeClass) || (dropCounters(engine) ? engine.allocate(sizeClass) : 0);
}

export interface ResourceDescription {
  readonly id: number;
  readonly flags: number;
  readonly sizeBytes: number;
  readonly blockCount: number;
  readonly deviceCount: number;
  /** The words of an `ImageDescriptor`. */
  readonly descriptor: Int32Array | null;
}

/** 0 if memory has run out. */
export function createResourceRecord(engine: Engine, description: ResourceDescription): number {
  const record = allocate(engine, SizeClass.Record);
  if (record === 0) return 0;
  if (description.descriptor) {
    const descriptor = allocate(engine, SizeClass.Quarter);
    if (descriptor === 0) {
      engine.release(record, SizeClass.Record);
      return 0;
    }
    engine.heap.words.set(description.descriptor, descriptor);
    engine.heap.words[record + ResourceRecord.Descriptor] = descriptor;
  }
  const { words, floats } = engine.heap;
  floats[(record + ResourceRecord.SizeBytes) >> 1] = description.sizeBytes;
  words[record + ResourceRecord.Flags] = description.flags;
  words[record + ResourceRecord.Id] = description.id;
  words[linkToId(words, description.id)] = record;
  const leafIndexBits = 32 - Math.clz32(leafOf(description.blockCount - 1));
  for (let deviceIndex = 0; deviceIndex < description.deviceCount; deviceIndex++) {
    const table = tableOf(record, deviceIndex);
    words[table + Table.DirectoryBits] = Math.ceil(leafIndexBits / TreeNode.SlotBits) * TreeNode.SlotBits;
    words[table + Table.Resource] = record;
  }
  return record;
}

/** The resource's tables must be empty. */
export function releaseResourceRecord(engine: Engine, record: number): void {
  const words = engine.heap.words;
  words[linkToId(words, words[record + ResourceRecord.Id])] = words[record + ResourceRecord.NextInBucket];
  const descriptor = words[record + ResourceRecord.Descriptor];
  if (descriptor !== 0) engine.release(descriptor, SizeClass.Quarter);
  engine.release(record, SizeClass.Record);
}

/** `firstBlocks` has the first physical block of each instance that exists. 0 if memory has run out. */
export function createMemoryRecord(
  engine: Engine,
  sizeBytes: number,
  isLazy: boolean,
  firstBlocks: ReadonlyMap<number, number>,
): number {
  const record = allocate(engine, SizeClass.Record);
  if (record === 0) return 0;
  const { words, floats } = engine.heap;
  floats[(record + MemoryRecord.SizeBytes) >> 1] = sizeBytes;
  words[record + MemoryRecord.IsLazy] = Number(isLazy);
  for (const [instance, block] of firstBlocks) words[record + MemoryRecord.FirstEntries + instance] = ~block;
  return record;
}
