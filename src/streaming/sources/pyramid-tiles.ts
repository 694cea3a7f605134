// The source that Deep Zoom, XYZ, IIIF and users' own pyramids all are: a grid of files for each level.
import { Described, fail, type RuleId } from "../../validation/errors.js";
import { type FormatInfo, formatInfo } from "../formats.js";
import { NO_TILE, type NoTile } from "../no-tile.js";
import { type Levels, levelsOf, readTile } from "../pyramid.js";
import type { TailLevel, TileLayout, TileSource } from "../types.js";
import { BASIS_TARGETS } from "./decode/basis.js";
import type { FilePixels } from "./decoded-files.js";
import { AbsentFile } from "./file-server.js";
import { halve, halveInSteps } from "./mip-chain.js";
import { layerOf, type PyramidConfig } from "./options.js";
import {
  clipSpan,
  createPatch,
  extendEdges,
  lengthOf,
  type Pixels,
  paste,
  type Samples,
  spanOfTile,
} from "./pixels.js";
import type { FileRef, PyramidFiles } from "./pyramid-files.js";
import { type Axis, type LevelGrid, Stitcher, type Stitching } from "./stitcher.js";

/** Levels that have no files are made from all of the coarsest one that has. */
const MAX_FILES_TO_HALVE = 256;
const SPARSE_HINT = "If blank files were left out on purpose, as skipBlanks does, pass { sparse: true }";

export interface FileGrid {
  readonly width: number;
  readonly height: number;
  /** Without the overlap. */
  readonly fileWidth: number;
  readonly fileHeight: number;
  readonly overlap: number;
  /** How many levels have files, from the finest. */
  readonly levelCount: number;
  /** Whether every file has the full size, with its overlap on all four sides. */
  readonly isPadded?: boolean;
  /** Whether a padded file has the texels of the opposite edge past the edges of its level. */
  readonly isWrapped?: boolean;
  readonly sizeCheck: SizeCheck;
  /** Null if it is known to be blank. */
  file(level: number, column: number, row: number): FileRef | null;
  readonly loadTail?: TileSource["loadTail"];
}

export interface SizeCheck {
  readonly rule: RuleId;
  /** What gave the size, for the error. */
  readonly giver: string;
  /** The texels by which a side may be short. Its last texel is then repeated. */
  readonly mayLack: number;
  /** The texels by which a side may be longer than that of a full file. Some tools pad the files at the edges. */
  readonly mayExceed: number;
}

export type PyramidTile = Uint8Array | Float32Array | NoTile;

/** Each file is then one tile as it is. */
function isTileForTile({ isPadded, fileWidth, fileHeight, overlap }: FileGrid, layout: TileLayout): boolean {
  return Boolean(isPadded) && fileWidth === layout.tileSize && fileHeight === fileWidth && overlap === layout.border;
}

/** Blocks can be moved, but not cut or averaged. */
function requireWholeBlocks(grid: FileGrid, levels: Levels, layout: TileLayout, format: FormatInfo): void {
  const { fileWidth, fileHeight, overlap } = grid;
  const { tileSize, border } = layout;
  const [across, down] = isTileForTile(grid, layout)
    ? [[tileSize + 2 * border], [tileSize + 2 * border]]
    : [fileWidth, fileHeight].map((fileSide) => [fileSide, overlap, tileSize, border]);
  const found = new Described(`tiles of ${tileSize} texels with a border of ${border}`);
  if (across.some((size) => size % format.blockWidth) || down.some((size) => size % format.blockHeight)) {
    const files = `files of ${fileWidth}×${fileHeight} with an overlap of ${overlap}`;
    fail("MIPTAIL-source-format", "layout", found, `those and the ${files} must be whole blocks of ${format.name}`);
  }
  if (grid.levelCount < levels.length) {
    const need = `they need ${levels.length} levels of compressed files, and the pyramid has ${grid.levelCount}`;
    fail("MIPTAIL-source-format", "layout", found, `${need}. A tileSize of ${fileWidth} needs fewer`);
  }
}

function requireFewFilesToHalve(grid: FileGrid, levels: Levels): void {
  if (grid.levelCount >= levels.length) return;
  const { width, height } = levels[grid.levelCount - 1];
  const count = Math.ceil(width / grid.fileWidth) * Math.ceil(height / grid.fileHeight);
  if (count <= MAX_FILES_TO_HALVE) return;
  const need = `the coarser levels must be made from all of them, and that is done for at most ${MAX_FILES_TO_HALVE}`;
  fail("MIPTAIL-pyramid-levels", "the coarsest level", new Described(`${count} files`), need);
}

/** In blocks. A level that has no files counts as one file. */
function gridsOf(grid: FileGrid, levels: Levels, layout: TileLayout, format: FormatInfo): LevelGrid[] {
  return levels.map(({ width, height }, level) => {
    const axisOf = (side: number, fileSide: number, block: number): Axis => ({
      side: Math.ceil(side / block),
      tiles: { tileSize: layout.tileSize / block, border: layout.border / block },
      files:
        level < grid.levelCount
          ? { tileSize: fileSide / block, border: grid.overlap / block }
          : { tileSize: side, border: 0 },
    });
    return {
      across: axisOf(width, grid.fileWidth, format.blockWidth),
      down: axisOf(height, grid.fileHeight, format.blockHeight),
    };
  });
}

function blankOf({ isCompressed, isFloat, blockBytes, channelCount }: FormatInfo): Stitching["blank"] {
  if (isCompressed) return { channels: blockBytes, data: new Uint8Array(0) };
  return isFloat ? { channels: channelCount, data: new Float32Array(0) } : { channels: 4, data: new Uint8Array(0) };
}

function stretch(pixels: Pixels, width: number, height: number): Pixels {
  const regionOf = (across: number, down: number) => ({
    across: { start: 0, end: across },
    down: { start: 0, end: down },
  });
  const held = regionOf(Math.min(pixels.width, width), Math.min(pixels.height, height));
  const stretched = createPatch(pixels, regionOf(width, height));
  paste(stretched, { ...pixels, left: 0, top: 0 }, held);
  extendEdges(stretched, held);
  return stretched;
}

class PyramidTiles {
  readonly #grid: FileGrid;
  readonly #config: PyramidConfig;
  readonly #files: PyramidFiles;
  readonly #levels: Levels;
  readonly #format: FormatInfo;
  readonly #grids: readonly LevelGrid[];
  readonly #stitcher: Stitcher;

  constructor(grid: FileGrid, config: PyramidConfig, files: PyramidFiles) {
    this.#grid = grid;
    this.#config = config;
    this.#files = files;
    this.#levels = levelsOf(grid.width, grid.height, config.layout.tileSize);
    this.#format = config.format ?? formatInfo("rgba8unorm");
    if (this.#format.isCompressed) requireWholeBlocks(grid, this.#levels, config.layout, this.#format);
    requireFewFilesToHalve(grid, this.#levels);
    this.#grids = gridsOf(grid, this.#levels, config.layout, this.#format);
    this.#stitcher = new Stitcher({
      levels: this.#grids,
      isPadded: Boolean(grid.isPadded),
      blank: blankOf(this.#format),
      load: (level, column, row, signal) =>
        level < grid.levelCount ? this.#loadFile(level, column, row, signal) : this.#makeLevel(level, signal),
    });
  }

  async loadTile(level: number, x: number, y: number, signal: AbortSignal): Promise<Samples | NoTile> {
    readTile(this.#levels, level, x, y);
    signal?.throwIfAborted();
    try {
      if (level >= this.#grid.levelCount || !isTileForTile(this.#grid, this.#config.layout))
        return await this.#stitcher.tile(level, x, y, signal);
      return (await this.#loadFile(level, x, y, signal))?.data.slice() ?? NO_TILE;
    } catch (error) {
      throw error instanceof AbsentFile ? new Error(`${error.message}. ${SPARSE_HINT}`) : error;
    }
  }

  /** Basis can give the coarsest level as plain texels too. GPU blocks cannot, and have no tail. */
  async loadTail(signal: AbortSignal): Promise<TailLevel[]> {
    const { transcoder, isData } = this.#config;
    const level = this.#levels.length - 1;
    const { width, height } = this.#levels[level];
    if (!transcoder || BASIS_TARGETS[this.#format.linearName] === undefined || width * height === 1) return [];
    const [grid, format] = [this.#grid, formatInfo("rgba8unorm")];
    const plain = new Stitcher({
      levels: gridsOf(grid, this.#levels, this.#config.layout, format),
      isPadded: Boolean(grid.isPadded),
      blank: blankOf(format),
      load: async (_, column, row) => {
        const file = grid.file(level, column, row);
        return file && this.#files.load(file, format.name, signal);
      },
    });
    const pixels = await plain.level(level, signal);
    return pixels ? [halve(pixels, isData).data as Uint8Array] : [];
  }

  async #loadFile(level: number, column: number, row: number, signal: AbortSignal): Promise<FilePixels> {
    const { isPadded, sizeCheck } = this.#grid;
    const file = this.#grid.file(level, column, row);
    const pixels = file && (await this.#files.get(file, signal));
    if (!file || !pixels) return null;
    const sizeOf = ({ files, side }: Axis, index: number, found: number) => {
      const span = spanOfTile(files, index);
      const full = Math.round(lengthOf(span));
      const need = isPadded ? full : lengthOf(clipSpan(span, side));
      return {
        need,
        isRight: found >= need - sizeCheck.mayLack && found <= full + (isPadded ? 0 : sizeCheck.mayExceed),
      };
    };
    const across = sizeOf(this.#grids[level].across, column, pixels.width);
    const down = sizeOf(this.#grids[level].down, row, pixels.height);
    if (across.isRight && down.isRight)
      return pixels.width < across.need || pixels.height < down.need ? stretch(pixels, across.need, down.need) : pixels;
    this.#files.decoded.drop(file.name);
    const { blockWidth, blockHeight } = this.#format;
    const found = new Described(`${pixels.width * blockWidth}×${pixels.height * blockHeight}`);
    const need = `${sizeCheck.giver} makes it ${across.need * blockWidth}×${down.need * blockHeight}`;
    fail(sizeCheck.rule, file.path ?? file.name, found, need);
  }

  #makeLevel(level: number, signal: AbortSignal): Promise<FilePixels> {
    return this.#files.decoded.get(`level ${level}`, signal, async (shared) => {
      const finer = await this.#stitcher.level(level - 1, shared);
      return finer && halveInSteps(finer, this.#config.isData);
    });
  }
}

export function createPyramidSource(
  grid: FileGrid,
  config: PyramidConfig,
  files: PyramidFiles,
): TileSource<PyramidTile> {
  const tiles = new PyramidTiles(grid, config, files);
  const loadTail = grid.loadTail ?? (config.format?.isCompressed && tiles.loadTail.bind(tiles));
  return {
    width: grid.width,
    height: grid.height,
    ...layerOf(config),
    ...(grid.isWrapped && grid.overlap > 0 && isTileForTile(grid, config.layout) && { hasWrappedBorders: true }),
    ...(loadTail && { loadTail }),
    loadTile: (level, x, y, signal) => tiles.loadTile(level, x, y, signal) as Promise<PyramidTile>,
  };
}
