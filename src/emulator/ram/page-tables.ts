// All that this layer asks of the core. A page table is a sparse buffer whose physical blocks are the frames of RAM.
// Ranges have been checked by now, so entries are written without a queue. The core never sees the bytes.
import { createDeviceState } from "../../device/api/create-device.js";
import { overwrite } from "../../device/resource/changes.js";
import { copyMappings, type MappingCopy, moveMappings } from "../../device/resource/copy-mappings.js";
import { createBuffer, destroyResource } from "../../device/resource/lifetime.js";
import type { DeviceState, ResourceState } from "../../device/state/state.js";
import type { EngineKind } from "../../engine/engine.js";
import { bitsBefore, bitsFrom } from "../../engine/js/kernels.js";
import { Control, Entry, Table, TreeNode } from "../../engine/layout.js";
import { forEachLeaf } from "../../engine/leaves.js";
import { blockAt, entryOf, findLeaf, leafOf } from "../../engine/table-reader.js";
import { ANY_SPARSE } from "../../validation/buffer-info.js";
import { readDeviceConfig } from "../../validation/device-config.js";
import { outOfTableMemory } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";

/** In the place of a frame. */
export const enum Frame {
  None = -1,
}

/** Gives frames to pages. The buffer exists only while it has one, so an empty table costs nothing. */
export class PageTable {
  /** The address of the first page. It is negative in a space with an upper half. */
  readonly start: number;
  readonly end: number;
  buffer: ResourceState | null = null;

  constructor(start: number, end: number) {
    this.start = start;
    this.end = end;
  }

  frameAt(page: number): number {
    const { buffer } = this;
    if (!buffer) return Frame.None;
    const entry = entryOf(buffer.heap.words, buffer.firstTable, (page - this.start) * buffer.blocksPerByte);
    return entry < 0 ? ~entry * buffer.blockBytes : Frame.None;
  }
}

export interface Placement {
  readonly table: PageTable;
  readonly page: number;
  readonly frame: number;
}

/** Gets a leaf's entries that have a frame: those at `words[first + bit]`, for each bit that is set. */
type EntryVisitor = (words: Int32Array, first: number, bits: number, firstBlock: number) => void;

/** A `GuestRam` may have any number of spaces, so its device is exempt from `sparseAddressSpaceSize`. */
function createUnlimitedDevice(pageSize: number, { members, path }: StructReader): DeviceState {
  const { engine, wasmModule, maxTableBytes } = members;
  const options = new StructReader({ engine, wasmModule, maxTableBytes, sparseBlockSize: pageSize }, path);
  const config = readDeviceConfig(options);
  const limits = { ...config.limits, sparseAddressSpaceSize: Number.POSITIVE_INFINITY };
  return createDeviceState({ ...config, limits }, options);
}

/** Each change is all or nothing, and only `bind`, `copy` and `move` can run out of table memory. */
export class PageTables {
  readonly #pageSize: number;
  readonly #device: DeviceState;

  /** Reads the options `engine`, `wasmModule` and `maxTableBytes`. */
  constructor(pageSize: number, options: StructReader) {
    this.#pageSize = pageSize;
    this.#device = createUnlimitedDevice(pageSize, options);
  }

  get engine(): EngineKind {
    return this.#device.engine.kind;
  }

  get tableBytes(): number {
    return this.#device.engine.heap.words[Control.UsedWords] * 4;
  }

  /** In order. `visit` must leave the tables alone. */
  forEachPresent(table: PageTable, start: number, end: number, visit: (page: number, frame: number) => void): void {
    const pageSize = this.#pageSize;
    this.#forEachEntries(table, start, end, (words, first, bits, firstBlock) => {
      for (let left = bits; left !== 0; left &= left - 1) {
        const bit = 31 - Math.clz32(left & -left);
        visit(table.start + (firstBlock + bit) * pageSize, ~words[first + bit] * pageSize);
      }
    });
  }

  /** The frames of a range's pages. */
  framesIn(table: PageTable, start: number, end: number): number[] {
    const pageSize = this.#pageSize;
    const frames: number[] = [];
    this.#forEachEntries(table, start, end, (words, first, bits) => {
      for (let left = bits; left !== 0; left &= left - 1)
        frames.push(~words[first + 31 - Math.clz32(left & -left)] * pageSize);
    });
    return frames;
  }

  /** Adds 1 to the count of each frame of a table. `counts` has one for each page of RAM. */
  countFrames(table: PageTable, counts: Uint32Array): void {
    this.#forEachEntries(table, table.start, table.end, (words, first, bits) => {
      for (let left = bits; left !== 0; left &= left - 1) counts[~words[first + 31 - Math.clz32(left & -left)]]++;
    });
  }

  /** Takes 1 from the count of each frame of a range, and tells of those that reach 0. */
  uncountFrames(
    table: PageTable,
    start: number,
    end: number,
    counts: Uint32Array,
    onUnused: (frame: number) => void,
  ): void {
    this.#forEachEntries(table, start, end, (words, first, bits) => {
      for (let left = bits; left !== 0; left &= left - 1) {
        const index = ~words[first + 31 - Math.clz32(left & -left)];
        if (--counts[index] === 0) onUnused(index * this.#pageSize);
      }
    });
  }

  /** A placement with `Frame.None` takes the page's frame away. */
  bind(placements: readonly Placement[]): void {
    const device = this.#device;
    try {
      for (const { table, page, frame } of placements) if (frame !== Frame.None) this.#reserveLeaf(table, page);
      for (const { table, page, frame } of placements) {
        const block = this.#blockOf(table, page);
        const entry = frame === Frame.None ? Entry.Hole : ~(frame / this.#pageSize);
        if (table.buffer) overwrite(device, table.buffer.firstTable, block, block + 1, entry);
      }
    } finally {
      device.engine.sweep();
      for (const { table } of placements) this.#closeIfEmpty(table);
    }
  }

  clear(table: PageTable, start: number, end: number): void {
    if (!table.buffer) return;
    overwrite(
      this.#device,
      table.buffer.firstTable,
      this.#blockOf(table, start),
      this.#blockOf(table, end),
      Entry.Hole,
    );
    this.#device.engine.sweep();
    this.#closeIfEmpty(table);
  }

  /** `target` is empty, and has the bounds of `source`. */
  copy(source: PageTable, target: PageTable): void {
    if (!source.buffer) return;
    try {
      copyMappings(this.#device, this.#between(source, source.start, target, target.start, source.end - source.start));
    } finally {
      this.#closeIfEmpty(target);
    }
  }

  /** The ranges may overlap. Pages without a frame move too. */
  move(table: PageTable, from: number, to: number, size: number): void {
    if (!table.buffer) return;
    moveMappings(this.#device, this.#between(table, from, table, to, size));
    this.#closeIfEmpty(table);
  }

  #blockOf(table: PageTable, address: number): number {
    return (address - table.start) / this.#pageSize;
  }

  #between(source: PageTable, from: number, target: PageTable, to: number, size: number): MappingCopy {
    return {
      sourceTable: this.#open(source),
      sourceBlock: this.#blockOf(source, from),
      targetTable: this.#open(target),
      targetBlock: this.#blockOf(target, to),
      blockCount: size / this.#pageSize,
    };
  }

  #forEachEntries(table: PageTable, start: number, end: number, visit: EntryVisitor): void {
    if (!table.buffer) return;
    const { engine } = this.#device;
    const { words } = engine.heap;
    const [firstBlock, endBlock] = [this.#blockOf(table, start), this.#blockOf(table, end)];
    forEachLeaf(engine, table.buffer.firstTable, firstBlock, endBlock, (leaf, leafIndex, slot, endSlot) => {
      const last = (endSlot - 1) >> 5;
      for (let word = slot >> 5, mask = bitsFrom(slot); word <= last; word++, mask = -1) {
        const bits = words[leaf + TreeNode.Bitmap + word] & mask & (word === last ? bitsBefore(endSlot) : -1);
        if (bits !== 0) visit(words, leaf + (word << 5), bits, blockAt(leafIndex, word << 5));
      }
    });
  }

  #reserveLeaf(table: PageTable, page: number): void {
    const { engine, config } = this.#device;
    const [address, leafIndex] = [this.#open(table), leafOf(this.#blockOf(table, page))];
    if (!findLeaf(engine.heap.words, address, leafIndex) && !engine.createLeaf(address, leafIndex))
      throw outOfTableMemory(config.maxTableBytes);
  }

  /** Gives the table's address in the engine. */
  #open(table: PageTable): number {
    const size = table.end - table.start;
    table.buffer ??= createBuffer(this.#device, { flags: ANY_SPARSE, size, usage: 0, handleTypes: 0 });
    return table.buffer.firstTable;
  }

  #closeIfEmpty(table: PageTable): void {
    const { buffer } = table;
    if (!buffer) return;
    if (buffer.heap.words[buffer.firstTable + Table.Root] !== 0) return;
    destroyResource(buffer);
    table.buffer = null;
  }
}
