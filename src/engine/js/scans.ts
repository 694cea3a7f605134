// Questions about a range of one table, from `firstBlock` up to `endBlock`. The range is never empty.
import type { Heap } from "../heap.js";
import { Entry, TreeNode } from "../layout.js";
import { blockAt, findLeaf, leafOf, slotOf } from "../table-reader.js";
import { countBits, findBit, findEntryIn, findTally, sequenceEnd, sumTallies } from "./kernels.js";
import { seekNode } from "./tree.js";

/** The tally of the leaf with index 0, were this directory to reach that far back. */
function tallyOrigin(words: Int32Array, directory: number): number {
  return (words[directory + TreeNode.Tallies] << 1) - words[directory + TreeNode.FirstLeaf];
}

function countWholeLeaves(heap: Heap, table: number, firstLeaf: number, lastLeaf: number): number {
  const words = heap.words;
  let count: number = 0;
  for (let index = firstLeaf; index <= lastLeaf; ) {
    const directory = seekNode(words, table, index, lastLeaf, TreeNode.SlotBits);
    if (directory === 0) break;
    const origin = tallyOrigin(words, directory);
    const first = Math.max(index, words[directory + TreeNode.FirstLeaf]);
    index = (first | TreeNode.SlotMask) + 1;
    count += sumTallies(heap, origin + first, origin + Math.min(index, lastLeaf + 1));
  }
  return count;
}

export function countResident(heap: Heap, table: number, firstBlock: number, endBlock: number): number {
  const words = heap.words;
  const firstLeaf = leafOf(firstBlock);
  const lastLeaf = leafOf(endBlock - 1);
  const endSlot = slotOf(endBlock - 1) + 1;
  const firstBitmap = findLeaf(words, table, firstLeaf) + TreeNode.Bitmap;
  if (firstLeaf === lastLeaf) return countBits(words, firstBitmap, slotOf(firstBlock), endSlot);
  const head = countBits(words, firstBitmap, slotOf(firstBlock), TreeNode.Slots);
  const tail = countBits(words, findLeaf(words, table, lastLeaf) + TreeNode.Bitmap, 0, endSlot);
  return countWholeLeaves(heap, table, firstLeaf + 1, lastLeaf - 1) + head + tail;
}

/** The first leaf from `firstLeaf` that has a resident block (`skipped` 0) or lacks one (-1); else past `lastLeaf`. */
function skipUniformLeaves(heap: Heap, table: number, firstLeaf: number, lastLeaf: number, skipped: number): number {
  const words = heap.words;
  let index = firstLeaf;
  while (index <= lastLeaf) {
    const directory = seekNode(words, table, index, skipped === 0 ? lastLeaf : index, TreeNode.SlotBits);
    if (directory === 0) return skipped === 0 ? lastLeaf + 1 : index;
    const origin = tallyOrigin(words, directory);
    const first = Math.max(index, words[directory + TreeNode.FirstLeaf]);
    const end = Math.min(first | TreeNode.SlotMask, lastLeaf) + 1;
    index = findTally(heap, origin + first, origin + end, skipped & TreeNode.Slots) - origin;
    if (index < end) break;
  }
  return index;
}

/** The first block that is resident (`skipped` 0) or is not (-1); else -1. */
export function findResidency(
  heap: Heap,
  table: number,
  firstBlock: number,
  endBlock: number,
  skipped: number,
): number {
  const words = heap.words;
  const lastLeaf = leafOf(endBlock - 1);
  let slot = slotOf(firstBlock);
  for (let index = leafOf(firstBlock); index <= lastLeaf; slot = 0) {
    const endSlot = index === lastLeaf ? slotOf(endBlock - 1) + 1 : TreeNode.Slots;
    const found = findBit(words, findLeaf(words, table, index) + TreeNode.Bitmap, slot, endSlot, skipped);
    if (found < endSlot) return blockAt(index, found);
    index = skipUniformLeaves(heap, table, index + 1, lastLeaf, skipped);
  }
  return -1;
}

/** Where the run at `firstBlock` ends: of holes, of dangling entries, or of consecutive physical blocks. */
export function runEnd(words: Int32Array, table: number, firstBlock: number, endBlock: number): number {
  const lastLeaf = leafOf(endBlock - 1);
  let index = leafOf(firstBlock);
  let slot = slotOf(firstBlock);
  let leaf = findLeaf(words, table, index);
  let expected = words[leaf + slot];
  const step = expected >> 31;
  while (true) {
    const endSlot = index === lastLeaf ? slotOf(endBlock - 1) + 1 : TreeNode.Slots;
    const stop = sequenceEnd(words, leaf + slot, leaf + endSlot, expected, step) - leaf;
    if (stop < endSlot || index === lastLeaf) return blockAt(index, stop);
    expected += step * (endSlot - slot);
    slot = 0;
    if (expected === Entry.Hole) {
      leaf = seekNode(words, table, index + 1, lastLeaf, 0);
      if (leaf === 0) return endBlock;
      index = words[leaf + TreeNode.FirstLeaf];
    } else {
      leaf = findLeaf(words, table, ++index);
    }
  }
}

/** The first block whose entry names a physical block from `firstPhysical` to `lastPhysical`, or -1. */
export function findMapping(
  words: Int32Array,
  table: number,
  firstBlock: number,
  endBlock: number,
  firstPhysical: number,
  lastPhysical: number,
): number {
  const firstLeaf = leafOf(firstBlock);
  const lastLeaf = leafOf(endBlock - 1);
  for (let leaf = seekNode(words, table, firstLeaf, lastLeaf, 0); leaf !== 0; ) {
    const index = words[leaf + TreeNode.FirstLeaf];
    let slot = index === firstLeaf ? slotOf(firstBlock) : 0;
    while (slot < TreeNode.Slots) {
      slot = findBit(words, leaf + TreeNode.Bitmap, slot, TreeNode.Slots, 0);
      const end = leaf + Math.min(slot + 128, TreeNode.Slots);
      const found = findEntryIn(words, leaf + slot, end, firstPhysical, lastPhysical - firstPhysical + 1);
      if (found < end) return blockAt(index, found - leaf);
      slot = end - leaf;
    }
    leaf = seekNode(words, table, index + 1, lastLeaf, 0);
  }
  return -1;
}
