// The lookups behind the methods of a resource. Those of single offsets read the tables without calling the engine.
import { type OffsetArray, Skip, TranslateResult } from "../../engine/engine.js";
import { Region } from "../../engine/layout.js";
import { OffsetReader } from "../../engine/offset-reader.js";
import { tableOf } from "../../engine/records.js";
import type { BlockRange } from "../../engine/span-list.js";
import { entryOf } from "../../engine/table-reader.js";
import { failType, readDeviceIndex, readProbe, typedArrayName } from "../../validation/arguments.js";
import { fail, outOfTableMemory } from "../../validation/errors.js";
import { assertLive } from "../state/guards.js";
import type { ResourceState } from "../state/state.js";

/** Longer arrays go to the engine in pieces, which bounds its scratch memory. */
const MAX_OFFSETS_AT_ONCE = 1 << 17;

const OFFSET_ARRAYS: Readonly<
  Record<string, (new (buffer: ArrayBuffer, offset: number, length: number) => OffsetArray) | undefined>
> = {
  Float64Array,
  Uint32Array,
  BigUint64Array,
};

export function tableAt(resource: ResourceState, deviceIndex: unknown): number {
  if (deviceIndex === 0) return resource.firstTable;
  return tableOf(
    resource.record,
    readDeviceIndex(deviceIndex, "deviceIndex", resource.device.config.physicalDeviceCount),
  );
}

export function readerAt(resource: ResourceState, deviceIndex: unknown): OffsetReader {
  const { heap, readers } = resource;
  const index = readDeviceIndex(deviceIndex, "deviceIndex", resource.device.config.physicalDeviceCount);
  readers[index] ??= new OffsetReader(heap, tableOf(assertLive(resource).record, index), resource.sizeBytes, () =>
    assertLive(resource),
  );
  return readers[index];
}

/** From now on every offset lies outside, where a lookup finds that the resource is destroyed. */
export function closeReaders({ readers }: ResourceState): void {
  for (const reader of readers) reader?.close();
}

/** Whether it is an integer inside a live resource. Whatever is not goes to `readProbe`. */
export function isPlainOffset({ isDestroyed, sizeBytes }: ResourceState, offset: unknown): offset is number {
  return (
    typeof offset === "number" && offset >= 0 && offset < sizeBytes && Math.floor(offset) === offset && !isDestroyed
  );
}

/** Any offset as a number, which may lie outside the resource. */
export function probe(resource: ResourceState, offset: unknown): number {
  return isPlainOffset(resource, offset) ? offset : readProbe(offset, "offset", assertLive(resource).sizeBytes);
}

export function entryAt(resource: ResourceState, table: number, offset: number): number {
  return entryOf(resource.heap.words, table, offset * resource.blocksPerByte);
}

function blockOf(resource: ResourceState, offset: number): number {
  return Math.floor(offset * resource.blocksPerByte);
}

/** The blocks that a range touches, cut to the resource. It may be empty. */
export function blocksTouched(resource: ResourceState, offset: number, size: number): BlockRange {
  const [start, end] = [Math.max(offset, 0), Math.min(offset + size, resource.sizeBytes)];
  return start < end
    ? { firstBlock: blockOf(resource, start), endBlock: blockOf(resource, end - 1) + 1 }
    : { firstBlock: 0, endBlock: 0 };
}

/** An access that straddles two blocks, the usual case, is answered without the engine. */
export function areResident(resource: ResourceState, table: number, firstBlock: number, endBlock: number): boolean {
  const { words } = resource.heap;
  if ((entryOf(words, table, firstBlock) & entryOf(words, table, endBlock - 1)) >= 0) return false;
  return (
    endBlock - firstBlock <= 2 || resource.device.engine.findResidency(table, firstBlock, endBlock, Skip.Resident) < 0
  );
}

export function residentBytes(resource: ResourceState, table: number, offset: number, size: number): number {
  const start = Math.max(offset, 0);
  const end = Math.min(Math.floor(offset + size), resource.sizeBytes);
  if (!(start < end)) return 0;
  const { blockBytes, blocksPerByte, heap } = resource;
  const firstBlock = Math.floor(start * blocksPerByte);
  const endBlock = Math.ceil(end * blocksPerByte);
  const before = (entryOf(heap.words, table, firstBlock) >>> 31) * (start - firstBlock * blockBytes);
  const after = (entryOf(heap.words, table, endBlock - 1) >>> 31) * (endBlock * blockBytes - end);
  return resource.device.engine.countResident(table, firstBlock, endBlock) * blockBytes - before - after;
}

/** The first offset, from one inside the resource, that is not of the skipped kind; or -1. */
export function findOffset(resource: ResourceState, table: number, offset: number, skipped: Skip): number {
  const block = resource.device.engine.findResidency(table, blockOf(resource, offset), resource.blockCount, skipped);
  return block < 0 ? -1 : Math.max(offset, block * resource.blockBytes);
}

/** An array of another realm gets a view of this one's, which `instanceof` knows. */
function readOffsets(value: unknown): OffsetArray {
  if (value instanceof Float64Array || value instanceof Uint32Array || value instanceof BigUint64Array) return value;
  const View =
    OFFSET_ARRAYS[typedArrayName(value) ?? ""] ??
    failType("offsets", value, "a Float64Array, Uint32Array or BigUint64Array");
  const { buffer, byteOffset, length } = value as Float64Array<ArrayBuffer>;
  return new View(buffer, byteOffset, length);
}

function failFraction(resource: ResourceState, offsets: OffsetArray, firstIndex: number): void {
  for (let index = firstIndex; index < offsets.length; index++) {
    const offset = Number(offsets[index]);
    if (offset !== Math.floor(offset)) readProbe(offset, `offsets[${index}]`, resource.sizeBytes);
  }
}

/** Whether an answer could land on an offset that is still to be read. One that lands on its own offset does no harm. */
function mayOverwrite(out: Float64Array, offsets: OffsetArray): boolean {
  // Reading `buffer` costs more than a few lookups, and an engine reads this many offsets before it writes any answer.
  if (offsets.length <= Region.ResultCount || out === offsets) return false;
  const { buffer } = out;
  // Two SharedArrayBuffer objects can stand for the same memory.
  if (buffer !== offsets.buffer && (buffer instanceof ArrayBuffer || offsets.buffer instanceof ArrayBuffer))
    return false;
  return (
    out.byteOffset < offsets.byteOffset + offsets.byteLength && offsets.byteOffset < out.byteOffset + 8 * offsets.length
  );
}

export function translateMany(
  resource: ResourceState,
  table: number,
  offsetsArgument: unknown,
  out: Float64Array,
): void {
  const { engine, config } = resource.device;
  const offsets = readOffsets(offsetsArgument);
  const count = offsets.length;
  if (typedArrayName(out) !== "Float64Array") failType("out", out, "a Float64Array");
  if (out.length < count) fail("MIPTAIL-array-size", "out.length", out.length, `there are ${count} offsets`);
  const input = mayOverwrite(out, offsets) ? offsets.slice() : offsets;
  for (let done = 0; done < count; done += MAX_OFFSETS_AT_ONCE) {
    const result =
      count <= MAX_OFFSETS_AT_ONCE
        ? engine.translateMany(table, input, out)
        : engine.translateMany(table, input.subarray(done, done + MAX_OFFSETS_AT_ONCE), out.subarray(done));
    if (result === TranslateResult.OutOfMemory) throw outOfTableMemory(config.maxTableBytes);
    if (result === TranslateResult.Fraction) failFraction(resource, input, done);
  }
}
