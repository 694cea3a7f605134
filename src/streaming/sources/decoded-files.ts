// Neighbouring tiles are cut from the same files, so each file is loaded once and the most recent are kept decoded.
import { readIntegerIn } from "../../validation/arguments.js";
import type { StructReader } from "../../validation/struct-reader.js";
import type { Pixels } from "./pixels.js";

const DEFAULT_MAX_DECODED_BYTES = 32 << 20;
/** What a file costs besides its texels, so that blank and tiny ones cannot be kept without end. */
const ENTRY_BYTES = 512;

/** Null is a file that is blank on purpose. */
export type FilePixels = Pixels | null;

interface SharedFile {
  readonly name: string;
  /** The files of its source. */
  readonly files: Map<string, SharedFile>;
  readonly pixels: Promise<FilePixels>;
  readonly controller: AbortController;
  waiterCount: number;
  /** 0 until it has loaded. */
  bytes: number;
}

/** Holds the decoded files of all the sources of one layout. */
export class DecodeBudget {
  readonly #maxBytes: number;
  /** From the least recently used. */
  readonly #kept = new Set<SharedFile>();
  #keptBytes = 0;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  touch(file: SharedFile): void {
    if (this.#kept.delete(file)) this.#kept.add(file);
  }

  /** The newest file stays even if it is over the budget alone, since many tiles are then cut from it. */
  keep(file: SharedFile, bytes: number): void {
    if (file.files.get(file.name) !== file) return;
    file.bytes = bytes + ENTRY_BYTES;
    this.#keptBytes += file.bytes;
    for (const old of this.#kept) {
      if (this.#keptBytes <= this.#maxBytes) break;
      this.forget(old);
    }
    this.#kept.add(file);
  }

  forget(file: SharedFile): void {
    if (file.files.get(file.name) === file) file.files.delete(file.name);
    if (this.#kept.delete(file)) this.#keptBytes -= file.bytes;
  }
}

const budgets = new WeakMap<object, DecodeBudget>();

export function readMaxDecodedBytes(options: StructReader): number {
  return options.read("maxDecodedBytes", DEFAULT_MAX_DECODED_BYTES, readIntegerIn, 0, Number.MAX_SAFE_INTEGER);
}

export function budgetOf(layout: StructReader): DecodeBudget {
  const budget = budgets.get(layout.members) ?? new DecodeBudget(readMaxDecodedBytes(layout));
  budgets.set(layout.members, budget);
  return budget;
}

export type LoadFile = (signal: AbortSignal) => Promise<FilePixels>;

/** The files of one source. */
export class DecodedFiles {
  readonly #budget: DecodeBudget;
  readonly #files = new Map<string, SharedFile>();

  constructor(budget: DecodeBudget) {
    this.#budget = budget;
  }

  /** Calls `load` unless the file is kept or on its way. That is aborted once all who wait for it have been. */
  get(name: string, signal: AbortSignal | undefined, load: LoadFile): Promise<FilePixels> {
    signal?.throwIfAborted();
    const file = this.#files.get(name) ?? this.#start(name, load);
    this.#budget.touch(file);
    if (file.bytes > 0) return file.pixels;
    file.waiterCount++;
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        reject(signal?.reason);
        file.waiterCount--;
        // A fetch that has timed out for one tile is not to be joined by its retry, even while others wait for it.
        if (file.bytes === 0 && (file.waiterCount === 0 || signal?.reason?.name === "TimeoutError"))
          this.#budget.forget(file);
        if (file.waiterCount === 0) file.controller.abort();
      };
      signal?.addEventListener("abort", leave, { once: true });
      file.pixels.then(resolve, reject).then(() => signal?.removeEventListener("abort", leave));
    });
  }

  /** The next `get` loads it again. */
  drop(name: string): void {
    const file = this.#files.get(name);
    if (file) this.#budget.forget(file);
  }

  #start(name: string, load: LoadFile): SharedFile {
    const controller = new AbortController();
    const file = { name, files: this.#files, pixels: load(controller.signal), controller, waiterCount: 0, bytes: 0 };
    this.#files.set(name, file);
    file.pixels.then(
      (pixels) => this.#budget.keep(file, pixels?.data.byteLength ?? 0),
      () => this.#budget.forget(file),
    );
    return file;
  }
}
