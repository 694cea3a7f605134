// What the TLBs of JavaScript and of wasm guests share: which slot holds what, and how entries are taken away.
// A subclass owns the table that its fast path reads, and hears of each change through `publish`.

import type { WriteRightHolder, WriteRights } from "../ram/write-rights.js";
import { Access } from "../types.js";

/** An entry covers 4 KiB whatever the page size, so that the fast paths can use constants. */
export const enum TlbPage {
  Bits = 12,
  Bytes = 1 << Bits,
  Mask = Bytes - 1,
}

/** Beside a slot's rights: the lists that it is on. A slot leaves a list only when the list is scanned. */
const enum Listed {
  Filled = 8,
  Writable = 16,
  Both = Filled | Writable,
}

/** A page is in its home slot, or else in one other. */
export abstract class Tlb implements WriteRightHolder {
  readonly #writeRights: WriteRights;
  #pages: Float64Array;
  #ramOffsets: Uint32Array;
  #flags: Uint8Array;
  readonly #filledSlots: number[] = [];
  readonly #writableSlots: number[] = [];
  #entryCount = 0;

  /** `slotCount` is a power of two. */
  constructor(writeRights: WriteRights, slotCount: number) {
    this.#writeRights = writeRights;
    this.#pages = new Float64Array(slotCount);
    this.#ramOffsets = new Uint32Array(slotCount);
    this.#flags = new Uint8Array(slotCount);
  }

  protected abstract homeSlot(page: number): number;

  protected abstract otherSlot(page: number): number;

  /** With no rights, the slot is empty. */
  protected abstract publish(slot: number, page: number, ramOffset: number, rights: number): void;

  protected get slotCount(): number {
    return this.#flags.length;
  }

  protected get entryCount(): number {
    return this.#entryCount;
  }

  /** Grants rights to the 4 KiB around an address, beside those that it has. */
  fill(address: number, ramOffset: number, rights: number): void {
    const inPage = address & TlbPage.Mask;
    const page = address - inPage;
    let slot = this.#slotOf(page);
    const held = slot < 0 ? 0 : this.#flags[slot] & Access.All;
    if (slot < 0) slot = this.#roomFor(page);
    this.#pages[slot] = page;
    this.#ramOffsets[slot] = ramOffset - inPage;
    this.#setRights(slot, held | rights);
    if (rights & Access.Write) this.#writeRights.add(this, ramOffset);
  }

  /** Takes away the entries of a range of addresses. It costs the range or the entries, whichever are fewer. */
  drop(start: number, end: number): void {
    if ((end - start) / TlbPage.Bytes < this.#filledSlots.length / 4) {
      for (let page = start; page < end; page += TlbPage.Bytes) {
        const slot = this.#slotOf(page);
        if (slot >= 0) this.#setRights(slot, 0);
      }
    } else {
      this.#sweep(this.#filledSlots, Listed.Filled, Access.All, this.#pages, start, end);
    }
  }

  dropAll(): void {
    this.drop(Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY);
    this.#writeRights.forget(this);
  }

  revokeWrites(firstOffset: number, endOffset: number): boolean {
    this.#sweep(this.#writableSlots, Listed.Writable, Access.Write, this.#ramOffsets, firstOffset, endOffset);
    return this.#writableSlots.length > 0;
  }

  /** Moves the entries into a table of another size. The subclass has made its own empty one. */
  protected resize(slotCount: number): void {
    const [pages, ramOffsets, flags] = [this.#pages, this.#ramOffsets, this.#flags];
    this.#pages = new Float64Array(slotCount);
    this.#ramOffsets = new Uint32Array(slotCount);
    this.#flags = new Uint8Array(slotCount);
    this.#writableSlots.length = 0;
    this.#entryCount = 0;
    for (const slot of this.#filledSlots.splice(0))
      if (flags[slot] & Access.All) this.fill(pages[slot], ramOffsets[slot], flags[slot] & Access.All);
  }

  /** Takes `rights` from the listed slots whose key is in a range, and strikes off those that have none of them. */
  #sweep(slots: number[], list: Listed, rights: number, keys: ArrayLike<number>, start: number, end: number): void {
    const flags = this.#flags;
    let keptCount = 0;
    for (let index = 0; index < slots.length; index++) {
      const slot = slots[index];
      if (flags[slot] & rights && keys[slot] >= start && keys[slot] < end)
        this.#setRights(slot, flags[slot] & Access.All & ~rights);
      if (flags[slot] & rights) slots[keptCount++] = slot;
      else flags[slot] &= ~list;
    }
    slots.length = keptCount;
  }

  #setRights(slot: number, rights: number): void {
    const old = this.#flags[slot];
    const lists = (rights ? Listed.Filled : 0) | (rights & Access.Write ? Listed.Writable : 0);
    if (lists & ~old & Listed.Filled) this.#filledSlots.push(slot);
    if (lists & ~old & Listed.Writable) this.#writableSlots.push(slot);
    this.#entryCount += (rights ? 1 : 0) - (old & Access.All ? 1 : 0);
    this.#flags[slot] = (old & Listed.Both) | lists | rights;
    this.publish(slot, this.#pages[slot], this.#ramOffsets[slot], rights);
  }

  /** -1 if the page has no entry. */
  #slotOf(page: number): number {
    const home = this.homeSlot(page);
    if (this.#flags[home] & Access.All && this.#pages[home] === page) return home;
    const other = this.otherSlot(page);
    return this.#flags[other] & Access.All && this.#pages[other] === page ? other : -1;
  }

  /** The newest page gets its home, and what was there goes to the slot that it has left. */
  #roomFor(page: number): number {
    const home = this.homeSlot(page);
    const rights = this.#flags[home] & Access.All;
    if (rights) {
      const evicted = this.#pages[home];
      const evictedHome = this.homeSlot(evicted);
      const other = evictedHome === home ? this.otherSlot(evicted) : evictedHome;
      this.#pages[other] = evicted;
      this.#ramOffsets[other] = this.#ramOffsets[home];
      this.#setRights(other, rights);
    }
    return home;
  }
}
