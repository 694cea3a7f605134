import { failType } from "../../validation/arguments.js";
import { Described, fail } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import { levelsOf, readSide, readTile } from "../pyramid.js";
import type { TileLayout, TileSource } from "../types.js";
import { type DeepZoomDescriptor, readDescriptor } from "./deep-zoom-descriptor.js";
import { assembleTile, type Patch, type Pixels, readDrawable, readLayout, type Span, spanOfTile } from "./pixels.js";
import { SharedFiles } from "./shared-files.js";

/** Leaves out the query, which may hold a token. */
function nameOf(url: URL): string {
  return url.href.replace(/[?#].*/s, "");
}

function readUrl(url: unknown): URL {
  try {
    if (typeof url === "string" || url instanceof URL)
      return new URL(url, globalThis.document?.baseURI ?? globalThis.location?.href);
  } catch {}
  failType("url", url, "the URL of a .dzi file");
}

async function fetchOk(url: URL, init: RequestInit): Promise<Response> {
  const response = await fetch(url, init);
  if (response.ok) return response;
  await response.body?.cancel();
  throw new Error(`${nameOf(url)} answered with status ${response.status}`);
}

async function fetchPixels(url: URL, init: RequestInit): Promise<Pixels> {
  const bitmap = await createImageBitmap(await (await fetchOk(url, init)).blob()).catch((cause) => {
    throw new Error(`${nameOf(url)} is not an image that this browser can decode`, { cause });
  });
  try {
    return readDrawable(bitmap, bitmap.width, bitmap.height);
  } finally {
    bitmap.close();
  }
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

function openFiles(descriptorUrl: URL, { tilesUrl }: DeepZoomDescriptor, init: RequestInit): SharedFiles {
  const usualFolder = `./${descriptorUrl.pathname.replace(/^.*\//, "").replace(/\.[^.]*$/, "")}_files/`;
  const folder = new URL(tilesUrl ?? usualFolder, descriptorUrl);
  if (!folder.pathname.endsWith("/")) folder.pathname += "/";
  // A descriptor must not be able to send the caller's headers or token to another site.
  const isSameOrigin = folder.origin === descriptorUrl.origin;
  const query = folder.search || (isSameOrigin ? descriptorUrl.search : "");
  return new SharedFiles((name, signal) =>
    fetchPixels(new URL(name + query, folder), { ...(isSameOrigin ? init : {}), signal }),
  );
}

/**
 * The tiles of a Deep Zoom pyramid, for `cache.createTexture`. Pass the cache as `layout`. The pyramid may have any
 * tile size and overlap; if they match `tileSize` and `border`, a tile takes one request. Each tile is rows of RGBA
 * bytes with straight alpha. Tiles are decoded by the browser, in a page or a worker.
 *
 * @param url of the `.dzi` file. Its query is sent with each tile too.
 * @param init options of `fetch`, such as headers. Its `signal` applies to the descriptor alone.
 */
export async function deepZoomSource(
  url: string | URL,
  layout: TileLayout,
  init: RequestInit = {},
): Promise<TileSource<Uint8Array>> {
  const shape = readLayout(layout);
  const descriptorUrl = readUrl(url);
  const fetchOptions: RequestInit = { ...new StructReader(init, "init").members };
  const descriptor = readDescriptor(new Uint8Array(await (await fetchOk(descriptorUrl, fetchOptions)).arrayBuffer()));
  const width = readSide(descriptor.width, "Image.Size.Width", shape.tileSize);
  const height = readSide(descriptor.height, "Image.Size.Height", shape.tileSize);
  const levels = levelsOf(width, height, shape.tileSize);
  // Deep Zoom counts its levels up from the one of a single texel.
  const finestFolder = 32 - Math.clz32(Math.max(width, height) - 1);
  const files = openFiles(descriptorUrl, descriptor, fetchOptions);

  const loadPatch = async (name: string, across: Span, down: Span, signal: AbortSignal): Promise<Patch> => {
    const pixels = await files.get(name, signal);
    const [needWidth, needHeight] = [across.end - across.start, down.end - down.start];
    // Some tools pad the files at the edges to the full size, so larger is no error.
    if (pixels.width < needWidth || pixels.height < needHeight) {
      const size = new Described(`${pixels.width}×${pixels.height}`);
      fail("MIPTAIL-deep-zoom-tile-size", name, size, `the descriptor makes it ${needWidth}×${needHeight}`);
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
      const columns = filesCovering(descriptor, spanOfTile(shape, x, grid.width), grid.width);
      const rows = filesCovering(descriptor, spanOfTile(shape, y, grid.height), grid.height);
      const patches = rows.flatMap((row) =>
        columns.map((column) =>
          loadPatch(`${finestFolder - level}/${column.index}_${row.index}.${descriptor.format}`, column, row, signal),
        ),
      );
      return assembleTile(shape, grid, x, y, await Promise.all(patches));
    },
  };
}
