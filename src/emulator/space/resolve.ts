// The slow path of every access: it asks `onFault`, makes pages present, tells the watches, and keeps old bytes.
// The user's code may change anything, so whatever was learnt before a handler ran is checked again after it.
import { Described, fail } from "../../validation/errors.js";
import { Frame, type PageTable } from "../ram/page-tables.js";
import type { FrameRequest } from "../ram/ram.js";
import { Access, type Fault, type FaultReason } from "../types.js";
import { toGuestAddress } from "./addresses.js";
import { Backing, type Region, rightsOf } from "./region.js";
import { regionAt } from "./region-tree.js";
import type { Space } from "./space.js";

/** The part of an access that lies in one page, or in one I/O region. */
export interface Piece {
  readonly address: number;
  readonly size: number;
  readonly region: Region;
  /** In RAM, or for the I/O handler. */
  offset: number;
}

interface Refusal {
  readonly address: number;
  readonly reason: FaultReason;
}

/** How often the watches may move the pages of one write before it gives up. */
const MAX_ROUNDS = 64;

function firstRefusal(space: Space, start: number, end: number, access: number): Refusal | null {
  for (let address = start; ; ) {
    const region = regionAt(space.regions, address);
    if (!region) return { address, reason: "unmapped" };
    if ((rightsOf(region) & access) !== access) return { address, reason: "protection" };
    if (region.sharedPages) {
      const pagesEnd = region.start + (region.sharedPages.table.end - region.offset);
      if (pagesEnd < Math.min(end, region.end)) return { address: Math.max(address, pagesEnd), reason: "past-end" };
    }
    if (end <= region.end) return null;
    address = region.end;
  }
}

function askOnFault(space: Space, fault: Fault): boolean {
  const { onFault } = space.settings;
  if (!onFault) return false;
  space.ram.calls.enter();
  try {
    return Boolean(onFault(fault, space));
  } finally {
    space.ram.calls.leave();
  }
}

/** `onFault` hears of each address and reason once, so a handler that mends nothing cannot make this loop. */
function admit(space: Space, start: number, end: number, access: number, given: unknown): Fault | null {
  let heard: Set<string> | undefined;
  for (let from = start; ; ) {
    const refusal = firstRefusal(space.assertLive(), from, end, access);
    if (!refusal) {
      if (from === start) return null;
      from = start;
      continue;
    }
    const { address, reason } = refusal;
    const exact = address === start && typeof given === "bigint" ? given : address;
    const fault = { address: toGuestAddress(exact), access, reason };
    const key = `${reason} ${address}`;
    if (heard?.has(key) || !askOnFault(space, fault)) return fault;
    heard = (heard ?? new Set<string>()).add(key);
    from = address;
  }
}

/** Pages that wait for a frame. Two addresses can show one shared page, which must get only one. */
class Requests {
  readonly list: FrameRequest[] = [];
  readonly waiting: [Piece, FrameRequest][] = [];
  #shared: Map<PageTable, Map<number, FrameRequest>> | undefined;

  add(piece: Piece, table: PageTable, page: number, source: number): void {
    let byPage: Map<number, FrameRequest> | undefined;
    if (piece.region.sharedPages) {
      this.#shared ??= new Map();
      byPage = this.#shared.get(table) ?? new Map();
      this.#shared.set(table, byPage);
    }
    let request = byPage?.get(page);
    if (!request) {
      request = { table, page, source, frame: Frame.None };
      byPage?.set(page, request);
      this.list.push(request);
    }
    this.waiting.push([piece, request]);
  }
}

/** Cuts an access that has been admitted into pieces, and gives each a frame: all of them, or none. */
function makePresent(space: Space, start: number, end: number, access: number): Piece[] {
  const { ram } = space;
  const pieces: Piece[] = [];
  let requests: Requests | undefined;
  let region = regionAt(space.regions, start) as Region;
  for (let address = start; address < end; ) {
    if (address === region.end) region = regionAt(space.regions, address) as Region;
    const page = ram.pageOf(address);
    const size = Math.min(end, region.io ? region.end : page + ram.pageSize) - address;
    const piece = { address, size, region, offset: region.offset + (address - region.start) };
    if (region.backing === Backing.Private || region.sharedPages) {
      const table = region.sharedPages?.table ?? space.table;
      const tablePage = region.sharedPages ? ram.pageOf(piece.offset) : page;
      const frame = table.frameAt(tablePage);
      piece.offset = address - page;
      if (frame === Frame.None || (access & Access.Write && ram.pool.useCount(frame) > 1)) {
        requests ??= new Requests();
        requests.add(piece, table, tablePage, frame);
      } else {
        piece.offset += frame;
      }
    }
    pieces.push(piece);
    address += size;
  }
  if (!requests) return pieces;

  ram.giveFrames(requests.list);
  for (const [piece, { frame }] of requests.waiting) piece.offset += frame;
  for (const { page, source } of requests.list)
    if (source !== Frame.None) space.dropFromTlbs(page, page + ram.pageSize);
  return pieces;
}

export const enum Extent {
  /** The bytes that were asked for. */
  Bytes,
  /** The caller gets an offset to use as it likes, so any byte of the page may be written. */
  Page,
}

/**
 * Readies an access of one byte or more, or gives its fault. The pieces hold until the user's code next runs.
 * `given` is the address as the user gave it, for a fault at a bigint that `address` has rounded.
 * `alreadyTold` has the pieces of this write that the watches have heard of.
 */
export function resolve(
  space: Space,
  address: number,
  size: number,
  access: number,
  given: unknown,
  extent = Extent.Bytes,
  alreadyTold?: readonly Piece[],
): Piece[] | Fault {
  const { ram } = space;
  let told = alreadyTold;
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const fault = admit(space, address, address + size, access, given);
    if (fault) return fault;
    const pieces = makePresent(space, address, address + size, access);
    if (!(access & Access.Write)) return pieces;

    for (let index = 0; index < pieces.length; index++) {
      const piece = pieces[index];
      const earlier = told?.[index];
      if (piece.region.io || (earlier?.offset === piece.offset && !earlier.region.io)) continue;
      const start = extent === Extent.Page ? ram.pageOf(piece.offset) : piece.offset;
      ram.watches.note(start, start + (extent === Extent.Page ? ram.pageSize : piece.size));
    }
    if (!ram.watches.deliver()) {
      for (const { region, offset } of pieces) if (!region.io) ram.history.keepBytes(ram.pageOf(offset));
      return pieces;
    }
    told = pieces;
  }
  const need = `a watch may move the pages of one write at most ${MAX_ROUNDS} times`;
  fail("MIPTAIL-handler-loop", "address", new Described("in a page that keeps moving"), need);
}
