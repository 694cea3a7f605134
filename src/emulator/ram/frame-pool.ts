// Which frames are free, and how many pages have each of the others. A frame is a page of RAM, named by its offset.
// The lowest is always taken first, so a run that is played again after a rollback or a restore gets the same frames.

function lowestBit(word: number): number {
  return 31 - Math.clz32(word & -word);
}

export class FramePool {
  readonly pageCount: number;
  /**
   * The copy-on-write counts, one for each page of RAM. The core's alias counters would give the same, but they make
   * way when table memory is short, and these must answer in the middle of a change.
   */
  readonly useCounts: Uint32Array;
  #freePages: number;
  readonly #firstIndex: number;
  readonly #pageSize: number;
  /** A bit for each frame of the pool that is in use. */
  readonly #used: Int32Array;
  /** A bit for each word of `#used` that is full. */
  readonly #fullWords: Int32Array;

  constructor(firstFrame: number, ramSize: number, pageSize: number) {
    this.pageCount = (ramSize - firstFrame) / pageSize;
    this.useCounts = new Uint32Array(ramSize / pageSize);
    this.#freePages = this.pageCount;
    this.#firstIndex = firstFrame / pageSize;
    this.#pageSize = pageSize;
    this.#used = new Int32Array(Math.ceil(this.pageCount / 32));
    this.#fullWords = new Int32Array(Math.ceil(this.#used.length / 32));
  }

  get freePages(): number {
    return this.#freePages;
  }

  useCount(frame: number): number {
    return this.useCounts[(frame / this.#pageSize) | 0];
  }

  /** Gives a frame its first use. One must be free. */
  take(): number {
    let group = 0;
    while (this.#fullWords[group] === -1) group++;
    const word = group * 32 + lowestBit(~this.#fullWords[group]);
    const frame = (this.#firstIndex + word * 32 + lowestBit(~this.#used[word])) * this.#pageSize;
    this.addUse(frame);
    return frame;
  }

  addUse(frame: number): void {
    const index = (frame / this.#pageSize) | 0;
    if (this.useCounts[index]++ !== 0) return;
    const bit = index - this.#firstIndex;
    this.#used[bit >> 5] |= 1 << bit;
    if (this.#used[bit >> 5] === -1) this.#fullWords[bit >> 10] |= 1 << (bit >> 5);
    this.#freePages--;
  }

  /** Tells whether the frame has come free. */
  dropUse(frame: number): boolean {
    if (--this.useCounts[(frame / this.#pageSize) | 0] !== 0) return false;
    this.free(frame);
    return true;
  }

  /** For a frame whose count has reached 0. */
  free(frame: number): void {
    const bit = ((frame / this.#pageSize) | 0) - this.#firstIndex;
    this.#used[bit >> 5] &= ~(1 << bit);
    this.#fullWords[bit >> 10] &= ~(1 << (bit >> 5));
    this.#freePages++;
  }
}
