// RGBA8 pixels with straight alpha, and how a padded tile is put together from them.
import { StructReader } from "../../validation/struct-reader.js";
import { readTileLayout } from "../pyramid.js";
import type { TextureLevel, TileLayout } from "../types.js";

export const TEXEL_BYTES = 4;

export interface Pixels {
  readonly width: number;
  readonly height: number;
  /** Packed rows, from the top. */
  readonly data: Uint8Array | Uint8ClampedArray;
}

/** Pixels and where they lie in their level. */
export interface Patch extends Pixels {
  readonly left: number;
  readonly top: number;
}

/** Half open, in texels of a level. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export function readLayout(layout: unknown): TileLayout {
  return readTileLayout(new StructReader(layout, "layout"));
}

/** The texels along one axis that a tile shows, its border included. */
export function spanOfTile({ tileSize, border }: TileLayout, index: number, levelSide: number): Span {
  return { start: Math.max(index * tileSize - border, 0), end: Math.min((index + 1) * tileSize + border, levelSide) };
}

/** A tile with its border, from patches that cover it. What lies outside the level repeats the level's edge. */
export function assembleTile(
  layout: TileLayout,
  level: TextureLevel,
  x: number,
  y: number,
  patches: readonly Patch[],
): Uint8Array {
  const side = layout.tileSize + 2 * layout.border;
  const [tileLeft, tileTop] = [x * layout.tileSize - layout.border, y * layout.tileSize - layout.border];
  const [across, down] = [spanOfTile(layout, x, level.width), spanOfTile(layout, y, level.height)];
  const texels = new Int32Array(side * side);
  const bytes = new Uint8Array(texels.buffer);
  for (const { left, top, width, height, data } of patches) {
    const start = Math.max(across.start, left);
    const rowBytes = (Math.min(across.end, left + width) - start) * TEXEL_BYTES;
    for (let row = Math.max(down.start, top); row < Math.min(down.end, top + height); row++) {
      const from = ((row - top) * width + start - left) * TEXEL_BYTES;
      bytes.set(data.subarray(from, from + rowBytes), ((row - tileTop) * side + start - tileLeft) * TEXEL_BYTES);
    }
  }
  const [firstColumn, endColumn] = [across.start - tileLeft, across.end - tileLeft];
  const [firstRow, endRow] = [down.start - tileTop, down.end - tileTop];
  for (let row = firstRow * side; row < endRow * side; row += side) {
    texels.fill(texels[row + firstColumn], row, row + firstColumn);
    texels.fill(texels[row + endColumn - 1], row + endColumn, row + side);
  }
  for (let row = 0; row < firstRow; row++) texels.copyWithin(row * side, firstRow * side, (firstRow + 1) * side);
  for (let row = endRow; row < side; row++) texels.copyWithin(row * side, (endRow - 1) * side, endRow * side);
  return bytes;
}

/** Well within every browser's limit on a canvas, which an image may pass. */
const MAX_CANVAS_SIDE = 2048;

/** The pixels of anything that a canvas can draw. It works in a worker too. */
export function readDrawable(image: CanvasImageSource, width: number, height: number): Pixels {
  const canvas = new OffscreenCanvas(Math.min(width, MAX_CANVAS_SIDE), Math.min(height, MAX_CANVAS_SIDE));
  const context = canvas.getContext("2d", { willReadFrequently: true }) as OffscreenCanvasRenderingContext2D;
  const readBlock = (left: number, top: number): ImageData => {
    context.clearRect(0, 0, canvas.width, canvas.height);
    context.drawImage(image, -left, -top, width, height);
    return context.getImageData(0, 0, Math.min(canvas.width, width - left), Math.min(canvas.height, height - top));
  };
  if (width <= MAX_CANVAS_SIDE && height <= MAX_CANVAS_SIDE) return { width, height, data: readBlock(0, 0).data };
  const data = new Uint8Array(width * height * TEXEL_BYTES);
  for (let top = 0; top < height; top += MAX_CANVAS_SIDE) {
    for (let left = 0; left < width; left += MAX_CANVAS_SIDE) {
      const block = readBlock(left, top);
      const rowBytes = block.width * TEXEL_BYTES;
      for (let row = 0; row < block.height; row++)
        data.set(block.data.subarray(row * rowBytes, (row + 1) * rowBytes), ((top + row) * width + left) * TEXEL_BYTES);
    }
  }
  return { width, height, data };
}
