// Offsets to physical addresses: in bulk for the facade, and singly for wasm modules.
import { type OffsetArray, TranslateResult } from "../engine.js";
import type { Heap } from "../heap.js";
import { Control, Region, ResourceRecord, Scratch, Table, TableId, TreeNode } from "../layout.js";
import { linkToId, tableOf } from "../records.js";
import { addressOf, entryOf, findLeaf, tagOf } from "../table-reader.js";
import { ensureScratch } from "./allocator.js";

function sizeBytesOf({ words, floats }: Heap, table: number): number {
  return floats[(words[table + Table.Resource] + ResourceRecord.SizeBytes) >> 1];
}

/** Leaves the address of an offset's entry and the offset's low bits in the work area. */
function stage(words: Int32Array, index: number, leaf: number, lowBits: number, blockShift: number): void {
  words[Region.LeafOffsets + index] = lowBits;
  words[Region.Nodes + index] = (leaf + ((lowBits >> blockShift) & TreeNode.SlotMask)) | 0;
}

/** Fetching the entries has a loop of its own, so short that many cache misses overlap. */
function writeAddresses(words: Int32Array, out: Float64Array, done: number, count: number): void {
  const blockBytes = 1 << words[Control.BlockShift];
  for (let at = Region.Nodes, end = (at + count) | 0; at < end; at++) words[at] = words[words[at]];
  for (let index = 0; index < count; index++) {
    out[(done + index) | 0] = addressOf(words[Region.Nodes + index], words[Region.LeafOffsets + index], blockBytes);
  }
}

/** False if an offset inside the resource is a fraction. One outside it reads the empty node. */
function stageFloats(heap: Heap, table: number, offsets: Float64Array, done: number, count: number): boolean {
  const words = heap.words;
  const sizeBytes = sizeBytesOf(heap, table);
  const blockShift = words[Control.BlockShift];
  const leavesPerByte = heap.floats[Control.BlocksPerByte >> 1] / TreeNode.Slots;
  const root = words[table + Table.Root];
  const hasOneDirectory = words[table + Table.DirectoryBits] === TreeNode.SlotBits;
  for (let index = 0; index < count; index++) {
    const offset = offsets[(done + index) | 0];
    let leaf = 0;
    if (offset >= 0 && offset < sizeBytes) {
      if (Math.floor(offset) !== offset) return false;
      const leafIndex = (offset * leavesPerByte) | 0;
      leaf = hasOneDirectory ? words[(root + leafIndex) | 0] : findLeaf(words, table, leafIndex);
    }
    stage(words, index, leaf, offset | 0, blockShift);
  }
  return true;
}

function stageWords(heap: Heap, table: number, offsets: Uint32Array, done: number, count: number): void {
  const words = heap.words;
  const blockShift = words[Control.BlockShift];
  const blockCount = Math.min(sizeBytesOf(heap, table) / (1 << blockShift), 1 << 29) | 0;
  for (let index = 0; index < count; index++) {
    const offset = offsets[(done + index) | 0] | 0;
    const block = (offset >>> blockShift) | 0;
    stage(
      words,
      index,
      block < blockCount ? findLeaf(words, table, block >> TreeNode.SlotBits) : 0,
      offset,
      blockShift,
    );
  }
}

/** Reads a copy of the offsets as pairs of words, since reading a bigint allocates. */
function stageLongs(heap: Heap, table: number, input: number, count: number): void {
  const words = heap.words;
  const sizeBytes = sizeBytesOf(heap, table);
  const blockShift = words[Control.BlockShift];
  const leavesPerByte = heap.floats[Control.BlocksPerByte >> 1] / TreeNode.Slots;
  for (let index = 0, at = input; index < count; index++, at += 2) {
    const offset = (words[at] >>> 0) + (words[at + 1] >>> 0) * 2 ** 32;
    stage(
      words,
      index,
      offset < sizeBytes ? findLeaf(words, table, (offset * leavesPerByte) | 0) : 0,
      words[at],
      blockShift,
    );
  }
}

export function translateMany(heap: Heap, table: number, offsets: OffsetArray, out: Float64Array): TranslateResult {
  let input = 0;
  if (offsets instanceof BigUint64Array) {
    input = ensureScratch(heap, Scratch.Input, offsets.length * 2);
    if (input === 0) return TranslateResult.OutOfMemory;
    heap.longs.set(offsets, input >> 1);
  }
  for (let done = 0; done < offsets.length; done += Region.ResultCount) {
    const count = Math.min(offsets.length - done, Region.ResultCount);
    if (offsets instanceof Uint32Array) stageWords(heap, table, offsets, done, count);
    else if (offsets instanceof BigUint64Array) stageLongs(heap, table, input + done * 2, count);
    else if (!stageFloats(heap, table, offsets, done, count)) return TranslateResult.Fraction;
    writeAddresses(heap.words, out, done, count);
  }
  return TranslateResult.Ok;
}

/** -1 unless the id names a table, the offset is resident and its tag has every bit of the mask. */
export function translateIf(heap: Heap, tableId: number, offset: bigint, mask: number): bigint {
  const { words, floats } = heap;
  const deviceIndex = tableId & ((1 << TableId.DeviceBits) - 1);
  const resource = words[linkToId(words, tableId >> TableId.DeviceBits)];
  const bytes = Number(offset);
  // With no record, the size is read from the empty node.
  const isInside = bytes >= 0 && bytes < floats[(resource + ResourceRecord.SizeBytes) >> 1];
  if (!isInside || deviceIndex >= words[Control.DeviceCount]) return -1n;
  const table = tableOf(resource, deviceIndex);
  const block = bytes * floats[Control.BlocksPerByte >> 1];
  if (mask !== 0 && (tagOf(heap, table, block) & mask) !== (mask | 0)) return -1n;
  return BigInt(addressOf(entryOf(words, table, block), bytes, 1 << words[Control.BlockShift]));
}
