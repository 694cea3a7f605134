// Linear memory by word address. Raw loads and stores of the tables are all here.
import { Region } from "../src/engine/layout";

@unmanaged
class Words {
  @inline
  @operator("[]")
  read(address: i32): i32 {
    return load<i32>((<usize>address) << 2);
  }

  @inline
  @operator("[]=")
  write(address: i32, value: i32): void {
    store<i32>((<usize>address) << 2, value);
  }
}

export const words: Words = changetype<Words>(0);

/** Adding this to an integer below it leaves the integer in the low bits of the f64. */
export const INTEGER_BIAS: f64 = 4503599627370496;

/** As `words[record + offset]`, in a form in which a constant offset becomes part of the load. */
export function field(record: i32, offset: i32): i32 {
  return load<i32>(((<usize>record) << 2) + (offset << 2));
}

export function setField(record: i32, offset: i32, value: i32): void {
  store<i32>(((<usize>record) << 2) + (offset << 2), value);
}

export function addToField(record: i32, offset: i32, delta: i32): void {
  setField(record, offset, field(record, offset) + delta);
}

/** The words at four addresses. */
export function gather(addresses: v128): v128 {
  const bytes = i32x4.shl(addresses, 2);
  let found = v128.load_zero<i32>(i32x4.extract_lane(bytes, 0));
  found = v128.load_lane<i32>(i32x4.extract_lane(bytes, 1), found, 1);
  found = v128.load_lane<i32>(i32x4.extract_lane(bytes, 2), found, 2);
  return v128.load_lane<i32>(i32x4.extract_lane(bytes, 3), found, 3);
}

export function floatAt(address: i32): f64 {
  return load<f64>((<usize>address) << 2);
}

export function floatField(record: i32, offset: i32): f64 {
  return load<f64>(((<usize>record) << 2) + (offset << 2));
}

export function setFloat(address: i32, value: f64): void {
  store<f64>((<usize>address) << 2, value);
}

export function pairAt(address: i32): i64 {
  return load<i64>((<usize>address) << 2);
}

/** A word as an unsigned number. The plain cast, `<i64>(<u32>word)`, extends the sign in AssemblyScript 0.28. */
export function unsignedAt(address: i32): i64 {
  return i64.load32_u((<usize>address) << 2);
}

export function vectorAt(address: i32): v128 {
  return v128.load((<usize>address) << 2);
}

/** Compares 16 words. */
export function differsFrom(address: i32, first: v128, second: v128, third: v128, fourth: v128): bool {
  const at = (<usize>address) << 2;
  const low = v128.or(v128.xor(v128.load(at), first), v128.xor(v128.load(at, 16), second));
  const high = v128.or(v128.xor(v128.load(at, 32), third), v128.xor(v128.load(at, 48), fourth));
  return v128.any_true(v128.or(low, high));
}

/** Writes 16 words. */
export function setVectors(address: i32, first: v128, second: v128, third: v128, fourth: v128): void {
  const at = (<usize>address) << 2;
  v128.store(at, first);
  v128.store(at, second, 16);
  v128.store(at, third, 32);
  v128.store(at, fourth, 48);
}

/** Adds the two low lanes to two words. */
export function addToPair(address: i32, lanes: v128): void {
  const at = (<usize>address) << 2;
  v128.store_lane<i64>(at, i32x4.add(v128.load_zero<i64>(at), lanes), 0);
}

export function setVector(address: i32, value: v128): void {
  v128.store((<usize>address) << 2, value);
}

export function tallyAt(index: i32): i32 {
  return load<u16>((<usize>index) << 1);
}

export function tallyVectorAt(index: i32): v128 {
  return v128.load((<usize>index) << 1);
}

export function addToTally(index: i32, delta: i32): void {
  store<u16>((<usize>index) << 1, tallyAt(index) + delta);
}

export function tagAt(tags: i32, slot: i32): i32 {
  return load<u8>(((<usize>tags) << 2) + slot);
}

export function clearTag(tags: i32, slot: i32): void {
  store<u8>(((<usize>tags) << 2) + slot, 0);
}

export function clearTags(tags: i32, slot: i32, endSlot: i32): void {
  memory.fill(((<usize>tags) << 2) + slot, 0, endSlot - slot);
}

export function copyTags(target: i32, targetSlot: i32, source: i32, sourceSlot: i32, count: i32): void {
  memory.copy(((<usize>target) << 2) + targetSlot, ((<usize>source) << 2) + sourceSlot, count);
}

export function clearWords(address: i32, count: i32): void {
  memory.fill((<usize>address) << 2, 0, (<usize>count) << 2);
}

export function copyWords(target: i32, source: i32, count: i32): void {
  memory.copy((<usize>target) << 2, (<usize>source) << 2, (<usize>count) << 2);
}

const PAGE_WORD_BITS: i32 = 14;

/** Makes the heap at least this long. Tries doubling first, then the bare minimum. */
export function growTo(wordCount: i32): bool {
  const pages = memory.size();
  const missing = ((wordCount + (1 << PAGE_WORD_BITS) - 1) >> PAGE_WORD_BITS) - pages;
  if (missing <= 0) return true;
  const generous = min(max(missing, pages), (Region.HeapLimit >> PAGE_WORD_BITS) - pages);
  return memory.grow(generous) >= 0 || memory.grow(missing) >= 0;
}
