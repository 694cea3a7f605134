// A region says what may be at a range of addresses. Regions never change: a change makes new ones.
import type { Restorable } from "../ram/history.js";
import { Frame, PageTable } from "../ram/page-tables.js";
import type { RamShape } from "../ram/ram.js";
import { Access, type IoHandler } from "../types.js";

/** The numbers are those of the saved format. */
export const enum Backing {
  /** Pages in the space's own table, which forks share until one of them writes. */
  Private = 0,
  Shared = 1,
  /** A part of the reserved bytes. */
  Placed = 2,
  Io = 3,
}

/** The pages of one shared mapping, by their offset in it. As in Linux, all stay while any part of it is mapped. */
export class SharedPages implements Restorable {
  readonly table: PageTable;
  /** Summed over the regions of all spaces. */
  mappedBytes = 0;

  constructor(size: number) {
    this.table = new PageTable(0, size);
  }

  /** A region that has grown has offsets past the end. */
  frameAt(offset: number): number {
    return offset < this.table.end ? this.table.frameAt(offset) : Frame.None;
  }

  snapshot(): () => void {
    const { mappedBytes } = this;
    return () => {
      this.mappedBytes = mappedBytes;
    };
  }
}

export interface Region {
  readonly start: number;
  readonly end: number;
  readonly protection: number;
  /** As the user gave it. Only `Backing.Private` is ever copied. */
  readonly isShared: boolean;
  readonly backing: Backing;
  /** Of the first byte: in the shared pages, in RAM or for the I/O handler. 0 if private. */
  readonly offset: number;
  readonly sharedPages: SharedPages | null;
  readonly io: IoHandler | null;
}

/** Keeps sums of offsets and addresses exact. */
export const MAX_BACKING_BYTES = 2 ** 52;

/** The offset at which a kind of backing ends. */
export function backingBytes(backing: Backing, { reservedBytes }: RamShape): number {
  return backing === Backing.Placed ? reservedBytes : MAX_BACKING_BYTES;
}

/** The same backing over other bounds, moved by `shift`. */
export function reshaped(
  region: Region,
  start: number,
  end: number,
  shift = 0,
  protection = region.protection,
): Region {
  const { isShared, backing, sharedPages, io } = region;
  const offset = backing === Backing.Private ? 0 : region.offset + (start - region.start);
  return { start: start + shift, end: end + shift, protection, isShared, backing, offset, sharedPages, io };
}

/** Whether two regions are one. The top of an upper half ends at 0, but does not go on there. */
export function continues(low: Region, high: Region): boolean {
  return (
    low.end === high.start &&
    high.start !== 0 &&
    low.protection === high.protection &&
    low.isShared === high.isShared &&
    low.backing === high.backing &&
    low.sharedPages === high.sharedPages &&
    low.io === high.io &&
    (low.backing === Backing.Private || low.offset + (low.end - low.start) === high.offset)
  );
}

/** The accesses that a region allows. */
export function rightsOf({ protection, io }: Region): number {
  return io ? protection & ((io.read ? Access.Read | Access.Execute : 0) | (io.write ? Access.Write : 0)) : protection;
}
