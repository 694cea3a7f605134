// Rectangles of texels, and how one is put together from others. A compressed block counts as one texel of many bytes.
import type { TileLayout } from "../types.js";

export type Samples = Uint8Array | Uint16Array | Float32Array;

export interface Pixels<Data extends Samples = Samples> {
  readonly width: number;
  readonly height: number;
  /** The elements of `data` for each texel. Alpha is straight. */
  readonly channels: number;
  /** Packed rows, from the top. */
  readonly data: Data;
}

/** Pixels and where they lie in their level. */
export interface Patch<Data extends Samples = Samples> extends Pixels<Data> {
  readonly left: number;
  readonly top: number;
}

/** Half open, in texels of a level. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Region {
  readonly across: Span;
  readonly down: Span;
}

/** The texels along one axis that a tile holds, with its border, which may lie outside the level. */
export function spanOfTile({ tileSize, border }: TileLayout, index: number): Span {
  return { start: index * tileSize - border, end: (index + 1) * tileSize + border };
}

export function clipSpan({ start, end }: Span, levelSide: number): Span {
  return { start: Math.max(start, 0), end: Math.min(end, levelSide) };
}

export function lengthOf({ start, end }: Span): number {
  return end - start;
}

/** Zeros, with the same kind of texel as `like`. */
export function createPatch<Data extends Samples>(
  like: Pick<Pixels<Data>, "channels" | "data">,
  { across, down }: Region,
): Patch<Data> {
  const [width, height, channels] = [lengthOf(across), lengthOf(down), like.channels];
  const data = new (like.data.constructor as new (length: number) => Data)(width * height * channels);
  return { left: across.start, top: down.start, width, height, channels, data };
}

/** Copies the texels of `region` that `from` has. */
export function paste(to: Patch, from: Patch, { across, down }: Region): void {
  const { channels } = to;
  const start = Math.max(across.start, from.left);
  const length = (Math.min(across.end, from.left + from.width) - start) * channels;
  if (length <= 0) return;
  const endRow = Math.min(down.end, from.top + from.height);
  const firstRow = Math.max(down.start, from.top);
  // Rows that are whole in both are one run.
  const step = from.width === to.width && length === to.width * channels ? endRow - firstRow : 1;
  for (let row = firstRow; row < endRow; row += step) {
    const at = ((row - from.top) * from.width + start - from.left) * channels;
    to.data.set(from.data.subarray(at, at + length * step), ((row - to.top) * to.width + start - to.left) * channels);
  }
}

/** Fills `region` from the next coarser level, with each of its texels twice in each direction. */
export function pasteDoubled(to: Patch, coarser: Patch, { across, down }: Region): void {
  const { channels, data } = to;
  for (let y = down.start; y < down.end; y++) {
    const row = ((y >> 1) - coarser.top) * coarser.width - coarser.left;
    let at = ((y - to.top) * to.width + across.start - to.left) * channels;
    for (let x = across.start; x < across.end; x++) {
      const from = (row + (x >> 1)) * channels;
      for (let channel = 0; channel < channels; channel++) data[at++] = coarser.data[from + channel];
    }
  }
}

/** Repeats the `length` elements at `from` over `start` to `end`, in copies that double. */
function repeat(data: Samples, from: number, length: number, start: number, end: number): void {
  if (start >= end) return;
  data.copyWithin(start, from, from + length);
  for (let done = length; start + done < end; done *= 2)
    data.copyWithin(start + done, start, start + Math.min(done, end - start - done));
}

/** Fills all that lies outside `region` with the nearest texel inside it. */
export function extendEdges({ left, top, width, height, channels, data }: Patch, { across, down }: Region): void {
  const rowLength = width * channels;
  const [first, end] = [(across.start - left) * channels, (across.end - left) * channels];
  const [firstRow, endRow] = [(down.start - top) * rowLength, (down.end - top) * rowLength];
  for (let row = firstRow; row < endRow; row += rowLength) {
    repeat(data, row + first, channels, row, row + first);
    repeat(data, row + end - channels, channels, row + end, row + rowLength);
  }
  repeat(data, firstRow, rowLength, 0, firstRow);
  repeat(data, endRow - rowLength, rowLength, endRow, height * rowLength);
}

/** A tile with its border, from a patch that covers it. What lies outside the level repeats the level's edge. */
export function cutTile<Data extends Samples>(
  from: Patch<Data>,
  level: { readonly width: number; readonly height: number },
  layout: TileLayout,
  x: number,
  y: number,
): Patch<Data> {
  const [across, down] = [spanOfTile(layout, x), spanOfTile(layout, y)];
  const inside = { across: clipSpan(across, level.width), down: clipSpan(down, level.height) };
  const tile = createPatch(from, { across, down });
  paste(tile, from, inside);
  extendEdges(tile, inside);
  return tile;
}

/** Floats from 0 to 1 for integers, with the first `channels` of each texel. Grey gives its value to each colour. */
export function toFloats(pixels: Pixels, channels: number): Pixels<Float32Array> {
  const { width, height, data, channels: given } = pixels;
  if (data instanceof Float32Array && given === channels) return pixels as Pixels<Float32Array>;
  const most = data instanceof Float32Array ? 1 : 256 ** data.BYTES_PER_ELEMENT - 1;
  const floats = new Float32Array(width * height * channels);
  for (let channel = 0; channel < channels; channel++) {
    const from = given === 1 && channel < 3 ? 0 : channel;
    if (from < given) {
      for (let to = channel, at = from; to < floats.length; to += channels, at += given) floats[to] = data[at] / most;
    } else if (channel === 3) {
      for (let to = channel; to < floats.length; to += channels) floats[to] = 1;
    }
  }
  return { width, height, channels, data: floats };
}
