import { TypedFastBitSet } from "typedfastbitset";
import { type Binds, Size } from "../scene.js";

/**
 * One bit for each block. The library has no count of a range and no search for a clear bit, so these work on its
 * public `words`: its own `size` counts the whole words, through a view and without a copy.
 */
export class ResidencyBitset {
  readonly #bits = new TypedFastBitSet();
  readonly #view = new TypedFastBitSet();

  constructor(binds: Binds) {
    this.#bits.resize(Size.BlockCount);
    for (let at = 0; at < binds.length; at += 3) {
      this.#bits.addRange(binds[at] / Size.BlockBytes, (binds[at] + binds[at + 1]) / Size.BlockBytes);
    }
  }

  residentBytes(offset: number, size: number): number {
    const bits = this.#bits;
    const first = (offset / Size.BlockBytes) | 0;
    const last = ((offset + size - 1) / Size.BlockBytes) | 0;
    this.#view.words = bits.words.subarray(first >> 5, (last >> 5) + 1);
    const blockCount =
      this.#view.size() -
      countBits(bits.words[first >> 5] & ~(-1 << first)) -
      countBits(bits.words[last >> 5] & (-2 << last));
    const before = bits.has(first) ? offset - first * Size.BlockBytes : 0;
    const after = bits.has(last) ? (last + 1) * Size.BlockBytes - offset - size : 0;
    return blockCount * Size.BlockBytes - before - after;
  }

  /** The bit after the last block is clear, which ends the scan. */
  nextHole(offset: number): number {
    const { words } = this.#bits;
    const first = (offset / Size.BlockBytes) | 0;
    let index = first >> 5;
    let holes = ~words[index] & (-1 << first);
    while (holes === 0) holes = ~words[++index];
    return Math.max(offset, (index * 32 + 31 - Math.clz32(holes & -holes)) * Size.BlockBytes);
  }
}

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
