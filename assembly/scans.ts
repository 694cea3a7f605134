// Questions about a range of one table, from `firstBlock` up to `endBlock`. The range is never empty.
import { Entry, TreeNode } from "../src/engine/layout";
import { field, INTEGER_BIAS, words } from "./heap";
import { countBits, findBit, findEntryIn, findTally, sequenceEnd, sumTallies } from "./kernels";
import { findLeaf, seekNode } from "./tree";

function leafOf(block: f64): i32 {
  return <i32>(reinterpret<i64>(block + INTEGER_BIAS) >> TreeNode.SlotBits);
}

function slotOf(block: f64): i32 {
  return <i32>reinterpret<i64>(block + INTEGER_BIAS) & TreeNode.SlotMask;
}

function blockAt(leafIndex: i32, slot: i32): f64 {
  return <f64>(((<i64>leafIndex) << TreeNode.SlotBits) + slot);
}

/** The tally of the leaf with index 0, were this directory to reach that far back. */
function tallyOrigin(directory: i32): i32 {
  return (field(directory, TreeNode.Tallies) << 1) - field(directory, TreeNode.FirstLeaf);
}

function countWholeLeaves(table: i32, firstLeaf: i32, lastLeaf: i32): f64 {
  let count: i64 = 0;
  for (let index = firstLeaf; index <= lastLeaf; ) {
    const directory = seekNode(table, index, lastLeaf, TreeNode.SlotBits);
    if (directory === 0) break;
    const origin = tallyOrigin(directory);
    const first = max(index, field(directory, TreeNode.FirstLeaf));
    index = (first | TreeNode.SlotMask) + 1;
    count += sumTallies(origin + first, origin + min(index, lastLeaf + 1));
  }
  return <f64>count;
}

export function countResident(table: i32, firstBlock: f64, endBlock: f64): f64 {
  const firstLeaf = leafOf(firstBlock);
  const lastLeaf = leafOf(endBlock - 1);
  const endSlot = slotOf(endBlock - 1) + 1;
  const firstBitmap = findLeaf(table, firstLeaf) + TreeNode.Bitmap;
  if (firstLeaf === lastLeaf) return countBits(firstBitmap, slotOf(firstBlock), endSlot);
  const head = countBits(firstBitmap, slotOf(firstBlock), TreeNode.Slots);
  const tail = countBits(findLeaf(table, lastLeaf) + TreeNode.Bitmap, 0, endSlot);
  return countWholeLeaves(table, firstLeaf + 1, lastLeaf - 1) + head + tail;
}

/** The first leaf from `firstLeaf` that has a resident block (`skipped` 0) or lacks one (-1); else past `lastLeaf`. */
function skipUniformLeaves(table: i32, firstLeaf: i32, lastLeaf: i32, skipped: i32): i32 {
  let index = firstLeaf;
  while (index <= lastLeaf) {
    const directory = seekNode(table, index, skipped === 0 ? lastLeaf : index, TreeNode.SlotBits);
    if (directory === 0) return skipped === 0 ? lastLeaf + 1 : index;
    const origin = tallyOrigin(directory);
    const first = max(index, field(directory, TreeNode.FirstLeaf));
    const end = min(first | TreeNode.SlotMask, lastLeaf) + 1;
    index = findTally(origin + first, origin + end, skipped & TreeNode.Slots) - origin;
    if (index < end) break;
  }
  return index;
}

/** The first block that is resident (`skipped` 0) or is not (-1); else -1. */
export function findResidency(table: i32, firstBlock: f64, endBlock: f64, skipped: i32): f64 {
  const lastLeaf = leafOf(endBlock - 1);
  let slot = slotOf(firstBlock);
  for (let index = leafOf(firstBlock); index <= lastLeaf; slot = 0) {
    const endSlot = index === lastLeaf ? slotOf(endBlock - 1) + 1 : <i32>TreeNode.Slots;
    const found = findBit(findLeaf(table, index) + TreeNode.Bitmap, slot, endSlot, skipped);
    if (found < endSlot) return blockAt(index, found);
    index = skipUniformLeaves(table, index + 1, lastLeaf, skipped);
  }
  return -1;
}

/** Where the run at `firstBlock` ends: of holes, of dangling entries, or of consecutive physical blocks. */
export function runEnd(table: i32, firstBlock: f64, endBlock: f64): f64 {
  const lastLeaf = leafOf(endBlock - 1);
  let index = leafOf(firstBlock);
  let slot = slotOf(firstBlock);
  let leaf = findLeaf(table, index);
  let expected = words[leaf + slot];
  const step = expected >> 31;
  while (true) {
    const endSlot = index === lastLeaf ? slotOf(endBlock - 1) + 1 : <i32>TreeNode.Slots;
    const stop = sequenceEnd(leaf + slot, leaf + endSlot, expected, step) - leaf;
    if (stop < endSlot || index === lastLeaf) return blockAt(index, stop);
    expected += step * (endSlot - slot);
    slot = 0;
    if (expected === Entry.Hole) {
      leaf = seekNode(table, index + 1, lastLeaf, 0);
      if (leaf === 0) return endBlock;
      index = field(leaf, TreeNode.FirstLeaf);
    } else {
      leaf = findLeaf(table, ++index);
    }
  }
}

/** The first block whose entry names a physical block from `firstPhysical` to `lastPhysical`, or -1. */
export function findMapping(table: i32, firstBlock: f64, endBlock: f64, firstPhysical: i32, lastPhysical: i32): f64 {
  const firstLeaf = leafOf(firstBlock);
  const lastLeaf = leafOf(endBlock - 1);
  for (let leaf = seekNode(table, firstLeaf, lastLeaf, 0); leaf !== 0; ) {
    const index = field(leaf, TreeNode.FirstLeaf);
    let slot = index === firstLeaf ? slotOf(firstBlock) : 0;
    while (slot < TreeNode.Slots) {
      slot = findBit(leaf + TreeNode.Bitmap, slot, TreeNode.Slots, 0);
      const end = leaf + min(slot + 128, TreeNode.Slots);
      const found = findEntryIn(leaf + slot, end, firstPhysical, lastPhysical - firstPhysical + 1);
      if (found < end) return blockAt(index, found - leaf);
      slot = end - leaf;
    }
    leaf = seekNode(table, index + 1, lastLeaf, 0);
  }
  return -1;
}
