// Alias counters, in pages of 512 physical blocks. `Counter` says how they are held as differences.
import type { Heap } from "../heap.js";
import { Counter, PageLink, TreeNode } from "../layout.js";
import { counterOf, counterRootSlot, findPageLink, groupStartOf } from "../table-reader.js";
import { ensureChild, markIdle } from "./tree.js";

/** 0 if memory has run out. */
export function createCounterPage(heap: Heap, pageIndex: number): number {
  const directory = ensureChild(heap, 0, counterRootSlot(pageIndex));
  const link = findPageLink(heap.words, pageIndex);
  const page = directory === 0 ? 0 : ensureChild(heap, directory, link + PageLink.Page);
  if (page !== 0) heap.words[page + TreeNode.Total] = link + PageLink.Total;
  return page;
}

function addToTotal(words: Int32Array, link: number, delta: number): void {
  const total = (words[link | PageLink.Total] + delta) | 0;
  words[link | PageLink.Total] = total;
  if (total === 0) markIdle(words, words[link | PageLink.Page]);
}

function addToCounter(words: Int32Array, counter: number, count: number, ownerSum: number): void {
  words[counter] = (words[counter] + count) | 0;
  words[counter | Counter.OwnerSum] = (words[counter | Counter.OwnerSum] + ownerSum) | 0;
}

/** Counts (`sign` 1) or uncounts (-1) the entry at `address`, which names `block`. */
export function countEntry(words: Int32Array, address: number, block: number, sign: number): void {
  const link = findPageLink(words, block >> Counter.PageBits);
  const page = words[link | PageLink.Page];
  const counter = counterOf(page, block);
  const ownerSum = Math.imul(sign, address - block);
  addToCounter(words, (block & Counter.GroupMask) === 0 ? groupStartOf(page, block) : counter, sign, ownerSum);
  // The last of a group has no step down.
  if ((block & Counter.GroupMask) !== Counter.GroupMask)
    addToCounter(words, (counter + 2) | 0, -sign | 0, -ownerSum | 0);
  addToTotal(words, link, sign);
}

/** As `countEntry`, for `count` entries from `address` that name the blocks from `firstBlock`. */
export function countRun(words: Int32Array, address: number, firstBlock: number, count: number, sign: number): void {
  const ownerSum = Math.imul(sign, address - firstBlock);
  for (let done = 0; done < count; ) {
    const link = findPageLink(words, (firstBlock + done) >> Counter.PageBits);
    const page = words[link | PageLink.Page];
    const first = (firstBlock + done) & Counter.PageMask;
    const end = Math.min(first + count - done, Counter.PerPage);
    if ((first & Counter.GroupMask) !== 0) addToCounter(words, counterOf(page, first), sign, ownerSum);
    for (let index = (first + Counter.GroupMask) & ~Counter.GroupMask; index < end; index += Counter.GroupMask + 1)
      addToCounter(words, groupStartOf(page, index), sign, ownerSum);
    if ((end & Counter.GroupMask) !== 0) addToCounter(words, counterOf(page, end), -sign | 0, -ownerSum | 0);
    addToTotal(words, link, Math.imul(sign, end - first));
    done += end - first;
  }
}

/** The first physical block from `firstBlock` to `lastBlock` that at least `minCount` entries name, or -1. */
export function nextCounted(words: Int32Array, firstBlock: number, lastBlock: number, minCount: number): number {
  const lastPage = lastBlock >> Counter.PageBits;
  for (let pageIndex = firstBlock >> Counter.PageBits; pageIndex <= lastPage; pageIndex++) {
    if (words[counterRootSlot(pageIndex)] === 0) pageIndex |= Counter.PageMask;
    const link = findPageLink(words, pageIndex);
    if (words[link + PageLink.Total] < minCount) continue;
    const page = words[link + PageLink.Page];
    const base = pageIndex << Counter.PageBits;
    const first = Math.max(firstBlock - base, 0);
    const last = Math.min(lastBlock - base, Counter.PageMask);
    for (let index = first & ~Counter.GroupMask, count = 0; index <= last; index++) {
      count =
        (index & Counter.GroupMask) === 0 ? words[groupStartOf(page, index)] : count + words[counterOf(page, index)];
      if (count >= minCount && index >= first) return base + index;
    }
  }
  return -1;
}
