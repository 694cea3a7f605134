import type { BlockRange } from "../../engine/span-list.js";

/** The blocks that one tracker has seen change. It tidies up at twice `maxRanges`, so adding is cheap and memory is bounded. */
export class ChangedRanges {
  readonly #maxRanges: number;
  #ranges: BlockRange[] = [];

  constructor(maxRanges: number) {
    this.#maxRanges = maxRanges;
  }

  get length(): number {
    return this.#ranges.length;
  }

  add(firstBlock: number, endBlock: number): void {
    this.#ranges.push({ firstBlock, endBlock });
    if (this.length > 2 * this.#maxRanges) this.#ranges = this.take();
  }

  /** In order, merged, and joined across the narrowest gaps until at most `maxRanges` are left. */
  take(): BlockRange[] {
    const merged = mergeRanges(this.#ranges);
    this.#ranges = [];
    const excess = merged.length - this.#maxRanges;
    if (excess <= 0) return merged;
    const gaps = merged.slice(1).map((range, index) => ({ range, blocks: range.firstBlock - merged[index].endBlock }));
    for (const { range, blocks } of gaps.sort((a, b) => a.blocks - b.blocks).slice(0, excess))
      range.firstBlock -= blocks;
    return mergeRanges(merged);
  }
}

/** Sorts the ranges and joins those that touch. It reuses the objects. */
export function mergeRanges(ranges: BlockRange[]): BlockRange[] {
  const merged: BlockRange[] = [];
  for (const range of ranges.sort((a, b) => a.firstBlock - b.firstBlock)) {
    const last = merged.at(-1);
    if (last && range.firstBlock <= last.endBlock) last.endBlock = Math.max(last.endBlock, range.endBlock);
    else merged.push(range);
  }
  return merged;
}
