// Applies a PNG's colour profile. Only the browser can, so it is given the colours alone, as an opaque PNG.
import type { Pixels } from "../pixels.js";
import { decodeInBrowser } from "./bitmap.js";
import { readHeader } from "./png.js";
import { ColourType, type PngChunks, writePng } from "./png-chunks.js";

function withoutAlpha({ width, height, data }: Pixels<Uint8Array>, chunks: PngChunks): Promise<Blob> {
  // A profile for grey is refused in a file of colours.
  const { isGrey } = readHeader(chunks);
  const samples = isGrey ? 1 : 3;
  const rows = new Uint8Array(height * (1 + width * samples));
  for (let texel = 0, to = 0; texel < width * height; texel++) {
    if (texel % width === 0) to++;
    for (let sample = 0; sample < samples; sample++) rows[to++] = data[texel * 4 + sample];
  }
  return writePng(width, height, isGrey ? ColourType.Grey : ColourType.Rgb, rows, chunks);
}

export function hasProfile({ iCCP, cICP }: PngChunks): boolean {
  return Boolean(iCCP ?? cICP);
}

export async function applyProfile(stored: Pixels<Uint8Array>, chunks: PngChunks): Promise<Pixels<Uint8Array>> {
  const shown = await decodeInBrowser(await withoutAlpha(stored, chunks), {
    isData: false,
    translucency: "rounded",
    maxTexels: stored.width * stored.height,
  });
  for (let at = 3; at < shown.data.length; at += 4) shown.data[at] = stored.data[at];
  return shown;
}
