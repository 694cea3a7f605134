// Moves the bytes of an access that `resolve` has readied.
import { failType } from "../../validation/arguments.js";
import { PageFault } from "../errors.js";
import { Access, type IoHandler } from "../types.js";
import { Extent, type Piece, resolve } from "./resolve.js";
import type { Space } from "./space.js";

/** Unsigned: a bigint for a width of 8, or else a number. */
export type Value = number | bigint;

/** No value stays in it across a call of the user's code. */
const scratch = /* @__PURE__ */ new DataView(/* @__PURE__ */ new ArrayBuffer(8));

export function getValue(view: DataView, offset: number, width: number, isLittleEndian: boolean): Value {
  if (width === 1) return view.getUint8(offset);
  if (width === 2) return view.getUint16(offset, isLittleEndian);
  return width === 4 ? view.getUint32(offset, isLittleEndian) : view.getBigUint64(offset, isLittleEndian);
}

export function setValue(view: DataView, offset: number, width: number, value: Value, isLittleEndian: boolean): void {
  if (width === 1) view.setUint8(offset, value as number);
  else if (width === 2) view.setUint16(offset, value as number, isLittleEndian);
  else if (width === 4) view.setUint32(offset, value as number, isLittleEndian);
  else view.setBigUint64(offset, value as bigint, isLittleEndian);
}

/** As a `DataView` would store it. It throws where that would. */
export function wrapValue(value: Value, width: number): Value {
  setValue(scratch, 0, width, value, true);
  return getValue(scratch, 0, width, true);
}

export function bitsOfFloat(value: number, width: 4 | 8): Value {
  if (width === 4) scratch.setFloat32(0, value);
  else scratch.setFloat64(0, value);
  return getValue(scratch, 0, width, false);
}

export function floatOfBits(bits: Value, width: 4 | 8): number {
  setValue(scratch, 0, width, bits, false);
  return width === 4 ? scratch.getFloat32(0) : scratch.getFloat64(0);
}

export function decode(bytes: Uint8Array, width: number, isLittleEndian: boolean): Value {
  for (let index = 0; index < width; index++) scratch.setUint8(index, bytes[index]);
  return getValue(scratch, 0, width, isLittleEndian);
}

export function encode(bytes: Uint8Array, width: number, value: Value, isLittleEndian: boolean): Uint8Array {
  setValue(scratch, 0, width, value, isLittleEndian);
  for (let index = 0; index < width; index++) bytes[index] = scratch.getUint8(index);
  return bytes;
}

function copyBytes(from: Uint8Array, fromAt: number, to: Uint8Array, toAt: number, size: number): void {
  // Up to here a loop is faster than making a subarray.
  if (size <= 64) for (let index = 0; index < size; index++) to[toAt + index] = from[fromAt + index];
  else to.set(from.subarray(fromAt, fromAt + size), toAt);
}

export function readDevice({ ram }: Space, io: IoHandler, offset: number, width: number): Value {
  ram.calls.enter();
  try {
    const value = io.read?.(offset, width);
    if (typeof value !== "bigint" && !Number.isInteger(value))
      failType(`io.read(${offset}, ${width})`, value, "an integer or a bigint");
    if (width === 8) return wrapValue(BigInt(value as Value), 8);
    return wrapValue(typeof value === "bigint" ? Number(BigInt.asUintN(32, value)) : (value as number), width);
  } finally {
    ram.calls.leave();
  }
}

export function writeDevice({ ram }: Space, io: IoHandler, offset: number, width: number, value: Value): void {
  ram.calls.enter();
  try {
    io.write?.(offset, width, value);
  } finally {
    ram.calls.leave();
  }
}

/** A device gets an access of 1, 2, 4 or 8 bytes that is all its own in one call, and any other byte by byte. */
function isOneCall(pieces: readonly Piece[]): boolean {
  const { size } = pieces[0];
  return pieces.length === 1 && (size === 1 || size === 2 || size === 4 || size === 8);
}

/** RAM comes first, since a device may change the space. */
export function readPieces(space: Space, pieces: readonly Piece[], out: Uint8Array): void {
  const { bytes } = space.ram.contents;
  const start = pieces[0].address;
  for (const { address, size, region, offset } of pieces)
    if (!region.io) copyBytes(bytes, offset, out, address - start, size);
  for (const { address, size, region, offset } of pieces) {
    if (!region.io) continue;
    if (isOneCall(pieces)) encode(out, size, readDevice(space, region.io, offset, size), space.settings.isLittleEndian);
    else
      for (let index = 0; index < size; index++)
        out[address - start + index] = readDevice(space, region.io, offset + index, 1) as number;
  }
}

function writeDevicePieces(space: Space, pieces: readonly Piece[], source: Uint8Array): void {
  const start = pieces[0].address;
  for (const { address, size, region, offset } of pieces) {
    if (!region.io) continue;
    if (isOneCall(pieces))
      writeDevice(space, region.io, offset, size, decode(source, size, space.settings.isLittleEndian));
    else
      for (let index = 0; index < size; index++)
        writeDevice(space, region.io, offset + index, 1, source[address - start + index]);
  }
}

/** Devices come first, so that one that throws leaves RAM as it was. They may change the space, so RAM is then sought again. */
export function writePieces(space: Space, pieces: readonly Piece[], source: Uint8Array): void {
  const start = pieces[0].address;
  if (!pieces.some(({ region }) => region.io)) {
    const { bytes } = space.ram.contents;
    for (const { address, size, offset } of pieces) copyBytes(source, address - start, bytes, offset, size);
    return;
  }
  writeDevicePieces(space, pieces, source);
  for (const piece of pieces) {
    const { address, size, region } = piece;
    if (region.io) continue;
    const again = resolve(space, address, size, Access.Write, address, Extent.Bytes, [piece]);
    if (!Array.isArray(again)) throw new PageFault(again);
    writePieces(space, again, source.subarray(address - start, address - start + size));
  }
}
