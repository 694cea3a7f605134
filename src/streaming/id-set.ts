import { Filter } from "./kernels/layout.js";

const enum Sizing {
  FirstCapacity = 1024,
  BucketsPerId = 4,
  /** Zeroing this many buckets in a row costs about as much as finding one id's bucket. */
  BucketsPerSearch = 128,
}

/** A set of 32-bit integers other than 0, in the order of their arrival. Unlike `Set`, it is cleared without garbage. */
export class IdSet {
  /** The first `size` are the members. Growth replaces it. */
  ids = new Int32Array(Sizing.FirstCapacity);
  size = 0;
  #buckets = new Int32Array(Sizing.FirstCapacity * Sizing.BucketsPerId);

  /** 0 is ignored. */
  add(id: number): void {
    if (this.size === this.ids.length) this.#grow();
    const bucket = this.#bucketOf(id);
    if (this.#buckets[bucket] === id) return;
    this.#buckets[bucket] = id;
    this.ids[this.size++] = id;
  }

  has(id: number): boolean {
    return this.#buckets[this.#bucketOf(id)] !== 0;
  }

  clear(): void {
    if (this.size * Sizing.BucketsPerSearch > this.#buckets.length) this.#buckets.fill(0);
    // Newest first: a search stops at an empty bucket, so the older ids that it has to step over must still be there.
    else for (let at = this.size - 1; at >= 0; at--) this.#buckets[this.#bucketOf(this.ids[at])] = 0;
    this.size = 0;
  }

  #bucketOf(id: number): number {
    const buckets = this.#buckets;
    const mask = buckets.length - 1;
    let bucket = (Math.imul(id, Filter.Multiplier) >>> Math.clz32(mask)) | 0;
    while (buckets[bucket] !== id && buckets[bucket] !== 0) bucket = (bucket + 1) & mask;
    return bucket;
  }

  #grow(): void {
    const members = this.ids;
    const ids = new Int32Array(members.length * 2);
    this.#buckets = new Int32Array(ids.length * Sizing.BucketsPerId);
    this.ids = ids;
    this.size = 0;
    for (const id of members) this.add(id);
  }
}
