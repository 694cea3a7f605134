// Radix trees of nodes: finding, growing and pruning them.
// Nodes are freed only by `sweep`, so what a call has reserved stays until the call ends.
import { Control, Region, SizeClass, Table, TreeNode } from "../src/engine/layout";
import { allocate, release } from "./allocator";
import { addToField, field, setField, words } from "./heap";
import { sequenceEnd } from "./kernels";

/** The core's one import: `Heap.rootChanged`. */
declare function rootChanged(table: i32, root: i32): void;

/** The leaf with this index, or the empty node. */
export function findLeaf(table: i32, leafIndex: i32): i32 {
  let node = field(table, Table.Root);
  const bits = field(table, Table.DirectoryBits);
  if (bits === TreeNode.SlotBits) return words[node + leafIndex];
  if (bits === 0) return node;
  if (bits > 2 * TreeNode.SlotBits) node = words[node + (leafIndex >> (2 * TreeNode.SlotBits))];
  node = words[node + ((leafIndex >> TreeNode.SlotBits) & TreeNode.SlotMask)];
  return words[node + (leafIndex & TreeNode.SlotMask)];
}

/**
 * The first node that covers a leaf from `leafIndex` to `lastLeaf`, or 0.
 * `nodeBits` is 0 to seek a leaf, and `TreeNode.SlotBits` to seek a directory of leaves.
 */
export function seekNode(table: i32, leafIndex: i32, lastLeaf: i32, nodeBits: i32): i32 {
  const root = field(table, Table.Root);
  let index = leafIndex;
  while (root !== 0 && index <= lastLeaf) {
    let node = root;
    let shift = field(table, Table.DirectoryBits);
    while (node !== 0 && shift > nodeBits) {
      shift -= TreeNode.SlotBits;
      const slot = node + ((index >> shift) & TreeNode.SlotMask);
      const end = min(node + TreeNode.Slots, slot + (lastLeaf >> shift) - (index >> shift) + 1);
      node = words[slot];
      if (node === 0) index = ((index >> shift) + sequenceEnd(slot, end, 0, 0) - slot) << shift;
    }
    if (node !== 0) return node;
  }
  return 0;
}

/** The first leaf that exists from `leafIndex` to `lastLeaf`, or 0. */
export function nextLeaf(table: i32, leafIndex: i32, lastLeaf: i32): i32 {
  return seekNode(table, leafIndex, lastLeaf, 0);
}

/** Lists a node for the next sweep. */
export function markIdle(node: i32): void {
  if (field(node, TreeNode.NextIdle) !== 0) return;
  setField(node, TreeNode.NextIdle, words[Control.IdleList]);
  words[Control.IdleList] = node;
}

/** The node that `slot` points to, made if there is none. 0 if memory has run out. */
export function ensureChild(parent: i32, slot: i32): i32 {
  if (words[slot] !== 0) return words[slot];
  const node = allocate(SizeClass.Node);
  if (node === 0) return 0;
  words[slot] = node;
  setField(node, TreeNode.Parent, parent);
  setField(node, TreeNode.ParentSlot, slot);
  if (parent !== 0) addToField(parent, TreeNode.Population, 1);
  else if (slot >= Region.HeapStart) rootChanged(slot - Table.Root, node);
  markIdle(node);
  return node;
}

/** Makes a leaf that the table lacks, and the path to it. 0 if memory has run out. */
export function createLeaf(table: i32, leafIndex: i32): i32 {
  let directory = 0;
  let slot = table + Table.Root;
  for (let shift = field(table, Table.DirectoryBits); shift > 0; ) {
    directory = ensureChild(directory, slot);
    if (directory === 0) return 0;
    setField(directory, TreeNode.FirstLeaf, (leafIndex >> shift) << shift);
    shift -= TreeNode.SlotBits;
    slot = directory + ((leafIndex >> shift) & TreeNode.SlotMask);
  }
  if (directory !== 0 && field(directory, TreeNode.Tallies) === 0) {
    const tallies = allocate(SizeClass.Half);
    if (tallies === 0) return 0;
    setField(directory, TreeNode.Tallies, tallies);
  }
  const leaf = ensureChild(directory, slot);
  if (leaf === 0) return 0;
  setField(leaf, TreeNode.FirstLeaf, leafIndex);
  setField(leaf, TreeNode.Table, table);
  words[leaf + TreeNode.Tally] =
    directory === 0 ? (leaf + TreeNode.OwnTally) << 1 : (field(directory, TreeNode.Tallies) << 1) + slot - directory;
  return leaf;
}

/** Gives back every listed node that is empty and not pinned, and the directories that this empties. */
export function sweep(): void {
  while (words[Control.IdleList] !== Region.EndOfList) {
    const node = words[Control.IdleList];
    words[Control.IdleList] = field(node, TreeNode.NextIdle);
    setField(node, TreeNode.NextIdle, 0);
    if ((field(node, TreeNode.Population) | field(node, TreeNode.Pins) | words[field(node, TreeNode.Total)]) !== 0)
      continue;
    const parent = field(node, TreeNode.Parent);
    const slot = field(node, TreeNode.ParentSlot);
    words[slot] = 0;
    if (field(node, TreeNode.IsCounter) !== 0) words[Control.CounterWords] -= TreeNode.Words;
    else if (parent === 0) rootChanged(slot - Table.Root, 0);
    if (field(node, TreeNode.Tags) !== 0) release(field(node, TreeNode.Tags), SizeClass.Quarter);
    if (field(node, TreeNode.Tallies) !== 0) release(field(node, TreeNode.Tallies), SizeClass.Half);
    release(node, SizeClass.Node);
    if (parent === 0) continue;
    addToField(parent, TreeNode.Population, -1);
    markIdle(parent);
  }
}
