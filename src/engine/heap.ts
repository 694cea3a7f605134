import { Control, Region, ResourceRecord, SizeClass, Table, TreeNode } from "./layout.js";

/** Views of an engine's memory. Growth replaces them, so none is kept across a call that allocates. */
export class Heap {
  declare words: Int32Array;
  declare floats: Float64Array;
  declare halves: Uint16Array;
  declare bytes: Uint8Array;
  declare longs: BigUint64Array;

  constructor(buffer: ArrayBuffer) {
    this.attach(buffer);
  }

  attach(buffer: ArrayBuffer): void {
    this.words = new Int32Array(buffer);
    this.floats = new Float64Array(buffer);
    this.halves = new Uint16Array(buffer);
    this.bytes = new Uint8Array(buffer);
    this.longs = new BigUint64Array(buffer);
  }
}

export interface HeapShape {
  readonly blockBytes: number;
  readonly deviceCount: number;
  readonly maxTableBytes: number;
}

/** Prepares a zeroed heap. */
export function formatHeap({ words, floats }: Heap, shape: HeapShape): void {
  const maxWords = Math.floor(shape.maxTableBytes / 4);
  floats[Control.BlockBytes >> 1] = shape.blockBytes;
  floats[Control.BlocksPerByte >> 1] = 1 / shape.blockBytes;
  // A block bound in a long run costs three words: its entry and its counter.
  floats[Control.EstimateAboveBlocks >> 1] = maxWords / 3;
  words[Control.BlockShift] = 31 - Math.clz32(shape.blockBytes);
  words[Control.DeviceCount] = shape.deviceCount;
  words[Control.Top] = Region.HeapStart;
  words[Control.MaxWords] = maxWords;
  words[Control.IdleList] = Region.EndOfList;
  words[Control.ClassWords + SizeClass.Node] = TreeNode.Words;
  words[Control.ClassWords + SizeClass.Half] = TreeNode.Slots / 2;
  words[Control.ClassWords + SizeClass.Quarter] = TreeNode.Slots / 4;
  words[Control.ClassWords + SizeClass.Record] = ResourceRecord.Tables + shape.deviceCount * Table.Words;
}
