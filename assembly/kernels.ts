// The inner loops over words, bits and tallies. Every range is half open.
import { differsFrom, pairAt, setVector, setVectors, tallyVectorAt, vectorAt, words } from "./heap";

function sequenceFrom(value: i32, step: i32): v128 {
  return i32x4.sub(i32x4.splat(value), v128.and(i32x4.splat(step), i32x4(0, 1, 2, 3)));
}

function sumLanes(lanes: v128): i32 {
  const pairs = i32x4.add(lanes, i32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  return i32x4.extract_lane(pairs, 0) + i32x4.extract_lane(pairs, 1);
}

/** The first address at which the words stop going `value`, `value + step`, and so on; else `end`. `step` is 0 or -1. */
export function sequenceEnd(address: i32, end: i32, value: i32, step: i32): i32 {
  let expected = sequenceFrom(value, step);
  const stride = i32x4.splat(step << 2);
  let at = address;
  for (; at <= end - 16; at += 16) {
    const second = i32x4.add(expected, stride);
    const third = i32x4.add(second, stride);
    const fourth = i32x4.add(third, stride);
    if (differsFrom(at, expected, second, third, fourth)) break;
    expected = i32x4.add(fourth, stride);
  }
  // The last vector may read past `end`, but never past the node.
  for (; at < end; at += 4) {
    const differing = i32x4.bitmask(i32x4.eq(vectorAt(at), expected)) ^ 15;
    if (differing !== 0) return min(at + ctz(differing), end);
    expected = i32x4.add(expected, stride);
  }
  return end;
}

/** The first address whose entry names one of `blockCount` physical blocks from `firstBlock`; else `end`. */
export function findEntryIn(address: i32, end: i32, firstBlock: i32, blockCount: u32): i32 {
  const firstEntry = i32x4.splat(~firstBlock);
  const count = i32x4.splat(blockCount);
  for (let at = address; at < end; at += 4) {
    const matching = i32x4.bitmask(i32x4.lt_u(i32x4.sub(firstEntry, vectorAt(at)), count));
    if (matching !== 0) return min(at + ctz(matching), end);
  }
  return end;
}

/** Writes `value`, `value + step`, and so on. `step` is 0 or -1. */
export function fillSequence(address: i32, end: i32, value: i32, step: i32): void {
  if (end - address < 4) {
    for (let at = address; at < end; at++) words[at] = value + step * (at - address);
    return;
  }
  let values = sequenceFrom(value, step);
  const stride = i32x4.splat(step << 2);
  let at = address;
  for (; at <= end - 16; at += 16) {
    const second = i32x4.add(values, stride);
    const third = i32x4.add(second, stride);
    const fourth = i32x4.add(third, stride);
    setVectors(at, values, second, third, fourth);
    values = i32x4.add(fourth, stride);
  }
  for (; at < end - 4; at += 4) {
    setVector(at, values);
    values = i32x4.add(values, stride);
  }
  // The last vector overlaps the one before, so that no words are left over.
  setVector(end - 4, sequenceFrom(value + step * (end - 4 - address), step));
}

export function countNonZero(address: i32, end: i32): i32 {
  let zeros = i32x4.splat(0);
  let at = address;
  for (; at <= end - 4; at += 4) zeros = i32x4.sub(zeros, i32x4.eq(vectorAt(at), i32x4.splat(0)));
  let count = at - address - sumLanes(zeros);
  for (; at < end; at++) count += <i32>(words[at] !== 0);
  return count;
}

/** The sign bits of 32 words. */
export function signsAt(address: i32): i32 {
  let signs = 0;
  for (let bit = 0; bit < 32; bit += 4) signs |= i32x4.bitmask(vectorAt(address + bit)) << bit;
  return signs;
}

/** Of 32 bytes, those that have their bit in `chosen` become `(byte & kept) | added`. */
export function changeBytes(address: i32, chosen: i32, kept: i32, added: i32): void {
  const laneBits = i8x16(1, 2, 4, 8, 16, 32, 64, -128, 1, 2, 4, 8, 16, 32, 64, -128);
  const byteOfLane = i8x16(0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1);
  for (let half = 0; half < 2; half++) {
    const bits = i8x16.swizzle(i32x4.splat(chosen >> (half << 4)), byteOfLane);
    const old = vectorAt(address + (half << 2));
    const changed = v128.or(v128.and(old, i8x16.splat(<i8>kept)), i8x16.splat(<i8>added));
    setVector(address + (half << 2), v128.bitselect(changed, old, i8x16.eq(v128.and(bits, laneBits), laneBits)));
  }
}

export function bitsFrom(bit: i32): i32 {
  return -1 << (bit & 31);
}

export function bitsBefore(endBit: i32): i32 {
  return -1 >>> (-endBit & 31);
}

/** `fill` is -1 to set the bits and 0 to clear them. */
export function fillBits(bitmap: i32, bit: i32, endBit: i32, fill: i32): void {
  const last = bitmap + ((endBit - 1) >> 5);
  let at = bitmap + (bit >> 5);
  let mask = bitsFrom(bit);
  for (; at < last; at++) {
    words[at] = (words[at] & ~mask) | (fill & mask);
    mask = -1;
  }
  mask &= bitsBefore(endBit);
  words[last] = (words[last] & ~mask) | (fill & mask);
}

export function countBits(bitmap: i32, bit: i32, endBit: i32): i32 {
  const first = bitmap + ((bit >> 6) << 1);
  const last = bitmap + (((endBit - 1) >> 6) << 1);
  // A 64-bit shift takes its count modulo 64.
  let count = -popcnt(pairAt(first) & ~((<i64>-1) << bit)) - popcnt(pairAt(last) & ~(<i64>-1 >>> -endBit));
  for (let at = first; at <= last; at += 2) count += popcnt(pairAt(at));
  return <i32>count;
}

/** The first bit that differs from `skipped` (0 or -1); else `endBit`. */
export function findBit(bitmap: i32, bit: i32, endBit: i32, skipped: i32): i32 {
  let at = bitmap + (bit >> 5);
  let found = (words[at] ^ skipped) & bitsFrom(bit);
  if (found === 0) {
    const end = bitmap + ((endBit + 31) >> 5);
    at = sequenceEnd(at + 1, end, skipped, 0);
    if (at === end) return endBit;
    found = words[at] ^ skipped;
  }
  return min(((at - bitmap) << 5) + ctz(found), endBit);
}

export function sumTallies(index: i32, end: i32): i32 {
  let sums = i32x4.splat(0);
  let at = index;
  for (; at + 32 <= end; at += 32) {
    const low = i16x8.add(tallyVectorAt(at), tallyVectorAt(at + 8));
    const high = i16x8.add(tallyVectorAt(at + 16), tallyVectorAt(at + 24));
    sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_s(i16x8.add(low, high)));
  }
  for (; at + 8 <= end; at += 8) sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_s(tallyVectorAt(at)));
  const isInside = i16x8.lt_s(i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.splat(<i16>(end - at)));
  sums = i32x4.add(sums, i32x4.extadd_pairwise_i16x8_s(v128.and(tallyVectorAt(at), isInside)));
  return sumLanes(sums);
}

/** The first tally that is not `skipped`; else `end`. */
export function findTally(index: i32, end: i32, skipped: i32): i32 {
  const same = i16x8.splat(<i16>skipped);
  let at = index;
  for (; at + 32 <= end; at += 32) {
    const low = v128.or(v128.xor(tallyVectorAt(at), same), v128.xor(tallyVectorAt(at + 8), same));
    const high = v128.or(v128.xor(tallyVectorAt(at + 16), same), v128.xor(tallyVectorAt(at + 24), same));
    if (v128.any_true(v128.or(low, high))) break;
  }
  for (; at < end; at += 8) {
    const differing = i16x8.bitmask(i16x8.ne(tallyVectorAt(at), same));
    if (differing !== 0) return min(at + ctz(differing), end);
  }
  return end;
}
