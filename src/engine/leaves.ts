// Walks a range of a table leaf by leaf, at a cost that follows the leaves that exist.
import type { Engine } from "./engine.js";
import { TreeNode } from "./layout.js";
import { leafOf, slotOf } from "./table-reader.js";

/** Gets the slots of the range that lie in one leaf. */
export type LeafVisitor = (leaf: number, leafIndex: number, slot: number, endSlot: number) => void;

export function forEachLeaf(
  engine: Engine,
  table: number,
  firstBlock: number,
  endBlock: number,
  visit: LeafVisitor,
): void {
  if (firstBlock >= endBlock) return;
  const firstLeaf = leafOf(firstBlock);
  const lastLeaf = leafOf(endBlock - 1);
  for (let leaf = engine.nextLeaf(table, firstLeaf, lastLeaf); leaf !== 0; ) {
    const leafIndex = engine.heap.words[leaf + TreeNode.FirstLeaf];
    const slot = leafIndex === firstLeaf ? slotOf(firstBlock) : 0;
    visit(leaf, leafIndex, slot, leafIndex === lastLeaf ? slotOf(endBlock - 1) + 1 : TreeNode.Slots);
    leaf = leafIndex === lastLeaf ? 0 : engine.nextLeaf(table, leafIndex + 1, lastLeaf);
  }
}
