import { type PageTable, Size } from "../scene.js";

/** From block to memory block. Keys and values are small integers, which V8 does not box. It checks nothing. */
export class MapTable implements PageTable {
  readonly #blocks = new Map<number, number>();

  bind(offset: number, size: number, memoryOffset: number): void {
    const first = (offset / Size.BlockBytes) | 0;
    const end = (first + size / Size.BlockBytes) | 0;
    let memoryBlock = (memoryOffset / Size.BlockBytes) | 0;
    for (let block = first; block < end; block++) this.#blocks.set(block, memoryBlock++);
  }

  translate(offset: number): number {
    const block = this.#blocks.get((offset / Size.BlockBytes) | 0);
    return block === undefined ? -1 : block * Size.BlockBytes + (offset & (Size.BlockBytes - 1));
  }
}
