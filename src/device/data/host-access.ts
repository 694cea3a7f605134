// `read` and `write`: between a resource and the caller's array.
import { Entry } from "../../engine/layout.js";
import { readBytes, readSize, unrounded } from "../../validation/arguments.js";
import { SPARSE_RESIDENCY } from "../../validation/buffer-info.js";
import { readImageBox } from "../../validation/data-regions.js";
import { fail, showBytes } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import { entryAt, isPlainOffset, tableAt } from "../resource/lookups.js";
import { pageBytesOf } from "../state/contents.js";
import { assertLive, mutate } from "../state/guards.js";
import type { ImageState, ResourceState } from "../state/state.js";
import { Access, hasPeerAccess, holeByteOf, openOperand } from "./operand.js";
import { imageMove, linearPlacement, type Move } from "./placement.js";
import { transfer } from "./transfer.js";

/** Up to here a loop beats making a view. */
const MOST_LOOPED_BYTES = 32;
/** The two arrays of a small access may overlap, so its bytes pass through here. */
const bounce = /* @__PURE__ */ new Uint8Array(MOST_LOOPED_BYTES);

function loopBytes(from: Uint8Array, fromOffset: number, to: Uint8Array, toOffset: number, count: number): void {
  for (let index = 0; index < count; index++) bounce[index] = from[fromOffset + index];
  for (let index = 0; index < count; index++) to[toOffset + index] = bounce[index];
}

/** An access within one page of live memory or of a hole, which needs no plan. False leaves it to `accessArray`. */
function tryOnePage(
  resource: ResourceState,
  offset: unknown,
  bytes: unknown,
  deviceIndex: number,
  access: Access,
): boolean {
  if (!(bytes instanceof Uint8Array && ArrayBuffer.isView(bytes))) return false;
  // The only place where a getter can run, so it comes before any check.
  const count = bytes.length;
  const { device, blockBytes } = resource;
  if (!isPlainOffset(resource, offset) || !(offset + count <= resource.createdBytes) || device.isBusy) return false;
  const pageBytes = pageBytesOf(blockBytes);
  if ((offset & (pageBytes - 1)) + count > pageBytes || !(count > 0)) return false;
  const entry = entryAt(resource, tableAt(resource, deviceIndex), offset);
  if (!(resource.flags & SPARSE_RESIDENCY || resource.isBound)) openOperand(resource, deviceIndex, access);
  if (entry === Entry.Hole) {
    if (access === Access.Read) bytes.fill(holeByteOf(resource));
    return true;
  }
  const instance = entry < 0 && device.addressSpace.find(~entry);
  if (!instance || !hasPeerAccess(instance, deviceIndex, access) || instance.contents.isDetached) return false;
  const { contents } = instance;
  const memoryOffset = (~entry - instance.firstBlock) * blockBytes + (offset & (blockBytes - 1));
  const ram = contents.importedBytes;
  if (ram && count <= MOST_LOOPED_BYTES) {
    if (access === Access.Read) loopBytes(ram, memoryOffset, bytes, 0, count);
    else loopBytes(bytes, 0, ram, memoryOffset, count);
    return true;
  }
  const view = contents.viewAt(memoryOffset, count, access === Access.Write);
  if (!view) bytes.fill(0);
  else if (access === Access.Read) bytes.set(view);
  else view.set(bytes);
  return true;
}

function accessArray(
  resource: ResourceState,
  array: unknown,
  deviceIndex: number,
  access: Access,
  plan: (arrayBytes: number, arrayPath: string) => Move,
): void {
  mutate(assertLive(resource).device, () => {
    const path = access === Access.Read ? "out" : "bytes";
    const bytes = readBytes(array, path);
    const move = plan(bytes.length, path);
    const operand = openOperand(resource, deviceIndex, access);
    transfer(access === Access.Read ? [operand, { bytes }] : [{ bytes }, operand], [move]);
  });
}

function accessRange(
  buffer: ResourceState,
  offset: unknown,
  array: unknown,
  deviceIndex: number,
  access: Access,
): void {
  accessArray(buffer, array, deviceIndex, access, (count) => {
    const start = readSize(offset, "offset");
    if (start + count > buffer.createdBytes)
      fail(
        "MIPTAIL-buffer-range",
        "offset",
        unrounded(start, offset),
        `${count} bytes from there pass the buffer's size of ${buffer.createdBytes}`,
      );
    const offsets = access === Access.Read ? [start, 0] : [0, start];
    return { counts: [count, 1, 1], places: offsets.map((first) => linearPlacement([first, 0, 0])) };
  });
}

export function accessBuffer(
  buffer: ResourceState,
  offset: unknown,
  array: unknown,
  deviceIndex: number,
  access: Access,
): void {
  const at = typeof offset === "bigint" ? Number(offset) : offset;
  if (!tryOnePage(buffer, at, array, deviceIndex, access)) accessRange(buffer, offset, array, deviceIndex, access);
}

export function accessImage(
  image: ResourceState,
  region: unknown,
  array: unknown,
  deviceIndex: number,
  access: Access,
): void {
  accessArray(image, array, deviceIndex, access, (arrayBytes, path) => {
    const { info, layout } = image.image as ImageState;
    const box = readImageBox(new StructReader(region, "region"), info, layout.defaultAspectMask);
    const rowBytes = box.counts[0] * box.packedBytes * info.samples;
    const sliceBytes = rowBytes * box.counts[1];
    const regionBytes = sliceBytes * box.counts[2];
    if (arrayBytes < regionBytes)
      fail("MIPTAIL-array-size", `${path}.length`, arrayBytes, `the region has ${showBytes(regionBytes)}`);
    return imageMove(image, box, [0, rowBytes, sliceBytes], access === Access.Read);
  });
}
