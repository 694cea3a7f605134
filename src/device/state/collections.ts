/** A first-in, first-out list whose `shift` takes constant time. */
export class Fifo<Item> {
  #items: Item[] = [];
  #head = 0;

  get length(): number {
    return this.#items.length - this.#head;
  }

  at(index: number): Item | undefined {
    return index < 0 ? undefined : this.#items[this.#head + index];
  }

  last(): Item | undefined {
    return this.at(this.length - 1);
  }

  push(item: Item): void {
    this.#items.push(item);
  }

  pop(): void {
    this.#items.pop();
  }

  shift(): void {
    if (++this.#head * 2 < this.#items.length) return;
    this.#items = this.#items.slice(this.#head);
    this.#head = 0;
  }

  clear(): void {
    this.#items = [];
    this.#head = 0;
  }
}

const MAX_CHUNK_LENGTH = 1024;

/** Timeline values in ascending order. They lie in short chunks, so a change in the middle moves few of them. */
export class SortedValues {
  length = 0;
  readonly #chunks: bigint[][] = [[]];

  first(): bigint | undefined {
    return this.#chunks[0][0];
  }

  last(): bigint | undefined {
    return this.#chunks.at(-1)?.at(-1);
  }

  insert(value: bigint): void {
    const [chunk, index, chunkIndex] = this.#find(value);
    chunk.splice(index, 0, value);
    if (chunk.length > MAX_CHUNK_LENGTH) this.#chunks.splice(chunkIndex + 1, 0, chunk.splice(MAX_CHUNK_LENGTH / 2));
    this.length++;
  }

  /** The value must be in the list. */
  remove(value: bigint): void {
    const [chunk, index, chunkIndex] = this.#find(value);
    chunk.splice(index - 1, 1);
    if (--this.length > 0 && chunk.length === 0) this.#chunks.splice(chunkIndex, 1);
  }

  /** The place just after the last value that is not above this one. */
  #find(value: bigint): [chunk: bigint[], index: number, chunkIndex: number] {
    const chunks = this.#chunks;
    const chunkIndex = partitionPoint(1, chunks.length, (at) => chunks[at][0] <= value) - 1;
    const chunk = chunks[chunkIndex];
    return [chunk, partitionPoint(0, chunk.length, (at) => chunk[at] <= value), chunkIndex];
  }
}

/** Items that each wait for a timeline to reach a value. Taking some out costs nothing for those that stay. */
export class ByValue<Item> {
  readonly #values = new SortedValues();
  readonly #items = new Map<bigint, Set<Item>>();

  add(value: bigint, item: Item): void {
    const items = this.#items.get(value) ?? new Set();
    if (items.size === 0) this.#values.insert(value);
    this.#items.set(value, items.add(item));
  }

  delete(value: bigint, item: Item): void {
    const items = this.#items.get(value);
    if (items?.delete(item) && items.size === 0) this.#drop(value);
  }

  /** Removes and gives the items whose value is not above this one. */
  takeUpTo(limit: bigint): Item[] {
    const taken: Item[] = [];
    for (let value = this.#values.first(); value !== undefined && value <= limit; value = this.#values.first()) {
      for (const item of this.#items.get(value) as Set<Item>) taken.push(item);
      this.#drop(value);
    }
    return taken;
  }

  #drop(value: bigint): void {
    this.#items.delete(value);
    this.#values.remove(value);
  }
}

/** The first index from `start` up to `end` that is not `isBefore`, by binary search. */
export function partitionPoint(start: number, end: number, isBefore: (index: number) => boolean): number {
  let [low, high] = [start, end];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
