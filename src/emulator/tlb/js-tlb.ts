// The TLB behind a space's own accessors. It starts small, and grows with the pages in use.
import type { Contents } from "../ram/contents.js";
import type { WriteRights } from "../ram/write-rights.js";
import { Access } from "../types.js";
import { Tlb, TlbPage } from "./tlb.js";

/**
 * An entry has four lanes of 8 bytes, and the lane of an access is half of its bit. A tag is an f64: the page's address
 * if the entry allows that kind of access, or else NaN. The offset is an i32, so that no store waits for a conversion.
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
  LaneBits = 2,
  FirstSlots = 64,
  MostSlots = 65536,
  /** With more than one entry for this many slots, too many would be away from home. */
  SlotsPerEntry = 8,
  Growth = 4,
}

const enum Hash {
  /** The golden ratio times 2^32 as an i32, which keeps a run of pages apart and spreads the others. */
  HomeFactor = -0x61c8_8647,
  /** The square root of 2, over 4 KiB. */
  OtherSlotsPerByte = 0.000_345_266_983_001_243_9,
}

/** What `find` gives for a miss. The last byte of 4 GiB has this offset too, and so always takes the slow path. */
export const enum Lookup {
  Miss = 0xffffffff,
}

export class JsTlb extends Tlb {
  declare view: DataView;
  /** Empty once a wasm memory has grown. Catching the view's error instead would deoptimize an accessor for good. */
  declare bytes: Uint8Array;
  #entries = new Float64Array(Sizing.FirstSlots * Lane.Count).fill(Number.NaN);
  #words = new Int32Array(this.#entries.buffer);
  #homeShift = Math.clz32(Sizing.FirstSlots - 1);
  /** A number, since V8 tests a boolean field as if it could hold anything. */
  readonly #swapsBytes: number = 0;
  /** An argument would be boxed, which is garbage. */
  #soughtAddress = 0.5;

  constructor(writeRights: WriteRights, contents: Contents, isLittleEndian: boolean) {
    super(writeRights, Sizing.FirstSlots);
    this.#swapsBytes = isLittleEndian ? 0 : 1;
    this.view = contents.view;
    this.bytes = contents.bytes;
  }

  get isLittleEndian(): boolean {
    return this.#swapsBytes === 0;
  }

  /**
   * The offset in RAM, or `Lookup.Miss`. A fraction, a bigint and an access that crosses 4 KiB all miss.
   * It is inlined into the caller's loop only while it stays this short, so it repeats `homeSlot`.
   */
  find(address: unknown, lane: Lane, width: number): number {
    if (typeof address !== "number" || !this.bytes.length) return Lookup.Miss;
    const entries = this.#entries;
    const inPage = address & TlbPage.Mask;
    const entry = (Math.imul(address >> TlbPage.Bits, Hash.HomeFactor) >>> this.#homeShift) << Sizing.LaneBits;
    if (entries[entry | lane] + inPage === address && inPage + width <= TlbPage.Bytes)
      return (this.#words[(entry | Lane.RamOffset) << 1] | inPage) >>> 0;
    this.#soughtAddress = address;
    return this.findAwayFromHome(lane, width) >>> 0;
  }

  findAwayFromHome(lane: Lane, width: number): number {
    const entries = this.#entries;
    const address = this.#soughtAddress;
    const inPage = address & TlbPage.Mask;
    const entry = (((address - inPage) * Hash.OtherSlotsPerByte) & (-1 >>> this.#homeShift)) << Sizing.LaneBits;
    const isHit = entries[entry | lane] + inPage === address && inPage + width <= TlbPage.Bytes;
    return isHit ? this.#words[(entry | Lane.RamOffset) << 1] | inPage : -1;
  }

  /** Takes new views, if the memory has grown. */
  follow(contents: Contents): void {
    if (this.bytes.length !== 0) return;
    this.view = contents.view;
    this.bytes = contents.bytes;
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
    this.#words = new Int32Array(this.#entries.buffer);
    this.#homeShift = Math.clz32(slotCount - 1);
    super.resize(slotCount);
  }

  /** From the low 32 bits alone, which are cheap to get. */
  protected homeSlot(page: number): number {
    return Math.imul(page >> TlbPage.Bits, Hash.HomeFactor) >>> this.#homeShift;
  }

  /** From all bits, for the pages that lie a multiple of 4 GiB apart. */
  protected otherSlot(page: number): number {
    return (page * Hash.OtherSlotsPerByte) & (this.slotCount - 1);
  }

  protected publish(slot: number, page: number, ramOffset: number, rights: number): void {
    const entries = this.#entries;
    const entry = slot * Lane.Count;
    entries[entry + Lane.Read] = rights & Access.Read ? page : Number.NaN;
    entries[entry + Lane.Write] = rights & Access.Write ? page : Number.NaN;
    entries[entry + Lane.Execute] = rights & Access.Execute ? page : Number.NaN;
    this.#words[(entry | Lane.RamOffset) << 1] = ramOffset;
  }
}
