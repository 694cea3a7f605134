// Radix trees of nodes: finding, growing and pruning them.
// Nodes are freed only by `sweep`, so what a call has reserved stays until the call ends.
import type { Heap } from "../heap.js";
import { Control, Region, SizeClass, Table, TreeNode } from "../layout.js";
import { allocate, release } from "./allocator.js";
import { sequenceEnd } from "./kernels.js";

/**
 * The first node that covers a leaf from `leafIndex` to `lastLeaf`, or 0.
 * `nodeBits` is 0 to seek a leaf, and `TreeNode.SlotBits` to seek a directory of leaves.
 */
export function seekNode(
  words: Int32Array,
  table: number,
  leafIndex: number,
  lastLeaf: number,
  nodeBits: number,
): number {
  const root = words[table + Table.Root];
  let index = leafIndex;
  while (root !== 0 && index <= lastLeaf) {
    let node = root;
    let shift = words[table + Table.DirectoryBits];
    while (node !== 0 && shift > nodeBits) {
      shift -= TreeNode.SlotBits;
      const slot = node + ((index >> shift) & TreeNode.SlotMask);
      const end = Math.min(node + TreeNode.Slots, slot + (lastLeaf >> shift) - (index >> shift) + 1);
      node = words[slot];
      if (node === 0) index = ((index >> shift) + sequenceEnd(words, slot, end, 0, 0) - slot) << shift;
    }
    if (node !== 0) return node;
  }
  return 0;
}

/** The first leaf that exists from `leafIndex` to `lastLeaf`, or 0. */
export function nextLeaf(words: Int32Array, table: number, leafIndex: number, lastLeaf: number): number {
  return seekNode(words, table, leafIndex, lastLeaf, 0);
}

/** Lists a node for the next sweep. */
export function markIdle(words: Int32Array, node: number): void {
  if (words[node + TreeNode.NextIdle] !== 0) return;
  words[node + TreeNode.NextIdle] = words[Control.IdleList];
  words[Control.IdleList] = node;
}

/** The node that `slot` points to, made if there is none. 0 if memory has run out. */
export function ensureChild(heap: Heap, parent: number, slot: number): number {
  if (heap.words[slot] !== 0) return heap.words[slot];
  const node = allocate(heap, SizeClass.Node);
  if (node === 0) return 0;
  heap.words[slot] = node;
  heap.words[node + TreeNode.Parent] = parent;
  heap.words[node + TreeNode.ParentSlot] = slot;
  if (parent !== 0) heap.words[parent + TreeNode.Population] += 1;
  else if (slot >= Region.HeapStart) heap.rootChanged(slot - Table.Root, node);
  markIdle(heap.words, node);
  return node;
}

/** Makes a leaf that the table lacks, and the path to it. 0 if memory has run out. */
export function createLeaf(heap: Heap, table: number, leafIndex: number): number {
  let directory = 0;
  let slot = table + Table.Root;
  for (let shift = heap.words[table + Table.DirectoryBits]; shift > 0; ) {
    directory = ensureChild(heap, directory, slot);
    if (directory === 0) return 0;
    heap.words[directory + TreeNode.FirstLeaf] = (leafIndex >> shift) << shift;
    shift -= TreeNode.SlotBits;
    slot = directory + ((leafIndex >> shift) & TreeNode.SlotMask);
  }
  if (directory !== 0 && heap.words[directory + TreeNode.Tallies] === 0) {
    const tallies = allocate(heap, SizeClass.Half);
    if (tallies === 0) return 0;
    heap.words[directory + TreeNode.Tallies] = tallies;
  }
  const leaf = ensureChild(heap, directory, slot);
  if (leaf === 0) return 0;
  heap.words[leaf + TreeNode.FirstLeaf] = leafIndex;
  heap.words[leaf + TreeNode.Table] = table;
  heap.words[leaf + TreeNode.Tally] =
    directory === 0
      ? (leaf + TreeNode.OwnTally) << 1
      : (heap.words[directory + TreeNode.Tallies] << 1) + slot - directory;
  return leaf;
}

/** Gives back every listed node that is empty and not pinned, and the directories that this empties. */
export function sweep(heap: Heap): void {
  const words = heap.words;
  while (words[Control.IdleList] !== Region.EndOfList) {
    const node = words[Control.IdleList];
    words[Control.IdleList] = words[node + TreeNode.NextIdle];
    words[node + TreeNode.NextIdle] = 0;
    if ((words[node + TreeNode.Population] | words[node + TreeNode.Pins] | words[words[node + TreeNode.Total]]) !== 0)
      continue;
    const parent = words[node + TreeNode.Parent];
    const slot = words[node + TreeNode.ParentSlot];
    words[slot] = 0;
    if (words[node + TreeNode.IsCounter] !== 0) words[Control.CounterWords] -= TreeNode.Words;
    else if (parent === 0) heap.rootChanged(slot - Table.Root, 0);
    if (words[node + TreeNode.Tags] !== 0) release(words, words[node + TreeNode.Tags], SizeClass.Quarter);
    if (words[node + TreeNode.Tallies] !== 0) release(words, words[node + TreeNode.Tallies], SizeClass.Half);
    release(words, node, SizeClass.Node);
    if (parent === 0) continue;
    words[parent + TreeNode.Population] -= 1;
    markIdle(words, parent);
  }
}
