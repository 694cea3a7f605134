// From physical blocks to the runs of table entries that have named them: what finds the mappings of an aliased block.
// A bind only adds to it. So it holds every mapping that exists, among some that have ended, and its reader checks each.
import { Hash, TreeNode } from "../../engine/layout.js";
import { blockAt } from "../../engine/table-reader.js";

/**
 * A run lies in one leaf. It is filed by its first physical block, in buckets as wide as the power of four that holds
 * its length. So at each width, the runs over a block are in that block's bucket or in the one before.
 */
const enum Run {
  Record,
  Table,
  LeafIndex,
  Slot,
  /** 0 once it is removed. */
  Count,
  FirstPhysical,
  Next,
  /** The next in the chain that is of another resource. */
  NextOther,
  Words,
}

export interface IndexedRun {
  /** Of the resource. */
  readonly record: number;
  readonly table: number;
  readonly firstBlock: number;
  readonly endBlock: number;
  readonly firstPhysical: number;
}

export class RunIndex {
  /** The heads of the chains, then the runs. A run's id is its address here. */
  readonly #words: Int32Array;
  readonly #hashShift: number;
  #top: number;
  /** A bit for each bucket width in use, at its logarithm. */
  #widths = 0;

  constructor(capacity: number) {
    this.#hashShift = Math.clz32(capacity);
    this.#top = 2 ** (32 - this.#hashShift);
    this.#words = new Int32Array(this.#top + capacity * Run.Words);
  }

  get byteLength(): number {
    return this.#words.byteLength;
  }

  /** False if it is full, and so no longer whole. */
  add(record: number, table: number, leafIndex: number, slot: number, count: number, firstPhysical: number): boolean {
    const words = this.#words;
    const run = this.#top;
    if (run === words.length) return false;
    const widthBits = (33 - Math.clz32(count - 1)) & ~1;
    const head = this.#headOf(firstPhysical >> widthBits, widthBits);
    const next = words[head];
    words[run + Run.Record] = record;
    words[run + Run.Table] = table;
    words[run + Run.LeafIndex] = leafIndex;
    words[run + Run.Slot] = slot;
    words[run + Run.Count] = count;
    words[run + Run.FirstPhysical] = firstPhysical;
    words[run + Run.Next] = next;
    words[run + Run.NextOther] = next !== 0 && words[next + Run.Record] === record ? words[next + Run.NextOther] : next;
    words[head] = run;
    this.#widths |= 1 << widthBits;
    this.#top += Run.Words;
    return true;
  }

  /** Adds the ids of the runs over these blocks to `found`. Those of the skipped resource cost nothing. */
  collect(firstPhysical: number, endPhysical: number, skippedRecord: number, found: Set<number>): void {
    const words = this.#words;
    for (let widthBits = 0; widthBits <= TreeNode.SlotBits; widthBits += 2) {
      if ((this.#widths & (1 << widthBits)) === 0) continue;
      const firstBucket = Math.max(firstPhysical - (1 << widthBits) + 1, 0) >> widthBits;
      for (let bucket = firstBucket; bucket <= (endPhysical - 1) >> widthBits; bucket++) {
        for (let link = this.#headOf(bucket, widthBits), run = words[link]; run !== 0; run = words[link]) {
          const count = words[run + Run.Count];
          const start = words[run + Run.FirstPhysical];
          if (count === 0) {
            words[link] = words[run + Run.Next];
          } else if (words[run + Run.Record] === skippedRecord) {
            link = run + Run.NextOther;
          } else {
            if (start < endPhysical && start + count > firstPhysical) found.add(run);
            link = run + Run.Next;
          }
        }
      }
    }
  }

  get(run: number): IndexedRun {
    const words = this.#words;
    const firstBlock = blockAt(words[run + Run.LeafIndex], words[run + Run.Slot]);
    return {
      record: words[run + Run.Record],
      table: words[run + Run.Table],
      firstBlock,
      endBlock: firstBlock + words[run + Run.Count],
      firstPhysical: words[run + Run.FirstPhysical],
    };
  }

  /** It leaves its chain when that is next walked. */
  remove(run: number): void {
    this.#words[run + Run.Count] = 0;
  }

  #headOf(bucket: number, widthBits: number): number {
    return Math.imul(bucket + Math.imul(widthBits, Hash.Multiplier), Hash.Multiplier) >>> this.#hashShift;
  }
}
