import { failType, readBoolean, readIntegerIn, typedArrayName } from "../../validation/arguments.js";
import { StructReader } from "../../validation/struct-reader.js";
import type { TileFormat } from "../formats.js";
import { NO_TILE, type NoTile } from "../no-tile.js";
import { levelsOf, readSide } from "../pyramid.js";
import type { TileLayer, TileLayout, TileSource } from "../types.js";
import { FileServer } from "./file-server.js";
import { type PyramidOptions, readPyramidConfig, readUrl, type TileTexels, withKtx2Format } from "./options.js";
import { type FileRef, MAX_FILE_SIDE, PyramidFiles } from "./pyramid-files.js";
import { createPyramidSource, type FileGrid } from "./pyramid-tiles.js";

/** A file of a pyramid: its URL, its encoded bytes, or `NO_TILE` if it is blank on purpose. */
export type PyramidFile = string | URL | Blob | ArrayBuffer | Uint8Array | NoTile;

/** An image that is stored as a grid of files for each level. Each level is half of the one before, rounded up. */
export interface Pyramid {
  /** Of level 0, the finest, in texels. */
  readonly width: number;
  /** Of level 0, in texels. */
  readonly height: number;
  /** The side of a file in texels, without its overlap, or its width and height. */
  readonly fileSize: number | readonly [width: number, height: number];
  /** The texels of its neighbours that a file repeats on each side where it has one. 0 by default. */
  readonly overlap?: number;
  /** Whether all files have the full size, with an overlap on every side, as the cache's own tiles do. */
  readonly isPadded?: boolean;
  /** How many levels have files. By default they end with the first that is one file. Coarser ones are made from it. */
  readonly levelCount?: number;
  /** `column` and `row` count files. */
  file(level: number, column: number, row: number, signal: AbortSignal): PyramidFile | PromiseLike<PyramidFile>;
  /** The mip tail, for KTX2 files of GPU blocks. */
  readonly loadTail?: TileLayer["loadTail"];
}

const MAX_LEVEL_COUNT = 32;

function readFileSize(value: unknown, path: string): number[] {
  const sides = Array.isArray(value) && value.length === 2 ? value : [value, value];
  return sides.map((side) => readIntegerIn(side, path, 1, MAX_FILE_SIDE));
}

/** Bytes are copied, since decoding takes them away. */
async function readFile(file: unknown, server: FileServer, signal: AbortSignal): Promise<Uint8Array | null> {
  if (file === NO_TILE) return null;
  if (file instanceof Blob) return new Uint8Array(await file.arrayBuffer());
  if (file instanceof ArrayBuffer) return new Uint8Array(file.slice(0));
  if (typedArrayName(file) === "Uint8Array") return new Uint8Array(file as Uint8Array);
  return server.read(readUrl(file, "pyramid.file()", "a URL, a Blob, bytes or NO_TILE"), signal);
}

/**
 * The tiles of any pyramid of image or KTX2 files, for `cache.createTexture`. Pass the cache as `layout`. Tiles and
 * their borders are stitched from files of any size and overlap. The files are taken not to change.
 */
export function pyramidSource<Format extends TileFormat = "rgba8unorm">(
  pyramid: Pyramid,
  layout: TileLayout,
  options: PyramidOptions<Format> = {},
): TileSource<TileTexels<Format> | NoTile> {
  const config = withKtx2Format(readPyramidConfig(layout, new StructReader(options, "options")));
  const members = new StructReader(pyramid, "pyramid");
  const [width, height] = ["width", "height"].map((name) =>
    members.read(name, undefined, readSide, config.layout.tileSize),
  );
  const [fileWidth, fileHeight] = members.read("fileSize", undefined, readFileSize);
  const overlap = members.read("overlap", 0, readIntegerIn, 0, MAX_FILE_SIDE);
  const levelsToOneFile = Math.max(levelsOf(width, 1, fileWidth).length, levelsOf(1, height, fileHeight).length);
  const findFile = members.callback<Pyramid["file"]>("file") ?? failType("pyramid.file", undefined, "a function");
  const server = new FileServer(config.init);
  const grid: FileGrid = {
    ...{ width, height, fileWidth, fileHeight, overlap },
    levelCount: members.read("levelCount", levelsToOneFile, readIntegerIn, 1, MAX_LEVEL_COUNT),
    isPadded: members.read("isPadded", false, readBoolean),
    sizeCheck: { rule: "MIPTAIL-pyramid-file-size", giver: "the pyramid", mayLack: 0, mayExceed: 0 },
    loadTail: members.callback<NonNullable<Pyramid["loadTail"]>>("loadTail")?.bind(pyramid),
    file: (level, column, row): FileRef => ({
      name: `file (${column}, ${row}) of level ${level}`,
      read: async (signal) => readFile(await findFile.call(pyramid, level, column, row, signal), server, signal),
    }),
  };
  const files = new PyramidFiles(config, (fileWidth + 2 * overlap) * (fileHeight + 2 * overlap));
  return createPyramidSource(grid, config, files) as TileSource<TileTexels<Format> | NoTile>;
}
