// The inner loops over words, bits and tallies. Every range is half open.
import type { Heap } from "../heap.js";

const enum ShortFill {
  /** Below this, a loop fills faster than `TypedArray.fill` starts. */
  Words = 48,
}

/** The first address at which the words stop going `value`, `value + step`, and so on; else `end`. `step` is 0 or -1. */
export function sequenceEnd(words: Int32Array, address: number, end: number, value: number, step: number): number {
  let at = address | 0;
  let expected = value | 0;
  for (const last = (end - 4) | 0; at <= last; at = (at + 4) | 0, expected = (expected + (step << 2)) | 0) {
    const low = (words[at] ^ expected) | (words[(at + 1) | 0] ^ (expected + step));
    const high = (words[(at + 2) | 0] ^ (expected + (step << 1))) | (words[(at + 3) | 0] ^ (expected + (step & -3)));
    if ((low | high) !== 0) break;
  }
  for (; at < end && words[at] === expected; expected = (expected + step) | 0) at++;
  return at;
}

/** The first address whose entry names one of `blockCount` physical blocks from `firstBlock`; else `end`. */
export function findEntryIn(
  words: Int32Array,
  address: number,
  end: number,
  firstBlock: number,
  blockCount: number,
): number {
  let at = address;
  while (at < end && (~firstBlock - words[at]) >>> 0 >= blockCount) at++;
  return at;
}

/** Writes `value`, `value + step`, and so on. `step` is 0 or -1. */
export function fillSequence(words: Int32Array, address: number, end: number, value: number, step: number): void {
  if (step === 0 && end - address > ShortFill.Words) {
    words.fill(value, address, end);
    return;
  }
  let at = address | 0;
  let next = value | 0;
  for (const last = (end - 4) | 0; at <= last; at = (at + 4) | 0, next = (next + (step << 2)) | 0) {
    words[at] = next;
    words[(at + 1) | 0] = (next + step) | 0;
    words[(at + 2) | 0] = (next + (step << 1)) | 0;
    words[(at + 3) | 0] = (next + (step & -3)) | 0;
  }
  for (; at < end; at++, next = (next + step) | 0) words[at] = next;
}

export function countNonZero(words: Int32Array, address: number, end: number): number {
  let count = 0;
  for (let at = address; at < end; at++) count += (words[at] | -words[at]) >>> 31;
  return count;
}

/** The sign bits of 32 words. */
export function signsAt(words: Int32Array, address: number): number {
  let signs = 0;
  for (let at = (address + 28) | 0; at >= address; at = (at - 4) | 0) {
    const low = (words[at] >>> 31) | ((words[(at + 1) | 0] >>> 31) << 1);
    signs = (signs << 4) | low | ((words[(at + 2) | 0] >>> 31) << 2) | ((words[(at + 3) | 0] >>> 31) << 3);
  }
  return signs;
}

/** Of 32 bytes, those that have their bit in `chosen` become `(byte & kept) | added`. It takes four with each word. */
export function changeBytes(words: Int32Array, address: number, chosen: number, kept: number, added: number): void {
  for (let word = 0; word < 8; word++) {
    // The product moves each of four bits to the bottom of a byte.
    const ones = Math.imul((chosen >>> (word << 2)) & 15, 0x00204081) & 0x01010101;
    const at = (address + word) | 0;
    words[at] = (words[at] & ~Math.imul(ones, ~kept & 0xff)) | Math.imul(ones, added);
  }
}

export function bitsFrom(bit: number): number {
  return -1 << (bit & 31);
}

export function bitsBefore(endBit: number): number {
  return (-1 >>> ((32 - endBit) & 31)) | 0;
}

function popcnt(word: number): number {
  const pairs = (word - ((word >>> 1) & 0x55555555)) | 0;
  const nibbles = ((pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333)) | 0;
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** `fill` is -1 to set the bits and 0 to clear them. */
export function fillBits(words: Int32Array, bitmap: number, bit: number, endBit: number, fill: number): void {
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

export function countBits(words: Int32Array, bitmap: number, bit: number, endBit: number): number {
  const first = bitmap + (bit >> 5);
  const last = bitmap + ((endBit - 1) >> 5);
  let count = 0 - popcnt(words[first] & ~bitsFrom(bit)) - popcnt(words[last] & ~bitsBefore(endBit));
  for (let at = first; at <= last; at++) count = (count + popcnt(words[at])) | 0;
  return count;
}

/** The first bit that differs from `skipped` (0 or -1); else `endBit`. */
export function findBit(words: Int32Array, bitmap: number, bit: number, endBit: number, skipped: number): number {
  let at = bitmap + (bit >> 5);
  let found = (words[at] ^ skipped) & bitsFrom(bit);
  if (found === 0) {
    const end = bitmap + ((endBit + 31) >> 5);
    at = sequenceEnd(words, at + 1, end, skipped, 0);
    if (at === end) return endBit;
    found = words[at] ^ skipped;
  }
  return Math.min(((at - bitmap) << 5) + 31 - Math.clz32(found & -found), endBit);
}

/** Reads two tallies with each word, the nearest that JavaScript has to a vector. */
export function sumTallies({ words, halves }: Heap, index: number, end: number): number {
  let sum = (index & 1) === 0 ? 0 : halves[index];
  let at = (index + 1) >> 1;
  for (const endWord = end >> 1; at + 4 <= endWord; at += 4) {
    const pairs = (words[at] + words[at + 1] + words[at + 2] + words[at + 3]) | 0;
    sum = (sum + (pairs & 0xffff) + (pairs >> 16)) | 0;
  }
  for (at *= 2; at < end; at++) sum += halves[at];
  return sum;
}

/** The first tally that is not `skipped`; else `end`. */
export function findTally({ words, halves }: Heap, index: number, end: number, skipped: number): number {
  if (halves[index] !== skipped) return index;
  let at = sequenceEnd(words, (index + 1) >> 1, end >> 1, skipped * 0x10001, 0) * 2;
  while (at < end && halves[at] === skipped) at++;
  return at;
}
