import type { Heap } from "./heap.js";
import { Control, Table, TreeNode } from "./layout.js";

/**
 * Reads one resource's tables by byte offset, for the lookups in users' hottest loops. An offset is an integer inside
 * the resource. These are methods that call no free function, since V8 checks the identity of one at every call.
 */
export class OffsetReader {
  // `declare` keeps a field from starting as undefined, after which V8 would test its type at every read.
  declare private readonly heap: Heap;
  declare private readonly directoryBits: number;
  declare private readonly blockShift: number;
  declare private readonly blockMask: number;
  declare private readonly blockBytes: number;
  declare private readonly leavesPerByte: number;

  constructor(heap: Heap, table: number) {
    this.heap = heap;
    this.directoryBits = heap.words[table + Table.DirectoryBits];
    this.blockShift = heap.words[Control.BlockShift];
    this.blockBytes = 1 << this.blockShift;
    this.blockMask = this.blockBytes - 1;
    this.leavesPerByte = heap.floats[Control.BlocksPerByte >> 1] / TreeNode.Slots;
  }

  leaf(table: number, offset: number): number {
    const words = this.heap.words;
    const leafIndex = (offset * this.leavesPerByte) | 0;
    let node = words[(table + Table.Root) | 0];
    if (this.directoryBits === TreeNode.SlotBits) return words[(node + leafIndex) | 0];
    for (let shift = this.directoryBits - TreeNode.SlotBits; shift >= 0; shift -= TreeNode.SlotBits) {
      node = words[(node + ((leafIndex >> shift) & TreeNode.SlotMask)) | 0];
    }
    return node;
  }

  /** A leaf covers at most 2^31 bytes, so the low 32 bits of the offset say where in it. */
  entry(leaf: number, offset: number): number {
    return this.heap.words[(leaf + ((offset >> this.blockShift) & TreeNode.SlotMask)) | 0];
  }

  /** An absent chunk of tags reads as zeros from the empty node. */
  tag(leaf: number, offset: number): number {
    const { words, bytes } = this.heap;
    return bytes[words[leaf + TreeNode.Tags] * 4 + ((offset >> this.blockShift) & TreeNode.SlotMask)];
  }

  /** The physical address, or -1. It has no branch, since residency is hard to predict. */
  address(leaf: number, offset: number): number {
    const entry = this.entry(leaf, offset);
    const isResident = entry >> 31;
    return (~entry & isResident) * this.blockBytes + ((offset & this.blockMask) | ~isResident);
  }
}
