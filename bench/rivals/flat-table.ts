import { type PageTable, Size } from "../scene.js";

/** It has no branch, which on a half-resident table would be mispredicted half of the time. */
export function addressOf(entry: number, offset: number): number {
  const block = (entry - 1) | 0;
  const isHole = block >> 31;
  return (block & ~isHole) * Size.BlockBytes + ((offset & (Size.BlockBytes - 1)) | isHole);
}

/** One word for each block: 0 for a hole, or else the memory block plus 1. It checks nothing. */
export class FlatTable implements PageTable {
  readonly #entries = new Uint32Array(Size.BlockCount);

  bind(offset: number, size: number, memoryOffset: number): void {
    const entries = this.#entries;
    const first = (offset / Size.BlockBytes) | 0;
    const end = (first + size / Size.BlockBytes) | 0;
    let entry = (memoryOffset / Size.BlockBytes + 1) | 0;
    for (let block = first; block < end; block++) entries[block] = entry++;
  }

  translate(offset: number): number {
    return addressOf(this.#entries[(offset / Size.BlockBytes) | 0], offset);
  }
}
