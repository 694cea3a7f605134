import { TreeNode } from "../../engine/layout.js";
import type { BlockRange } from "../../engine/span-list.js";
import { IntegerSorter } from "./integer-sorter.js";

const INITIAL_CAPACITY = 16;
/** Tidying up has a fixed cost, which this many ranges share. */
const MIN_SLACK = 256;

/**
 * The blocks that one tracker has seen change. It holds at most `4 * maxRanges + 256` ranges and tidies up when that is
 * full, so adding is cheap, makes no garbage and takes bounded memory.
 */
export class ChangedRanges {
  /** Whether a changed tag counts as a change. */
  readonly watchesTags: boolean;
  /** Its index among the trackers of its table. */
  place = 0;
  length = 0;
  readonly #maxRanges: number;
  readonly #sorter = new IntegerSorter();
  #starts = new Float64Array(INITIAL_CAPACITY);
  #ends = new Float64Array(INITIAL_CAPACITY);
  #gaps = new Float64Array(0);

  constructor(maxRanges: number, watchesTags: boolean) {
    this.#maxRanges = maxRanges;
    this.watchesTags = watchesTags;
  }

  /** It takes a leaf and slots, since V8 would box a large block index. */
  add(leafIndex: number, slot: number, endSlot: number): void {
    const base = leafIndex * TreeNode.Slots;
    if (this.length === 0 || this.#ends[this.length - 1] !== base + slot) {
      if (this.length === this.#starts.length) this.#makeRoom();
      this.#starts[this.length++] = base + slot;
    }
    this.#ends[this.length - 1] = base + endSlot;
  }

  /** In order, merged, and joined across the narrowest gaps until at most `maxRanges` are left. */
  take(): BlockRange[] {
    this.#tidy();
    const ranges: BlockRange[] = [];
    for (let at = 0; at < this.length; at++) ranges.push({ firstBlock: this.#starts[at], endBlock: this.#ends[at] });
    this.length = 0;
    return ranges;
  }

  #makeRoom(): void {
    const capacity = Math.min(2 * this.length, 4 * this.#maxRanges + MIN_SLACK);
    if (capacity === this.length) {
      this.#tidy();
      return;
    }
    const [starts, ends] = [this.#starts, this.#ends];
    this.#starts = new Float64Array(capacity);
    this.#starts.set(starts);
    this.#ends = new Float64Array(capacity);
    this.#ends.set(ends);
  }

  #tidy(): void {
    // A union of ranges stays the same when their starts and their ends are sorted apart.
    this.#sorter.sort(this.#starts, this.length);
    this.#sorter.sort(this.#ends, this.length);
    this.#closeGaps(0);
    const excess = this.length - this.#maxRanges;
    if (excess <= 0) return;
    if (this.#gaps.length < this.length) this.#gaps = new Float64Array(this.#starts.length);
    for (let at = 1; at < this.length; at++) this.#gaps[at - 1] = this.#starts[at] - this.#ends[at - 1];
    this.#sorter.sort(this.#gaps, this.length - 1);
    this.#closeGaps(excess);
  }

  /** Joins the ranges that touch, and those beside the first `gapCount` of the sorted gaps. */
  #closeGaps(gapCount: number): void {
    const starts = this.#starts;
    const ends = this.#ends;
    const widest = gapCount > 0 ? this.#gaps[gapCount - 1] : 1;
    let tiesLeft = 0;
    while (tiesLeft < gapCount && this.#gaps[gapCount - 1 - tiesLeft] === widest) tiesLeft++;
    let last = 0;
    for (let at = 1; at < this.length; at++) {
      const gap = starts[at] - ends[last];
      if (gap > widest || (gap === widest && tiesLeft-- <= 0)) starts[++last] = starts[at];
      ends[last] = ends[at];
    }
    this.length = Math.min(this.length, last + 1);
  }
}
