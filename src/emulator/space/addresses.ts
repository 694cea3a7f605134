// Addresses, between the user's form and ours. Ours is a signed number, so that an upper half lies just below 0 and
// stays exact: 0xffff_ffff_ffff_f000 is -4096.
import { failType, readIntegerIn, readSize } from "../../validation/arguments.js";
import { Described, fail } from "../../validation/errors.js";
import type { GuestAddress } from "../types.js";

/** The addresses of a space. */
export interface Bounds {
  readonly start: number;
  readonly end: number;
}

/** A table has at most 2^52 bytes. With 64 bits, that is the lowest and the highest 2^51. */
export const enum AddressBits {
  MostPlain = 52,
  SignExtended = 64,
}

export function boundsOf(addressBits: number): Bounds {
  const half = 2 ** (AddressBits.MostPlain - 1);
  return addressBits === AddressBits.SignExtended ? { start: -half, end: half } : { start: 0, end: 2 ** addressBits };
}

export function isAddressBits(value: unknown, pageSize: number): value is number {
  if (value === AddressBits.SignExtended) return true;
  return Number.isInteger(value) && 2 ** (value as number) >= pageSize && (value as number) <= AddressBits.MostPlain;
}

export function readAddressBits(value: unknown, path: string, pageSize: number): number {
  if (isAddressBits(value, pageSize)) return value;
  fail(
    "MIPTAIL-argument-range",
    path,
    value,
    `it must be from ${Math.log2(pageSize)} to ${AddressBits.MostPlain}, or 64`,
  );
}

/** A bigint that no space holds comes out rounded, and still outside every space. */
export function readAddress(value: unknown, path: string): number {
  if (Number.isSafeInteger(value)) return (value as number) + 0;
  if (typeof value === "bigint") {
    const number = Number(value);
    if (Number.isSafeInteger(number)) return number;
    const signed = BigInt.asIntN(64, value);
    if (signed === value || BigInt.asUintN(64, value) === value) return Number(signed);
  }
  failType(path, value, "an integer below 2^53, or a bigint of 64 bits");
}

export function toGuestAddress(address: number | bigint): GuestAddress {
  if (typeof address === "number" && address >= 0) return address;
  const unsigned = BigInt.asUintN(64, BigInt(address));
  return unsigned <= Number.MAX_SAFE_INTEGER ? Number(unsigned) : unsigned;
}

export function showAddress(address: number | bigint): Described {
  return new Described(`0x${toGuestAddress(address).toString(16)}`);
}

export function requireWholePages(bytes: number, path: string, pageSize: number): number {
  if (bytes % pageSize === 0) return bytes;
  fail("MIPTAIL-guest-alignment", path, showAddress(bytes), `it must be a multiple of the page size, ${pageSize}`);
}

export function readPagesSize(value: unknown, path: string, pageSize: number): number {
  const size = readSize(value, path);
  if (size === 0) fail("MIPTAIL-guest-range", path, 0, "a range has at least one page");
  return requireWholePages(size, path, pageSize);
}

/** Whole pages inside one half of the space. */
export function readRange(
  space: Bounds,
  pageSize: number,
  address: unknown,
  size: unknown,
  [addressPath, sizePath] = ["address", "size"],
): Bounds {
  const start = readAddress(address, addressPath);
  if (start < space.start || start >= space.end) {
    const upperHalf = space.start < 0 ? `, and from ${showAddress(space.start).text} on` : "";
    const need = `the space has the addresses below ${showAddress(space.end).text}${upperHalf}`;
    fail("MIPTAIL-guest-range", addressPath, showAddress(address as GuestAddress), need);
  }
  requireWholePages(start, addressPath, pageSize);
  const end = start + readPagesSize(size, sizePath, pageSize);
  const limit = start < 0 ? 0 : space.end;
  if (end > limit)
    fail("MIPTAIL-guest-range", sizePath, size, `${limit - start} bytes are left after ${showAddress(start).text}`);
  return { start, end };
}

/** A bound of a search, as an unsigned number: up to 2^64, which is the end of an upper half. */
export function readBound(value: unknown, path: string): bigint {
  if (value === 1n << 64n) return value as bigint;
  readAddress(value, path);
  return BigInt.asUintN(64, BigInt(value as GuestAddress));
}

/** The parts of a space between two unsigned bounds, from the lowest on. */
export function partsBetween(space: Bounds, start: bigint, end: bigint): Bounds[] {
  const lower = { start: Number(start), end: Math.min(Number(end), space.end) };
  const upper = {
    start: Math.max(Number(start - (1n << 64n)), space.start),
    end: Math.min(Number(end - (1n << 64n)), 0),
  };
  return [lower, upper].filter((part) => part.start < part.end);
}

export function readRamRange(ramOffset: unknown, size: unknown, ramSize: number, leastSize: number): Bounds {
  const start = readIntegerIn(ramOffset, "ramOffset", 0, ramSize - leastSize);
  return { start, end: start + readIntegerIn(size, "size", leastSize, ramSize - start) };
}
