// `read` and `write`: between a resource and the caller's array.
import { readBytes, readSize, unrounded } from "../../validation/arguments.js";
import { readImageBox } from "../../validation/data-regions.js";
import { fail, showBytes } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import { assertLive, mutate } from "../state/guards.js";
import type { ImageState, ResourceState } from "../state/state.js";
import { Access, openOperand } from "./operand.js";
import { imageMove, linearPlacement, type Move } from "./placement.js";
import { tryShortAccess } from "./short-access.js";
import { transfer } from "./transfer.js";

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
  if (!tryShortAccess(buffer, at, array, deviceIndex, access)) accessRange(buffer, offset, array, deviceIndex, access);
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
