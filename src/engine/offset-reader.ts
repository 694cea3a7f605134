import type { Heap } from "./heap.js";
import { Control, Table, TreeNode } from "./layout.js";

/**
 * Reads one table by byte offset, for the lookups in users' hottest loops. It repeats the walk of `findLeaf`, since V8
 * checks the identity of a free function at every call, and has no branch on residency, which is hard to predict.
 */
export class OffsetReader {
  // `declare` keeps a field from starting as undefined, after which V8 would test its type at every read.
  /** A copy of the table's root, which the heap keeps up to date. */
  declare root: number;
  /** The size of the resource, or 0 once it is destroyed. */
  declare limitBytes: number;
  declare private readonly heap: Heap;
  declare private readonly directoryBits: number;
  declare private readonly blockShift: number;
  declare private readonly blockMask: number;
  declare private readonly blockBytes: number;
  declare private readonly leavesPerByte: number;

  constructor(heap: Heap, table: number, sizeBytes: number) {
    this.root = heap.words[table + Table.Root];
    this.limitBytes = sizeBytes;
    this.heap = heap;
    this.directoryBits = heap.words[table + Table.DirectoryBits];
    this.blockShift = heap.words[Control.BlockShift];
    this.blockMask = (1 << this.blockShift) - 1;
    this.blockBytes = heap.floats[Control.BlockBytes >> 1];
    this.leavesPerByte = heap.floats[Control.BlocksPerByte >> 1] / TreeNode.Slots;
  }

  /** Whether it is an integer inside the resource. The other methods take only such offsets. */
  covers(offset: unknown): offset is number {
    return typeof offset === "number" && offset >= 0 && offset < this.limitBytes && Math.floor(offset) === offset;
  }

  /** A leaf covers at most 2^31 bytes, so the low 32 bits of the offset say where in it. */
  entry(offset: number): number {
    return this.heap.words[(this.leaf(offset) + ((offset >> this.blockShift) & TreeNode.SlotMask)) | 0];
  }

  /** The physical address, or -1. */
  address(offset: number): number {
    const entry = this.entry(offset);
    const isResident = entry >> 31;
    return (~entry & isResident) * this.blockBytes + ((offset & this.blockMask) | ~isResident);
  }

  /** As `address`, but -1 unless the tag has every bit of the mask. */
  addressIf(offset: number, mask: number): number {
    const leaf = this.leaf(offset);
    const slot = (offset >> this.blockShift) & TreeNode.SlotMask;
    const entry = this.heap.words[(leaf + slot) | 0];
    const isAllowed = (entry & ((mask & ~this.tagsFrom(leaf, slot)) - 1)) >> 31;
    return (~entry & isAllowed) * this.blockBytes + ((offset & this.blockMask) | ~isAllowed);
  }

  tag(offset: number): number {
    return this.tagsFrom(this.leaf(offset), (offset >> this.blockShift) & TreeNode.SlotMask) & 0xff;
  }

  private leaf(offset: number): number {
    const words = this.heap.words;
    const leafIndex = (offset * this.leavesPerByte) | 0;
    const bits = this.directoryBits;
    let node = this.root;
    if (bits === TreeNode.SlotBits) return words[(node + leafIndex) | 0];
    if (bits === 0) return node;
    if (bits > 2 * TreeNode.SlotBits) node = words[(node + (leafIndex >> (2 * TreeNode.SlotBits))) | 0];
    node = words[(node + ((leafIndex >> TreeNode.SlotBits) & TreeNode.SlotMask)) | 0];
    return words[(node + (leafIndex & TreeNode.SlotMask)) | 0];
  }

  /** A word with the slot's tag in its low byte. An absent chunk of tags reads as zeros from the empty node. */
  private tagsFrom(leaf: number, slot: number): number {
    const words = this.heap.words;
    return words[(words[(leaf + TreeNode.Tags) | 0] + (slot >> 2)) | 0] >> (slot << 3);
  }
}
