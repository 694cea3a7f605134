import sortedBtree from "sorted-btree";
import type { PageTable } from "../scene.js";

/** The package is CommonJS, with its class as `default`. */
const BTree = sortedBtree.default;

interface Run {
  end: number;
  /** The memory block minus the resource block, which stays the same when a run is cut. */
  shift: number;
}

/** Runs of blocks in a B+ tree, keyed by their first block. It checks nothing. */
export class RangeMap implements PageTable {
  readonly #runs = new BTree<number, Run>(undefined, (a, b) => a - b);
  /** Reused by every search. */
  readonly #pair: [number, Run] = [0, { end: 0, shift: 0 }];
  readonly #blockBytes: number;
  readonly #blocksPerByte: number;

  constructor(blockBytes: number) {
    this.#blockBytes = blockBytes;
    this.#blocksPerByte = 1 / blockBytes;
  }

  bind(offset: number, size: number, memoryOffset: number): void {
    const first = this.#blockOf(offset);
    const end = this.#blockOf(offset + size);
    const shift = this.#blockOf(memoryOffset) - first;
    const same = this.#clear(first, end, true);
    if (same) same.shift = shift;
    else this.#runs.set(first, { end, shift });
  }

  unbind(offset: number, size: number): void {
    this.#clear(this.#blockOf(offset), this.#blockOf(offset + size), false);
  }

  translate(offset: number): number {
    const block = this.#blockOf(offset);
    const run = this.#runs.getPairOrNextLower(block, this.#pair)?.[1];
    return run && block < run.end ? offset + run.shift * this.#blockBytes : -1;
  }

  #blockOf(offset: number): number {
    return Math.floor(offset * this.#blocksPerByte);
  }

  /** With `keepsSame`, a run of exactly these blocks is returned and not removed, so its rebind is one search. */
  #clear(first: number, end: number, keepsSame: boolean): Run | undefined {
    const last = this.#runs.nextLowerPair(end, this.#pair);
    if (!last || last[1].end <= first) return undefined;
    const lastFirst = last[0];
    const run = last[1];
    if (keepsSame && lastFirst === first && run.end === end) return run;
    if (run.end > end) this.#runs.set(end, { end: run.end, shift: run.shift });
    if (lastFirst < first) {
      run.end = first;
      return undefined;
    }
    const before = lastFirst > first ? this.#runs.nextLowerPair(first, this.#pair)?.[1] : undefined;
    if (before && before.end > first) before.end = first;
    this.#runs.deleteRange(first, end, false);
    return undefined;
  }
}
