// The accesses of a space that its accessors cannot finish by themselves: misses, bigints, bulk and `translate`.
import { readBytes } from "../../validation/arguments.js";
import { PageFault } from "../errors.js";
import { Lookup } from "../tlb/js-tlb.js";
import { TlbPage } from "../tlb/tlb.js";
import { Access } from "../types.js";
import { readAddress } from "./addresses.js";
import { refill } from "./refill.js";
import { rightsOf } from "./region.js";
import { regionAt } from "./region-tree.js";
import { Extent, type Piece, resolve } from "./resolve.js";
import type { Space } from "./space.js";
import {
  decode,
  encode,
  getValue,
  readDevice,
  readPieces,
  setValue,
  type Value,
  wrapValue,
  writeDevice,
  writePieces,
} from "./transfer.js";

/** The offset in RAM of an access that needs no `resolve`, or else -1. A size of 0 is that of `translate`. */
function locate(space: Space, address: number, size: number, access: Access): number {
  const { tlb } = space;
  // A bigint, or a memory that has grown, sends an access here although the TLB has its page.
  tlb.follow(space.ram.contents);
  const cached = tlb.find(address, access >> 1, size || 1);
  return cached !== Lookup.Miss ? cached : refill(space, tlb, address, size, access);
}

/** Holds a value that lies in two pages. No handler runs while it does. */
const crossing = /* @__PURE__ */ new Uint8Array(8);

/** Moves such a value to or from `crossing`, and tells whether both pages were ready for it. */
function cross(space: Space, address: number, width: number, access: Access): boolean {
  const lowSize = TlbPage.Bytes - (address & TlbPage.Mask);
  const low = lowSize < width ? locate(space, address, lowSize, access) : -1;
  const high = low < 0 ? -1 : locate(space, address + lowSize, width - lowSize, access);
  if (high < 0) return false;
  const { bytes } = space.ram.contents;
  for (let index = 0; index < width; index++) {
    const offset = index < lowSize ? low + index : high + index - lowSize;
    if (access === Access.Write) bytes[offset] = crossing[index];
    else crossing[index] = bytes[offset];
  }
  return true;
}

function resolveOrThrow(space: Space, address: number, size: number, access: Access, given: unknown): Piece[] {
  const pieces = resolve(space, address, size, access, given);
  if (!Array.isArray(pieces)) throw new PageFault(pieces);
  return pieces;
}

/**
 * Gives the value that was loaded or stored. One function does both, so that it is past the 460 bytes of bytecode that
 * V8 inlines. Inlined, it would use up the caller's budget, and the next accessor there would get its address boxed.
 */
export function loadOrStore(space: Space, given: unknown, width: number, access: Access, stored?: Value): Value {
  const { isLittleEndian } = space.settings;
  const isStore = access === Access.Write;
  const address = readAddress(given, "address");
  const value = isStore ? wrapValue(stored as Value, width) : 0;
  let offset = locate(space, address, width, access);
  let region = offset < 0 ? regionAt(space.regions, address) : null;
  if (region?.io && address + width <= region.end && rightsOf(region) & access) {
    // A device's registers are polled often, and need no `resolve`.
    offset = region.offset + (address - region.start);
  } else if (offset < 0) {
    if (isStore) encode(crossing, width, value, isLittleEndian);
    if (cross(space, address, width, access)) return decode(crossing, width, isLittleEndian);
    const pieces = resolveOrThrow(space, address, width, access, given);
    if (pieces.length > 1) {
      const bytes = new Uint8Array(width);
      if (isStore) writePieces(space, pieces, encode(bytes, width, value, isLittleEndian));
      else readPieces(space, pieces, bytes);
      return decode(bytes, width, isLittleEndian);
    }
    ({ region, offset } = pieces[0]);
  }

  const io = region?.io;
  const { view } = space.ram.contents;
  if (!isStore) return io ? readDevice(space, io, offset, width) : getValue(view, offset, width, isLittleEndian);
  if (io) writeDevice(space, io, offset, width, value);
  else setValue(view, offset, width, value, isLittleEndian);
  return value;
}

/** Small arrays are not asked for their buffer: that would give them one, which is slow. A copy of them is cheaper. */
function mayLieInRam({ ram }: Space, bytes: Uint8Array): boolean {
  return bytes.length <= 64 || bytes.buffer === ram.contents.bytes.buffer;
}

export function read(space: Space, given: unknown, givenOut: unknown): void {
  const address = readAddress(given, "address");
  const out = readBytes(givenOut, "out");
  const size = out.length;
  space.assertLive();
  if (size === 0) return;
  const ready = locate(space, address, size, Access.Read);
  if (ready >= 0) {
    out.set(space.ram.contents.bytes.subarray(ready, ready + size));
    return;
  }
  // Read into RAM itself, the first piece could overwrite the second.
  const target = mayLieInRam(space, out) ? new Uint8Array(size) : out;
  readPieces(space, resolveOrThrow(space, address, size, Access.Read, given), target);
  if (target !== out) out.set(target);
}

export function write(space: Space, given: unknown, givenBytes: unknown): void {
  const address = readAddress(given, "address");
  const bytes = readBytes(givenBytes, "bytes");
  space.assertLive();
  if (bytes.length === 0) return;
  const ready = locate(space, address, bytes.length, Access.Write);
  if (ready >= 0) {
    space.ram.contents.bytes.set(bytes, ready);
    return;
  }
  // Bytes in RAM itself could be overwritten by the first piece, or detached by a handler that grows the memory.
  const source = mayLieInRam(space, bytes) ? new Uint8Array(bytes) : bytes;
  writePieces(space, resolveOrThrow(space, address, source.length, Access.Write, given), source);
}

/** The offset in RAM; -1 if the access is refused, or goes to a device. */
export function translate(space: Space, given: unknown, access: number): number {
  const address = readAddress(given, "address");
  const isOneAccess = (access & (access - 1)) === 0;
  const ready = isOneAccess ? locate(space, address, 0, access) : refill(space, space.tlb, address, 0, access);
  if (ready >= 0) return ready;
  const pieces = resolve(space, address, 1, access, given, Extent.Page);
  return Array.isArray(pieces) && !pieces[0].region.io ? pieces[0].offset : -1;
}
