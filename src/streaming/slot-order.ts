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

  /** It runs twice a frame for each tile in view, so it reads each field once. */
  moveToBack(slot: number): void {
    const next = this.#next;
    const previous = this.#previous;
    const end = this.#end;
    next[previous[slot]] = next[slot];
    previous[next[slot]] = previous[slot];
    next[previous[end]] = slot;
    previous[slot] = previous[end];
    next[slot] = end;
    previous[end] = slot;
  }

  #link(before: number, after: number): void {
    this.#next[before] = after;
    this.#previous[after] = before;
  }
}
