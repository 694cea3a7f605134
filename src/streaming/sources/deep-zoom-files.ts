// Where the files of a Deep Zoom pyramid are, and which of them it has.
import { Described, fail } from "../../validation/errors.js";
import { levelsOf } from "../pyramid.js";
import { BadFile } from "./decode/bytes.js";
import type { FilePixels } from "./decoded-files.js";
import type { DeepZoomDescriptor } from "./deep-zoom-descriptor.js";
import { AbsentFile, FileServer, initFor, nameOf, RefusedFile } from "./file-server.js";
import type { PyramidConfig } from "./options.js";
import type { FileRef, PyramidFiles } from "./pyramid-files.js";

/** From a path such as `7/2_1.jpeg`. */
export type FindFile = (path: string) => FileRef;

/** An image server such as IIPImage takes the descriptor's name as a parameter: `iipsrv.fcgi?DeepZoom=x.dzi`. */
function urlsInQuery({ pathname, search, href }: URL): ((path: string) => URL) | undefined {
  const name = /\.dzi(?=&|$)/i.exec(search) ?? /(?<=[?&]DeepZoom=[^&]*)\.xml(?=&|$)/i.exec(search);
  if (!name || /\.(dzi|xml|json|js)$/i.test(pathname)) return undefined;
  const [before, after] = [search.slice(0, name.index), search.slice(name.index + name[0].length)];
  return (path) => new URL(`${before}_files/${path}${after}`, href);
}

function urlsInFolder(descriptorUrl: URL, tilesUrl: string | undefined): (path: string) => URL {
  const usualFolder = `./${descriptorUrl.pathname.replace(/^.*\//, "").replace(/\.[^.]*$/, "")}_files/`;
  const folder = new URL(tilesUrl ?? usualFolder, descriptorUrl);
  if (!folder.pathname.endsWith("/")) folder.pathname += "/";
  // The query may hold a token, which a descriptor must not be able to send to another site.
  const query = folder.search || (folder.origin === descriptorUrl.origin ? descriptorUrl.search : "");
  return (path) => new URL(`${path}${query}`, folder);
}

export function findFiles(descriptorUrl: URL, { tilesUrl }: DeepZoomDescriptor, init: RequestInit): FindFile {
  const inQuery = tilesUrl === undefined ? urlsInQuery(descriptorUrl) : undefined;
  const urlOf = inQuery ?? urlsInFolder(descriptorUrl, tilesUrl);
  const folder = urlOf("./");
  const witness = folder.origin === descriptorUrl.origin ? descriptorUrl : undefined;
  const server = new FileServer(initFor(folder, descriptorUrl, init), witness);
  const folderName = inQuery ? `${nameOf(folder)}?…_files/` : nameOf(folder);
  return (path) => {
    const name = folderName + path;
    return { name, path, read: (signal) => server.read(urlOf(path), signal, name) };
  };
}

/** Folders count up from the coarsest level, which is one texel. */
export function usualFinestFolder({ width, height }: Pick<DeepZoomDescriptor, "width" | "height">): number {
  return 32 - Math.clz32(Math.max(width, height) - 1);
}

/** Whether a file is within the descriptor's `DisplayRects`. `level` counts from the finest. */
export function isDisplayed(descriptor: DeepZoomDescriptor, level: number, column: number, row: number): boolean {
  const { displayRects, tileSize } = descriptor;
  const [folder, side] = [usualFinestFolder(descriptor) - level, tileSize * 2 ** level];
  const meets = (index: number, start: number, length: number): boolean =>
    length > 0 && start < (index + 1) * side && start + length > index * side;
  return (
    displayRects.length === 0 ||
    displayRects.some(
      ({ x, y, width, height, minFolder, maxFolder }) =>
        folder >= minFolder && folder <= maxFolder && meets(column, x, width) && meets(row, y, height),
    )
  );
}

/**
 * The folder of the finest level. It is not the usual one if vips cut the pyramid with the depth "onetile" or "one".
 * The descriptor does not say, and a wrong guess would show the wrong level.
 */
export async function findFinestFolder(
  descriptor: DeepZoomDescriptor,
  findFile: FindFile,
  files: PyramidFiles,
  { init, isSparse }: PyramidConfig,
): Promise<number> {
  const { width, height, tileSize, format } = descriptor;
  const usual = usualFinestFolder(descriptor);
  // The tools that write these have no other depth.
  if (descriptor.cut || descriptor.displayRects.length > 0 || /^ktx2$/i.test(format)) return usual;
  const firstFileOf = (folder: number): Promise<FilePixels> =>
    files.get(findFile(`${folder}/0_0.${format}`), init.signal ?? undefined).catch((error) => {
      if ([AbsentFile, RefusedFile, BadFile].some((kind) => error instanceof kind)) return null;
      throw error;
    });
  const coarsest = await firstFileOf(0);
  // Some tools leave out the smallest levels.
  if (!coarsest || coarsest.width * coarsest.height === 1) return usual;
  const levels = levelsOf(width, height, tileSize);
  const last = levels.length - 1;
  const isWholeLevel = coarsest.width === levels[last].width && coarsest.height === levels[last].height;
  // Some tools pad every file to the full size.
  if (await firstFileOf(usual)) return usual;
  if (last > 0 && !(isSparse && isWholeLevel) && !(await firstFileOf(1))) {
    const need = 'the coarser levels are needed too: cut it with the depth "onepixel" or "onetile", not "one"';
    fail("MIPTAIL-deep-zoom-descriptor", "url", new Described("a pyramid of one level"), need);
  }
  return isWholeLevel ? last : usual;
}
