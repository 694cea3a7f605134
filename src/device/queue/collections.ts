/** A first-in, first-out list whose `shift` takes constant time. */
export class Fifo<Item> {
  protected items: Item[] = [];
  protected head = 0;

  get length(): number {
    return this.items.length - this.head;
  }

  at(index: number): Item | undefined {
    return index < 0 ? undefined : this.items[this.head + index];
  }

  last(): Item | undefined {
    return this.at(this.length - 1);
  }

  push(item: Item): void {
    this.items.push(item);
  }

  pop(): void {
    this.items.pop();
  }

  shift(): void {
    if (++this.head * 2 < this.items.length) return;
    this.items = this.items.slice(this.head);
    this.head = 0;
  }

  clear(): void {
    this.items = [];
    this.head = 0;
  }
}

/** Timeline values in ascending order. They mostly come in at the top and leave at the bottom. */
export class SortedValues extends Fifo<bigint> {
  insert(value: bigint): void {
    this.items.splice(this.#indexAfter(value), 0, value);
  }

  /** The value must be in the list. */
  remove(value: bigint): void {
    if (value === this.at(0)) this.shift();
    else this.items.splice(this.#indexAfter(value) - 1, 1);
  }

  #indexAfter(value: bigint): number {
    return partitionPoint(this.head, this.items.length, (index) => this.items[index] <= value);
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
