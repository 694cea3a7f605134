// The TLB that lies in a wasm guest's memory. Its layout is a promise: miptail.h and assembly.ts are compiled into guests.
import { Described, fail } from "../../validation/errors.js";
import type { Ram } from "../ram/ram.js";
import { Access } from "../types.js";
import { Tlb, TlbPage } from "./tlb.js";

/**
 *     0        4             8         16     24              32             36             40       64
 *     | "TLB1" | entry count | address | data | fault address | fault access | fault reason | unused | entries ...
 */
export const enum Header {
  Magic = 0,
  EntryCount = Magic + 4,
  Address = EntryCount + 4,
  Data = Address + 8,
  FaultAddress = Data + 8,
  FaultAccess = FaultAddress + 8,
  FaultReason = FaultAccess + 4,
  Bytes = 64,
}

/**
 *     0          8           16            24       28
 *     | read tag | write tag | execute tag | addend | unused |
 *
 * A tag is the address of the page's last byte, so zeros are an empty entry. An address plus the addend is a pointer.
 */
const enum Entry {
  ReadTag = 0,
  WriteTag = ReadTag + 8,
  ExecuteTag = WriteTag + 8,
  Addend = ExecuteTag + 8,
  Bytes = 32,
}

const enum Layout {
  Magic = 0x31424c54,
  LeastEntries = 16,
  MostEntries = 1 << 20,
  /** The golden ratio times 2^32. */
  HashFactor = 0x1_9e37_79b9,
}

function failTable(pointer: number, need: string): never {
  fail("MIPTAIL-guest-tlb", "the guest's TLB", new Described(`at 0x${pointer.toString(16)}`), need);
}

function readEntryCount({ contents }: Ram, memory: WebAssembly.Memory, pointer: number): number {
  const view = new DataView(memory.buffer);
  if (pointer + Header.Bytes > view.byteLength || view.getUint32(pointer + Header.Magic, true) !== Layout.Magic)
    failTable(pointer, "the RAM's memory has no TLB there: it must be the guest's own memory");
  const count = view.getUint32(pointer + Header.EntryCount, true);
  if (count < Layout.LeastEntries || count > Layout.MostEntries || (count & (count - 1)) !== 0)
    failTable(pointer, `its entry count, ${count}, must be a power of two from 16 to 2^20`);
  const end = pointer + Header.Bytes + count * Entry.Bytes;
  if (end > view.byteLength || (pointer < contents.byteOffset + contents.size && contents.byteOffset < end))
    failTable(pointer, `it ends at 0x${end.toString(16)}, and must lie in the memory and outside RAM`);
  return count;
}

export class GuestTable extends Tlb {
  readonly ram: Ram;
  readonly pointer: number;
  readonly #memory: WebAssembly.Memory;
  #bytes: Uint8Array;
  #view: DataView;

  constructor(ram: Ram, memory: WebAssembly.Memory, pointer: number) {
    super(ram.writeRights, readEntryCount(ram, memory, pointer));
    this.ram = ram;
    this.pointer = pointer;
    this.#memory = memory;
    this.#bytes = new Uint8Array(memory.buffer, pointer, Header.Bytes + this.slotCount * Entry.Bytes);
    this.#view = new DataView(memory.buffer, pointer, this.#bytes.length);
    this.#bytes.fill(0, Header.Bytes);
  }

  /** From the header on. It follows a memory that has grown. */
  get view(): DataView {
    if (this.#bytes.length === 0) {
      this.#bytes = new Uint8Array(this.#memory.buffer, this.pointer, Header.Bytes + this.slotCount * Entry.Bytes);
      this.#view = new DataView(this.#memory.buffer, this.pointer, this.#bytes.length);
    }
    return this.#view;
  }

  /** The guest's `(page number * HashFactor) >> 32`, in two steps that each stay below 2^53. */
  protected homeSlot(page: number): number {
    const high = Math.floor(page / 2 ** 32);
    const product = high * Layout.HashFactor + Math.floor(((page >>> 12) * Layout.HashFactor) / 2 ** 20);
    return Math.floor(product / 2 ** 12) & (this.slotCount - 1);
  }

  protected otherSlot(page: number): number {
    return this.homeSlot(page) ^ (this.slotCount >> 1);
  }

  protected publish(slot: number, page: number, ramOffset: number, rights: number): void {
    const { view } = this;
    const entry = Header.Bytes + slot * Entry.Bytes;
    const [low, high] = [page | TlbPage.Mask, Math.floor(page / 2 ** 32)];
    setTag(view, entry + Entry.ReadTag, rights & Access.Read, low, high);
    setTag(view, entry + Entry.WriteTag, rights & Access.Write, low, high);
    setTag(view, entry + Entry.ExecuteTag, rights & Access.Execute, low, high);
    view.setInt32(entry + Entry.Addend, this.ram.contents.byteOffset + ramOffset - (page | 0), true);
  }
}

function setTag(view: DataView, at: number, right: number, low: number, high: number): void {
  view.setInt32(at, right ? low : 0, true);
  view.setInt32(at + 4, right ? high : 0, true);
}
