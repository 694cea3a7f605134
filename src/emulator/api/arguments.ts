// Reads the options and flags of this entry point's calls.
import { failType, readBoolean, readFlags, readIntegerIn, readSize } from "../../validation/arguments.js";
import { Described, fail } from "../../validation/errors.js";
import { isStruct, StructReader } from "../../validation/struct-reader.js";
import { RamLimit, type RamShape } from "../ram/ram.js";
import { type Bounds, partsBetween, readBound, readPagesSize, requireWholePages } from "../space/addresses.js";
import type { GapQuery } from "../space/find-gap.js";
import { requireBacking } from "../space/mapping.js";
import { Backing, type Region, SharedPages } from "../space/region.js";
import type { Space } from "../space/space.js";
import { Access, type IoHandler } from "../types.js";

const END_OF_ADDRESSES = 0x1_0000_0000_0000_0000n;

function readPowerOfTwo(value: unknown, path: string, least: number, most: number): number {
  const power = readIntegerIn(value, path, least, most);
  return 2 ** Math.round(Math.log2(power)) === power
    ? power
    : fail("MIPTAIL-argument-range", path, value, "it must be a power of two");
}

export function readRamShape(options: StructReader): RamShape {
  const pageSize = options.read("pageSize", 4096, readPowerOfTwo, RamLimit.LeastPageBytes, RamLimit.MostPageBytes);
  const readPages = (value: unknown, path: string, least: number, most: number): number =>
    requireWholePages(readIntegerIn(value, path, least, most), path, pageSize);
  const size = options.read("size", undefined, readPages, pageSize, RamLimit.MostBytes);
  return { size, pageSize, reservedBytes: options.read("reservedBytes", 0, readPages, 0, size) };
}

export function readProtection(value: unknown): number {
  return readFlags(value, "protection", Access.All, "MIPTAIL-guest-protection");
}

export function readAccess(value: unknown): number {
  const access = readFlags(value, "access", Access.All, "MIPTAIL-guest-protection");
  return access || fail("MIPTAIL-guest-protection", "access", 0, "it must have READ, WRITE or EXECUTE");
}

export function readIoHandler(value: unknown, path: string): IoHandler {
  const methods = isStruct(value) ? [value.read, value.write].filter((method) => method !== undefined) : [];
  if (methods.length > 0 && methods.every((method) => typeof method === "function")) return value as IoHandler;
  failType(path, value, "an object with the method read, write or both");
}

export function readRegion(space: Space, { start, end }: Bounds, givenProtection: unknown, given: unknown): Region {
  const protection = readProtection(givenProtection);
  const options = new StructReader(given, "options").only(["shared", "ramOffset", "io"]);
  const isShared = options.read("shared", false, readBoolean);
  const { ramOffset, io: givenIo } = options.members;
  const io = givenIo === undefined ? null : readIoHandler(givenIo, "options.io");
  if (io && ramOffset !== undefined)
    options.fail("MIPTAIL-option-conflict", "io", new Described("given"), "so is ramOffset");

  let [backing, offset] = [io ? Backing.Io : isShared ? Backing.Shared : Backing.Private, 0];
  if (ramOffset !== undefined) {
    backing = Backing.Placed;
    offset = requireWholePages(readSize(ramOffset, "options.ramOffset"), "options.ramOffset", space.ram.pageSize);
  }
  const sharedPages = backing === Backing.Shared ? new SharedPages(end - start) : null;
  const region = { start, end, protection, isShared, backing, offset, sharedPages, io };
  requireBacking(space, region, "options.ramOffset");
  return region;
}

/** One for each half of the space, in the order in which to try them. */
export function readGapQueries(space: Space, givenSize: unknown, given: unknown): GapQuery[] {
  const { pageSize } = space.ram;
  const size = readPagesSize(givenSize, "size", pageSize);
  const options = new StructReader(given, "options").only(["start", "end", "alignment", "topDown"]);
  const alignment = Math.max(options.read("alignment", 1, readPowerOfTwo, 1, 2 ** 52), pageSize);
  const topDown = options.read("topDown", false, readBoolean);
  const parts = partsBetween(
    space,
    options.read("start", 0, readBound),
    options.read("end", END_OF_ADDRESSES, readBound),
  );
  return (topDown ? parts.reverse() : parts).map(({ start, end }) => ({
    start,
    end,
    size,
    alignment,
    pageSize,
    topDown,
  }));
}

/** Any range of bytes, as its parts inside the space. */
export function readSpans(space: Space, address: unknown, size: unknown): Bounds[] {
  const start = readBound(address, "address");
  if (size === undefined) return partsBetween(space, start, END_OF_ADDRESSES);
  readSize(size, "size");
  return partsBetween(space, start, start + BigInt(size as number | bigint));
}
