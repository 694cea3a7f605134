import { type PageTable, Size } from "../scene.js";
import { addressOf } from "./flat-table.js";

const enum Leaf {
  Bits = 10,
  Slots = 1 << Bits,
  Mask = Slots - 1,
}

function isInside(offset: number): boolean {
  if (!(offset >= 0 && offset < Size.ResourceBytes)) return false;
  if (Math.floor(offset) !== offset) throw new RangeError("the offset is a fraction");
  return true;
}

function isBlockRange(offset: number, size: number, limit: number): boolean {
  return offset >= 0 && offset + size <= limit && Number.isInteger(offset / Size.BlockBytes);
}

/**
 * The two-level table that a user would write. It checks each argument, but not for a range bound twice, and a failed
 * bind leaves the earlier ones done. Its sizes are constants, and it has no branch on residency.
 */
export class CheckedTable implements PageTable {
  readonly #emptyLeaf = new Int32Array(Leaf.Slots);
  readonly #entries = new Array<Int32Array>(Size.BlockCount >> Leaf.Bits).fill(this.#emptyLeaf);
  readonly #tags = new Array<Uint8Array>(Size.BlockCount >> Leaf.Bits).fill(new Uint8Array(Leaf.Slots));

  bind(offset: number, size: number, memoryOffset: number): void {
    const isValid =
      size > 0 &&
      Number.isInteger(size / Size.BlockBytes) &&
      isBlockRange(offset, size, Size.ResourceBytes) &&
      isBlockRange(memoryOffset, size, Size.MemoryBytes);
    if (!isValid) throw new RangeError("the bind is not whole blocks inside the resource and the memory");
    let entry = (memoryOffset / Size.BlockBytes + 1) | 0;
    const end = ((offset + size) / Size.BlockBytes) | 0;
    for (let block = (offset / Size.BlockBytes) | 0; block < end; ) {
      const entries = this.#leafToWrite(block >> Leaf.Bits);
      const first = block & Leaf.Mask;
      const count = Math.min(end - block, Leaf.Slots - first);
      for (let slot = first; slot < first + count; slot++) entries[slot] = entry++;
      block += count;
    }
  }

  /** For every resident block. */
  setAllTags(tag: number): void {
    for (const [index, entries] of this.#entries.entries())
      this.#tags[index] = Uint8Array.from(entries, (entry) => (entry === 0 ? 0 : tag));
  }

  isResident(offset: number): boolean {
    return isInside(offset) && this.#entryOf((offset / Size.BlockBytes) | 0) !== 0;
  }

  translate(offset: number): number {
    return isInside(offset) ? addressOf(this.#entryOf((offset / Size.BlockBytes) | 0), offset) : -1;
  }

  translateIf(offset: number, mask: number): number {
    if (!isInside(offset)) return -1;
    const block = (offset / Size.BlockBytes) | 0;
    const isAllowed = ((mask & ~this.#tags[block >> Leaf.Bits][block & Leaf.Mask]) - 1) >> 31;
    return addressOf(this.#entryOf(block) & isAllowed, offset);
  }

  #entryOf(block: number): number {
    return this.#entries[block >> Leaf.Bits][block & Leaf.Mask];
  }

  #leafToWrite(index: number): Int32Array {
    if (this.#entries[index] === this.#emptyLeaf) this.#entries[index] = new Int32Array(Leaf.Slots);
    return this.#entries[index];
  }
}
