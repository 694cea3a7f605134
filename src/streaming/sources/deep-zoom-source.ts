import { StructReader } from "../../validation/struct-reader.js";
import type { TileFormat } from "../formats.js";
import type { NoTile } from "../no-tile.js";
import { levelsOf, readSide } from "../pyramid.js";
import type { TailLevel, TileLayout, TileSource } from "../types.js";
import { type DeepZoomDescriptor, readDescriptor } from "./deep-zoom-descriptor.js";
import { type FindFile, findFiles, findFinestFolder, isDisplayed, usualFinestFolder } from "./deep-zoom-files.js";
import { fetchOk } from "./file-server.js";
import {
  type PyramidConfig,
  type PyramidOptions,
  readPyramidConfig,
  readUrl,
  requireTranscoder,
  type TileTexels,
  withKtx2Format,
} from "./options.js";
import { PyramidFiles } from "./pyramid-files.js";
import { createPyramidSource, type PyramidTile, type SizeCheck } from "./pyramid-tiles.js";

const SIZE_CHECK: SizeCheck = {
  rule: "MIPTAIL-deep-zoom-tile-size",
  giver: "the descriptor",
  mayLack: 0,
  mayExceed: Number.POSITIVE_INFINITY,
};

/** A pyramid of `miptail cut` says whether it is data, and its KTX2 files are Basis. */
function completeConfig(config: PyramidConfig, { cut, format }: DeepZoomDescriptor): PyramidConfig {
  const complete = { ...config, isData: config.isData || Boolean(cut?.isData) };
  if (!/^ktx2$/i.test(format)) return complete;
  if (cut) requireTranscoder(complete);
  return withKtx2Format(complete);
}

/** A padded cut has tiles down to the level that is one of them. The smaller levels, its tail, are PNG files. */
function paddedLevels(descriptor: DeepZoomDescriptor, findFile: FindFile, files: PyramidFiles, config: PyramidConfig) {
  const { width, height, tileSize } = descriptor;
  const levelCount = levelsOf(width, height, tileSize).length;
  if (!config.format?.isCompressed) return { levelCount };
  const loadTail = async (signal: AbortSignal): Promise<TailLevel[]> => {
    const folder = usualFinestFolder(descriptor) - levelCount;
    const pixels = folder < 0 ? null : await files.load(findFile(`${folder}/0_0.png`), "rgba8unorm", signal);
    return pixels ? [pixels.data as Uint8Array] : [];
  };
  return levelsOf(width, height, config.layout.tileSize).length === levelCount
    ? { levelCount, loadTail }
    : { levelCount };
}

/** As below, with options of miptail's own. A tile that is blank on purpose is `NO_TILE`. */
export function deepZoomSource<Format extends TileFormat = "rgba8unorm">(
  url: string | URL,
  layout: TileLayout,
  init: PyramidOptions<Format> &
    ({ sparse: boolean } | { data: boolean } | { tileFormat: Format } | { transcoder: NonNullable<unknown> }),
): Promise<TileSource<TileTexels<Format> | NoTile>>;
/**
 * The tiles of a Deep Zoom pyramid, for `cache.createTexture`. Pass the cache as `layout`. The pyramid may have any
 * tile size and overlap; if they match `tileSize` and `border`, a tile takes one request. Each tile is rows of RGBA
 * bytes with straight alpha, or `NO_TILE` outside the descriptor's `DisplayRects`. The files are taken not to
 * change: recent ones are kept, so `texture.invalidate` may not fetch them again.
 *
 * @param url of the `.dzi` file. Its query is sent with each tile too.
 * @param init options of `fetch`, such as headers. Its `signal` applies to this call alone, not to the tiles.
 */
export function deepZoomSource(
  url: string | URL,
  layout: TileLayout,
  init?: RequestInit,
): Promise<TileSource<Uint8Array>>;
export async function deepZoomSource(
  url: unknown,
  layout: unknown,
  init: unknown = {},
): Promise<TileSource<PyramidTile>> {
  const given = readPyramidConfig(layout, new StructReader(init, "init"));
  const descriptorUrl = readUrl(url, "url", "the URL of a .dzi file");
  const descriptor = await readDescriptor(await fetchOk(descriptorUrl, given.init));
  const config = completeConfig(given, descriptor);
  const { tileSize, overlap, format, cut } = descriptor;
  const width = readSide(descriptor.width, "Image.Size.Width", config.layout.tileSize);
  const height = readSide(descriptor.height, "Image.Size.Height", config.layout.tileSize);
  const findFile = findFiles(descriptorUrl, descriptor, config.init);
  const files = new PyramidFiles(config, (tileSize + 2 * overlap) ** 2);
  const finestFolder = await findFinestFolder(descriptor, findFile, files, config);
  const grid = {
    ...{ width, height, fileWidth: tileSize, fileHeight: tileSize, overlap, sizeCheck: SIZE_CHECK },
    ...(cut?.isPadded ? paddedLevels(descriptor, findFile, files, config) : { levelCount: finestFolder + 1 }),
    isPadded: cut?.isPadded,
    isWrapped: cut?.isWrapped,
    file: (level: number, column: number, row: number) =>
      isDisplayed(descriptor, level, column, row)
        ? findFile(`${finestFolder - level}/${column}_${row}.${format}`)
        : null,
  };
  return createPyramidSource(grid, config, files);
}
