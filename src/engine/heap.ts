import { AddressMap } from "./address-map.js";
import { Control, Region, ResourceRecord, SizeClass, Table, TreeNode } from "./layout.js";

/** Views of an engine's memory. Growth replaces them, so none is kept across a call that allocates. */
export class Heap {
  declare words: Int32Array;
  declare floats: Float64Array;
  declare halves: Uint16Array;
  declare bytes: Uint8Array;
  declare longs: BigUint64Array;
  /** By table: the readers that keep a copy of its root. */
  readonly readers = new AddressMap<{ top: number }>();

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

  /** An engine calls this when a table gains or loses its root. */
  rootChanged(table: number, root: number): void {
    const reader = this.readers.get(table);
    if (reader) reader.top = root;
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
  floats[Control.EstimateAboveBlocks >> 1] = (maxWords / TreeNode.Words) * TreeNode.Slots;
  words[Control.BlockShift] = 31 - Math.clz32(shape.blockBytes);
  words[Control.DeviceCount] = shape.deviceCount;
  words[Control.Top] = Region.HeapStart;
  words[Control.MaxWords] = maxWords;
  words[Control.IdBuckets] = Region.IdBuckets;
  words[Control.IdShift] = 32 - Region.IdBucketBits;
  words[Control.IdleList] = Region.EndOfList;
  words[Control.ClassWords + SizeClass.Node] = TreeNode.Words;
  words[Control.ClassWords + SizeClass.Half] = TreeNode.Slots / 2;
  words[Control.ClassWords + SizeClass.Quarter] = TreeNode.Slots / 4;
  words[Control.ClassWords + SizeClass.Record] = ResourceRecord.Tables + shape.deviceCount * Table.Words;
}
