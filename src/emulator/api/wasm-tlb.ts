import { failType, readBoolean } from "../../validation/arguments.js";
import { Described, fail } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import { PageFault } from "../errors.js";
import { refill } from "../space/refill.js";
import { Extent, resolve } from "../space/resolve.js";
import type { Space } from "../space/space.js";
import { readPieces, writePieces } from "../space/transfer.js";
import { GuestTable, Header } from "../tlb/guest-table.js";
import { Access, type Fault, type FaultReason, type GuestAddress } from "../types.js";
import { AddressSpace } from "./address-space.js";

/** The options of `new WasmTlb`. */
export interface WasmTlbOptions {
  /**
   * True by default: a refused access throws `PageFault` through the guest, out of the export that you called.
   * For a guest in C, put its `__stack_pointer` back when you catch that.
   * If false, it leaves the fault for the guest to take; a load then gives 0, and a store does nothing.
   */
  throwFaults?: boolean;
}

/** What a guest imports as the module `"miptail"`. */
export type WasmTlbImports = {
  readonly miss: (tlb: number, access: number, width: number) => number;
};

const REASON_CODES: Readonly<Record<FaultReason, number>> = { unmapped: 1, protection: 2, "past-end": 3 };

function checkRequest(access: number, width: number): void {
  const isAccess = access === Access.Read || access === Access.Write || access === Access.Execute;
  if (isAccess && width >= 0 && width <= 8 && (width & (width - 1)) === 0) return;
  const given = new Described(`for access ${access} and width ${width}`);
  fail("MIPTAIL-guest-tlb", "the guest's miss", given, "access must be 1, 2 or 4, and width 0, 1, 2, 4 or 8");
}

function leaveFault({ view }: GuestTable, { address, access, reason }: Fault): void {
  view.setBigUint64(Header.FaultAddress, BigInt(address), true);
  view.setUint32(Header.FaultAccess, access, true);
  view.setUint32(Header.FaultReason, REASON_CODES[reason], true);
  view.setBigUint64(Header.Data, 0n, true);
}

/** The host's side of the TLB that `miptail.h` or `miptail/assembly` puts in a wasm guest. Make one for each instance. */
export class WasmTlb {
  /** Give it to the guest as the import module `miptail`. */
  readonly imports: WasmTlbImports = { miss: (tlb, access, width) => this.#miss(tlb >>> 0, access, width) };
  readonly #throwsFaults: boolean;
  #space: Space | null = null;
  /** The guest says where it is at its first miss. */
  #table: GuestTable | null = null;

  constructor(options: WasmTlbOptions = {}) {
    const reader = new StructReader(options, "options").only(["throwFaults"]);
    this.#throwsFaults = reader.read("throwFaults", true, readBoolean);
  }

  /** Sends the guest's accesses to this space from now on, or with null to none. Its RAM must lie in the guest's memory. */
  switchTo(space: AddressSpace<GuestAddress> | null): void {
    const next = space === null ? null : (AddressSpace.stateOf(space) ?? failType("space", space, "a space or null"));
    if (next && !next.assertLive().ram.contents.wasmMemory) {
      const need = "its GuestRam must be given the guest's WebAssembly.Memory as options.memory";
      fail("MIPTAIL-guest-tlb", "space", new Described("outside wasm memory"), need);
    }
    if (next === this.#space) return;
    this.#leaveSpace();
    this.#space = next;
    if (this.#table && next?.ram === this.#table.ram) next.tlbs.add(this.#table);
    else this.#table = null;
  }

  #leaveSpace(): void {
    if (!this.#table) return;
    this.#table.dropAll();
    this.#space?.tlbs.delete(this.#table);
  }

  #tableAt(pointer: number, space: Space): GuestTable {
    if (this.#table?.pointer === pointer) return this.#table;
    const table = new GuestTable(space.ram, space.ram.contents.wasmMemory as WebAssembly.Memory, pointer);
    this.#leaveSpace();
    this.#table = table;
    space.tlbs.add(table);
    return table;
  }

  /**
   * Gives the pointer through which the guest makes its access. That is into RAM if it can be. Otherwise the access is
   * made here, and the pointer is to the header's data. A width of 0 only translates.
   */
  #miss(pointer: number, access: number, width: number): number {
    const space =
      this.#space ?? fail("MIPTAIL-guest-tlb", "the guest's space", null, "switchTo must give it one before it runs");
    checkRequest(access, width);
    const table = this.#tableAt(pointer, space);
    const { view } = table;
    const address = view.getInt32(Header.Address + 4, true) * 2 ** 32 + view.getUint32(Header.Address, true);
    const offset = refill(space, table, address, width, access);
    return (
      (offset < 0 ? this.#resolve(space, table, address, access, width) : space.ram.contents.byteOffset + offset) | 0
    );
  }

  #resolve(space: Space, table: GuestTable, address: number, access: number, width: number): number {
    // A handler may run the guest again, which overwrites the header.
    const { view } = table;
    const given = Number.isSafeInteger(address) ? address : view.getBigUint64(Header.Address, true);
    const bytes = new Uint8Array(width);
    if (access === Access.Write)
      for (let index = 0; index < width; index++) bytes[index] = view.getUint8(Header.Data + index);

    const pieces = resolve(space, address, width || 1, access, given, width ? Extent.Bytes : Extent.Page);
    if (!Array.isArray(pieces)) {
      if (width === 0) return 0;
      if (this.#throwsFaults) throw new PageFault(pieces);
      leaveFault(table, pieces);
    } else if (pieces.length === 1 && !pieces[0].region.io) {
      return space.ram.contents.byteOffset + pieces[0].offset;
    } else if (width === 0) {
      return 0;
    } else if (access === Access.Write) {
      writePieces(space, pieces, bytes);
    } else {
      readPieces(space, pieces, bytes);
      for (let index = 0; index < width; index++) table.view.setUint8(Header.Data + index, bytes[index]);
    }
    return table.pointer + Header.Data;
  }
}
