// The TLB behind a space's own accessors. It starts small, and grows with the pages in use.
import type { Contents } from "../ram/contents.js";
import type { WriteRights } from "../ram/write-rights.js";
import { Access } from "../types.js";
import { Tlb, TlbPage } from "./tlb.js";

/**
 * An entry is four f64, and the lane of an access is half of its bit. A tag is the page's address if the entry allows that kind of access, or else NaN.
 *
 *     | read tag | write tag | execute tag | offset in RAM |
 */
export const enum Lane {
  Read,
  Write,
  Execute,
  RamOffset,
  Count,
}

const enum Sizing {
  FirstSlots = 64,
  MostSlots = 65536,
  /** With more than one entry for this many slots, too many would be away from home. */
  SlotsPerEntry = 8,
  Growth = 4,
}

const enum Hash {
  /** The golden ratio for each page, which keeps a run of pages apart and spreads the others. */
  LanesPerByte = (1.618033988749895 * Lane.Count) / TlbPage.Bytes,
}

/** What `find` gives for a miss. No RAM has a byte there that `bounds` admits. */
export const enum Lookup {
  Miss = 0xffffffff,
}

export class JsTlb extends Tlb {
  readonly isLittleEndian: boolean;
  view: DataView;
  /**
   * An accessor compares what `find` gives with this array's length. That one test catches a miss, and also a memory
   * that has grown, since a detached array is empty. Catching the view's error instead would deoptimize it for good.
   */
  bounds: Uint8Array;
  #entries = new Float64Array(Sizing.FirstSlots * Lane.Count).fill(Number.NaN);
  #laneMask = (Sizing.FirstSlots - 1) * Lane.Count;
  /** An argument would be boxed, which is garbage. */
  #soughtAddress = 0.5;

  constructor(writeRights: WriteRights, contents: Contents, isLittleEndian: boolean) {
    super(writeRights, Sizing.FirstSlots);
    this.isLittleEndian = isLittleEndian;
    this.view = contents.view;
    this.bounds = contents.bounds;
  }

  /**
   * The offset in RAM, or `Lookup.Miss`. A fraction, a bigint and an access that crosses 4 KiB all miss.
   * It is inlined into the caller's loop only while it stays this short.
   */
  find(address: unknown, lane: Lane, width: number): number {
    if (typeof address !== "number") return Lookup.Miss;
    const entries = this.#entries;
    const inPage = address & TlbPage.Mask;
    const entry = ((address - inPage) * Hash.LanesPerByte) & this.#laneMask;
    if (entries[entry + lane] + inPage === address && inPage + width <= TlbPage.Bytes)
      return (entries[entry + Lane.RamOffset] + inPage) >>> 0;
    this.#soughtAddress = address;
    return this.findAwayFromHome(entry, lane, width) >>> 0;
  }

  findAwayFromHome(homeEntry: number, lane: Lane, width: number): number {
    const entries = this.#entries;
    const address = this.#soughtAddress;
    const inPage = address & TlbPage.Mask;
    const entry = homeEntry ^ (entries.length >> 1);
    const isHit = entries[entry + lane] + inPage === address && inPage + width <= TlbPage.Bytes;
    return isHit ? (entries[entry + Lane.RamOffset] + inPage) | 0 : -1;
  }

  /** Takes new views, if the memory has grown. */
  follow(contents: Contents): void {
    if (this.bounds.length !== 0) return;
    this.view = contents.view;
    this.bounds = contents.bounds;
  }

  override fill(address: number, ramOffset: number, rights: number): void {
    if (this.entryCount * Sizing.SlotsPerEntry > this.slotCount && this.slotCount < Sizing.MostSlots)
      this.resize(this.slotCount * Sizing.Growth);
    super.fill(address, ramOffset, rights);
  }

  /** Gives back the memory of a large table. */
  reset(): void {
    this.dropAll();
    if (this.slotCount > Sizing.FirstSlots) this.resize(Sizing.FirstSlots);
  }

  protected override resize(slotCount: number): void {
    this.#entries = new Float64Array(slotCount * Lane.Count).fill(Number.NaN);
    this.#laneMask = (slotCount - 1) * Lane.Count;
    super.resize(slotCount);
  }

  protected homeSlot(page: number): number {
    return ((page * Hash.LanesPerByte) & this.#laneMask) / Lane.Count;
  }

  protected publish(slot: number, page: number, ramOffset: number, rights: number): void {
    const entries = this.#entries;
    const entry = slot * Lane.Count;
    entries[entry + Lane.Read] = rights & Access.Read ? page : Number.NaN;
    entries[entry + Lane.Write] = rights & Access.Write ? page : Number.NaN;
    entries[entry + Lane.Execute] = rights & Access.Execute ? page : Number.NaN;
    entries[entry + Lane.RamOffset] = ramOffset;
  }
}
