// Decodes the image into a raster. sharp gives texels only as one buffer, but it streams to a file in the format of
// vips, which is a header and then packed rows.
import { statfsSync, statSync } from "node:fs";
import { join } from "node:path";
import { MAX_TILES_A_SIDE } from "../streaming/pyramid.js";
import type { CutOptions } from "./options.js";
import { colourspaceOf, type Sharp } from "./peers.js";
import type { Progress } from "./progress.js";
import { bytesOf, Raster, type RasterShape } from "./raster.js";
import { type Turn, turnInto, turnOf, uprightShape } from "./turn.js";

export interface ImageInfo {
  readonly storedShape: RasterShape;
  /** Once it is upright. */
  readonly shape: RasterShape;
  readonly hasAlpha: boolean;
  readonly has16Bits: boolean;
  readonly isGrey: boolean;
  readonly turn: Turn | null;
}

const VIPS_HEADER_BYTES = 64;
const POLL_MS = 200;
const ANY_SIZE = { limitInputPixels: false, unlimited: true } as const;

function failToRead(image: string, { message }: Error): never {
  throw new Error(`${image} cannot be decoded: ${message.trim().split("\n")[0]}`);
}

export async function inspectImage(sharp: Sharp, { image, format, isData, tileSize }: CutOptions): Promise<ImageInfo> {
  const stats = statSync(image, { throwIfNoEntry: false });
  if (!stats?.isFile()) throw new Error(`${image} ${stats ? "is not a file" : "does not exist"}`);
  const found = await sharp(image, ANY_SIZE)
    .metadata()
    .catch((error) => failToRead(image, error));
  const { width, height, depth, hasAlpha, channels } = found;
  if (depth !== "uchar" && depth !== "ushort")
    throw new Error(`${image} has samples of the type ${depth}. Scale them to unsigned 8 or 16 bits first`);
  if (isData && (channels > 4 || found.space === "cmyk"))
    throw new Error(`${image} has ${channels} channels of ${found.space}, but --data takes grey, RGB or RGBA`);
  const leastTileSize = Math.ceil(Math.max(width, height) / MAX_TILES_A_SIDE);
  if (tileSize < leastTileSize) {
    const need = `a texture has at most ${MAX_TILES_A_SIDE} tiles a side, so --tile-size must be at least ${leastTileSize}`;
    throw new Error(`${image} is ${width}×${height}, but ${need}`);
  }
  const [has16Bits, isGrey] = [depth === "ushort", channels === 1];
  const isExact = isData && (format ?? "png") === "png";
  const storedShape = {
    width,
    height,
    channels: isExact && isGrey ? 1 : 4,
    sampleBytes: isExact && has16Bits ? 2 : 1,
  } as const;
  const turn = turnOf(found.orientation);
  return { storedShape, shape: uprightShape(storedShape, turn), hasAlpha, has16Bits, isGrey, turn };
}

function requireRoom(folder: string, { shape, turn }: ImageInfo): void {
  const { bavail, bsize, blocks } = statfsSync(folder);
  const need = bytesOf(shape) * (turn ? 2 : 1.25);
  // Some network disks report no size at all.
  if (blocks === 0 || bavail * bsize >= need) return;
  const [needed, free] = [need, bavail * bsize].map((bytes) => `${Math.ceil(bytes / 2 ** 20)} MiB`);
  throw new Error(`the decoded image needs ${needed} on the disk of OUT while it is cut, and ${free} is free`);
}

export async function decodeImage(
  sharp: Sharp,
  { image, isData }: CutOptions,
  info: ImageInfo,
  folder: string,
  progress: Progress,
): Promise<Raster> {
  requireRoom(folder, info);
  const { storedShape, has16Bits, turn } = info;
  const { channels, sampleBytes } = storedShape;
  const path = join(folder, "stored.v");
  const pipeline = sharp(image, { ...ANY_SIZE, ignoreIcc: isData, failOn: "error" });
  // sharp would take 16 bits with a profile to Display P3, and leave them there.
  if (has16Bits && !isData) pipeline.pipelineColourspace("srgb");
  if (channels === 4) pipeline.ensureAlpha();
  const show = (): void =>
    progress.show("Decoding", statSync(path, { throwIfNoEntry: false })?.size ?? 0, bytesOf(storedShape));
  const timer = setInterval(show, POLL_MS);
  await pipeline
    .toColourspace(colourspaceOf(channels, sampleBytes))
    .toFile(path)
    .catch((error) => failToRead(image, error))
    .finally(() => clearInterval(timer));
  show();
  const stored = new Raster(path, storedShape, VIPS_HEADER_BYTES);
  return turn ? turnInto(join(folder, "upright"), stored, turn, progress).finally(() => stored.remove()) : stored;
}
