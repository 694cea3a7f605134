// Rows in which only a lane of each sample moves: the depth or the stencil, where the two are interleaved.
import type { Placement } from "./placement.js";

export function hasGaps({ laneBytes, strideBytes }: Placement): boolean {
  return laneBytes < strideBytes;
}

/** How many of the bytes that move from `x` lie in the next `roomBytes`. A lane that is cut is a piece by itself. */
export function bytesWithin(place: Placement, x: number, roomBytes: number): number {
  if (!hasGaps(place)) return roomBytes;
  const { laneBytes, strideBytes } = place;
  const restOfLane = laneBytes - (x % laneBytes);
  if (restOfLane < laneBytes || roomBytes < laneBytes) return Math.min(restOfLane, roomBytes);
  return (Math.floor((roomBytes - laneBytes) / strideBytes) + 1) * laneBytes;
}

/** The distance from the start of a piece to its end, with the gaps between its lanes. */
export function spanOf(place: Placement, count: number): number {
  const { laneBytes, strideBytes } = place;
  return hasGaps(place) && count > laneBytes ? (count / laneBytes - 1) * strideBytes + laneBytes : count;
}

/** Both placements have lanes of the same size, which is at most 4 bytes. */
export function copyLanes(source: Uint8Array, from: Placement, target: Uint8Array, to: Placement): void {
  const { laneBytes, strideBytes: toStride } = to;
  const fromStride = from.strideBytes;
  for (let read = 0, written = 0; written < target.length; read += fromStride, written += toStride) {
    target[written] = source[read];
    if (laneBytes > 1) target[written + 1] = source[read + 1];
    if (laneBytes > 2) target[written + 2] = source[read + 2];
    if (laneBytes > 3) target[written + 3] = source[read + 3];
  }
}

export function fillLanes(target: Uint8Array, { laneBytes, strideBytes }: Placement, value: number): void {
  for (let byte = 0; byte < laneBytes; byte++)
    for (let at = byte; at < target.length; at += strideBytes) target[at] = value;
}
