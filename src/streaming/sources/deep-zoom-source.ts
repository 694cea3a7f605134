import { failType } from "../../validation/arguments.js";
import { Described, fail } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import { levelsOf, readSide, readTile } from "../pyramid.js";
import type { TileLayout, TileSource } from "../types.js";
import { type DeepZoomDescriptor, readDescriptor } from "./deep-zoom-descriptor.js";
import { fetchOk, findFinestFolder, openFiles } from "./deep-zoom-files.js";
import { buildMipChain } from "./mip-chain.js";
import { assembleTile, type Patch, readLayout, type Span, spanOfTile } from "./pixels.js";

function readUrl(url: unknown): URL {
  try {
    if (typeof url === "string" || url instanceof URL)
      return new URL(url, globalThis.document?.baseURI ?? globalThis.location?.href);
  } catch {}
  failType("url", url, "the URL of a .dzi file");
}

/** Along one axis, the fewest files that cover the span, and the texels that each holds with its overlap. */
function filesCovering(descriptor: DeepZoomDescriptor, span: Span, levelSide: number): (Span & { index: number })[] {
  const { tileSize, overlap } = descriptor;
  const first = Math.floor(Math.min(span.start + overlap, span.end - 1) / tileSize);
  const last = Math.max(Math.ceil((span.end - overlap) / tileSize) - 1, first);
  return Array.from({ length: last - first + 1 }, (_, offset) => ({
    index: first + offset,
    ...spanOfTile({ tileSize, border: overlap }, first + offset, levelSide),
  }));
}

/**
 * The tiles of a Deep Zoom pyramid, for `cache.createTexture`. Pass the cache as `layout`. The pyramid may have any
 * tile size and overlap; if they match `tileSize` and `border`, a tile takes one request. Each tile is rows of RGBA
 * bytes with straight alpha. Tiles are decoded by the browser, in a page or a worker. The files are taken not to
 * change: recent ones are kept, so `texture.invalidate` may not fetch them again.
 *
 * @param url of the `.dzi` file. Its query is sent with each tile too.
 * @param init options of `fetch`, such as headers. Its `signal` applies to this call alone, not to the tiles.
 */
export async function deepZoomSource(
  url: string | URL,
  layout: TileLayout,
  init: RequestInit = {},
): Promise<TileSource<Uint8Array>> {
  const shape = readLayout(layout);
  const descriptorUrl = readUrl(url);
  const fetchOptions: RequestInit = { ...new StructReader(init, "init").members };
  const descriptor = await readDescriptor(await fetchOk(descriptorUrl, fetchOptions));
  const width = readSide(descriptor.width, "Image.Size.Width", shape.tileSize);
  const height = readSide(descriptor.height, "Image.Size.Height", shape.tileSize);
  const levels = levelsOf(width, height, shape.tileSize);
  const files = openFiles(descriptorUrl, descriptor, fetchOptions);
  const finestFolder = await findFinestFolder(descriptor, files, fetchOptions.signal ?? undefined);

  const loadPatch = async (name: string, across: Span, down: Span, signal: AbortSignal): Promise<Patch> => {
    const pixels = await files.get(name, signal);
    const [needWidth, needHeight] = [across.end - across.start, down.end - down.start];
    // Some tools pad the files at the edges to the full size, so larger is no error.
    if (pixels.width < needWidth || pixels.height < needHeight) {
      const size = new Described(`${pixels.width}×${pixels.height}`);
      files.drop(name);
      fail(
        "MIPTAIL-deep-zoom-tile-size",
        `${name}.${descriptor.format}`,
        size,
        `the descriptor makes it ${needWidth}×${needHeight}`,
      );
    }
    return { ...pixels, left: across.start, top: down.start };
  };

  return {
    width,
    height,
    async loadTile(level, x, y, signal) {
      readTile(levels, level, x, y);
      signal?.throwIfAborted();
      const grid = levels[level];
      if (level > finestFolder) {
        // The pyramid ends at one file, and the cache's tiles are smaller than that.
        const last = levels[finestFolder];
        const file = await loadPatch("0/0_0", { start: 0, end: last.width }, { start: 0, end: last.height }, signal);
        const chain = await buildMipChain(file, level - finestFolder + 1);
        return assembleTile(shape, grid, x, y, [{ ...chain[level - finestFolder], left: 0, top: 0 }]);
      }
      const columns = filesCovering(descriptor, spanOfTile(shape, x, grid.width), grid.width);
      const rows = filesCovering(descriptor, spanOfTile(shape, y, grid.height), grid.height);
      const patches = rows.flatMap((row) =>
        columns.map((column) => loadPatch(`${finestFolder - level}/${column.index}_${row.index}`, column, row, signal)),
      );
      return assembleTile(shape, grid, x, y, await Promise.all(patches));
    },
  };
}
