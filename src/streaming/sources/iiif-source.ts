import { failType } from "../../validation/arguments.js";
import { fail } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import type { TileFormat } from "../formats.js";
import type { NoTile } from "../no-tile.js";
import { readSide } from "../pyramid.js";
import type { TileLayout, TileSource } from "../types.js";
import { FileServer, fetchOk, initFor, nameOf } from "./file-server.js";
import { type IiifDescriptor, readIiifDescriptor } from "./iiif-descriptor.js";
import { type PyramidOptions, readPyramidConfig, readUrl, type TileTexels } from "./options.js";
import { PyramidFiles } from "./pyramid-files.js";
import { createPyramidSource, type FileGrid } from "./pyramid-tiles.js";

/** The options of `iiifSource`. */
export interface IiifOptions<Format extends TileFormat = TileFormat> extends PyramidOptions<Format> {
  /** The extension to ask for, such as `"png"`. By default the server's preferred one, or `"jpg"`. */
  extension?: string;
}

/** What vips writes as the id unless it is told one. */
const PLACEHOLDER_HOST = "example.com";

/** The image's URL up to its region, which may end in the query, as in `iipsrv.fcgi?IIIF=x.tif`, and what follows a path. */
function findBase(descriptorUrl: URL, id: string | undefined): { base: URL; query: string } {
  const beside = new URL(descriptorUrl.href.replace(/\/info\.json(?=[?&#]|$).*|\/[^/?#]*([?#].*)?$/s, ""));
  if (id !== undefined && !URL.canParse(id, descriptorUrl))
    fail("MIPTAIL-iiif-descriptor", "id", id, "it must be a URL");
  const named = id === undefined ? beside : new URL(id, descriptorUrl);
  const base = named.host === PLACEHOLDER_HOST ? beside : named;
  // The query may hold a token, which a descriptor must not be able to send to another site.
  const keepsQuery =
    base.origin === descriptorUrl.origin && base.search === "" && !descriptorUrl.search.includes("info.json");
  return { base, query: keepsQuery ? descriptorUrl.search : "" };
}

/** In the one spelling that a server of static files has. */
function pathOf(image: IiifDescriptor, level: number, column: number, row: number): string {
  const scale = 2 ** level;
  const [x, y] = [column * image.fileWidth * scale, row * image.fileHeight * scale];
  const width = Math.min(image.fileWidth * scale, image.width - x);
  const height = Math.min(image.fileHeight * scale, image.height - y);
  const region = width === image.width && height === image.height ? "full" : `${x},${y},${width},${height}`;
  return `${region}/${Math.ceil(width / scale)},${image.version === 3 ? Math.ceil(height / scale) : ""}/0/default`;
}

function readExtension(value: unknown, path: string): string | undefined {
  if (value === undefined || (typeof value === "string" && /^\w+$/.test(value))) return value;
  failType(path, value, 'an extension such as "png"');
}

/**
 * The tiles of an image on a server of the IIIF Image API 2 or 3, for `cache.createTexture`. Pass the cache as `layout`.
 *
 * @param url of the image's `info.json`
 */
export async function iiifSource<Format extends TileFormat = "rgba8unorm">(
  url: string | URL,
  layout: TileLayout,
  options: IiifOptions<Format> = {},
): Promise<TileSource<TileTexels<Format> | NoTile>> {
  const members = new StructReader(options, "options");
  const config = readPyramidConfig(layout, members, ["extension"]);
  const extension = members.read("extension", undefined, readExtension);
  const descriptorUrl = readUrl(url, "url", "the URL of an info.json");
  const image = await readIiifDescriptor(await fetchOk(descriptorUrl, config.init));
  const { fileWidth, fileHeight, levelCount } = image;
  const { base, query } = findBase(descriptorUrl, image.id);
  const witness = base.origin === descriptorUrl.origin ? descriptorUrl : undefined;
  const server = new FileServer(initFor(base, descriptorUrl, config.init), witness);
  const grid: FileGrid = {
    width: readSide(image.width, "width", config.layout.tileSize),
    height: readSide(image.height, "height", config.layout.tileSize),
    ...{ fileWidth, fileHeight, overlap: 0, levelCount },
    sizeCheck: { rule: "MIPTAIL-pyramid-file-size", giver: "the descriptor", mayLack: 1, mayExceed: 1 },
    file(level, column, row) {
      const path = `${pathOf(image, level, column, row)}.${extension ?? image.format}`;
      const name = `${nameOf(base).replace(/\/$/, "")}/${path}`;
      const fileUrl = new URL(`${base.href.replace(/\/$/, "")}/${path}${query}`);
      return { name, read: (signal) => server.read(fileUrl, signal, name) };
    },
  };
  const files = new PyramidFiles(config, fileWidth * fileHeight);
  return createPyramidSource(grid, config, files) as TileSource<TileTexels<Format> | NoTile>;
}
