// Offsets to physical addresses: in bulk for the facade, and singly for other wasm modules.
import { Control, Region, ResourceRecord, Table, TableId, TreeNode } from "../src/engine/layout";
import { floatAt, pairAt, setVector, tagAt, vectorAt, words } from "./heap";
import { findLeaf } from "./tree";

/** Adding this to an integer below it leaves the integer in the low bits of the f64. */
const TWO_POW_52: f64 = 4503599627370496;

function entryOf(table: i32, block: i64): i32 {
  return words[findLeaf(table, <i32>(block >> TreeNode.SlotBits)) + (<i32>block & TreeNode.SlotMask)];
}

/** Translates offsets of type `T`, two at a time, into `Region.Results`. False if one inside the resource is a fraction. */
function translateChunk<T>(table: i32, input: i32, count: i32): bool {
  const sizeBytes = floatAt(words[table + Table.Resource] + ResourceRecord.SizeBytes);
  const shift = words[Control.BlockShift];
  const root = words[table + Table.Root];
  const hasOneDirectory = words[table + Table.DirectoryBits] === TreeNode.SlotBits;
  const limit = isFloat<T>() ? f64x2.splat(sizeBytes) : i64x2.splat(<i64>sizeBytes);
  const withinMask = i64x2.splat(((<i64>1) << shift) - 1);
  const magic = f64x2.splat(TWO_POW_52);
  const notResident = f64x2.splat(-1);
  const zero = i64x2.splat(0);
  let fractions = zero;
  for (let index = 0; index < count; index += 2) {
    let offsets =
      sizeof<T>() === 4 ? i64x2.extend_low_i32x4_u(i64x2.splat(pairAt(input + index))) : vectorAt(input + index * 2);
    let inside = zero;
    if (isFloat<T>()) {
      inside = v128.and(f64x2.ge(offsets, zero), f64x2.lt(offsets, limit));
      const clamped = v128.and(offsets, inside);
      const biased = f64x2.add(clamped, magic);
      const isFraction = f64x2.ne(f64x2.sub(biased, magic), clamped);
      fractions = v128.or(fractions, isFraction);
      offsets = v128.andnot(v128.xor(biased, magic), isFraction);
    } else {
      inside = v128.andnot(i64x2.gt_s(limit, offsets), i64x2.gt_s(zero, offsets));
      offsets = v128.and(offsets, inside);
    }
    const first = i64x2.extract_lane(offsets, 0) >> shift;
    const second = i64x2.extract_lane(offsets, 1) >> shift;
    let entries = zero;
    if (hasOneDirectory) {
      entries = i32x4.splat(words[words[root + (<i32>first >> TreeNode.SlotBits)] + (<i32>first & TreeNode.SlotMask)]);
      entries = i32x4.replace_lane(
        entries,
        1,
        words[words[root + (<i32>second >> TreeNode.SlotBits)] + (<i32>second & TreeNode.SlotMask)],
      );
    } else {
      entries = i32x4.replace_lane(i32x4.splat(entryOf(table, first)), 1, entryOf(table, second));
    }
    entries = i64x2.extend_low_i32x4_s(entries);
    const addresses = v128.or(i64x2.shl(v128.not(entries), shift), v128.and(offsets, withinMask));
    const isResident = v128.and(inside, i64x2.gt_s(zero, entries));
    setVector(
      Region.Results + index * 2,
      v128.bitselect(f64x2.sub(v128.or(addresses, magic), magic), notResident, isResident),
    );
  }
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
  while (resource !== 0 && words[resource + ResourceRecord.Id] !== id)
    resource = words[resource + ResourceRecord.NextInBucket];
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
  if (entry >= 0 || (mask !== 0 && (tagAt(words[leaf + TreeNode.Tags], slot) & mask) !== mask)) return -1;
  return ((<i64>~entry) << shift) | (offset & (((<i64>1) << shift) - 1));
}

export function translate(tableId: i32, offset: i64): i64 {
  return translateIf(tableId, offset, 0);
}
