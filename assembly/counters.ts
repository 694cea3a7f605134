// Alias counters, in pages of 512 physical blocks. `Counter` says how they are held as differences.
import { Counter, PageLink, Region, TreeNode } from "../src/engine/layout";
import { addToPair, field, setField, setVector, vectorAt, words } from "./heap";
import { ensureChild, markIdle } from "./tree";

function counterRootSlot(pageIndex: i32): i32 {
  return Region.CounterRoots + (pageIndex >> Counter.PageBits);
}

function findPageLink(pageIndex: i32): i32 {
  return words[counterRootSlot(pageIndex)] + ((pageIndex & Counter.PageMask) << 1);
}

export function findCounterPage(pageIndex: i32): i32 {
  return field(findPageLink(pageIndex), PageLink.Page);
}

/** 0 if memory has run out. */
export function createCounterPage(pageIndex: i32): i32 {
  const directory = ensureChild(0, counterRootSlot(pageIndex));
  const link = findPageLink(pageIndex);
  const page = directory === 0 ? 0 : ensureChild(directory, link + PageLink.Page);
  if (page !== 0) setField(page, TreeNode.Total, link + PageLink.Total);
  return page;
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
