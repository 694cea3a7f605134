import { failType, readIntegerIn } from "../../validation/arguments.js";
import { Described, fail } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import type { TileFormat } from "../formats.js";
import type { NoTile } from "../no-tile.js";
import { MAX_TILES_A_SIDE } from "../pyramid.js";
import type { TileLayout, TileSource } from "../types.js";
import { FileServer, nameOf } from "./file-server.js";
import { type PyramidOptions, readPyramidConfig, readUrl, type TileTexels, withKtx2Format } from "./options.js";
import { MAX_FILE_SIDE, PyramidFiles } from "./pyramid-files.js";
import { createPyramidSource, type FileGrid } from "./pyramid-tiles.js";

/** The options of `xyzSource`. */
export interface XyzOptions<Format extends TileFormat = TileFormat> extends PyramidOptions<Format> {
  /** The zoom of the texture's finest level. */
  maxZoom: number;
  /** The coarsest zoom to fetch, which is that of `area` by default. Coarser levels are made from it. */
  minZoom?: number;
  /** The map tiles that the texture covers: `columns` by `rows` of them, 1 by default. The whole map if left out. */
  area?: { zoom: number; x: number; y: number; columns?: number; rows?: number };
  /** The side of a map tile in texels. 256 by default. */
  fileSize?: number;
}

const MAX_ZOOM = 30;
const TEMPLATE = "a URL with {z}, {x} and {y} or {-y} in it, and no other braces";

function readArea(value: unknown, path: string) {
  const area = new StructReader(value, path).only(["zoom", "x", "y", "columns", "rows"]);
  const zoom = area.read("zoom", undefined, readIntegerIn, 0, MAX_ZOOM);
  const [x, y] = ["x", "y"].map((name) => area.read(name, undefined, readIntegerIn, 0, 2 ** zoom - 1));
  const columns = area.read("columns", 1, readIntegerIn, 1, 2 ** zoom);
  return { zoom, x, y, columns, rows: area.read("rows", 1, readIntegerIn, 1, 2 ** zoom - y) };
}

function readTemplate(template: unknown): (zoom: number, x: number, y: number) => URL {
  if (typeof template !== "string" || ![/\{z\}/, /\{x\}/, /\{-?y\}/].every((name) => name.test(template)))
    failType("template", template, TEMPLATE);
  const fill = (z: number, x: number, y: number): string => {
    const values: Record<string, number> = { z, x, y, "-y": 2 ** z - 1 - y };
    return template.replace(/\{(z|x|-?y)\}/g, (_, name) => `${values[name]}`);
  };
  if (/[{}]/.test(fill(0, 0, 0))) failType("template", template, TEMPLATE);
  // A page's address may change while it runs.
  const base = globalThis.document?.baseURI ?? globalThis.location?.href;
  readUrl(fill(0, 0, 0), "template", TEMPLATE);
  return (z, x, y) => new URL(fill(z, x, y), base);
}

/**
 * The tiles of a web map, for `cache.createTexture`. Pass the cache as `layout`. The texture is in the map's own
 * projection, and an `area` may run on eastwards past the map's edge.
 *
 * @param template such as `"/tiles/{z}/{x}/{y}.png"`. `{-y}` counts rows from the bottom, as TMS does.
 */
export function xyzSource<Format extends TileFormat = "rgba8unorm">(
  template: string,
  layout: TileLayout,
  options: XyzOptions<Format>,
): TileSource<TileTexels<Format> | NoTile> {
  const members = new StructReader(options, "options");
  const given = readPyramidConfig(layout, members, ["maxZoom", "minZoom", "area", "fileSize"]);
  const urlOf = readTemplate(template);
  const config = /\.(png|jpe?g|webp|avif)$/i.test(urlOf(0, 0, 0).pathname) ? given : withKtx2Format(given);
  const area = members.read("area", { zoom: 0, x: 0, y: 0 }, readArea);
  const maxZoom = members.read("maxZoom", undefined, readIntegerIn, area.zoom, MAX_ZOOM);
  const minZoom = members.read("minZoom", area.zoom, readIntegerIn, area.zoom, maxZoom);
  const fileSize = members.read("fileSize", 256, readIntegerIn, 1, MAX_FILE_SIDE);
  const [width, height] = [area.columns, area.rows].map((count) => count * fileSize * 2 ** (maxZoom - area.zoom));
  const maxSide = MAX_TILES_A_SIDE * config.layout.tileSize;
  if (Math.max(width, height) > maxSide) {
    const need = `a texture has at most ${maxSide} texels a side at this tileSize. Lower it, or give a smaller area`;
    fail("MIPTAIL-texture-size", "options.maxZoom", new Described(`${maxZoom}, for ${width}×${height} texels`), need);
  }
  const server = new FileServer(config.init);
  const grid: FileGrid = {
    ...{ width, height, fileWidth: fileSize, fileHeight: fileSize, overlap: 0 },
    levelCount: maxZoom - minZoom + 1,
    sizeCheck: { rule: "MIPTAIL-pyramid-file-size", giver: "options.fileSize", mayLack: 0, mayExceed: 0 },
    file(level, column, row) {
      const [zoom, scale] = [maxZoom - level, 2 ** (maxZoom - level - area.zoom)];
      const [x, y] = [(area.x * scale + column) % 2 ** zoom, area.y * scale + row];
      const url = urlOf(zoom, x, y);
      const name = /[?#].*\{/s.test(template) ? `${nameOf(url)} (${zoom}/${x}/${y})` : nameOf(url);
      return { name, read: (signal) => server.read(url, signal, name) };
    },
  };
  const files = new PyramidFiles(config, fileSize ** 2);
  return createPyramidSource(grid, config, files) as TileSource<TileTexels<Format> | NoTile>;
}
