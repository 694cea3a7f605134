// Offsets to physical addresses: in bulk for the facade, and singly for other wasm modules.
import { Control, Hash, Region, ResourceRecord, Table, TableId, TreeNode } from "../src/engine/layout";
import { field, floatAt, floatField, gather, INTEGER_BIAS, setVector, tagAt, vectorAt, words } from "./heap";
import { findLeaf } from "./tree";

function lowWords(first: v128, second: v128): v128 {
  return i32x4.shuffle(first, second, 0, 2, 4, 6);
}

function loadOffsets<T>(address: i32): v128 {
  return sizeof<T>() === 4 ? i64x2.extend_low_i32x4_u(vectorAt(address)) : vectorAt(address);
}

function areInside<T>(offsets: v128, sizeBytes: v128): v128 {
  const zero = i64x2.splat(0);
  if (isFloat<T>()) return v128.and(f64x2.ge(offsets, zero), f64x2.lt(offsets, sizeBytes));
  return v128.andnot(i64x2.gt_s(sizeBytes, offsets), i64x2.gt_s(zero, offsets));
}

function childrenOf(nodes: v128, indices: v128, shift: i32): v128 {
  return gather(i32x4.add(nodes, v128.and(i32x4.shr_u(indices, shift), i32x4.splat(TreeNode.SlotMask))));
}

/** Takes every lookup one level down. The loop is so short that many cache misses overlap. */
function descend(indices: i32, shift: i32, count: i32): void {
  for (let index = 0; index < count; index += 4) {
    setVector(Region.Nodes + index, childrenOf(vectorAt(Region.Nodes + index), vectorAt(indices + index), shift));
  }
}

function highPair(lanes: v128): v128 {
  return i32x4.shuffle(lanes, lanes, 2, 3, 2, 3);
}

function lowAddresses(blocks: v128, within: v128, blockBytes: v128): v128 {
  return f64x2.add(f64x2.mul(f64x2.convert_low_i32x4_s(blocks), blockBytes), f64x2.convert_low_i32x4_s(within));
}

/** The lookups have `directoryBits` of their leaf index still to resolve. */
function writeAddresses(directoryBits: i32, count: i32): void {
  for (let shift = directoryBits - TreeNode.SlotBits; shift >= 0; shift -= TreeNode.SlotBits)
    descend(Region.LeafIndices, shift, count);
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
  const directoryBits = field(table, Table.DirectoryBits);
  const hasOneDirectory = directoryBits === TreeNode.SlotBits;
  const bias = f64x2.splat(INTEGER_BIAS);
  let fractions = i32x4.splat(0);
  for (let index = 0, at = input; index < count; index += 4, at += 4 * offsetWords) {
    let first = loadOffsets<T>(at);
    let second = loadOffsets<T>(at + 2 * offsetWords);
    const isInside = lowWords(areInside<T>(first, sizeBytes), areInside<T>(second, sizeBytes));
    if (isFloat<T>()) {
      const firstBiased = f64x2.add(first, bias);
      const secondBiased = f64x2.add(second, bias);
      const isWhole = lowWords(
        f64x2.eq(f64x2.sub(firstBiased, bias), first),
        f64x2.eq(f64x2.sub(secondBiased, bias), second),
      );
      fractions = v128.or(fractions, v128.andnot(isInside, isWhole));
      first = v128.xor(firstBiased, bias);
      second = v128.xor(secondBiased, bias);
    }
    const leafIndices = lowWords(i64x2.shr_u(first, leafShift), i64x2.shr_u(second, leafShift));
    // A lookup outside the resource starts from the empty node.
    const roots = v128.and(root, isInside);
    setVector(Region.LeafOffsets + index, lowWords(first, second));
    if (hasOneDirectory) {
      setVector(Region.Nodes + index, childrenOf(roots, leafIndices, 0));
    } else {
      setVector(Region.LeafIndices + index, leafIndices);
      setVector(Region.Nodes + index, roots);
    }
  }
  writeAddresses(hasOneDirectory ? 0 : directoryBits, count);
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

/** The leaf that holds the offset. It is the empty node unless the id names a table and the offset is inside it. */
function leafAt(tableId: i32, offset: i64): i32 {
  const id = tableId >> TableId.DeviceBits;
  const deviceIndex = tableId & ((1 << TableId.DeviceBits) - 1);
  let resource = words[words[Control.IdBuckets] + ((id * Hash.Multiplier) >>> words[Control.IdShift])];
  while (field(resource, ResourceRecord.Id) !== id && resource !== 0)
    resource = field(resource, ResourceRecord.NextInBucket);
  // With no record, the size is read from the empty node.
  if (offset < 0 || <f64>offset >= floatField(resource, ResourceRecord.SizeBytes)) return 0;
  if (deviceIndex >= words[Control.DeviceCount]) return 0;
  const leafIndex = <i32>(offset >> (words[Control.BlockShift] + TreeNode.SlotBits));
  return inline.always(findLeaf(resource + ResourceRecord.Tables + deviceIndex * Table.Words, leafIndex));
}

function slotAt(offset: i64): i32 {
  return (<i32>offset >> words[Control.BlockShift]) & TreeNode.SlotMask;
}

/** The physical address, or -1. It has no branch, since residency is hard to predict. */
function addressOf(entry: i32, offset: i64): i64 {
  const shift = <i64>words[Control.BlockShift];
  const inverse = <i64>~entry;
  return (inverse << shift) | (offset & (((<i64>1) << shift) - 1)) | (inverse >> 63);
}

/** -1 unless the id names a table and the offset is resident. */
export function translate(tableId: i32, offset: i64): i64 {
  const leaf = inline.always(leafAt(tableId, offset));
  return inline.always(addressOf(words[leaf + slotAt(offset)], offset));
}

/** As `translate`, but -1 unless the tag has every bit of the mask. */
export function translateIf(tableId: i32, offset: i64, mask: i32): i64 {
  const leaf = inline.always(leafAt(tableId, offset));
  const slot = slotAt(offset);
  const hasBits = (mask & ~tagAt(field(leaf, TreeNode.Tags), slot)) === 0;
  return inline.always(addressOf(words[leaf + slot] & -(<i32>hasBits), offset));
}
