// The bytes of one memory instance. They live outside the engine and take room only once written.
import { Described, fail, outOfHostMemory } from "../../validation/errors.js";

/** Bytes that lie side by side in one array: imported memory, or the range that is mapped. */
interface Window {
  readonly offset: number;
  readonly end: number;
  readonly bytes: Uint8Array;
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
  readonly pageBytes: number;
  /** By page index. None lies in the window, which starts and ends on pages. */
  pages: Map<number, Uint8Array> | undefined;
  /** Restored memory can be imported and yet hold its own bytes, until the caller gives it an array. */
  isImported = false;
  /** The array that the caller can reach, because it is imported or mapped. */
  window: Window | null = null;
  /** The caller's array behind imported memory. It is the window's too. */
  importedBytes: Uint8Array | undefined;
  readonly #sizeBytes: number;

  constructor(sizeBytes: number, blockBytes: number) {
    this.#sizeBytes = sizeBytes;
    this.pageBytes = pageBytesOf(blockBytes);
  }

  /** Uses the caller's bytes in place from now on. */
  import(bytes: Uint8Array): void {
    this.discard();
    this.window = { offset: 0, end: this.#sizeBytes, bytes };
    this.importedBytes = bytes;
    this.isImported = true;
  }

  /** Imported bytes vanish when their WebAssembly.Memory grows. */
  get isDetached(): boolean {
    return this.importedBytes !== undefined && this.importedBytes.length < this.#sizeBytes;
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
    const { pages, pageBytes } = this;
    if (!this.window) {
      const start = offset - (offset % pageBytes);
      const end = Math.ceil((offset + size) / pageBytes) * pageBytes;
      const bytes = new Uint8Array(end - start);
      for (let at = start; pages && at < end; at += pageBytes) {
        bytes.set(pages.get(at / pageBytes) ?? [], at - start);
        pages.delete(at / pageBytes);
      }
      this.window = { offset: start, end, bytes };
    }
    return this.viewAt(offset, size, false) as Uint8Array;
  }

  unmap(): void {
    if (this.importedBytes) return;
    // The copies come first, so that a failure leaves the mapping as it is.
    const copies = this.windowPages().map(([index, bytes]) => [index, allocateBytes(bytes.length, bytes)] as const);
    this.window = null;
    this.pages ??= new Map();
    for (const [index, page] of copies) this.pages.set(index, page);
  }

  discard(): void {
    this.pages = undefined;
    this.importedBytes = undefined;
    this.window = null;
  }

  /** The live bytes of the window's pages that are not all zeros. */
  windowPages(): [index: number, bytes: Uint8Array][] {
    const { window, pageBytes } = this;
    const pages: [number, Uint8Array][] = [];
    for (let at = window?.offset ?? 0; window && at < window.end; at += pageBytes) {
      const bytes = this.viewAt(at, pageBytes, false) as Uint8Array;
      if (!isZero(bytes)) pages.push([at / pageBytes, bytes]);
    }
    return pages;
  }

  /** Up to `most` bytes that lie side by side from `offset`, or 0 for a page that was never written. */
  viewAt(offset: number, most: number, isWriting: boolean): Uint8Array | 0 {
    const { window, pageBytes } = this;
    if (window && offset >= window.offset && offset < window.end)
      return window.bytes.subarray(offset - window.offset, offset - window.offset + most);
    const within = offset % pageBytes;
    const index = (offset - within) / pageBytes;
    let page = this.pages?.get(index);
    if (!page && isWriting) {
      page = allocateBytes(pageBytes);
      this.pages ??= new Map();
      this.pages.set(index, page);
    }
    return page ? page.subarray(within, within + most) : 0;
  }
}
