// The last section: for each memory instance, the longest extents of 4 KiB pages that are not all zeros.
import { type Contents, isZero } from "../state/contents.js";
import type { DeviceState, MemoryInstance } from "../state/state.js";
import type { ByteReader, ByteWriter } from "./byte-stream.js";
import { instancesOf } from "./objects.js";

const PAGE_BYTES = 4096;

/** Bytes of an instance, and where they lie in the saved state. */
interface SavedExtent {
  readonly offset: number;
  readonly start: number;
  readonly end: number;
}

/** Null if the state was saved without contents. */
export type SavedContents = Map<MemoryInstance, SavedExtent[]> | null;

/** As offset and live bytes, in ascending order. */
function writtenPages(contents: Contents): [offset: number, bytes: Uint8Array][] {
  return [...contents.windowPages(), ...(contents.pages ?? [])]
    .sort(([a], [b]) => a - b)
    .map(([index, bytes]) => [index * contents.pageBytes, bytes]);
}

function writeInstance(writer: ByteWriter, { contents, memory }: MemoryInstance): void {
  contents.assertAttached(`device.fromHandle(${memory.handle})`);
  const pieces: Uint8Array[] = [];
  let lastEndPage = 0;
  let firstPage = 0;
  let endPage = 0;
  const endExtent = (): void => {
    if (endPage === firstPage) return;
    writer.numbers(endPage - firstPage, firstPage - lastEndPage);
    for (const piece of pieces.splice(0)) writer.raw(piece);
    lastEndPage = endPage;
  };
  for (const [offset, bytes] of writtenPages(contents)) {
    const end = Math.min(bytes.length, memory.allocationSize - offset);
    for (let start = 0, stop = 0; start < end; start = stop + PAGE_BYTES) {
      for (stop = start; stop < end && !isZero(bytes, stop, Math.min(stop + PAGE_BYTES, end)); ) stop += PAGE_BYTES;
      if (stop === start) continue;
      if (offset + start !== endPage * PAGE_BYTES) {
        endExtent();
        firstPage = (offset + start) / PAGE_BYTES;
      }
      pieces.push(bytes.subarray(start, Math.min(stop, end)));
      endPage = (offset + stop) / PAGE_BYTES;
    }
  }
  endExtent();
  writer.number(0);
}

export function writeContents(writer: ByteWriter, device: DeviceState, hasContents: boolean): void {
  writer.numbers(hasContents);
  if (hasContents) for (const instance of instancesOf(device)) writeInstance(writer, instance);
}

function readExtents(reader: ByteReader, sizeBytes: number): SavedExtent[] {
  const extents: SavedExtent[] = [];
  for (let endPage = 0, pageCount = reader.number(); pageCount > 0; pageCount = reader.number()) {
    const firstPage = endPage + reader.number();
    endPage = firstPage + pageCount;
    reader.require(endPage <= Math.ceil(sizeBytes / PAGE_BYTES), "contents must lie inside their memory");
    const offset = firstPage * PAGE_BYTES;
    const start = reader.skip(Math.min(endPage * PAGE_BYTES, sizeBytes) - offset);
    extents.push({ offset, start, end: reader.position });
  }
  return extents;
}

/** Copies nothing yet. */
export function readContents(reader: ByteReader, device: DeviceState): SavedContents {
  if (!reader.boolean()) return null;
  return new Map(
    instancesOf(device).map((instance) => [instance, readExtents(reader, instance.memory.allocationSize)]),
  );
}

/** Pages that are zero already are only read, so RAM that the guest never touched still takes no room. */
function clear(ram: Uint8Array, start: number, end: number): void {
  for (let at = start; at < end; at += 16 * PAGE_BYTES) {
    const stop = Math.min(at + 16 * PAGE_BYTES, end);
    if (!isZero(ram, at, stop)) ram.fill(0, at, stop);
  }
}

function storeExtent(contents: Contents, bytes: Uint8Array, { offset, start, end }: SavedExtent): void {
  for (let at = start; at < end; ) {
    const view = contents.viewAt(offset + at - start, end - at, true) as Uint8Array;
    view.set(bytes.subarray(at, at + view.length));
    at += view.length;
  }
}

/** Fills the device's own memory first, which can fail, and then the caller's arrays, which cannot. */
export function restoreContents(
  bytes: Uint8Array,
  saved: NonNullable<SavedContents>,
  hostArrays: ReadonlyMap<MemoryInstance, Uint8Array>,
): void {
  for (const [instance, extents] of saved) {
    if (hostArrays.has(instance)) continue;
    for (const extent of extents) storeExtent(instance.contents, bytes, extent);
  }
  // The state may lie in the very RAM that it replaces.
  const source = [...hostArrays.values()].some((ram) => ram.buffer === bytes.buffer) ? new Uint8Array(bytes) : bytes;
  for (const [instance, ram] of hostArrays) {
    let filled = 0;
    for (const { offset, start, end } of saved.get(instance) ?? []) {
      clear(ram, filled, offset);
      ram.set(source.subarray(start, end), offset);
      filled = offset + end - start;
    }
    clear(ram, filled, instance.memory.allocationSize);
  }
}
