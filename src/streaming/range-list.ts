/** Ranges of integers that do not overlap, each with an owner. */
export class RangeList<Owner> {
  /** In the order of their ranges. */
  readonly owners: Owner[] = [];
  readonly #starts: number[] = [];
  readonly #ends: number[] = [];

  ownerAt(value: number): Owner | undefined {
    const index = this.#firstEndingAfter(value);
    return index < this.owners.length && this.#starts[index] <= value ? this.owners[index] : undefined;
  }

  /** The first place at or after `from` where `size` integers are free. */
  findGap(size: number, from: number): number {
    let start = from;
    for (let index = this.#firstEndingAfter(from); this.#starts[index] < start + size; index++)
      start = this.#ends[index];
    return start;
  }

  add(start: number, size: number, owner: Owner): void {
    const index = this.#firstEndingAfter(start);
    this.#starts.splice(index, 0, start);
    this.#ends.splice(index, 0, start + size);
    this.owners.splice(index, 0, owner);
  }

  remove(start: number): void {
    const index = this.#firstEndingAfter(start);
    for (const list of [this.#starts, this.#ends, this.owners]) list.splice(index, 1);
  }

  #firstEndingAfter(value: number): number {
    const ends = this.#ends;
    let low = 0;
    for (let high = ends.length; low < high; ) {
      const middle = (low + high) >> 1;
      if (ends[middle] > value) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
