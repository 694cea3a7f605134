// Alias counters, in pages of 512 physical blocks. `Counter` says how they are held as differences.
import { Status } from "../src/engine/command-format";
import { Control, Counter, PageLink, Region, TreeNode } from "../src/engine/layout";
import { addToPair, field, setField, setVector, vectorAt, words } from "./heap";
import { sequenceEnd } from "./kernels";
import { ensureChild, markIdle } from "./tree";

function counterRootSlot(pageIndex: i32): i32 {
  return Region.CounterRoots + (pageIndex >> Counter.PageBits);
}

function findPageLink(pageIndex: i32): i32 {
  return words[counterRootSlot(pageIndex)] + ((pageIndex & Counter.PageMask) << 1);
}

function ensureCounterNode(parent: i32, slot: i32): i32 {
  if (words[slot] !== 0) return words[slot];
  const node = ensureChild(parent, slot);
  if (node === 0) return 0;
  setField(node, TreeNode.IsCounter, 1);
  words[Control.CounterWords] += TreeNode.Words;
  return node;
}

function createCounterPage(pageIndex: i32): bool {
  const directory = ensureCounterNode(0, counterRootSlot(pageIndex));
  const link = findPageLink(pageIndex);
  const page = directory === 0 ? 0 : ensureCounterNode(directory, link + PageLink.Page);
  if (page !== 0) setField(page, TreeNode.Total, link + PageLink.Total);
  return page !== 0;
}

/** Makes the pages for these physical blocks. False if memory has run out. */
export function ensureCounters(firstBlock: i32, lastBlock: i32): bool {
  for (let pageIndex = firstBlock >> Counter.PageBits; pageIndex <= lastBlock >> Counter.PageBits; pageIndex++) {
    if (field(findPageLink(pageIndex), PageLink.Page) === 0 && !createCounterPage(pageIndex)) return false;
  }
  return true;
}

function addToTotal(link: i32, delta: i32): void {
  const total = field(link, PageLink.Total) + delta;
  setField(link, PageLink.Total, total);
  if (total === 0) markIdle(field(link, PageLink.Page));
}

function counterOf(page: i32, block: i32): i32 {
  return page + ((block & Counter.PageMask) << 1);
}

function groupStartOf(page: i32, block: i32): i32 {
  return page + Counter.GroupStarts + (((block & Counter.PageMask) >> Counter.GroupBits) << 1);
}

function shareOf(address: i32, block: i32, sign: i32): v128 {
  return i32x4.replace_lane(i32x4.splat(sign), <u8>Counter.OwnerSum, sign * (address - block));
}

/** Counts (`sign` 1) or uncounts (-1) the entry at `address`, which names `block`. */
export function countEntry(address: i32, block: i32, sign: i32): void {
  if (((block + 1) & Counter.GroupMask) < 2) {
    countRun(address, block, 1, sign);
    return;
  }
  // Inside a group, one vector takes the step up and the step back down.
  const link = findPageLink(block >> Counter.PageBits);
  const counter = counterOf(field(link, PageLink.Page), block);
  const share = shareOf(address, block, sign);
  setVector(counter, i32x4.add(vectorAt(counter), i64x2.shuffle(share, i32x4.neg(share), 0, 2)));
  addToTotal(link, sign);
}

/** As `countEntry`, for `count` entries from `address` that name the blocks from `firstBlock`. */
export function countRun(address: i32, firstBlock: i32, count: i32, sign: i32): void {
  const share = shareOf(address, firstBlock, sign);
  for (let done = 0; done < count; ) {
    const link = findPageLink((firstBlock + done) >> Counter.PageBits);
    const page = field(link, PageLink.Page);
    const first = (firstBlock + done) & Counter.PageMask;
    const end = min(first + count - done, Counter.PerPage);
    if ((first & Counter.GroupMask) !== 0) addToPair(counterOf(page, first), share);
    for (let index = (first + Counter.GroupMask) & ~Counter.GroupMask; index < end; index += Counter.GroupMask + 1)
      addToPair(groupStartOf(page, index), share);
    if ((end & Counter.GroupMask) !== 0) addToPair(counterOf(page, end), i32x4.neg(share));
    addToTotal(link, sign * (end - first));
    done += end - first;
  }
}

/** Where the run that starts at this address ends. Scattered entries are told without a vector. */
function entryRunEnd(address: i32, end: i32): i32 {
  const entry = words[address];
  return words[address + 1] === entry + (entry >> 31) ? sequenceEnd(address, end, entry, entry >> 31) : address + 1;
}

/** Counts or uncounts the resident entries from `start` up to `end`. */
export function countEntries(start: i32, end: i32, sign: i32): void {
  for (let at = start, next = 0; at < end; at = next) {
    const entry = words[at];
    next = entryRunEnd(at, end);
    if (entry >= 0) continue;
    if (next === at + 1) countEntry(at, ~entry, sign);
    else countRun(at, ~entry, next - at, sign);
  }
}

/** Adds a leaf to counters that do not have it yet. */
export function countLeaf(leaf: i32): Status {
  const end = leaf + TreeNode.Slots;
  for (let at = leaf, next = 0; at < end; at = next) {
    next = entryRunEnd(at, end);
    if (words[at] < 0 && !ensureCounters(~words[at], ~words[next - 1])) return Status.OutOfMemory;
  }
  countEntries(leaf, end, 1);
  return Status.Ok;
}

/** The first physical block from `firstBlock` to `lastBlock` that at least `minCount` entries name, or -1. */
export function nextCounted(firstBlock: i32, lastBlock: i32, minCount: i32): i32 {
  const lastPage = lastBlock >> Counter.PageBits;
  for (let pageIndex = firstBlock >> Counter.PageBits; pageIndex <= lastPage; pageIndex++) {
    if (words[counterRootSlot(pageIndex)] === 0) pageIndex |= Counter.PageMask;
    const link = findPageLink(pageIndex);
    if (field(link, PageLink.Total) < minCount) continue;
    const page = field(link, PageLink.Page);
    const base = pageIndex << Counter.PageBits;
    const first = max(firstBlock - base, 0);
    const last = min(lastBlock - base, Counter.PageMask);
    for (let index = first & ~Counter.GroupMask, count = 0; index <= last; index++) {
      count =
        (index & Counter.GroupMask) === 0 ? words[groupStartOf(page, index)] : count + words[counterOf(page, index)];
      if (count >= minCount && index >= first) return base + index;
    }
  }
  return -1;
}
