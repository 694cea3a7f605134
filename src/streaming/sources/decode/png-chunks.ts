// The container of a PNG file: a signature, then chunks of | length | type | data | CRC of type and data |.
import { crc32 } from "../../../device/saved-state/crc32.js";
import { DamagedFile, hasText, viewOf } from "./bytes.js";

const SIGNATURE = "\x89PNG\r\n\x1a\n";
const CHUNK_OVERHEAD = 12;
const WANTED_CHUNKS = ["IHDR", "PLTE", "tRNS", "iCCP", "cICP", "eXIf"] as const;

export const enum ColourType {
  Grey = 0,
  Rgb = 2,
  Palette = 3,
  GreyAlpha = 4,
  Rgba = 6,
}

/** The data of the first chunk of each type that matters here, and of every IDAT. */
export type PngChunks = { readonly [Type in (typeof WANTED_CHUNKS)[number]]?: Uint8Array } & {
  readonly IDAT: readonly Uint8Array[];
};

export function isPng(bytes: Uint8Array): boolean {
  return hasText(bytes, 0, SIGNATURE);
}

export function readChunks(bytes: Uint8Array): PngChunks {
  const view = viewOf(bytes);
  const found: Record<string, Uint8Array> = {};
  const IDAT: Uint8Array[] = [];
  for (let at = SIGNATURE.length; at + CHUNK_OVERHEAD <= bytes.length && !hasText(bytes, at + 4, "IEND"); ) {
    const end = at + 8 + view.getUint32(at);
    if (end + 4 > bytes.length) break;
    const type = hasText(bytes, at + 4, "IDAT") ? "IDAT" : WANTED_CHUNKS.find((name) => hasText(bytes, at + 4, name));
    if (type && crc32(bytes.subarray(at + 4, end)) !== view.getUint32(end))
      throw new DamagedFile(`has a damaged ${type} chunk`);
    if (type === "IDAT" && end > at + 8) IDAT.push(bytes.subarray(at + 8, end));
    else if (type) found[type] ??= bytes.subarray(at + 8, end);
    at = end + 4;
  }
  return { ...found, IDAT };
}

function chunkOf(type: string, data: Uint8Array): Uint8Array<ArrayBuffer> {
  const chunk = new Uint8Array(data.length + CHUNK_OVERHEAD);
  const view = viewOf(chunk);
  view.setUint32(0, data.length);
  chunk.set(new TextEncoder().encode(type), 4);
  chunk.set(data, 8);
  view.setUint32(data.length + 8, crc32(chunk.subarray(4, -4)));
  return chunk;
}

/** A file of 8-bit samples. Each of `rows` starts with its filter, and 0 is none. */
export async function writePng(
  width: number,
  height: number,
  colourType: ColourType,
  rows: Uint8Array<ArrayBuffer>,
  { cICP, iCCP }: Partial<PngChunks> = {},
): Promise<Blob> {
  const IHDR = new Uint8Array(13);
  viewOf(IHDR).setUint32(0, width);
  viewOf(IHDR).setUint32(4, height);
  IHDR.set([8, colourType], 8);
  const deflated = new Response(new Blob([rows]).stream().pipeThrough(new CompressionStream("deflate")));
  const IDAT = new Uint8Array(await deflated.arrayBuffer());
  const signature = Uint8Array.from(SIGNATURE, (character) => character.charCodeAt(0));
  const chunks = Object.entries({ IHDR, cICP, iCCP, IDAT, IEND: new Uint8Array(0) });
  return new Blob([signature, ...chunks.flatMap(([type, data]) => (data ? [chunkOf(type, data)] : []))]);
}
