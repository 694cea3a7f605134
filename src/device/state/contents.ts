// The bytes of one memory instance. They live outside the engine and take room only once written.
import { Described, fail, outOfHostMemory } from "../../validation/errors.js";

/** A mapped range up to this size is copied back into pages when it is unmapped. A larger one stays in its array. */
const MOST_COPIED_BACK_BYTES = 262144;

/** Bytes that lie side by side in one array: imported memory, or the range that was mapped last. */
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

/** The same bytes, without a copy, in an array that no earlier view reaches. Null where the host cannot do that. */
function reclaim({ buffer, length }: Uint8Array): Uint8Array | null {
  if (typeof structuredClone !== "function") return null;
  const moved = structuredClone(buffer, { transfer: [buffer] });
  // Test environments often have a stand-in that goes through JSON.
  return moved.byteLength === length ? new Uint8Array(moved) : null;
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
  window: Window | null = null;
  /** The caller's array behind imported memory. It is the window's too. */
  importedBytes: Uint8Array | undefined;
  readonly #sizeBytes: number;
  readonly #pagesPerByte: number;

  constructor(sizeBytes: number, blockBytes: number) {
    this.#sizeBytes = sizeBytes;
    this.pageBytes = pageBytesOf(blockBytes);
    this.#pagesPerByte = 1 / this.pageBytes;
  }

  /** Uses the caller's bytes in place from now on. */
  import(bytes: Uint8Array): void {
    this.discard();
    this.window = { offset: 0, end: this.#sizeBytes, bytes };
    this.importedBytes = bytes;
    this.isImported = true;
  }

  /** The window's bytes vanish when their buffer is transferred, or when their WebAssembly.Memory grows. */
  get isDetached(): boolean {
    const { window } = this;
    return window !== null && window.bytes.length < window.end - window.offset;
  }

  /** Call this before any access. */
  assertAttached(path: string): void {
    if (!this.isDetached) return;
    if (this.importedBytes) {
      const state = new Described("in imported memory whose array is detached");
      fail("MIPTAIL-host-pointer-detached", path, state, "memory.setHostPointer must get the new array first");
    }
    const state = new Described("in mapped memory whose view was transferred");
    fail("MIPTAIL-mapping-detached", path, state, "it must be unmapped first, and the view's bytes then read as zeros");
  }

  /** Moves a range into one array and gives a live view of it. It throws if the host has no room. */
  map(offset: number, size: number): Uint8Array {
    const { window, pageBytes } = this;
    const start = offset - (offset % pageBytes);
    const end = Math.ceil((offset + size) / pageBytes) * pageBytes;
    // A larger window would do, but a transfer of its buffer would lose bytes that were not mapped.
    if (!this.importedBytes && !(window?.offset === start && window.end === end)) {
      this.closeWindow();
      this.#openWindow(start, end);
    }
    return this.viewAt(offset, size, false) as Uint8Array;
  }

  /** Finding the written pages of a large window would take a scan, so it stays, out of reach of the caller's view. */
  unmap(): void {
    if (this.importedBytes) return;
    if (this.isDetached) this.window = null;
    const { window } = this;
    const kept = window && window.bytes.length > MOST_COPIED_BACK_BYTES && reclaim(window.bytes);
    if (kept) this.window = { offset: window.offset, end: window.end, bytes: kept };
    else this.closeWindow();
  }

  /** Moves what the window holds back into pages. The memory must be neither mapped any longer nor the caller's. */
  closeWindow(): void {
    // The copies come first, so that a failure leaves the window as it is.
    const copies = this.windowPages().map(([index, bytes]) => [index, allocateBytes(bytes.length, bytes)] as const);
    this.window = null;
    for (const [index, page] of copies) this.#setPage(index, page);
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

  /** The array that holds the byte at `indexAt(offset)`. A page that was never written has none, unless it is for writing. */
  arrayAt(offset: number, isWriting: boolean): Uint8Array | undefined {
    const { window } = this;
    if (window !== null && offset >= window.offset && offset < window.end) return window.bytes;
    const index = Math.floor(offset * this.#pagesPerByte);
    return this.pages?.get(index) ?? (isWriting ? this.#setPage(index, allocateBytes(this.pageBytes)) : undefined);
  }

  indexAt(offset: number): number {
    const { window } = this;
    if (window !== null && offset >= window.offset && offset < window.end) return offset - window.offset;
    return offset & (this.pageBytes - 1);
  }

  /** Up to `most` bytes that lie side by side from `offset`, or 0 for a page that was never written. */
  viewAt(offset: number, most: number, isWriting: boolean): Uint8Array | 0 {
    const index = this.indexAt(offset);
    return this.arrayAt(offset, isWriting)?.subarray(index, index + most) ?? 0;
  }

  #setPage(index: number, page: Uint8Array): Uint8Array {
    this.pages ??= new Map();
    this.pages.set(index, page);
    return page;
  }

  #openWindow(start: number, end: number): void {
    const { pages, pageBytes } = this;
    const bytes = new Uint8Array(end - start);
    const movePage = (index: number): void => {
      const page = pages?.get(index);
      if (!page || index * pageBytes < start || index * pageBytes >= end) return;
      bytes.set(page, index * pageBytes - start);
      pages?.delete(index);
    };
    // Whichever are fewer: the pages of the range, or those that exist.
    if (pages && pages.size > bytes.length / pageBytes)
      for (let at = start; at < end; at += pageBytes) movePage(at / pageBytes);
    else for (const index of pages?.keys() ?? []) movePage(index);
    this.window = { offset: start, end, bytes };
  }
}
