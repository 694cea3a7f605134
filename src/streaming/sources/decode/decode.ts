// Turns a file or a bitmap into the texels of a format. The same code runs in the workers and, without them, in the page.
import { formatInfo, type TileFormat } from "../../formats.js";
import { type Pixels, toFloats } from "../pixels.js";
import type { BasisModule } from "./basis.js";
import { bitmapOptions, decodeInBrowser, type Reading, readBitmap } from "./bitmap.js";
import { BadFile, DamagedFile } from "./bytes.js";
import { decodeKtx2, isKtx2 } from "./ktx2.js";
import { hideMetadata, isTurned } from "./metadata.js";
import { decodePng, readHeader } from "./png.js";
import { isPng, readChunks } from "./png-chunks.js";
import { applyProfile, hasProfile } from "./png-profile.js";

export interface Job extends Reading {
  /** The job owns it: bytes may be changed, and the others are closed. */
  readonly input: Uint8Array | ImageBitmap | VideoFrame;
  readonly format: TileFormat;
  /** Whether to turn the texels as the file's EXIF data says. */
  readonly isUpright: boolean;
  /** The folder of `basis_transcoder.js`. */
  readonly transcoderUrl?: string;
}

export interface Decoded extends Pixels {
  /** Whether these bytes are from 16-bit samples that look like data. */
  readonly hasLostBits?: boolean;
}

type FindTranscoder = () => Promise<BasisModule>;

function failNoTranscoder(): never {
  throw new Error("is Basis Universal, which needs the option transcoder");
}

function toBytes(pixels: Pixels): Pixels<Uint8Array> {
  const { data } = pixels;
  if (data instanceof Uint8Array) return { ...pixels, data };
  const bytes = new Uint8Array(data.length);
  for (let at = 0; at < data.length; at++) bytes[at] = data[at] / 257 + 0.5;
  return { ...pixels, data: bytes };
}

/** Null if it is for the browser to decode. */
async function decodeOwnPng(bytes: Uint8Array, job: Job, isFloat: boolean): Promise<Decoded | null> {
  try {
    const chunks = readChunks(bytes);
    if (job.isUpright && chunks.eXIf && isTurned(chunks.eXIf)) return null;
    const stored = await decodePng(chunks, job.maxTexels);
    if (isFloat) return stored;
    const { depth, isGrey } = readHeader(chunks);
    const pixels = hasProfile(chunks) && !job.isData ? await applyProfile(toBytes(stored), chunks) : toBytes(stored);
    return { ...pixels, hasLostBits: depth === 16 && (isGrey || job.isData) };
  } catch (error) {
    // Browsers forgive some damage, and a picture need not be exact.
    const mayBeForgiven = error instanceof DamagedFile && !job.isData && !isFloat;
    if (mayBeForgiven && typeof createImageBitmap === "function") return null;
    throw error;
  }
}

async function decodeFile(bytes: Uint8Array, job: Job, findTranscoder: FindTranscoder): Promise<Decoded> {
  const format = formatInfo(job.format);
  if (isKtx2(bytes)) return decodeKtx2(bytes, format, job.maxTexels, findTranscoder);
  if (format.isCompressed) throw new BadFile(`is not a KTX2 file, which tiles of ${format.name} must be`);
  const png = isPng(bytes) && (await decodeOwnPng(bytes, job, format.isFloat));
  if (png) return png;
  const isData = job.isData || format.isFloat;
  hideMetadata(bytes, { orientation: !job.isUpright, profile: isData });
  return decodeInBrowser(new Blob([bytes as Uint8Array<ArrayBuffer>]), { ...job, isData });
}

async function decodeDrawable(input: ImageBitmap | VideoFrame, { isData, translucency }: Job): Promise<Pixels> {
  if (!("codedWidth" in input)) return readBitmap(input, translucency);
  const bitmap = await createImageBitmap(input, bitmapOptions(isData));
  try {
    return await readBitmap(bitmap, translucency);
  } finally {
    bitmap.close();
  }
}

/** Gives blocks for a compressed format, floats with its channels for a float format, and otherwise RGBA bytes. */
export async function decode(job: Job, findTranscoder: FindTranscoder = failNoTranscoder): Promise<Decoded> {
  const { input } = job;
  const { isFloat, isCompressed, channelCount } = formatInfo(job.format);
  const pixels = await ("close" in input
    ? decodeDrawable(input, job).finally(() => input.close())
    : decodeFile(input, job, findTranscoder));
  return isFloat && !isCompressed ? toFloats(pixels, channelCount) : pixels;
}
