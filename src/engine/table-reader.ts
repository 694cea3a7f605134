// Single reads of the tables from JavaScript. Both engines have one layout, so this serves both.
import type { Heap } from "./heap.js";
import { Control, Counter, PageLink, Region, Scratch, Span, Table, TreeNode } from "./layout.js";

/** The leaf with this index, or the empty node. */
export function findLeaf(words: Int32Array, table: number, leafIndex: number): number {
  let node = words[table + Table.Root];
  const bits = words[table + Table.DirectoryBits];
  if (bits === TreeNode.SlotBits) return words[(node + leafIndex) | 0];
  if (bits === 0) return node;
  if (bits > 2 * TreeNode.SlotBits) node = words[(node + (leafIndex >> (2 * TreeNode.SlotBits))) | 0];
  node = words[(node + ((leafIndex >> TreeNode.SlotBits) & TreeNode.SlotMask)) | 0];
  return words[(node + (leafIndex & TreeNode.SlotMask)) | 0];
}

/** A block index takes up to 40 bits, and its leaf's up to 30. A fraction of a block is dropped. */
export function leafOf(block: number): number {
  return (block * (1 / TreeNode.Slots)) | 0;
}

export function slotOf(block: number): number {
  return block & TreeNode.SlotMask;
}

export function blockAt(leafIndex: number, slot: number): number {
  return leafIndex * TreeNode.Slots + slot;
}

export function entryOf(words: Int32Array, table: number, block: number): number {
  return words[(findLeaf(words, table, leafOf(block)) + slotOf(block)) | 0];
}

/** An absent chunk of tags reads as zeros from the empty node. */
export function tagOf({ words, bytes }: Heap, table: number, block: number): number {
  return bytes[words[findLeaf(words, table, leafOf(block)) + TreeNode.Tags] * 4 + slotOf(block)];
}

/** The physical address behind an offset, or -1. It has no branch, since residency is hard to predict. */
export function addressOf(entry: number, offset: number, blockBytes: number): number {
  const isResident = entry >> 31;
  return (~entry & isResident) * blockBytes + ((offset & (blockBytes - 1)) | ~isResident);
}

export function spanAt(words: Int32Array, index: number): number {
  return words[Control.ScratchAddresses + Scratch.Spans] + index * Span.Words;
}

export function counterRootSlot(pageIndex: number): number {
  return Region.CounterRoots + (pageIndex >> Counter.PageBits);
}

/** A `PageLink`, which lies in the empty node if its directory is absent. */
export function findPageLink(words: Int32Array, pageIndex: number): number {
  return (words[counterRootSlot(pageIndex)] + ((pageIndex & Counter.PageMask) << 1)) | 0;
}

export function findCounterPage(words: Int32Array, pageIndex: number): number {
  return words[findPageLink(words, pageIndex) + PageLink.Page];
}

export function counterOf(page: number, physicalBlock: number): number {
  return (page + ((physicalBlock & Counter.PageMask) << 1)) | 0;
}

/** The first counter of the block's group. */
export function groupStartOf(page: number, physicalBlock: number): number {
  return (page + Counter.GroupStarts + (((physicalBlock & Counter.PageMask) >> Counter.GroupBits) << 1)) | 0;
}

/** Adds up the differences from the start of the block's group. */
function readCounter(words: Int32Array, physicalBlock: number, part: Counter.Count | Counter.OwnerSum): number {
  const page = findCounterPage(words, physicalBlock >> Counter.PageBits);
  const last = counterOf(page, physicalBlock) + part;
  let sum = words[groupStartOf(page, physicalBlock) + part];
  for (let at = last - 2 * (physicalBlock & Counter.GroupMask); at <= last; at += 2) sum = (sum + words[at]) | 0;
  return sum;
}

export function aliasCountOf(words: Int32Array, physicalBlock: number): number {
  return readCounter(words, physicalBlock, Counter.Count);
}

/** The only entry that names a physical block whose count is 1. */
export function soleOwnerOf(words: Int32Array, physicalBlock: number): { table: number; block: number } {
  const address = (readCounter(words, physicalBlock, Counter.OwnerSum) + physicalBlock) | 0;
  const slot = address % TreeNode.Words;
  const leaf = address - slot;
  return { table: words[leaf + TreeNode.Table], block: blockAt(words[leaf + TreeNode.FirstLeaf], slot) };
}
