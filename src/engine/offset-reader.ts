import type { Heap } from "./heap.js";
import { Control, Table, TreeNode } from "./layout.js";

/**
 * Reads one table by byte offset, for the lookups in users' hottest loops. It repeats the walk of `findLeaf`, since V8
 * checks the identity of a free function at every call, and has no branch on residency, which is hard to predict.
 *
 * Its methods take any integer from 0 up to infinity. One past the resource reads as a hole.
 */
export class OffsetReader {
  // `declare` keeps a field from starting as undefined, after which V8 would test its type at every read.
  /**
   * A walk passes one directory or three, and starts here. In a table that has one fewer, the word that holds the root
   * serves as the first. In the others this is a copy of the root, which the heap keeps up to date.
   */
  declare top: number;
  /** The size of the resource, in the one that fits the walk. So one comparison checks the offset and picks the walk. */
  declare private shortWalkBytes: number;
  declare private longWalkBytes: number;
  declare private readonly heap: Heap;
  declare private readonly blocksPerByte: number;
  declare private readonly blockMask: number;
  declare private readonly blockBytes: number;
  declare private readonly leavesPerByte: number;
  declare private readonly table: number;
  declare private readonly onOutside: () => void;

  /** `onOutside` hears of each offset past the resource, which after `close` is every offset. */
  constructor(heap: Heap, table: number, sizeBytes: number, onOutside: () => void) {
    const directoryCount = heap.words[table + Table.DirectoryBits] / TreeNode.SlotBits;
    const startsAtRoot = directoryCount % 2 === 1;
    this.top = startsAtRoot ? heap.words[table + Table.Root] : table + Table.Root;
    this.shortWalkBytes = directoryCount <= 1 ? sizeBytes : 0;
    this.longWalkBytes = directoryCount <= 1 ? 0 : sizeBytes;
    this.heap = heap;
    this.blocksPerByte = heap.floats[Control.BlocksPerByte >> 1];
    this.blockMask = (1 << heap.words[Control.BlockShift]) - 1;
    this.blockBytes = heap.floats[Control.BlockBytes >> 1];
    this.leavesPerByte = this.blocksPerByte / TreeNode.Slots;
    this.table = table;
    this.onOutside = onOutside;
    if (startsAtRoot) heap.readers.add(table, this);
  }

  close(): void {
    this.shortWalkBytes = 0;
    this.longWalkBytes = 0;
    this.heap.readers.delete(this.table);
  }

  entry(offset: number): number {
    const block = this.lowBlock(offset);
    return this.heap.words[(this.leaf(offset, block) + (block & TreeNode.SlotMask)) | 0];
  }

  /** The physical address, or -1. */
  address(offset: number): number {
    const entry = this.entry(offset);
    const isResident = entry >> 31;
    return (~entry & isResident) * this.blockBytes + ((offset & this.blockMask) | ~isResident);
  }

  /** As `address`, but -1 unless the tag has every bit of the mask. */
  addressIf(offset: number, mask: number): number {
    const block = this.lowBlock(offset);
    const leaf = this.leaf(offset, block);
    const slot = block & TreeNode.SlotMask;
    const entry = this.heap.words[(leaf + slot) | 0];
    const isAllowed = (entry & ((mask & ~this.tagsFrom(leaf, slot)) - 1)) >> 31;
    return (~entry & isAllowed) * this.blockBytes + ((offset & this.blockMask) | ~isAllowed);
  }

  tag(offset: number): number {
    const block = this.lowBlock(offset);
    return this.tagsFrom(this.leaf(offset, block), block & TreeNode.SlotMask) & 0xff;
  }

  /** The low 32 bits of the offset's block index. */
  private lowBlock(offset: number): number {
    return (offset * this.blocksPerByte) | 0;
  }

  private leaf(offset: number, lowBlock: number): number {
    const words = this.heap.words;
    if (offset < this.shortWalkBytes) return words[(this.top + (lowBlock >> TreeNode.SlotBits)) | 0];
    if (offset < this.longWalkBytes) {
      const leafIndex = (offset * this.leavesPerByte) | 0;
      const upper = words[(this.top + (leafIndex >> (2 * TreeNode.SlotBits))) | 0];
      const lower = words[(upper + ((leafIndex >> TreeNode.SlotBits) & TreeNode.SlotMask)) | 0];
      return words[(lower + (leafIndex & TreeNode.SlotMask)) | 0];
    }
    this.onOutside();
    return 0;
  }

  /** A word with the slot's tag in its low byte. An absent chunk of tags reads as zeros from the empty node. */
  private tagsFrom(leaf: number, slot: number): number {
    const words = this.heap.words;
    return words[(words[(leaf + TreeNode.Tags) | 0] + (slot >> 2)) | 0] >> (slot << 3);
  }
}
