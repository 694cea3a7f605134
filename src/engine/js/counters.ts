// Alias counters, in pages of 512 physical blocks.
import type { Heap } from "../heap.js";
import { Counter, TreeNode } from "../layout.js";
import { counterOf, counterRootSlot, findCounterPage } from "../table-reader.js";
import { ensureChild, markIdle } from "./tree.js";

/** 0 if memory has run out. */
export function createCounterPage(heap: Heap, pageIndex: number): number {
  const directory = ensureChild(heap, 0, counterRootSlot(pageIndex));
  return directory === 0 ? 0 : ensureChild(heap, directory, directory + (pageIndex & TreeNode.SlotMask));
}

function depopulate(words: Int32Array, page: number, count: number): void {
  const population = words[page + TreeNode.Population] - count;
  words[page + TreeNode.Population] = population;
  if (population === 0) markIdle(words, page);
}

export function countEntry(words: Int32Array, address: number, block: number): void {
  const page = findCounterPage(words, block >> Counter.PageBits);
  const counter = counterOf(page, block);
  const population = (page + TreeNode.Population) | 0;
  words[counter] = (words[counter] + 1) | 0;
  words[counter | Counter.OwnerSum] = (words[counter | Counter.OwnerSum] + address) | 0;
  words[population] = (words[population] + 1) | 0;
}

export function uncountEntry(words: Int32Array, address: number, block: number): void {
  const page = findCounterPage(words, block >> Counter.PageBits);
  const counter = counterOf(page, block);
  words[counter] = (words[counter] - 1) | 0;
  words[counter | Counter.OwnerSum] = (words[counter | Counter.OwnerSum] - address) | 0;
  depopulate(words, page, 1);
}

/** Writes and counts entries for the blocks from `block`, up to `end` or the end of their page. Returns where it stopped. */
export function claimRun(words: Int32Array, address: number, end: number, block: number): number {
  const page = findCounterPage(words, block >> Counter.PageBits);
  const stop = Math.min(end, address + Counter.PerPage - (block & Counter.PageMask));
  let counter = counterOf(page, block);
  for (let at = address, entry = ~block; at < stop; at++, entry = (entry - 1) | 0, counter = (counter + 2) | 0) {
    words[at] = entry;
    words[counter] = (words[counter] + 1) | 0;
    words[counter | Counter.OwnerSum] = (words[counter | Counter.OwnerSum] + at) | 0;
  }
  words[page + TreeNode.Population] += stop - address;
  return stop;
}

/** Uncounts the run of resident entries at `address`, up to `end` or the end of its page. Returns where it stopped. */
export function releaseRun(words: Int32Array, address: number, end: number): number {
  const block = ~words[address];
  const page = findCounterPage(words, block >> Counter.PageBits);
  const stop = Math.min(end, address + Counter.PerPage - (block & Counter.PageMask));
  let counter = counterOf(page, block);
  let at = address;
  for (
    let entry = ~block;
    at < stop && words[at] === entry;
    at++, entry = (entry - 1) | 0, counter = (counter + 2) | 0
  ) {
    words[counter] = (words[counter] - 1) | 0;
    words[counter | Counter.OwnerSum] = (words[counter | Counter.OwnerSum] - at) | 0;
  }
  depopulate(words, page, at - address);
  return at;
}

/** The first physical block from `firstBlock` to `lastBlock` that at least `minCount` entries name, or -1. */
export function nextCounted(words: Int32Array, firstBlock: number, lastBlock: number, minCount: number): number {
  const lastPage = lastBlock >> Counter.PageBits;
  for (let pageIndex = firstBlock >> Counter.PageBits; pageIndex <= lastPage; pageIndex++) {
    if (words[counterRootSlot(pageIndex)] === 0) pageIndex |= TreeNode.SlotMask;
    const page = findCounterPage(words, pageIndex);
    if (words[page + TreeNode.Population] < minCount) continue;
    const base = pageIndex << Counter.PageBits;
    const last = Math.min(lastBlock - base, Counter.PageMask);
    for (let index = Math.max(firstBlock - base, 0); index <= last; index++) {
      if (words[page + (index << 1) + Counter.Count] >= minCount) return base + index;
    }
  }
  return -1;
}
