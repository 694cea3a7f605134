// The plain values that cross the boundary of `miptail/emulator`.

/** The bits of a protection, for our own code: a const enum is inlined, where a constant is loaded. */
export const enum Access {
  Read = 1,
  Write = 2,
  Execute = 4,
  All = Read | Write | Execute,
}

/** The bit of a protection that allows loads, and the `access` of a load. */
export const READ: number = Access.Read;
/** The bit of a protection that allows stores, and the `access` of a store. */
export const WRITE: number = Access.Write;
/** The bit of a protection that allows instruction fetches, and the `access` of a fetch. */
export const EXECUTE: number = Access.Execute;

/** It comes back as a number below 2^53, and as an unsigned bigint from there on. */
export type GuestAddress = number | bigint;

/** `"past-end"` is Linux's `SIGBUS`: `remap` has grown a shared region past the pages that it was mapped with. */
export type FaultReason = "unmapped" | "protection" | "past-end";

/** A refused access. */
export interface Fault {
  /** The first byte refused. */
  readonly address: GuestAddress;
  /** `READ`, `WRITE` or `EXECUTE`. */
  readonly access: number;
  readonly reason: FaultReason;
}

/**
 * A device behind a range of addresses. `offset` counts from the start of the range as it was mapped, and `width` is
 * 1, 2, 4 or 8. An access that has no method here is refused.
 */
export interface IoHandler {
  read?(offset: number, width: number): number | bigint;
  /** `value` is unsigned: a bigint if `width` is 8, or else a number. */
  write?(offset: number, width: number, value: number | bigint): void;
}

/** What lies behind a mapping. By default it is private zeros, which take a page of the pool at their first use. */
export interface MapOptions {
  /** Every fork has the same pages. */
  shared?: boolean;
  /** Shows this part of the reserved bytes. It is never copied or discarded. */
  ramOffset?: number | bigint;
  /** Sends every access to a device. */
  io?: IoHandler;
}

/** Where `findFree` looks. */
export interface FindFreeOptions {
  /** The lowest address allowed; 0 by default. */
  start?: GuestAddress;
  /** The range must end at or before this; the end of the space by default. */
  end?: GuestAddress;
  /** A power of two; the page size by default. */
  alignment?: number | bigint;
  /** Gives the highest range that fits, instead of the lowest. */
  topDown?: boolean;
}

/** A longest range with one protection and one continuous thing behind it. */
export interface GuestRegion<Address extends GuestAddress = number> {
  address: Address;
  size: number;
  protection: number;
  shared: boolean;
  /** Of its first byte, if it was mapped with a `ramOffset`. */
  ramOffset?: number;
  /** If it was mapped with one. */
  io?: IoHandler;
  /** The offset that `io` gets for its first byte. */
  ioOffset?: number;
}

/** What `ram.getStats()` gives. */
export interface GuestRamStats {
  /** Pages of the pool that nothing uses. */
  freePages: number;
  /** All pages of the pool: those after the reserved bytes. */
  poolPages: number;
  /** Of the page tables, without TLBs and checkpoints. `maxTableBytes` bounds it. */
  tableBytes: number;
  /** Old contents of RAM that open checkpoints hold. */
  checkpointBytes: number;
  spaceCount: number;
}

/** Gets the part of a watched range that is about to be written, or whose page was copied, freed or rolled back. */
export type WatchCallback = (ramOffset: number, size: number) => void;

/** From `ram.watch`. */
export interface Watch {
  /** Ends the calls. It may be called from the callback, and more than once. */
  close(): void;
}
