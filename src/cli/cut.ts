// Cuts a pyramid level by level, from the finest. docs/cutting.md describes what it writes.
import { mkdirSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { levelsOf } from "../streaming/pyramid.js";
import { CUT_VERSION } from "../streaming/sources/deep-zoom-descriptor.js";
import { usualFinestFolder } from "../streaming/sources/deep-zoom-files.js";
import { clipSpan, createPatch, type Patch, paste, spanOfTile } from "../streaming/sources/pixels.js";
import { Destination } from "./destination.js";
import { Encoder } from "./encoder.js";
import type { CutOptions, FileFormat } from "./options.js";
import { loadPeers } from "./peers.js";
import { Progress } from "./progress.js";
import type { Raster } from "./raster.js";
import { decodeImage, type ImageInfo, inspectImage } from "./read-image.js";

export interface Cut {
  readonly descriptorPath: string;
  readonly image: ImageInfo;
  readonly format: FileFormat;
  readonly fileCount: number;
  readonly byteCount: number;
}

interface Tile {
  readonly name: string;
  readonly pixels: Patch;
}

/** Neighbouring tiles are read together, as many as are about this wide. */
const STRIP_TEXELS = 4096;

/** Cropped tiles are plain Deep Zoom. Wrapped borders, and blocks, need every tile to have the full size. */
function edgesOf({ isWrapped }: CutOptions, format: FileFormat): "wrapped" | "clamped" | "cropped" {
  return isWrapped ? "wrapped" : format === "ktx2" ? "clamped" : "cropped";
}

function* tilesOf(level: Raster, layout: CutOptions, isPadded: boolean): Generator<Tile> {
  const { width, height } = level.shape;
  const [{ columns, rows }] = levelsOf(width, height, layout.tileSize);
  const spanOf = (index: number, side: number) =>
    isPadded ? spanOfTile(layout, index) : clipSpan(spanOfTile(layout, index), side);
  const perStrip = Math.ceil(STRIP_TEXELS / layout.tileSize);
  for (let row = 0; row < rows; row++) {
    for (let first = 0; first < columns; first += perStrip) {
      const [last, down] = [Math.min(first + perStrip, columns) - 1, spanOf(row, height)];
      const across = { start: spanOf(first, width).start, end: spanOf(last, width).end };
      const strip = level.read({ across, down }, layout.isWrapped);
      for (let column = first; column <= last; column++) {
        const region = { across: spanOf(column, width), down };
        const pixels = createPatch(strip, region);
        paste(pixels, strip, region);
        yield { name: `${column}_${row}`, pixels };
      }
    }
  }
}

/** The first failure closes `items`, and is thrown once the other jobs have ended. */
async function forEachAtOnce<Item>(items: Generator<Item>, count: number, job: (item: Item) => Promise<void>) {
  const lanes = Array.from({ length: count }, async () => {
    for (const item of items) await job(item);
  });
  await Promise.allSettled(lanes);
  await Promise.all(lanes);
}

function chooseFormat({ image, format, isData }: CutOptions, isOpaque: boolean): FileFormat {
  if (format === "jpeg" && !isOpaque)
    throw new Error(`${image} has alpha, which jpeg cannot hold. Use --format png, webp or ktx2`);
  return format ?? (isOpaque && !isData ? "jpeg" : "png");
}

function descriptorOf({ shape }: ImageInfo, options: CutOptions, format: FileFormat): string {
  const { tileSize, border, isData } = options;
  return `<?xml version="1.0" encoding="UTF-8"?>
<Image xmlns="http://schemas.microsoft.com/deepzoom/2008" Format="${format}" Overlap="${border}" TileSize="${tileSize}">
  <Size Width="${shape.width}" Height="${shape.height}"/>
  <MiptailCut Version="${CUT_VERSION}" Content="${isData ? "data" : "color"}" Edges="${edgesOf(options, format)}"/>
</Image>
`;
}

interface LevelsJob {
  readonly options: CutOptions;
  readonly format: FileFormat;
  readonly encoder: Encoder;
  readonly progress: Progress;
  readonly tiles: string;
  readonly scratch: string;
}

/** Removes each raster when it is done with it. */
async function writeLevels(finest: Raster, { options, format, encoder, progress, tiles, scratch }: LevelsJob) {
  const tiledLevels = levelsOf(finest.shape.width, finest.shape.height, options.tileSize);
  const finestFolder = usualFinestFolder(finest.shape);
  const total = tiledLevels[tiledLevels.length - 1].firstTile + 1 + (finestFolder + 1 - tiledLevels.length);
  const isPadded = edgesOf(options, format) !== "cropped";
  const written = { fileCount: 0, byteCount: 0 };
  let raster = finest;
  try {
    for (let folder = finestFolder; ; folder--) {
      const isPlainTail = isPadded && finestFolder - folder >= tiledLevels.length;
      const extension = isPlainTail ? "png" : format;
      const path = join(tiles, `${folder}`);
      mkdirSync(path, { recursive: true });
      await forEachAtOnce(
        tilesOf(raster, options, isPadded && !isPlainTail),
        encoder.jobCount(extension),
        async (tile) => {
          const bytes = await encoder.encode(tile.pixels, extension);
          await writeFile(join(path, `${tile.name}.${extension}`), bytes);
          written.byteCount += bytes.length;
          progress.show("Cutting", ++written.fileCount, total);
        },
      );
      if (folder === 0) return written;
      const finer = raster;
      raster = await finer.halveInto(join(scratch, `level ${folder - 1}`), options.isData);
      finer.remove();
    }
  } finally {
    raster.remove();
  }
}

export async function cut(options: CutOptions): Promise<Cut> {
  const sharp = await loadPeers(options);
  const image = await inspectImage(sharp, options);
  const destination = new Destination(options);
  const progress = new Progress(options.isQuiet);
  const making = destination.fill(async (tiles, scratch) => {
    const finest = await decodeImage(sharp, options, image, scratch, progress);
    const isOpaque = !image.hasAlpha || (await finest.isOpaque());
    const encoder = new Encoder(sharp, options, isOpaque);
    try {
      const format = chooseFormat(options, isOpaque);
      const written = await writeLevels(finest, { options, format, encoder, progress, tiles, scratch });
      return { ...written, format, descriptor: descriptorOf(image, options, format) };
    } finally {
      finest.remove();
      await encoder.close();
    }
  });
  return { ...(await making.finally(() => progress.clear())), image, descriptorPath: destination.descriptorPath };
}
