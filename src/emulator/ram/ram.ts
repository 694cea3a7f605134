// RAM and its pages. Every change to a page table passes through here, which keeps the pool, the checkpoints and the
// watches in step with it. It calls none of the user's code: the caller delivers what the watches have noted.
import type { StructReader } from "../../validation/struct-reader.js";
import { OutOfPagesError } from "../errors.js";
import { Contents } from "./contents.js";
import { FramePool } from "./frame-pool.js";
import { HandlerCalls } from "./handler-calls.js";
import { History, type Journal } from "./history.js";
import { Frame, type PageTable, PageTables, type Placement } from "./page-tables.js";
import { Watches } from "./watches.js";
import { WriteRights } from "./write-rights.js";

export const enum RamLimit {
  LeastPageBytes = 4096,
  MostPageBytes = 2 ** 21,
  /** All that a wasm guest can address. */
  MostBytes = 2 ** 32,
}

export interface RamShape {
  readonly size: number;
  readonly pageSize: number;
  readonly reservedBytes: number;
}

/** A page that needs a frame of its own. */
export interface FrameRequest {
  readonly table: PageTable;
  readonly page: number;
  /** The frame whose bytes it starts with, or `Frame.None` for zeros. */
  readonly source: number;
  /** The answer. */
  frame: number;
}

export class Ram implements RamShape {
  readonly size: number;
  readonly pageSize: number;
  readonly reservedBytes: number;
  readonly contents: Contents;
  readonly tables: PageTables;
  readonly pool: FramePool;
  readonly history: History;
  readonly calls = new HandlerCalls();
  readonly watches = new Watches(this.calls);
  readonly writeRights: WriteRights;

  constructor({ size, pageSize, reservedBytes }: RamShape, options: StructReader) {
    this.size = size;
    this.pageSize = pageSize;
    this.reservedBytes = reservedBytes;
    this.contents = new Contents(size, options);
    this.tables = new PageTables(pageSize, options);
    this.pool = new FramePool(reservedBytes, size, pageSize);
    this.history = new History(this.contents, pageSize);
    this.writeRights = new WriteRights(size, pageSize);
  }

  /** The start of the page that holds an address, or of the frame that holds an offset. */
  pageOf(address: number): number {
    return address - (address & (this.pageSize - 1));
  }

  /** Answers all of the requests or none. */
  giveFrames(requests: readonly FrameRequest[]): void {
    const { pool, history, watches, pageSize } = this;
    const { bytes } = this.contents;
    if (requests.length > pool.freePages) throw new OutOfPagesError(requests.length, pool.freePages);
    for (const request of requests) request.frame = pool.take();
    try {
      for (const { table, page, frame } of requests) {
        history.keepBytes(frame);
        history.keepPage(table, page);
      }
      this.tables.bind(requests);
    } catch (error) {
      for (const { frame } of requests) pool.dropUse(frame);
      throw error;
    }
    for (const { frame, source } of requests) {
      if (source === Frame.None) {
        bytes.fill(0, frame, frame + pageSize);
      } else {
        bytes.copyWithin(frame, source, source + pageSize);
        pool.dropUse(source);
        watches.note(source, source + pageSize);
      }
    }
  }

  clearPages(table: PageTable, start: number, end: number): void {
    const { tables, pool, watches, pageSize } = this;
    this.#keepPages(table, start, end, 0);
    tables.uncountFrames(table, start, end, pool.useCounts, (frame) => {
      pool.free(frame);
      watches.note(frame, frame + pageSize);
    });
    tables.clear(table, start, end);
  }

  /** Replaces the pages at `to`. The ranges may overlap. */
  movePages(table: PageTable, from: number, to: number, size: number): void {
    this.#keepPages(table, from, from + size, 0);
    this.#keepPages(table, from, from + size, to - from);
    this.#keepPages(table, to, to + size, 0);
    const replaced =
      to > from
        ? this.tables.framesIn(table, Math.max(to, from + size), to + size)
        : this.tables.framesIn(table, to, Math.min(to + size, from));
    this.tables.move(table, from, to, size);
    for (const frame of replaced) if (this.pool.dropUse(frame)) this.watches.note(frame, frame + this.pageSize);
  }

  /** `target` is new. Both tables then have the same frames, which are copied when either writes. */
  copyPages(source: PageTable, target: PageTable): void {
    this.history.keepTable(target);
    this.tables.copy(source, target);
    this.tables.countFrames(target, this.pool.useCounts);
  }

  /** Gives pages without a frame those that they once had. */
  place(placements: readonly Placement[]): void {
    this.tables.bind(placements);
    for (const { frame } of placements) this.pool.addUse(frame);
  }

  checkpoint(): Journal {
    this.writeRights.revokeAll();
    return this.history.open();
  }

  /** A write right says that the newest checkpoint has the frame's old bytes. Its heir gets them, so none is revoked. */
  releaseCheckpoint(journal: Journal): void {
    this.history.close(journal);
  }

  /** Gives the page tables that may have changed. */
  rollback(journal: Journal): PageTable[] {
    const { bytes } = this.contents;
    this.history.closeAfter(journal);
    this.writeRights.revokeAll();
    const tables = [...journal.tables.keys()];
    this.#restoreTables(journal);
    for (const restore of journal.objects.values()) restore();
    for (const [frame, oldBytes] of journal.bytes) {
      bytes.set(oldBytes, frame);
      this.watches.note(frame, frame + this.pageSize);
    }
    this.history.forget(journal);
    return tables;
  }

  /**
   * All that is new goes first, so the tables never need more memory than they had at the checkpoint.
   * A frame that comes free was taken since then, so the watches hear of it with the old bytes.
   */
  #restoreTables(journal: Journal): void {
    const { tables, pool } = this;
    const taken: Placement[] = [];
    const returned: Placement[] = [];
    for (const [table, { mustEmpty, frames }] of journal.tables) {
      if (mustEmpty) {
        for (const frame of tables.framesIn(table, table.start, table.end)) pool.dropUse(frame);
        tables.clear(table, table.start, table.end);
      }
      for (const [page, oldFrame] of frames) {
        const frame = table.frameAt(page);
        if (frame === oldFrame) continue;
        if (oldFrame !== Frame.None) returned.push({ table, page, frame: oldFrame });
        if (frame === Frame.None) continue;
        taken.push({ table, page, frame: Frame.None });
        pool.dropUse(frame);
      }
    }
    tables.bind(taken);
    this.place(returned);
  }

  /** Readies for a change the pages that lie `shift` bytes after those of a range that have a frame. */
  #keepPages(table: PageTable, start: number, end: number, shift: number): void {
    const { history } = this;
    if (history.isRecording)
      this.tables.forEachPresent(table, start, end, (page) => history.keepPage(table, page + shift));
  }
}
