// A texture's levels, and the one numbering of its tiles: level after level from the finest, in rows.
import { readIntegerIn } from "../validation/arguments.js";
import { fail } from "../validation/errors.js";
import type { StructReader } from "../validation/struct-reader.js";
import type { TextureLevel, TileLayout } from "./types.js";

export const MAX_TILES_A_SIDE = 2048;
const MAX_TILE_SIZE = 8192;
export const MAX_LEVEL_COUNT = 12;
export const DEFAULT_LAYOUT: TileLayout = { tileSize: 128, border: 4 };

export type Levels = readonly TextureLevel[];

export function readTileLayout(options: StructReader): TileLayout {
  return {
    tileSize: options.read("tileSize", DEFAULT_LAYOUT.tileSize, readIntegerIn, 1, MAX_TILE_SIZE),
    border: options.read("border", DEFAULT_LAYOUT.border, readIntegerIn, 0, MAX_TILE_SIZE),
  };
}

export function readSide(value: unknown, path: string, tileSize: number): number {
  const texels = readIntegerIn(value, path, 1, Number.MAX_SAFE_INTEGER);
  const limit = MAX_TILES_A_SIDE * tileSize;
  if (texels <= limit) return texels;
  const need = `a texture has at most ${MAX_TILES_A_SIDE} tiles a side, which is ${limit} texels at this tileSize`;
  fail("MIPTAIL-texture-size", path, texels, need);
}

export function levelsOf(width: number, height: number, tileSize: number): Levels {
  const levels: TextureLevel[] = [];
  for (let level = 0, firstTile = 0; ; level++) {
    const size = { width: ((width - 1) >> level) + 1, height: ((height - 1) >> level) + 1 };
    const [columns, rows] = [Math.ceil(size.width / tileSize) | 0, Math.ceil(size.height / tileSize) | 0];
    levels.push(Object.freeze({ width: size.width, height: size.height, columns, rows, firstTile }));
    firstTile += columns * rows;
    if (columns * rows === 1) return levels;
  }
}

export function tileAt({ firstTile, columns }: TextureLevel, x: number, y: number): number {
  return firstTile + y * columns + x;
}

/** The number of a tile that the caller names. */
export function readTile(levels: Levels, level: unknown, x: unknown, y: unknown): number {
  const grid = levels[readIntegerIn(level, "level", 0, levels.length - 1)];
  return tileAt(grid, readIntegerIn(x, "x", 0, grid.columns - 1), readIntegerIn(y, "y", 0, grid.rows - 1));
}

export function levelOfTile(levels: Levels, tile: number): number {
  let level = 0;
  while (level + 1 < levels.length && tile >= levels[level + 1].firstTile) level++;
  return level;
}

export function columnOfTile({ firstTile, columns }: TextureLevel, tile: number): number {
  return (tile - firstTile) % columns;
}

export function rowOfTile({ firstTile, columns }: TextureLevel, tile: number): number {
  return ((tile - firstTile) / columns) | 0;
}

/** For a tile of any level but the last. */
export function parentOfTile(levels: Levels, level: number, tile: number): number {
  const grid = levels[level];
  const y = rowOfTile(grid, tile);
  return tileAt(levels[level + 1], (tile - tileAt(grid, 0, y)) >> 1, y >> 1);
}
