// Alias counters, in pages of 512 physical blocks.
import { Counter, Region, TreeNode } from "../src/engine/layout";
import { addToField, field, pairAt, setField, setPair, setVector, vectorAt, words } from "./heap";
import { ensureChild, markIdle } from "./tree";

function rootSlot(pageIndex: i32): i32 {
  return Region.CounterRoots + (pageIndex >> TreeNode.SlotBits);
}

export function findCounterPage(pageIndex: i32): i32 {
  return words[words[rootSlot(pageIndex)] + (pageIndex & TreeNode.SlotMask)];
}

/** 0 if memory has run out. */
export function createCounterPage(pageIndex: i32): i32 {
  const directory = ensureChild(0, rootSlot(pageIndex));
  return directory === 0 ? 0 : ensureChild(directory, directory + (pageIndex & TreeNode.SlotMask));
}

function counterOf(page: i32, block: i32): i32 {
  return page + ((block & Counter.PageMask) << 1);
}

/** What one entry adds to a counter: both words in one 64-bit sum. */
function shareOf(address: i32): i64 {
  return ((<i64>address) << 32) | 1;
}

/** The shares of the entries at `address` and the next. */
function sharesFrom(address: i32): v128 {
  return i64x2.add(i64x2.splat(shareOf(address)), i32x4(0, 0, 0, 1));
}

function depopulate(page: i32, count: i32): void {
  const population = field(page, TreeNode.Population) - count;
  setField(page, TreeNode.Population, population);
  if (population === 0) markIdle(page);
}

export function countEntry(address: i32, block: i32): void {
  const page = findCounterPage(block >> Counter.PageBits);
  const counter = counterOf(page, block);
  setPair(counter, pairAt(counter) + shareOf(address));
  addToField(page, TreeNode.Population, 1);
}

export function uncountEntry(address: i32, block: i32): void {
  const page = findCounterPage(block >> Counter.PageBits);
  const counter = counterOf(page, block);
  setPair(counter, pairAt(counter) - shareOf(address));
  depopulate(page, 1);
}

/** Writes and counts entries for the blocks from `block`, up to `end` or the end of their page. Returns where it stopped. */
export function claimRun(address: i32, end: i32, block: i32): i32 {
  const page = findCounterPage(block >> Counter.PageBits);
  const stop = min(end, address + Counter.PerPage - (block & Counter.PageMask));
  let counter = counterOf(page, block);
  let entries = i32x4.sub(i32x4.splat(~block), i32x4(0, 1, 2, 3));
  let shares = sharesFrom(address);
  const twoOn = i32x4(0, 2, 0, 2);
  const four = i32x4.splat(4);
  let at = address;
  for (; at + 4 <= stop; at += 4, counter += 8) {
    setVector(at, entries);
    entries = i32x4.sub(entries, four);
    setVector(counter, i32x4.add(vectorAt(counter), shares));
    shares = i32x4.add(shares, twoOn);
    setVector(counter + 4, i32x4.add(vectorAt(counter + 4), shares));
    shares = i32x4.add(shares, twoOn);
  }
  for (; at < stop; at++, counter += 2) {
    words[at] = ~block - (at - address);
    setPair(counter, pairAt(counter) + shareOf(at));
  }
  addToField(page, TreeNode.Population, stop - address);
  return stop;
}

/** Uncounts the run of resident entries at `address`, up to `end` or the end of its page. Returns where it stopped. */
export function releaseRun(address: i32, end: i32): i32 {
  const block = ~words[address];
  const page = findCounterPage(block >> Counter.PageBits);
  const stop = min(end, address + Counter.PerPage - (block & Counter.PageMask));
  let counter = counterOf(page, block);
  let entries = i32x4.sub(i32x4.splat(~block), i32x4(0, 1, 2, 3));
  let shares = sharesFrom(address);
  const twoOn = i32x4(0, 2, 0, 2);
  const four = i32x4.splat(4);
  let at = address;
  for (; at + 4 <= stop && !v128.any_true(v128.xor(vectorAt(at), entries)); at += 4, counter += 8) {
    entries = i32x4.sub(entries, four);
    setVector(counter, i32x4.sub(vectorAt(counter), shares));
    shares = i32x4.add(shares, twoOn);
    setVector(counter + 4, i32x4.sub(vectorAt(counter + 4), shares));
    shares = i32x4.add(shares, twoOn);
  }
  for (; at < stop && words[at] === ~block - (at - address); at++, counter += 2) {
    setPair(counter, pairAt(counter) - shareOf(at));
  }
  depopulate(page, at - address);
  return at;
}

/** The first physical block from `firstBlock` to `lastBlock` that at least `minCount` entries name, or -1. */
export function nextCounted(firstBlock: i32, lastBlock: i32, minCount: i32): i32 {
  const lastPage = lastBlock >> Counter.PageBits;
  for (let pageIndex = firstBlock >> Counter.PageBits; pageIndex <= lastPage; pageIndex++) {
    if (words[rootSlot(pageIndex)] === 0) pageIndex |= TreeNode.SlotMask;
    const page = findCounterPage(pageIndex);
    if (field(page, TreeNode.Population) < minCount) continue;
    const base = pageIndex << Counter.PageBits;
    const last = min(lastBlock - base, Counter.PageMask);
    for (let index = max(firstBlock - base, 0); index <= last; index++) {
      if (words[page + (index << 1) + Counter.Count] >= minCount) return base + index;
    }
  }
  return -1;
}
