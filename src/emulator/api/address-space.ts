import { loadOrStore, read, translate, write } from "../space/access.js";
import { type Bounds, readRange, toGuestAddress } from "../space/addresses.js";
import { findGap } from "../space/find-gap.js";
import { destroy, discard, fork, map, protect, remap, unmap } from "../space/mapping.js";
import { Backing, type Region } from "../space/region.js";
import { regionsIn } from "../space/region-tree.js";
import type { Space } from "../space/space.js";
import { bitsOfFloat, floatOfBits } from "../space/transfer.js";
import { type JsTlb, Lane, Lookup } from "../tlb/js-tlb.js";
import { Access, type FindFreeOptions, type GuestAddress, type GuestRegion, type MapOptions } from "../types.js";
import { readAccess, readGapQueries, readProtection, readRegion, readSpans } from "./arguments.js";

function describeRegion({ start, end, protection, isShared, backing, offset, io }: Region): GuestRegion<GuestAddress> {
  const common = { address: toGuestAddress(start), size: end - start, protection, shared: isShared };
  if (io) return { ...common, io, ioOffset: offset };
  return backing === Backing.Placed ? { ...common, ramOffset: offset } : common;
}

/** Each space has one wrapper, so that it keeps its identity through `ram.spaces()`, `onFault` and a rollback. */
const wrappers = /* @__PURE__ */ new WeakMap<Space, AddressSpace<never>>();

/**
 * A guest's address space, from `ram.createSpace` or `space.fork`. Addresses go in as numbers or bigints. Those that
 * come back are of the type `Address`, which is `number` unless the space has an upper half.
 *
 * An access is all or nothing, across pages too. One that is refused asks `onFault`, and then throws `PageFault`.
 */
export class AddressSpace<Address extends GuestAddress = number> {
  /** Counts from 1 in its RAM. A restore keeps it, and a rollback gives out again the ids that came after its checkpoint. */
  readonly id: number;
  readonly #space: Space;
  readonly #tlb: JsTlb;

  /** Spaces come from `ram.createSpace` and `space.fork`. */
  private constructor(space: Space) {
    this.id = space.id;
    this.#space = space;
    this.#tlb = space.tlb;
  }

  /** @internal */
  static of(space: Space): AddressSpace<never> {
    const wrapper = wrappers.get(space) ?? new AddressSpace<never>(space);
    wrappers.set(space, wrapper);
    return wrapper;
  }

  /** @internal */
  static stateOf(value: unknown): Space | undefined {
    return typeof value === "object" && value !== null && #space in value ? value.#space : undefined;
  }

  /** True after `destroy`, or after a rollback to before it was made. A rollback can bring it back. */
  get isDestroyed(): boolean {
    return !this.#space.isLive;
  }

  /** Maps whole pages, in the place of what is there, as `MAP_FIXED` does. `protection` is of `READ`, `WRITE` and `EXECUTE`. */
  map(address: GuestAddress, size: number | bigint, protection: number, options: MapOptions = {}): void {
    const region = readRegion(this.#space, this.#range(address, size), protection, options);
    this.#change(map, region);
  }

  /** Parts of the range may be unmapped already. */
  unmap(address: GuestAddress, size: number | bigint): void {
    this.#change(unmap, this.#range(address, size));
  }

  /** A range with a hole is refused whole. */
  protect(address: GuestAddress, size: number | bigint, protection: number): void {
    this.#change(protect, this.#range(address, size), readProtection(protection));
  }

  /** `MADV_DONTNEED`: private pages go back to the pool and read as zeros again. All others stay. */
  discard(address: GuestAddress, size: number | bigint): void {
    this.#change(discard, this.#range(address, size));
  }

  /** `mremap`: moves, shrinks or grows a range. A move replaces what is at `newAddress`; growth in place needs free room. */
  remap(address: GuestAddress, size: number | bigint, newAddress: GuestAddress, newSize: number | bigint = size): void {
    const source = this.#range(address, size);
    this.#change(remap, source, this.#range(newAddress, newSize, ["newAddress", "newSize"]));
  }

  /** The lowest address at which `size` bytes are unmapped, or with `topDown` the highest; -1 if there is none. */
  findFree(size: number | bigint, options: FindFreeOptions = {}): Address {
    const space = this.#space.assertLive();
    for (const query of readGapQueries(space, size, options)) {
      const address = findGap(space.regions, query);
      if (address !== undefined) return toGuestAddress(address) as Address;
    }
    return -1 as Address;
  }

  /** The regions that a range of bytes touches, whole and in order. By default the range goes on to the end of the space. */
  regions(address: GuestAddress = 0, size?: number | bigint): GuestRegion<Address>[] {
    const space = this.#space.assertLive();
    return readSpans(space, address, size)
      .flatMap(({ start, end }) => regionsIn(space.regions, start, end))
      .map((region) => describeRegion(region) as GuestRegion<Address>);
  }

  /** A copy of this space. Private pages are copied when either side first writes to them. */
  fork(): AddressSpace<Address> {
    return AddressSpace.of(fork(this.#space.assertLive()));
  }

  /** Gives back the pages that no other space has. */
  destroy(): void {
    this.#change(destroy);
  }

  /** Fills `out` with the bytes from `address`. */
  read(address: GuestAddress, out: Uint8Array): void {
    read(this.#space, address, out);
  }

  /** Stores the bytes at `address`. */
  write(address: GuestAddress, bytes: Uint8Array): void {
    write(this.#space, address, bytes);
  }

  /**
   * The byte's offset in `ram.bytes`, with its page made present; -1 if it is refused or is I/O. With `WRITE` it counts
   * as a write of the whole page. The offset is good until the next change of a mapping, copy on write, fork, watch,
   * checkpoint or rollback.
   */
  translate(address: GuestAddress, access: number): number {
    const tlb = this.#tlb;
    if (access === Access.Read || access === Access.Write || access === Access.Execute) {
      const offset = tlb.find(address, access >> 1, 1);
      if (offset !== Lookup.Miss) return offset;
    }
    return translate(this.#space, address, readAccess(access));
  }

  // The accessors repeat one pattern, so that each is short enough to be inlined and its width is a constant.
  // `>>> 0` and `+` tell V8 what the slow path gives. Without them it boxes the result of a hit too, which is garbage.

  /** Loads 8 bits, unsigned. */
  getUint8(address: GuestAddress): number {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Read, 1);
    if (offset !== Lookup.Miss) return tlb.view.getUint8(offset);
    return (loadOrStore(this.#space, address, 1, Access.Read) as number) >>> 0;
  }

  /** Loads 16 bits, unsigned. */
  getUint16(address: GuestAddress): number {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Read, 2);
    if (offset !== Lookup.Miss) return tlb.view.getUint16(offset, tlb.isLittleEndian);
    return (loadOrStore(this.#space, address, 2, Access.Read) as number) >>> 0;
  }

  /** Loads 32 bits, unsigned. */
  getUint32(address: GuestAddress): number {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Read, 4);
    if (offset !== Lookup.Miss) return tlb.view.getUint32(offset, tlb.isLittleEndian);
    return (loadOrStore(this.#space, address, 4, Access.Read) as number) >>> 0;
  }

  /** Loads 64 bits, unsigned. */
  getBigUint64(address: GuestAddress): bigint {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Read, 8);
    if (offset !== Lookup.Miss) return tlb.view.getBigUint64(offset, tlb.isLittleEndian);
    return loadOrStore(this.#space, address, 8, Access.Read) as bigint;
  }

  /** Loads a float of 32 bits. */
  getFloat32(address: GuestAddress): number {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Read, 4);
    if (offset !== Lookup.Miss) return tlb.view.getFloat32(offset, tlb.isLittleEndian);
    return +floatOfBits(loadOrStore(this.#space, address, 4, Access.Read), 4);
  }

  /** Loads a float of 64 bits. */
  getFloat64(address: GuestAddress): number {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Read, 8);
    if (offset !== Lookup.Miss) return tlb.view.getFloat64(offset, tlb.isLittleEndian);
    return +floatOfBits(loadOrStore(this.#space, address, 8, Access.Read), 8);
  }

  /** Loads 8 bits, signed. */
  getInt8(address: GuestAddress): number {
    return (this.getUint8(address) << 24) >> 24;
  }

  /** Loads 16 bits, signed. */
  getInt16(address: GuestAddress): number {
    return (this.getUint16(address) << 16) >> 16;
  }

  /** Loads 32 bits, signed. */
  getInt32(address: GuestAddress): number {
    return this.getUint32(address) | 0;
  }

  /** Loads 64 bits, signed. */
  getBigInt64(address: GuestAddress): bigint {
    return BigInt.asIntN(64, this.getBigUint64(address));
  }

  /** Stores the low 8 bits of the value. */
  setUint8(address: GuestAddress, value: number): void {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Write, 1);
    if (offset !== Lookup.Miss) tlb.view.setUint8(offset, value);
    else loadOrStore(this.#space, address, 1, Access.Write, value);
  }

  /** Stores the low 16 bits of the value. */
  setUint16(address: GuestAddress, value: number): void {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Write, 2);
    if (offset !== Lookup.Miss) tlb.view.setUint16(offset, value, tlb.isLittleEndian);
    else loadOrStore(this.#space, address, 2, Access.Write, value);
  }

  /** Stores the low 32 bits of the value. */
  setUint32(address: GuestAddress, value: number): void {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Write, 4);
    if (offset !== Lookup.Miss) tlb.view.setUint32(offset, value, tlb.isLittleEndian);
    else loadOrStore(this.#space, address, 4, Access.Write, value);
  }

  /** Stores the low 64 bits of the value. */
  setBigUint64(address: GuestAddress, value: bigint): void {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Write, 8);
    if (offset !== Lookup.Miss) tlb.view.setBigUint64(offset, value, tlb.isLittleEndian);
    else loadOrStore(this.#space, address, 8, Access.Write, value);
  }

  /** Stores a float of 32 bits. */
  setFloat32(address: GuestAddress, value: number): void {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Write, 4);
    if (offset !== Lookup.Miss) tlb.view.setFloat32(offset, value, tlb.isLittleEndian);
    else loadOrStore(this.#space, address, 4, Access.Write, bitsOfFloat(value, 4));
  }

  /** Stores a float of 64 bits. */
  setFloat64(address: GuestAddress, value: number): void {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Write, 8);
    if (offset !== Lookup.Miss) tlb.view.setFloat64(offset, value, tlb.isLittleEndian);
    else loadOrStore(this.#space, address, 8, Access.Write, bitsOfFloat(value, 8));
  }

  /** The same as `setUint8`. */
  setInt8(address: GuestAddress, value: number): void {
    this.setUint8(address, value);
  }

  /** The same as `setUint16`. */
  setInt16(address: GuestAddress, value: number): void {
    this.setUint16(address, value);
  }

  /** The same as `setUint32`. */
  setInt32(address: GuestAddress, value: number): void {
    this.setUint32(address, value);
  }

  /** The same as `setBigUint64`. */
  setBigInt64(address: GuestAddress, value: bigint): void {
    this.setBigUint64(address, value);
  }

  /** Fetches 8 bits of an instruction: a load that needs `EXECUTE` instead of `READ`. */
  fetchUint8(address: GuestAddress): number {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Execute, 1);
    if (offset !== Lookup.Miss) return tlb.view.getUint8(offset);
    return (loadOrStore(this.#space, address, 1, Access.Execute) as number) >>> 0;
  }

  /** Fetches 16 bits of an instruction: a load that needs `EXECUTE` instead of `READ`. */
  fetchUint16(address: GuestAddress): number {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Execute, 2);
    if (offset !== Lookup.Miss) return tlb.view.getUint16(offset, tlb.isLittleEndian);
    return (loadOrStore(this.#space, address, 2, Access.Execute) as number) >>> 0;
  }

  /** Fetches 32 bits of an instruction: a load that needs `EXECUTE` instead of `READ`. */
  fetchUint32(address: GuestAddress): number {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Execute, 4);
    if (offset !== Lookup.Miss) return tlb.view.getUint32(offset, tlb.isLittleEndian);
    return (loadOrStore(this.#space, address, 4, Access.Execute) as number) >>> 0;
  }

  /** Fetches 64 bits of an instruction: a load that needs `EXECUTE` instead of `READ`. */
  fetchBigUint64(address: GuestAddress): bigint {
    const tlb = this.#tlb;
    const offset = tlb.find(address, Lane.Execute, 8);
    if (offset !== Lookup.Miss) return tlb.view.getBigUint64(offset, tlb.isLittleEndian);
    return loadOrStore(this.#space, address, 8, Access.Execute) as bigint;
  }

  #range(address: unknown, size: unknown, paths?: [address: string, size: string]): Bounds {
    const space = this.#space.assertLive();
    return readRange(space, space.ram.pageSize, address, size, paths);
  }

  /** The watches hear of the pages that a change has freed once it is complete. */
  #change<Rest extends unknown[]>(change: (space: Space, ...rest: Rest) => void, ...rest: Rest): void {
    change(this.#space.assertLive(), ...rest);
    this.#space.ram.watches.deliver();
  }
}
