// The fast path of a buffer's `read` and `write`, for an access of at most two pages. It plans nothing, and a short
// access makes no garbage. Whatever may be an error is left to the general path.
import { Entry } from "../../engine/layout.js";
import type { OffsetReader } from "../../engine/offset-reader.js";
import { SPARSE_RESIDENCY } from "../../validation/buffer-info.js";
import { readerAt } from "../resource/lookups.js";
import { pageBytesOf } from "../state/contents.js";
import type { MemoryInstance, ResourceState } from "../state/state.js";
import { Access, hasPeerAccess, holeByteOf, openOperand } from "./operand.js";

const enum Most {
  /** Up to here a loop beats making a view. */
  LoopedBytes = 32,
  /** Of an access across two pages. No page is smaller, so it cannot touch a third. */
  StraddlingBytes = 4096,
}

// The caller's array may be a view of the memory itself, so all bytes are read, into one of these, before any is written.
const looped = /* @__PURE__ */ new Uint8Array(Most.LoopedBytes);
const straddling = /* @__PURE__ */ new Uint8Array(Most.StraddlingBytes);

/** The arrays may overlap. */
function moveBytes(from: Uint8Array, fromIndex: number, to: Uint8Array, toIndex: number, count: number): void {
  if (count > 4) {
    moveManyBytes(from, fromIndex, to, toIndex, count);
    return;
  }
  // The two ends and the two middle bytes are all of any count from 1 to 4.
  const last = count - 1;
  const firstByte = from[fromIndex];
  const lowByte = from[fromIndex + (last >> 1)];
  const highByte = from[fromIndex + (count >> 1)];
  const lastByte = from[fromIndex + last];
  to[toIndex] = firstByte;
  to[toIndex + (last >> 1)] = lowByte;
  to[toIndex + (count >> 1)] = highByte;
  to[toIndex + last] = lastByte;
}

function moveManyBytes(from: Uint8Array, fromIndex: number, to: Uint8Array, toIndex: number, count: number): void {
  if (count > Most.LoopedBytes) {
    to.set(count === from.length ? from : from.subarray(fromIndex, fromIndex + count), toIndex);
    return;
  }
  for (let index = 0; index < count; index++) looped[index] = from[fromIndex + index];
  for (let index = 0; index < count; index++) to[toIndex + index] = looped[index];
}

/** The memory that an entry names, if the device may access it now. */
function usableInstance(
  { device }: ResourceState,
  entry: number,
  deviceIndex: number,
  access: Access,
): MemoryInstance | null {
  const instance = entry < 0 ? device.addressSpace.find(~entry) : null;
  return instance && hasPeerAccess(instance, deviceIndex, access) && !instance.contents.isDetached ? instance : null;
}

function memoryOffsetOf(
  { blockBytes }: ResourceState,
  instance: MemoryInstance,
  entry: number,
  offset: number,
): number {
  return (~entry - instance.firstBlock) * blockBytes + (offset & (blockBytes - 1));
}

function tryTwoPages(
  buffer: ResourceState,
  reader: OffsetReader,
  offset: number,
  bytes: Uint8Array,
  count: number,
  headBytes: number,
  deviceIndex: number,
  access: Access,
): boolean {
  const headEntry = reader.entry(offset);
  const tailEntry = reader.entry(offset + headBytes);
  const head = usableInstance(buffer, headEntry, deviceIndex, access);
  const tail = usableInstance(buffer, tailEntry, deviceIndex, access);
  if ((!head && headEntry !== Entry.Hole) || (!tail && tailEntry !== Entry.Hole)) return false;
  const isWriting = access === Access.Write;
  const headOffset = head ? memoryOffsetOf(buffer, head, headEntry, offset) : 0;
  const tailOffset = tail ? memoryOffsetOf(buffer, tail, tailEntry, offset + headBytes) : 0;
  // Making a page can fail, so both are made before either is written.
  const headArray = head?.contents.arrayAt(headOffset, isWriting);
  const tailArray = tail?.contents.arrayAt(tailOffset, isWriting);
  const headIndex = head ? head.contents.indexAt(headOffset) : 0;
  const tailIndex = tail ? tail.contents.indexAt(tailOffset) : 0;
  if (isWriting) {
    moveBytes(bytes, 0, straddling, 0, count);
    if (headArray) moveBytes(straddling, 0, headArray, headIndex, headBytes);
    if (tailArray) moveBytes(straddling, headBytes, tailArray, tailIndex, count - headBytes);
    return true;
  }
  if (headArray) moveBytes(headArray, headIndex, straddling, 0, headBytes);
  else straddling.fill(head ? 0 : holeByteOf(buffer), 0, headBytes);
  if (tailArray) moveBytes(tailArray, tailIndex, straddling, headBytes, count - headBytes);
  else straddling.fill(tail ? 0 : holeByteOf(buffer), headBytes, count);
  moveBytes(straddling, 0, bytes, 0, count);
  return true;
}

/** False if it has done nothing. */
export function tryShortAccess(
  buffer: ResourceState,
  offset: unknown,
  bytes: unknown,
  deviceIndex: number,
  access: Access,
): boolean {
  if (!(ArrayBuffer.isView(bytes) && bytes instanceof Uint8Array)) return false;
  // The only place where a getter of the caller's can run, so it comes before any check.
  const count = bytes.length;
  if (
    typeof offset !== "number" ||
    !(offset >= 0 && offset + count <= buffer.createdBytes) ||
    Math.floor(offset) !== offset
  )
    return false;
  if (!(count > 0) || buffer.isDestroyed || buffer.device.isBusy) return false;
  const reader = deviceIndex === 0 ? buffer.readers[0] : readerAt(buffer, deviceIndex);
  if (!(buffer.isBound || buffer.flags & SPARSE_RESIDENCY)) openOperand(buffer, deviceIndex, access);
  const pageBytes = pageBytesOf(buffer.blockBytes);
  const headBytes = pageBytes - (offset & (pageBytes - 1));
  if (count > headBytes) {
    return (
      count <= Most.StraddlingBytes && tryTwoPages(buffer, reader, offset, bytes, count, headBytes, deviceIndex, access)
    );
  }
  const entry = reader.entry(offset);
  const instance = usableInstance(buffer, entry, deviceIndex, access);
  if (!instance) {
    if (entry === Entry.Hole && access === Access.Read) bytes.fill(holeByteOf(buffer));
    return entry === Entry.Hole;
  }
  const memoryOffset = memoryOffsetOf(buffer, instance, entry, offset);
  const array = instance.contents.arrayAt(memoryOffset, access === Access.Write);
  const index = instance.contents.indexAt(memoryOffset);
  if (!array) bytes.fill(0);
  else if (access === Access.Read) moveBytes(array, index, bytes, 0, count);
  else moveBytes(bytes, 0, array, index, count);
  return true;
}
