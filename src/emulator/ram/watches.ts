// The watched ranges of RAM, and the news that their callbacks have yet to get.
import type { WatchCallback } from "../types.js";
import type { HandlerCalls } from "./handler-calls.js";

interface Range {
  readonly start: number;
  end: number;
}

export interface Watched extends Readonly<Range> {
  readonly callback: WatchCallback;
  isOpen: boolean;
}

interface Notice extends Readonly<Range> {
  readonly watch: Watched;
}

/** Holds the watches that are at most a cell long, each in the cell of its first byte. */
interface Grid {
  readonly cellBytes: number;
  readonly cells: Map<number, Set<Watched>>;
}

const SMALLEST_CELL_BYTES = 1024;
const CELL_GROWTH = 16;

export class Watches {
  readonly #calls: HandlerCalls;
  /** From the finest on. A watch is in one cell of one grid, whatever its size. */
  readonly #grids: Grid[] = [];
  #count = 0;
  #changed: Range[] = [];
  /** The callbacks that are running. */
  readonly #running: Notice[] = [];

  constructor(calls: HandlerCalls) {
    this.#calls = calls;
  }

  open(start: number, end: number, callback: WatchCallback): Watched {
    const watch = { start, end, callback, isOpen: true };
    const { cells, cellBytes } = this.#gridFor(watch);
    const index = Math.floor(start / cellBytes);
    cells.set(index, (cells.get(index) ?? new Set<Watched>()).add(watch));
    this.#count++;
    return watch;
  }

  close(watch: Watched): void {
    if (!watch.isOpen) return;
    watch.isOpen = false;
    const { cells, cellBytes } = this.#gridFor(watch);
    const index = Math.floor(watch.start / cellBytes);
    const cell = cells.get(index) as Set<Watched>;
    cell.delete(watch);
    if (cell.size === 0) cells.delete(index);
    this.#count--;
  }

  covers(start: number, end: number): boolean {
    return this.#count > 0 && this.#some(start, end, () => true);
  }

  /** Notes a range for the next `deliver`, which comes once the state is sound enough to run the user's code. */
  note(start: number, end: number): void {
    if (this.#count === 0) return;
    const last = this.#changed.at(-1);
    if (last?.end === start) last.end = end;
    else this.#changed.push({ start, end });
  }

  /** Tells whether a callback ran. One that throws does not keep the others from their news: its error comes last. */
  deliver(): boolean {
    if (this.#changed.length === 0) return false;
    const notices: Notice[] = [];
    for (const { start, end } of this.#changed) {
      this.#some(start, end, (watch) => {
        notices.push({ watch, start: Math.max(start, watch.start), end: Math.min(end, watch.end) });
        return false;
      });
    }
    this.#changed = [];
    const errors: unknown[] = [];
    for (const notice of notices) {
      try {
        if (notice.watch.isOpen && !this.#isBeingTold(notice)) this.#tell(notice);
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
    return notices.length > 0;
  }

  /** A callback may write the very bytes that it is being told of. */
  #isBeingTold({ watch, start, end }: Notice): boolean {
    return this.#running.some((other) => other.watch === watch && other.start <= start && end <= other.end);
  }

  #tell(notice: Notice): void {
    const { callback } = notice.watch;
    this.#calls.enter();
    this.#running.push(notice);
    try {
      callback(notice.start, notice.end - notice.start);
    } finally {
      this.#running.pop();
      this.#calls.leave();
    }
  }

  /** Whether a watch that overlaps the range passes the test. */
  #some(start: number, end: number, test: (watch: Watched) => boolean): boolean {
    for (const { cells, cellBytes } of this.#grids) {
      if (cells.size === 0) continue;
      // A watch can reach in from the cell before.
      for (let index = Math.max(Math.floor(start / cellBytes) - 1, 0); index * cellBytes < end; index++) {
        const cell = cells.get(index);
        if (!cell) continue;
        for (const watch of cell) if (watch.start < end && start < watch.end && test(watch)) return true;
      }
    }
    return false;
  }

  #gridFor({ start, end }: Watched): Grid {
    for (let level = 0, cellBytes = SMALLEST_CELL_BYTES; ; level++, cellBytes *= CELL_GROWTH) {
      this.#grids[level] ??= { cellBytes, cells: new Map() };
      if (end - start <= cellBytes) return this.#grids[level];
    }
  }
}
