// A TLB may hold a write right only while a store there needs no other work: the frame is not shared by a fork, it has
// no watch, and the newest checkpoint has its old bytes. This finds the rights when that stops being true.

export interface WriteRightHolder {
  /** Tells whether it still holds any. */
  revokeWrites(firstOffset: number, endOffset: number): boolean;
}

export class WriteRights {
  readonly #pageSize: number;
  /** Idle spaces are not here, and so cost a checkpoint nothing. */
  readonly #holders = new Set<WriteRightHolder>();
  /** 1 for each frame to which a TLB may hold a right. A JIT's next watch on a page of code then scans no TLB. */
  readonly #mayBeHeld: Uint8Array;

  constructor(ramSize: number, pageSize: number) {
    this.#pageSize = pageSize;
    this.#mayBeHeld = new Uint8Array(ramSize / pageSize);
  }

  add(holder: WriteRightHolder, ramOffset: number): void {
    this.#holders.add(holder);
    this.#mayBeHeld[Math.floor(ramOffset / this.#pageSize)] = 1;
  }

  /** For a holder that has dropped all of its entries. */
  forget(holder: WriteRightHolder): void {
    this.#holders.delete(holder);
  }

  revokeAll(): void {
    for (const holder of this.#holders) holder.revokeWrites(0, Number.POSITIVE_INFINITY);
    this.#holders.clear();
  }

  /** For the frames that a range of RAM touches. */
  revoke(start: number, end: number): void {
    const pageSize = this.#pageSize;
    const [firstIndex, endIndex] = [Math.floor(start / pageSize), Math.ceil(end / pageSize)];
    const flags = this.#mayBeHeld.subarray(firstIndex, endIndex);
    if (!flags.includes(1)) return;
    flags.fill(0);
    for (const holder of this.#holders)
      if (!holder.revokeWrites(firstIndex * pageSize, endIndex * pageSize)) this.#holders.delete(holder);
  }
}
