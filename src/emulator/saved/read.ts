// Reads and checks a saved RAM, without touching any. Each item takes bytes of its own, so time and memory follow the input.
import type { ByteReader } from "../../device/saved-state/byte-stream.js";
import { unseal } from "../../device/saved-state/envelope.js";
import { fail } from "../../validation/errors.js";
import { RamLimit, type RamShape } from "../ram/ram.js";
import { type Bounds, boundsOf, isAddressBits } from "../space/addresses.js";
import { Backing, backingBytes, MAX_BACKING_BYTES, type Region, SharedPages } from "../space/region.js";
import { type RegionTree, regionAt, withRegions } from "../space/region-tree.js";
import { Access, type IoHandler } from "../types.js";
import { GUEST_RAM_FORMAT } from "./format.js";

export interface SavedPage {
  readonly page: number;
  readonly frame: number;
}

export interface SavedSpace {
  readonly id: number;
  readonly addressBits: number;
  readonly isLittleEndian: boolean;
  readonly regions: RegionTree;
  readonly pages: readonly SavedPage[];
}

export interface SavedRam {
  readonly shape: RamShape;
  readonly nextId: number;
  readonly shared: ReadonlyMap<SharedPages, readonly SavedPage[]>;
  readonly spaces: readonly SavedSpace[];
  /** By frame, as views of the saved bytes. */
  readonly contents: ReadonlyMap<number, Uint8Array>;
}

const ANY_COUNT = Number.POSITIVE_INFINITY;
/** Leaves room for all the ids that a restored RAM can go on to give. */
const MAX_SPACE_ID = 2 ** 52;
/** Stands for the owner of a shared frame, which has no other use. Space ids start at 1. */
const SHARED_OWNER = 0;

function readShape(reader: ByteReader): RamShape {
  const pageSize = reader.number();
  const isInRange = pageSize >= RamLimit.LeastPageBytes && pageSize <= RamLimit.MostPageBytes;
  reader.require(isInRange && (pageSize & (pageSize - 1)) === 0, "the page size must be one that a RAM can have");
  const [size, reservedBytes] = [reader.number() * pageSize, reader.number() * pageSize];
  reader.require(size > 0 && size <= RamLimit.MostBytes, "RAM must have from one page to 4 GiB");
  reader.require(reservedBytes <= size, "the reserved bytes must lie in RAM");
  return { size, pageSize, reservedBytes };
}

class BodyReader {
  readonly #reader: ByteReader;
  readonly #shape: RamShape;
  readonly #nextId: number;
  readonly #io: readonly IoHandler[];
  /** The table that last named each frame. */
  readonly #owners = new Map<number, number>();
  readonly #unmappedShared = new Set<SharedPages>();
  #shared: SharedPages[] = [];
  #lastId = 0;

  constructor(reader: ByteReader, io: readonly IoHandler[]) {
    this.#reader = reader;
    this.#shape = readShape(reader);
    this.#nextId = reader.number();
    reader.require(this.#nextId > 0 && this.#nextId <= MAX_SPACE_ID, "the next id must be from 1 to 2^52");
    this.#io = io;
  }

  read(): SavedRam {
    const reader: ByteReader = this.#reader;
    const shared = new Map(reader.list(ANY_COUNT, () => this.#sharedPages()));
    this.#shared = [...shared.keys()];
    const spaces = reader.list(ANY_COUNT, () => this.#space());
    reader.require(this.#unmappedShared.size === 0, "all shared pages must be mapped by a region");
    const contents = this.#contents();
    reader.requireEnd();
    return { shape: this.#shape, nextId: this.#nextId, shared, spaces, contents };
  }

  /** Sizes and distances are stored in pages. */
  #bytes(): number {
    return this.#reader.number() * this.#shape.pageSize;
  }

  #sharedPages(): [SharedPages, SavedPage[]] {
    const reader: ByteReader = this.#reader;
    const size = this.#bytes();
    reader.require(size > 0 && size <= MAX_BACKING_BYTES, "shared pages must have a size that can be mapped");
    const sharedPages = new SharedPages(size);
    this.#unmappedShared.add(sharedPages);
    return [sharedPages, this.#table(sharedPages.table, SHARED_OWNER)];
  }

  #table({ start, end }: Bounds, owner: number): SavedPage[] {
    const reader: ByteReader = this.#reader;
    const { size, pageSize, reservedBytes } = this.#shape;
    let reached = start;
    return reader.list(ANY_COUNT, () => {
      const [page, frame] = [reached + this.#bytes(), this.#bytes()];
      reader.require(page < end, "a page must lie in its table");
      reader.require(frame >= reservedBytes && frame < size, "a frame must lie in the pool");
      const earlier = this.#owners.get(frame);
      reader.require(
        earlier !== owner && earlier !== SHARED_OWNER,
        "only private pages of two spaces may share a frame",
      );
      this.#owners.set(frame, owner);
      reached = page + pageSize;
      return { page, frame };
    });
  }

  #space(): SavedSpace {
    const reader: ByteReader = this.#reader;
    const [id, addressBits, isLittleEndian] = [reader.number(), reader.number(), !reader.boolean()];
    reader.require(id > this.#lastId && id < this.#nextId, "the ids of spaces must rise, and stay below the next id");
    reader.require(isAddressBits(addressBits, this.#shape.pageSize), "addressBits must be one that a space can have");
    this.#lastId = id;
    const bounds = boundsOf(addressBits);
    let last: Region | undefined;
    const listed = reader.list(ANY_COUNT, () => {
      last = this.#region(bounds, last);
      return last;
    });
    // Two handlers of the saved list may have become one, and their regions with them.
    const regions = withRegions(null, bounds.start, bounds.end, listed);
    const pages = this.#table(bounds, id);
    for (const { page } of pages)
      reader.require(
        regionAt(regions, page)?.backing === Backing.Private,
        "a space's pages must be in private regions",
      );
    return { id, addressBits, isLittleEndian, regions, pages };
  }

  #region(space: Bounds, last: Region | undefined): Region {
    const reader: ByteReader = this.#reader;
    const start = (last?.end ?? space.start) + this.#bytes();
    const end = start + this.#bytes();
    reader.require(start < end && end <= (start < 0 ? 0 : space.end), "a region must lie in one half of its space");
    const [protection, isShared, backing] = [reader.number(), reader.boolean(), reader.number()];
    const [offset, index] = [this.#bytes(), reader.number()];
    reader.require(protection <= Access.All && backing <= Backing.Io, "a protection and a backing must be known");

    const sharedPages = backing === Backing.Shared ? this.#shared[index] : null;
    const io = backing === Backing.Io ? this.#handler(index) : null;
    reader.require(
      sharedPages !== undefined && (sharedPages || io || index === 0),
      "a region's index must name its source",
    );
    reader.require(backing !== Backing.Private || (!isShared && offset === 0), "a private region has no offset");
    reader.require(backing !== Backing.Shared || isShared, "a region of shared pages must be shared");
    reader.require(offset + (end - start) <= backingBytes(backing, this.#shape), "a region must lie in its backing");
    if (sharedPages) this.#unmappedShared.delete(sharedPages);
    return { start, end, protection, isShared, backing, offset, sharedPages, io };
  }

  #handler(index: number): IoHandler {
    const need = `the saved RAM maps handler ${index} of the list that save was given`;
    return this.#io[index] ?? fail("MIPTAIL-guest-io-list", "options.io.length", this.#io.length, need);
  }

  #contents(): Map<number, Uint8Array> {
    const reader: ByteReader = this.#reader;
    const { pageSize, reservedBytes } = this.#shape;
    let reached = 0;
    return new Map(
      reader.list(ANY_COUNT, () => {
        const frame = reached + this.#bytes();
        reader.require(frame < reservedBytes || this.#owners.has(frame), "contents must be reserved or in use");
        reached = frame + pageSize;
        return [frame, reader.bytes.subarray(reader.skip(pageSize), reader.position)] as const;
      }),
    );
  }
}

export function readSavedRam(bytes: Uint8Array, io: readonly IoHandler[]): SavedRam {
  const [reader] = unseal(bytes, GUEST_RAM_FORMAT);
  return new BodyReader(reader, io).read();
}
