// Offsets to physical addresses: in bulk for the facade, and singly for wasm modules.
import { TranslateResult } from "../engine.js";
import type { Heap } from "../heap.js";
import { Control, ResourceRecord, Scratch, Table, TableId, TreeNode } from "../layout.js";
import { linkToId, tableOf } from "../records.js";
import { addressOf, entryOf, findLeaf, tagOf } from "../table-reader.js";
import { ensureScratch } from "./allocator.js";

function sizeBytesOf({ words, floats }: Heap, table: number): number {
  return floats[(words[table + Table.Resource] + ResourceRecord.SizeBytes) >> 1];
}

export function translateFloats(heap: Heap, table: number, offsets: Float64Array, out: Float64Array): TranslateResult {
  const words = heap.words;
  const sizeBytes = sizeBytesOf(heap, table);
  const blockBytes = 1 << words[Control.BlockShift];
  const blocksPerByte = 1 / blockBytes;
  for (let index = 0, count = offsets.length; index < count; index++) {
    const offset = offsets[index];
    if (offset >= 0 && offset < sizeBytes) {
      if (Math.floor(offset) !== offset) return TranslateResult.Fraction;
      out[index] = addressOf(entryOf(words, table, offset * blocksPerByte), offset, blockBytes);
    } else {
      out[index] = -1;
    }
  }
  return TranslateResult.Ok;
}

export function translateWords(heap: Heap, table: number, offsets: Uint32Array, out: Float64Array): TranslateResult {
  const words = heap.words;
  const shift = words[Control.BlockShift];
  const blockCount = Math.min(sizeBytesOf(heap, table) / (1 << shift), 1 << 30) | 0;
  for (let index = 0, count = offsets.length; index < count; index++) {
    const offset = offsets[index] | 0;
    const block = (offset >>> shift) | 0;
    const leaf = block < blockCount ? findLeaf(words, table, block >> TreeNode.SlotBits) : 0;
    out[index] = addressOf(words[(leaf + (block & TreeNode.SlotMask)) | 0], offset, 1 << shift);
  }
  return TranslateResult.Ok;
}

/** Copies the offsets and reads them as pairs of words, since reading a bigint allocates. */
export function translateLongs(heap: Heap, table: number, offsets: BigUint64Array, out: Float64Array): TranslateResult {
  const input = ensureScratch(heap, Scratch.Input, offsets.length * 2);
  if (input === 0) return TranslateResult.OutOfMemory;
  heap.longs.set(offsets, input >> 1);
  const words = heap.words;
  const sizeBytes = sizeBytesOf(heap, table);
  const blockBytes = 1 << words[Control.BlockShift];
  const blocksPerByte = 1 / blockBytes;
  for (let index = 0, at = input, count = offsets.length; index < count; index++, at += 2) {
    const offset = (words[at] >>> 0) + (words[at + 1] >>> 0) * 2 ** 32;
    out[index] =
      offset < sizeBytes ? addressOf(entryOf(words, table, offset * blocksPerByte), words[at], blockBytes) : -1;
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
