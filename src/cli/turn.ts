// Turns a raster upright, a block at a time. sharp would hold all of it in memory.
import { closeSync, openSync, writeSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import type { Patch, Span } from "../streaming/sources/pixels.js";
import type { Progress } from "./progress.js";
import { Raster, type RasterShape } from "./raster.js";

/** From the upright image to the stored one: x and y are swapped first, and then the stored axes are reversed. */
export interface Turn {
  readonly isSideways: boolean;
  readonly reversesX: boolean;
  readonly reversesY: boolean;
}

const BLOCK_SIDE = 1024;

/** Null if the EXIF orientation asks for nothing. */
export function turnOf(orientation = 1): Turn | null {
  if (orientation < 2 || orientation > 8) return null;
  const isAmong = (...orientations: number[]): boolean => orientations.includes(orientation);
  return { isSideways: orientation >= 5, reversesX: isAmong(2, 3, 7, 8), reversesY: isAmong(3, 4, 6, 7) };
}

export function uprightShape(stored: RasterShape, turn: Turn | null): RasterShape {
  return turn?.isSideways ? { ...stored, width: stored.height, height: stored.width } : stored;
}

function turnBlock(
  { width, height, channels, data }: Patch,
  { isSideways, reversesX, reversesY }: Turn,
): Patch["data"] {
  const turned = data.slice();
  const [right, down] = [reversesX ? -channels : channels, (reversesY ? -width : width) * channels];
  const first = ((reversesY ? height - 1 : 0) * width + (reversesX ? width - 1 : 0)) * channels;
  const [columns, rows, step, rowStep] = isSideways ? [height, width, down, right] : [width, height, right, down];
  for (let y = 0, to = 0; y < rows; y++)
    for (let x = 0, from = first + y * rowStep; x < columns; x++, from += step)
      for (let channel = 0; channel < channels; channel++) turned[to++] = data[from + channel];
  return turned;
}

export async function turnInto(path: string, stored: Raster, turn: Turn, progress: Progress): Promise<Raster> {
  const shape = uprightShape(stored.shape, turn);
  const { width, height } = shape;
  const texelBytes = shape.channels * shape.sampleBytes;
  const place = ({ start, end }: Span, side: number, isReversed: boolean): Span =>
    isReversed ? { start: side - end, end: side - start } : { start, end };
  const file = openSync(path, "w");
  try {
    for (let top = 0; top < height; top += BLOCK_SIDE) {
      const rows = { start: top, end: Math.min(top + BLOCK_SIDE, height) };
      for (let left = 0; left < width; left += BLOCK_SIDE) {
        await setImmediate();
        const columns = { start: left, end: Math.min(left + BLOCK_SIDE, width) };
        const across = place(turn.isSideways ? rows : columns, stored.shape.width, turn.reversesX);
        const down = place(turn.isSideways ? columns : rows, stored.shape.height, turn.reversesY);
        const block = turnBlock(stored.read({ across, down }), turn);
        const rowBytes = (columns.end - left) * texelBytes;
        for (let y = top; y < rows.end; y++)
          if (writeSync(file, block, (y - top) * rowBytes, rowBytes, (y * width + left) * texelBytes) < rowBytes)
            throw new Error(`there is no room for ${path}`);
      }
      progress.show("Turning", rows.end, height);
    }
  } finally {
    closeSync(file);
  }
  return new Raster(path, shape);
}
