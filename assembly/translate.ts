// Offsets to physical addresses: in bulk for the facade, and singly for other wasm modules.
import { Control, Region, ResourceRecord, Table, TableId, TreeNode } from "../src/engine/layout";
import { field, floatAt, gather, INTEGER_BIAS, setVector, tagAt, vectorAt, words } from "./heap";
import { findLeaf } from "./tree";

function lowWords(first: v128, second: v128): v128 {
  return i32x4.shuffle(first, second, 0, 2, 4, 6);
}

/** Two offsets of type `T` as integers. One outside the resource becomes -1, and a fraction inside it -2. */
function readOffsets<T>(address: i32, sizeBytes: v128): v128 {
  const zero = i64x2.splat(0);
  if (!isFloat<T>()) {
    const offsets = sizeof<T>() === 4 ? i64x2.extend_low_i32x4_u(vectorAt(address)) : vectorAt(address);
    return v128.or(offsets, v128.or(i64x2.ge_s(offsets, sizeBytes), i64x2.gt_s(zero, offsets)));
  }
  const offsets = vectorAt(address);
  const bias = f64x2.splat(INTEGER_BIAS);
  const biased = f64x2.add(offsets, bias);
  const integers = v128.bitselect(v128.xor(biased, bias), i64x2.splat(-2), f64x2.eq(f64x2.sub(biased, bias), offsets));
  return v128.or(integers, v128.not(v128.and(f64x2.ge(offsets, zero), f64x2.lt(offsets, sizeBytes))));
}

/** Takes every lookup one level down. The loop is so short that many cache misses overlap. */
function descend(indices: i32, shift: i32, count: i32): void {
  const mask = i32x4.splat(TreeNode.SlotMask);
  for (let index = 0; index < count; index += 4) {
    const slots = v128.and(i32x4.shr_u(vectorAt(indices + index), shift), mask);
    setVector(Region.Nodes + index, gather(i32x4.add(vectorAt(Region.Nodes + index), slots)));
  }
}

function highPair(lanes: v128): v128 {
  return i32x4.shuffle(lanes, lanes, 2, 3, 2, 3);
}

function lowAddresses(blocks: v128, within: v128, blockBytes: v128): v128 {
  return f64x2.add(f64x2.mul(f64x2.convert_low_i32x4_s(blocks), blockBytes), f64x2.convert_low_i32x4_s(within));
}

function writeAddresses(table: i32, count: i32): void {
  for (let shift = field(table, Table.DirectoryBits); shift > 0; ) {
    shift -= TreeNode.SlotBits;
    descend(Region.LeafIndices, shift, count);
  }
  descend(Region.LeafOffsets, words[Control.BlockShift], count);
  const blockBytes = f64x2.splat(floatAt(Control.BlockBytes));
  const withinMask = i32x4.splat((1 << words[Control.BlockShift]) - 1);
  for (let index = 0; index < count; index += 4) {
    const entries = vectorAt(Region.Nodes + index);
    const isResident = i32x4.shr_s(entries, 31);
    const blocks = v128.andnot(isResident, entries);
    const within = v128.or(v128.and(vectorAt(Region.LeafOffsets + index), withinMask), v128.not(isResident));
    setVector(Region.Results + index * 2, lowAddresses(blocks, within, blockBytes));
    setVector(Region.Results + index * 2 + 4, lowAddresses(highPair(blocks), highPair(within), blockBytes));
  }
}

/** Translates offsets of type `T`, four at a time, into `Region.Results`. False if one inside the resource is a fraction. */
function translateChunk<T>(table: i32, input: i32, count: i32): bool {
  const size = floatAt(field(table, Table.Resource) + ResourceRecord.SizeBytes);
  const sizeBytes = isFloat<T>() ? f64x2.splat(size) : i64x2.splat(<i64>size);
  const offsetWords = <i32>sizeof<T>() >> 2;
  const leafShift = words[Control.BlockShift] + TreeNode.SlotBits;
  const root = i32x4.splat(field(table, Table.Root));
  let fractions = i32x4.splat(0);
  for (let index = 0; index < count; index += 4) {
    const first = readOffsets<T>(input + index * offsetWords, sizeBytes);
    const second = readOffsets<T>(input + (index + 2) * offsetWords, sizeBytes);
    const leafIndices = lowWords(i64x2.shr_u(first, leafShift), i64x2.shr_u(second, leafShift));
    const leafOffsets = lowWords(first, second);
    const isOutside = i32x4.shr_s(leafIndices, 31);
    fractions = v128.or(fractions, v128.andnot(isOutside, leafOffsets));
    setVector(Region.LeafIndices + index, leafIndices);
    setVector(Region.LeafOffsets + index, leafOffsets);
    // A lookup outside the resource starts from the empty node.
    setVector(Region.Nodes + index, v128.andnot(root, isOutside));
  }
  writeAddresses(table, count);
  return !v128.any_true(fractions);
}

export function translateFloats(table: i32, input: i32, count: i32): bool {
  return translateChunk<f64>(table, input, count);
}

export function translateWords(table: i32, input: i32, count: i32): bool {
  return translateChunk<u32>(table, input, count);
}

export function translateLongs(table: i32, input: i32, count: i32): bool {
  return translateChunk<u64>(table, input, count);
}

/** -1 unless the id names a table, the offset is resident and its tag has every bit of the mask. */
export function translateIf(tableId: i32, offset: i64, mask: i32): i64 {
  const id = tableId >> TableId.DeviceBits;
  const deviceIndex = tableId & ((1 << TableId.DeviceBits) - 1);
  let resource = words[Region.IdBuckets + (id & Region.IdBucketMask)];
  while (resource !== 0 && field(resource, ResourceRecord.Id) !== id)
    resource = field(resource, ResourceRecord.NextInBucket);
  // With no record, the size is read from the empty node.
  const isInside = offset >= 0 && <f64>offset < floatAt(resource + ResourceRecord.SizeBytes);
  if (!isInside || deviceIndex >= words[Control.DeviceCount]) return -1;
  const shift = <i64>words[Control.BlockShift];
  const leaf = findLeaf(
    resource + ResourceRecord.Tables + deviceIndex * Table.Words,
    <i32>(offset >> (shift + TreeNode.SlotBits)),
  );
  const slot = <i32>(offset >> shift) & TreeNode.SlotMask;
  const entry = words[leaf + slot];
  if (entry >= 0 || (mask !== 0 && (tagAt(field(leaf, TreeNode.Tags), slot) & mask) !== mask)) return -1;
  return ((<i64>~entry) << shift) | (offset & (((<i64>1) << shift) - 1));
}

export function translate(tableId: i32, offset: i64): i64 {
  return translateIf(tableId, offset, 0);
}
