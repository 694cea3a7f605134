// miptail/assembly: guest memory for an emulator that is written in AssemblyScript. The compiler finds this file by its
// path, so it lies at the root of the package. include/miptail.h is its twin for C.
//
// The host makes a `WasmTlb` of "miptail/emulator", passes its imports as the module "miptail", and switches it to a
// space. A hit is inline code, and a miss calls one import. docs/wasm-guests.md has the whole story.
//
// Options for asc:
//   --use MIPTAIL_BIG_ENDIAN=1      if the guest's byte order is big-endian
//   --use MIPTAIL_TLB_ENTRIES=4096  a power of two from 16 to 2^20, 65536 by default; each takes 32 bytes
import { miss } from "./include/miptail";

/** The kinds of access. */
export const READ: u32 = 1;
export const WRITE: u32 = 2;
export const EXECUTE: u32 = 4;

/** The reasons of a fault. */
export const UNMAPPED: u32 = 1;
export const PROTECTION: u32 = 2;
export const PAST_END: u32 = 3;

@unmanaged
class Header {
  magic: u32;
  entryCount: u32;
  address: u64;
  data: u64;
  faultAddress: u64;
  faultAccess: u32;
  faultReason: u32;
}

// An entry has three tags, to read, write and execute, and then the addend.
const HEADER_BYTES: usize = 64;
const ENTRY_BYTES: usize = 32;
const ADDEND_AT: usize = 24;
const ENTRY_COUNT: usize = isDefined(MIPTAIL_TLB_ENTRIES) ? MIPTAIL_TLB_ENTRIES : 65536;

/** Zeros are an empty TLB. */
const TLB: usize = memory.data(i32(HEADER_BYTES + ENTRY_COUNT * ENTRY_BYTES), 16);
const header: Header = changetype<Header>(TLB);

// biome-ignore lint/complexity/noStaticOnlyClass: TypeScript's tools allow `@inline` only on members
class Tlb {
  /** In bytes from the first entry. */
  @inline
  static home(address: u64): usize {
    return usize(((address >> 12) * 0x1_9e37_79b9) >> 27) & ((ENTRY_COUNT - 1) * ENTRY_BYTES);
  }

  /** The entry follows from the first byte and the tag from the last, so an access that crosses 4 KiB never hits. */
  @inline
  static hits(entry: usize, address: u64, access: u32, width: u32): bool {
    const tag = load<u64>(entry + (access >> 1) * 8, TLB + HEADER_BYTES);
    return tag === ((address + (width ? width - 1 : 0)) | 0xfff);
  }

  @inline
  static pointerIn(entry: usize, address: u64): usize {
    return usize(address) + load<u32>(entry, TLB + HEADER_BYTES + ADDEND_AT);
  }

  /** Where to make one access, at once. `data` is what a store will write, for the host to use if RAM cannot take it. */
  @inline
  static locate(address: u64, access: u32, width: u32, data: u64): usize {
    const entry = Tlb.home(address);
    if (Tlb.hits(entry, address, access, width)) return Tlb.pointerIn(entry, address);
    return Tlb.locateSlowly(address, access, width, data);
  }

  static locateSlowly(address: u64, access: u32, width: u32, data: u64): usize {
    const entry = Tlb.home(address) ^ ((ENTRY_COUNT / 2) * ENTRY_BYTES);
    if (Tlb.hits(entry, address, access, width)) return Tlb.pointerIn(entry, address);
    header.magic = 0x31424c54; // "TLB1"
    header.entryCount = u32(ENTRY_COUNT);
    header.address = address;
    header.data = data;
    return miss(TLB, access, width);
  }

  /** Between the guest's byte order and wasm's, either way. */
  @inline
  static ordered<T>(value: T): T {
    if (!isInteger<T>()) ERROR("guest memory holds integers: use reinterpret for a float");
    return isDefined(MIPTAIL_BIG_ENDIAN) ? bswap<T>(value) : value;
  }
}

/** The memory of the space that the host has switched to. `T` is an integer type of 8 to 64 bits. */
// biome-ignore lint/complexity/noStaticOnlyClass: TypeScript's tools allow `@inline` only on members
export class Guest {
  @inline
  static load<T>(address: u64): T {
    return Tlb.ordered<T>(load<T>(Tlb.locate(address, READ, sizeof<T>(), 0)));
  }

  /** A load that needs `EXECUTE` instead of `READ`. */
  @inline
  static fetch<T>(address: u64): T {
    return Tlb.ordered<T>(load<T>(Tlb.locate(address, EXECUTE, sizeof<T>(), 0)));
  }

  @inline
  static store<T>(address: u64, value: T): void {
    const data = Tlb.ordered<T>(value);
    store<T>(Tlb.locate(address, WRITE, sizeof<T>(), u64(data)), data);
  }

  /**
   * A pointer to the byte, good for the rest of its page; 0 if the access is refused or is I/O, which is no fault.
   * `access` is one of the three kinds, and `WRITE` counts as a write of the whole page.
   */
  @inline
  static translate(address: u64, access: u32): usize {
    return Tlb.locate(address, access, 0, 0);
  }

  /** With the host's option `throwFaults: false`, whether an access was refused since `clearFault`. */
  @inline
  static get hasFault(): bool {
    return header.faultAccess !== 0;
  }

  /** The first byte that the latest fault refused. */
  @inline
  static get faultAddress(): u64 {
    return header.faultAddress;
  }

  @inline
  static get faultAccess(): u32 {
    return header.faultAccess;
  }

  @inline
  static get faultReason(): u32 {
    return header.faultReason;
  }

  @inline
  static clearFault(): void {
    header.faultAccess = 0;
  }
}
