// Puts tiles together from the files of a pyramid, which may have any size and overlap, and some of which may be absent.
// All sizes here count blocks, which are texels unless the format is compressed.
import { NO_TILE, type NoTile } from "../no-tile.js";
import type { TileLayout } from "../types.js";
import type { FilePixels } from "./decoded-files.js";
import { AbsentFile } from "./file-server.js";
import {
  clipSpan,
  createPatch,
  extendEdges,
  type Patch,
  type Pixels,
  paste,
  pasteDoubled,
  type Region,
  type Samples,
  type Span,
  spanOfTile,
} from "./pixels.js";

/** How a level is divided along one axis. */
export interface Axis {
  readonly side: number;
  readonly tiles: TileLayout;
  /** Their `border` is their overlap. */
  readonly files: TileLayout;
}

export interface LevelGrid {
  readonly across: Axis;
  readonly down: Axis;
}

export interface Stitching {
  readonly levels: readonly LevelGrid[];
  /** Whether files have their overlap outside the level too. */
  readonly isPadded: boolean;
  /** An example of a texel, for a region that has no file. */
  readonly blank: Pick<Pixels, "channels" | "data">;
  /** Gives at least the texels that the file should have. It throws `AbsentFile` for one that is missing by mistake. */
  load(level: number, column: number, row: number, signal: AbortSignal): Promise<FilePixels>;
}

interface Piece {
  /** What is the file's own, without its overlap. */
  readonly own: Region;
  readonly patch: Patch | null;
  readonly absence?: AbsentFile;
}

function indices(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, offset) => first + offset);
}

/** The fewest files that hold the span, with or without the help of their overlap. */
function filesCovering({ tileSize, border }: TileLayout, { start, end }: Span, usesOverlap: boolean): number[] {
  const overlap = usesOverlap ? border : 0;
  const first = Math.floor(Math.min(start + overlap, end - 1) / tileSize);
  return indices(first, Math.max(Math.ceil((end - overlap) / tileSize) - 1, first));
}

function ownSpan({ tileSize }: TileLayout, index: number, side: number): Span {
  return clipSpan(spanOfTile({ tileSize, border: 0 }, index), side);
}

function mapRegion({ across, down }: Region, change: (span: Span, axis: keyof Region) => Span): Region {
  return { across: change(across, "across"), down: change(down, "down") };
}

function intersect(a: Region, b: Region): Region {
  return mapRegion(a, ({ start, end }, axis) => ({
    start: Math.max(start, b[axis].start),
    end: Math.min(end, b[axis].end),
  }));
}

function overlaps(a: Region, b: Region): boolean {
  const { across, down } = intersect(a, b);
  return across.start < across.end && down.start < down.end;
}

function centreOf(region: Region): Region {
  return mapRegion(region, ({ start, end }) => ({ start: (start + end) >> 1, end: ((start + end) >> 1) + 1 }));
}

export class Stitcher {
  readonly #pyramid: Stitching;

  constructor(pyramid: Stitching) {
    this.#pyramid = pyramid;
  }

  async tile(level: number, x: number, y: number, signal: AbortSignal): Promise<Samples | NoTile> {
    const grid = this.#pyramid.levels[level];
    const whole = { across: spanOfTile(grid.across.tiles, x), down: spanOfTile(grid.down.tiles, y) };
    const inside = mapRegion(whole, (span, axis) => clipSpan(span, grid[axis].side));
    const own = mapRegion(whole, (_, axis) => ownSpan(grid[axis].tiles, axis === "across" ? x : y, grid[axis].side));
    const pieces = await this.#gather(level, inside, signal, own);
    if (!pieces) return NO_TILE;
    const tile = createPatch(this.#pyramid.blank, whole);
    await this.#paint(tile, level, inside, pieces, signal);
    extendEdges(tile, inside);
    return tile.data;
  }

  /** All of a level. Null if it is blank. */
  async level(level: number, signal: AbortSignal): Promise<FilePixels> {
    const { across, down } = this.#pyramid.levels[level];
    const region = { across: { start: 0, end: across.side }, down: { start: 0, end: down.side } };
    const pieces = await this.#gather(level, region, signal);
    for (const { absence } of pieces) if (absence) throw absence;
    if (pieces.every(({ patch }) => !patch)) return null;
    const pixels = createPatch(this.#pyramid.blank, region);
    for (const { patch } of pieces) if (patch) paste(pixels, patch, region);
    return pixels;
  }

  async #piece(level: number, column: number, row: number, signal: AbortSignal): Promise<Piece> {
    const { levels, isPadded, load } = this.#pyramid;
    const { across, down } = levels[level];
    const own = { across: ownSpan(across.files, column, across.side), down: ownSpan(down.files, row, down.side) };
    const startOf = ({ files }: Axis, { start }: Span): number =>
      isPadded ? start - files.border : Math.max(start - files.border, 0);
    try {
      const pixels = await load(level, column, row, signal);
      return { own, patch: pixels && { ...pixels, left: startOf(across, own.across), top: startOf(down, own.down) } };
    } catch (error) {
      if (error instanceof AbsentFile) return { own, patch: null, absence: error };
      throw error;
    }
  }

  /**
   * The pieces that hold a region. If one of the fewest is absent, then all whose own texels are in it. For a tile,
   * `own` is the region without its border: if no file has any of that, there is no tile.
   */
  #gather(level: number, region: Region, signal: AbortSignal): Promise<Piece[]>;
  #gather(level: number, region: Region, signal: AbortSignal, own: Region): Promise<Piece[] | null>;
  async #gather(level: number, region: Region, signal: AbortSignal, own?: Region): Promise<Piece[] | null> {
    const { across, down } = this.#pyramid.levels[level];
    const asked = new Map<number, Promise<Piece>>();
    const ask = (part: Region, usesOverlap: boolean): Promise<Piece[]> => {
      const columns = filesCovering(across.files, part.across, usesOverlap);
      const pieces = filesCovering(down.files, part.down, usesOverlap).flatMap((row) =>
        columns.map((column) => {
          const key = row * across.side + column;
          const piece = asked.get(key) ?? this.#piece(level, column, row, signal);
          asked.set(key, piece);
          return piece;
        }),
      );
      return Promise.all(pieces);
    };
    const fewest = await ask(region, true);
    if (fewest.every(({ patch }) => patch)) return fewest;
    if (own) {
      const ownPieces = await ask(own, false);
      const isBlank = ownPieces.every(({ patch }) => !patch);
      // A missing file fails the tile at its centre, so that it is reported, and any tile with nothing else to show.
      const missing = ownPieces.find((piece) => piece.absence && (isBlank || overlaps(centreOf(piece.own), own)));
      if (missing) throw missing.absence;
      if (isBlank) return null;
    }
    return ask(region, false);
  }

  /** Where a file is absent the coarser level shows, as it does where a whole tile is. */
  async #paint(to: Patch, level: number, region: Region, pieces: Piece[], signal: AbortSignal): Promise<void> {
    const grid = this.#pyramid.levels[level];
    if (pieces.some(({ patch }) => !patch) && level + 1 < this.#pyramid.levels.length) {
      const half = mapRegion(region, ({ start, end }) => ({ start: start >> 1, end: (end + 1) >> 1 }));
      const coarser = createPatch(to, half);
      await this.#paint(coarser, level + 1, half, await this.#gather(level + 1, half, signal), signal);
      pasteDoubled(to, coarser, region);
    }
    for (const { own, patch } of pieces) {
      // A file may be larger than it should be, and what it has beyond its overlap is padding.
      const held = mapRegion(own, ({ start, end }, axis) => {
        const { border } = grid[axis].files;
        return { start: start - border, end: end + border };
      });
      if (patch) paste(to, patch, intersect(held, region));
    }
  }
}
