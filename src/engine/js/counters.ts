// Alias counters, in pages of 512 physical blocks. `Counter` says how they are held as differences.
import { Status } from "../command-format.js";
import type { Heap } from "../heap.js";
import { Control, Counter, PageLink, TreeNode } from "../layout.js";
import { counterOf, counterRootSlot, findCounterPage, findPageLink, groupStartOf } from "../table-reader.js";
import { sequenceEnd } from "./kernels.js";
import { ensureChild, markIdle } from "./tree.js";

function ensureCounterNode(heap: Heap, parent: number, slot: number): number {
  if (heap.words[slot] !== 0) return heap.words[slot];
  const node = ensureChild(heap, parent, slot);
  if (node === 0) return 0;
  heap.words[node + TreeNode.IsCounter] = 1;
  heap.words[Control.CounterWords] += TreeNode.Words;
  return node;
}

function createCounterPage(heap: Heap, pageIndex: number): boolean {
  const directory = ensureCounterNode(heap, 0, counterRootSlot(pageIndex));
  const link = findPageLink(heap.words, pageIndex);
  const page = directory === 0 ? 0 : ensureCounterNode(heap, directory, link + PageLink.Page);
  if (page !== 0) heap.words[page + TreeNode.Total] = link + PageLink.Total;
  return page !== 0;
}

/** Makes the pages for these physical blocks. False if memory has run out. */
export function ensureCounters(heap: Heap, firstBlock: number, lastBlock: number): boolean {
  for (let pageIndex = firstBlock >> Counter.PageBits; pageIndex <= lastBlock >> Counter.PageBits; pageIndex++) {
    if (findCounterPage(heap.words, pageIndex) === 0 && !createCounterPage(heap, pageIndex)) return false;
  }
  return true;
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

/** Where the run that starts at this address ends. Scattered entries are told without a call. */
export function entryRunEnd(words: Int32Array, address: number, end: number): number {
  const entry = words[address];
  const step = entry >> 31;
  return words[address + 1] === ((entry + step) | 0) ? sequenceEnd(words, address, end, entry, step) : address + 1;
}

/** Counts or uncounts the resident entries from `start` up to `end`. */
export function countEntries(words: Int32Array, start: number, end: number, sign: number): void {
  for (let at = start, next = 0; at < end; at = next) {
    const entry = words[at];
    next = entryRunEnd(words, at, end);
    if (entry >= 0) continue;
    if (next === at + 1) countEntry(words, at, ~entry, sign);
    else countRun(words, at, ~entry, next - at, sign);
  }
}

/** Adds a leaf to counters that do not have it yet. */
export function countLeaf(heap: Heap, leaf: number): Status {
  const end = leaf + TreeNode.Slots;
  for (let at = leaf, next = 0; at < end; at = next) {
    const words = heap.words;
    next = entryRunEnd(words, at, end);
    if (words[at] < 0 && !ensureCounters(heap, ~words[at], ~words[next - 1])) return Status.OutOfMemory;
  }
  countEntries(heap.words, leaf, end, 1);
  return Status.Ok;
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
