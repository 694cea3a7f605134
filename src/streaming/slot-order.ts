/** Slots in a doubly linked ring, which one more node closes. A slot outside the ring is linked to itself. */
export class SlotOrder {
  readonly #next: Int32Array;
  readonly #previous: Int32Array;
  readonly #end: number;

  constructor(slotCount: number) {
    const length = slotCount + 1;
    this.#end = slotCount;
    this.#next = new Int32Array(length).map((_, slot) => (slot + 1) % length);
    this.#previous = new Int32Array(length).map((_, slot) => (slot + slotCount) % length);
  }

  /** The slot after this one, or the first after -1. */
  after(slot: number): number {
    return this.#next[slot < 0 ? this.#end : slot];
  }

  remove(slot: number): void {
    this.#link(this.#previous[slot], this.#next[slot]);
    this.#link(slot, slot);
  }

  moveToFront(slot: number): void {
    this.#link(this.#previous[slot], this.#next[slot]);
    this.#link(slot, this.#next[this.#end]);
    this.#link(this.#end, slot);
  }

  moveToBack(slot: number): void {
    this.#link(this.#previous[slot], this.#next[slot]);
    this.#link(this.#previous[this.#end], slot);
    this.#link(slot, this.#end);
  }

  #link(before: number, after: number): void {
    this.#next[before] = after;
    this.#previous[after] = before;
  }
}
