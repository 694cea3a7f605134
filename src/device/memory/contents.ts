// The bytes of one memory instance. They live outside the engine and take room only once written.
import { Described, fail, outOfHostMemory } from "../../validation/errors.js";

/** Bytes that lie side by side in one array: imported memory, or the range that is mapped. */
interface Window {
  readonly offset: number;
  readonly end: number;
  readonly bytes: Uint8Array;
  readonly isCallers: boolean;
}

export function isZero(bytes: Uint8Array, start = 0, end: number = bytes.length): boolean {
  let at = start;
  // Most pages that hold something show it at once. Only the others are worth a view that reads words.
  for (const headEnd = Math.min(start + 16, end); at < headEnd; at++) if (bytes[at] !== 0) return false;
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  for (; at + 8 <= end; at += 8) if ((view.getInt32(at, true) | view.getInt32(at + 4, true)) !== 0) return false;
  for (; at < end; at++) if (bytes[at] !== 0) return false;
  return true;
}

/** A zeroed array of this length, which starts with a copy of `source`. */
export function allocateBytes(length: number, source?: Uint8Array): Uint8Array {
  try {
    const bytes = new Uint8Array(length);
    if (source) bytes.set(source);
    return bytes;
  } catch (cause) {
    throw outOfHostMemory("the host has no room for the memory's contents", { cause });
  }
}

/** Contents are kept in pages, each within one block. */
export function pageBytesOf(blockBytes: number): number {
  return Math.min(blockBytes, 65536);
}

export class Contents {
  readonly #pageBytes: number;
  readonly #sizeBytes: number;
  /** By page index. None lies in the window, which starts and ends on pages. */
  #pages: Map<number, Uint8Array> | undefined;
  #window: Window | null = null;
  #isImported = false;

  constructor(sizeBytes: number, blockBytes: number) {
    this.#sizeBytes = sizeBytes;
    this.#pageBytes = pageBytesOf(blockBytes);
  }

  get isImported(): boolean {
    return this.#isImported;
  }

  /** The caller's array behind imported memory. */
  get importedBytes(): Uint8Array | undefined {
    return this.#window?.isCallers ? this.#window.bytes : undefined;
  }

  /** The array that the caller can reach: the imported or the mapped one. */
  get exposedBytes(): Uint8Array | undefined {
    return this.#window?.bytes;
  }

  /** Uses the caller's bytes in place from now on. */
  import(bytes: Uint8Array): void {
    this.#window = { offset: 0, end: this.#sizeBytes, bytes, isCallers: true };
    this.#pages = undefined;
    this.#isImported = true;
  }

  /** For restored memory, which holds its own bytes until the caller gives it an array. */
  markImported(): void {
    this.#isImported = true;
  }

  /** Imported bytes vanish when their WebAssembly.Memory grows. */
  get isDetached(): boolean {
    const bytes = this.importedBytes;
    return bytes !== undefined && bytes.length < this.#sizeBytes;
  }

  /** Call this before any access. */
  assertAttached(path: string): void {
    if (!this.isDetached) return;
    fail(
      "MIPTAIL-host-pointer-detached",
      path,
      new Described("in imported memory whose array is detached"),
      "memory.setHostPointer must get the new array first",
    );
  }

  /** Moves a range into one array and gives a live view of it. It throws a RangeError if there is no room. */
  map(offset: number, size: number): Uint8Array {
    if (!this.#window) {
      const start = offset - (offset % this.#pageBytes);
      const end = Math.ceil((offset + size) / this.#pageBytes) * this.#pageBytes;
      const bytes = new Uint8Array(end - start);
      for (let at = start; this.#pages && at < end; at += this.#pageBytes) {
        const page = this.#pages.get(at / this.#pageBytes);
        if (page) bytes.set(page, at - start);
        this.#pages.delete(at / this.#pageBytes);
      }
      this.#window = { offset: start, end, bytes, isCallers: false };
    }
    return this.#window.bytes.subarray(offset - this.#window.offset, offset - this.#window.offset + size);
  }

  unmap(): void {
    if (this.#window?.isCallers) return;
    // The copies come first, so that a failure leaves the mapping as it is.
    const pages = Array.from(
      this.#windowPages(),
      ([at, bytes]) => [at, allocateBytes(this.#pageBytes, bytes)] as const,
    );
    this.#window = null;
    this.#pages ??= new Map();
    for (const [offset, page] of pages) this.#pages.set(offset / this.#pageBytes, page);
  }

  /** The pages that are not all zeros, as offset and live bytes, in ascending order. */
  writtenPages(): [offset: number, bytes: Uint8Array][] {
    const pages = [...this.#windowPages()];
    for (const [index, bytes] of this.#pages ?? []) if (!isZero(bytes)) pages.push([index * this.#pageBytes, bytes]);
    return pages.sort((a, b) => a[0] - b[0]);
  }

  discard(): void {
    this.#pages = undefined;
    this.#window = null;
  }

  *#windowPages(): Generator<[offset: number, bytes: Uint8Array]> {
    const window = this.#window;
    for (let at = window?.offset ?? 0; window && at < window.end; at += this.#pageBytes) {
      const bytes = window.bytes.subarray(
        at - window.offset,
        Math.min(at + this.#pageBytes, window.end) - window.offset,
      );
      if (!isZero(bytes)) yield [at, bytes];
    }
  }

  /** Up to `most` bytes that lie side by side from `offset`, or how many zeros are there. */
  viewAt(offset: number, most: number, isWriting: boolean): Uint8Array | number {
    const window = this.#window;
    if (window && offset >= window.offset && offset < window.end) {
      return window.bytes.subarray(offset - window.offset, Math.min(offset + most, window.end) - window.offset);
    }
    const within = offset % this.#pageBytes;
    const index = (offset - within) / this.#pageBytes;
    const count = Math.min(most, this.#pageBytes - within);
    let page = this.#pages?.get(index);
    if (!page && isWriting) {
      page = allocateBytes(this.#pageBytes);
      this.#pages ??= new Map();
      this.#pages.set(index, page);
    }
    return page ? page.subarray(within, within + count) : count;
  }
}
