import type { EngineKind } from "../../index.js";
import { failType, mapList, readBytes, readList } from "../../validation/arguments.js";
import { StructReader } from "../../validation/struct-reader.js";
import { Ram } from "../ram/ram.js";
import { readSavedRam } from "../saved/read.js";
import { restoreSpaces } from "../saved/restore.js";
import { saveSpaces } from "../saved/save.js";
import { readAddressBits, readRamRange } from "../space/addresses.js";
import { Space, type SpaceSettings, Spaces } from "../space/space.js";
import type { Fault, GuestAddress, GuestRamStats, IoHandler, Watch, WatchCallback } from "../types.js";
import { AddressSpace } from "./address-space.js";
import { readIoHandler, readRamShape } from "./arguments.js";
import { Checkpoint } from "./checkpoint.js";

/** The options that belong to the program that runs a RAM. They are not saved with it. */
export interface GuestRamHostOptions {
  /** A `WebAssembly.Memory`, which is followed when it grows, or a `Uint8Array`. By default RAM has its own. */
  memory?: Uint8Array | { readonly buffer: ArrayBufferLike; grow(pages: number): number };
  /** Where RAM starts in `memory`; 0 by default. */
  byteOffset?: number;
  /** As in `createDevice`. */
  engine?: EngineKind | "auto";
  /** As in `createDevice`. */
  wasmModule?: object;
  /** As in `createDevice`. */
  maxTableBytes?: number;
}

/** The options of `new GuestRam`. A name that is not listed here is refused. */
export interface GuestRamOptions extends GuestRamHostOptions {
  /** In bytes: whole pages, and at most 4 GiB. */
  size: number;
  /** A power of two from 4096, the default, to 2 MiB. */
  pageSize?: number;
  /** This many bytes at the start are yours to place with `ramOffset`. The rest is the pool for anonymous pages. */
  reservedBytes?: number;
}

/** Hears of a refused access. It may map or protect, and return true to have the access tried again. */
export type FaultHandler<Address extends GuestAddress = number> = (
  fault: Fault,
  space: AddressSpace<Address>,
) => unknown;

/** The options of `ram.createSpace`. A fork inherits them. */
export interface SpaceOptions<Address extends GuestAddress = number> {
  /** 47 by default, and at most 52. Or 64, for sign-extended addresses: the lowest and the highest 2^51 bytes. */
  addressBits?: number;
  /** `"little"` by default. */
  byteOrder?: "little" | "big";
  onFault?: FaultHandler<Address>;
}

/** The options of `ram.save`. */
export interface SaveGuestRamOptions {
  /** Every I/O handler that is mapped. A handler is saved as its place in this list. */
  io?: readonly IoHandler[];
}

/** The options of `GuestRam.restore`. */
export interface RestoreGuestRamOptions extends GuestRamHostOptions {
  /** The handlers that take the places of those in the list given to `save`. */
  io?: readonly IoHandler[];
  /** For every space. */
  onFault?: FaultHandler;
}

const HOST_OPTION_NAMES = ["memory", "byteOffset", "engine", "wasmModule", "maxTableBytes"];

function readOnFault(options: StructReader): SpaceSettings["onFault"] {
  const onFault = options.callback<FaultHandler>("onFault");
  return onFault && ((fault, space) => onFault(fault, AddressSpace.of(space)));
}

function readIoList(options: StructReader): IoHandler[] {
  return options.read("io", [], (value, path) =>
    mapList(readList(value, path, "MIPTAIL-argument-type"), path, readIoHandler),
  );
}

function readIsLittleEndian(value: unknown, path: string): boolean {
  return value === "little" || value === "big" ? value === "little" : failType(path, value, '"little" or "big"');
}

/** A guest's RAM, and the address spaces that map it. */
export class GuestRam {
  /** In bytes. */
  readonly size: number;
  /** In bytes. */
  readonly pageSize: number;
  /** The bytes at the start that are yours to place with `ramOffset`. */
  readonly reservedBytes: number;
  /** Which engine keeps the page tables. */
  readonly engine: EngineKind;
  readonly #ram: Ram;
  readonly #spaces: Spaces;

  constructor(options: GuestRamOptions) {
    const reader = new StructReader(options, "options").only([
      "size",
      "pageSize",
      "reservedBytes",
      ...HOST_OPTION_NAMES,
    ]);
    const ram = new Ram(readRamShape(reader), reader);
    this.size = ram.size;
    this.pageSize = ram.pageSize;
    this.reservedBytes = ram.reservedBytes;
    this.engine = ram.tables.engine;
    this.#ram = ram;
    this.#spaces = new Spaces(ram);
  }

  /** Gives a new RAM from the bytes of `save`, with its spaces. Bytes that are refused leave `memory` as it was. */
  static restore(bytes: Uint8Array, options: RestoreGuestRamOptions = {}): GuestRam {
    const reader = new StructReader(options, "options").only(["io", "onFault", ...HOST_OPTION_NAMES]);
    const onFault = readOnFault(reader);
    const saved = readSavedRam(readBytes(bytes, "bytes"), readIoList(reader));
    const hostOptions = Object.fromEntries(HOST_OPTION_NAMES.map((name) => [name, reader.members[name]]));
    const ram = new GuestRam({ ...hostOptions, ...saved.shape });
    restoreSpaces(ram.#spaces, saved, onFault);
    return ram;
  }

  /** All of RAM. Ask again after a wasm memory has grown, and call `willWrite` before you write to it. */
  get bytes(): Uint8Array {
    return this.#ram.contents.bytes;
  }

  /** How much is in use. */
  getStats(): GuestRamStats {
    const { pool, tables, history } = this.#ram;
    return {
      freePages: pool.freePages,
      poolPages: pool.pageCount,
      tableBytes: tables.tableBytes,
      checkpointBytes: history.keptBytes,
      spaceCount: this.#spaces.live.size,
    };
  }

  /** An empty space with an upper half, whose addresses come back as bigints. */
  createSpace(options: SpaceOptions<GuestAddress> & { addressBits: 64 }): AddressSpace<GuestAddress>;
  /** An empty space. */
  createSpace(options?: SpaceOptions): AddressSpace;
  createSpace(options: object = {}): AddressSpace<GuestAddress> {
    const reader = new StructReader(options, "options").only(["addressBits", "byteOrder", "onFault"]);
    const space = new Space(this.#spaces, {
      addressBits: reader.read("addressBits", 47, readAddressBits, this.pageSize),
      isLittleEndian: reader.read("byteOrder", "little", readIsLittleEndian),
      onFault: readOnFault(reader),
    });
    space.setLive(true);
    return AddressSpace.of(space);
  }

  /** The spaces that are not destroyed, from the oldest on. */
  spaces<Address extends GuestAddress = number>(): AddressSpace<Address>[] {
    return this.#spaces.inOrder().map(AddressSpace.of);
  }

  /**
   * Calls back before each write to a range of RAM, through any mapping, with the bytes of it that will be written.
   * It also calls back after a page of the range was copied on write, freed or rolled back.
   */
  watch(ramOffset: number, size: number, callback: WatchCallback): Watch {
    const { watches, writeRights } = this.#ram;
    const { start, end } = readRamRange(ramOffset, size, this.size, 1);
    if (typeof callback !== "function") failType("callback", callback, "a function");
    writeRights.revoke(start, end);
    const watched = watches.open(start, end, callback);
    return { close: () => watches.close(watched) };
  }

  /** Says that you are about to write these bytes of `bytes` yourself (DMA), so that watches and checkpoints know. */
  willWrite(ramOffset: number, size: number): void {
    const ram = this.#ram;
    const { start, end } = readRamRange(ramOffset, size, this.size, 0);
    if (start === end) return;
    ram.watches.note(start, end);
    ram.watches.deliver();
    for (let frame = ram.pageOf(start); frame < end; frame += ram.pageSize) ram.history.keepBytes(frame);
  }

  /** Marks this moment. It copies nothing now, and each page when that is first written. */
  checkpoint(): Checkpoint {
    return new Checkpoint(this.#ram);
  }

  /** Brings back the bytes, spaces, regions and pages of a checkpoint. It stays open, and later ones are released. */
  rollback(checkpoint: Checkpoint): void {
    this.#spaces.rollback(Checkpoint.openJournalOf(checkpoint, this.#ram));
    this.#ram.watches.deliver();
  }

  /** This RAM and its spaces, for `GuestRam.restore`. Watches and checkpoints are left out. */
  save(options: SaveGuestRamOptions = {}): Uint8Array {
    return saveSpaces(this.#spaces, readIoList(new StructReader(options, "options").only(["io"])));
  }
}
