// Makes the coarser levels of an image in memory.
import { type Pixels, TEXEL_BYTES } from "./pixels.js";

/** A few milliseconds of work, after which the page gets a turn. */
const TEXELS_PER_SLICE = 1 << 18;

/** Each texel is the mean of the four below it, weighted by alpha so that invisible colours do not bleed. */
function halveRow({ width, height, data }: Pixels, half: Pixels, y: number): void {
  const out = half.data;
  const upper = 2 * y * width * TEXEL_BYTES;
  const lower = Math.min(2 * y + 1, height - 1) * width * TEXEL_BYTES;
  for (let x = 0, to = y * half.width * TEXEL_BYTES; x < half.width; x++, to += TEXEL_BYTES) {
    const step = 2 * x + 1 < width ? TEXEL_BYTES : 0;
    const a = upper + 2 * x * TEXEL_BYTES;
    const b = a + step;
    const c = lower + 2 * x * TEXEL_BYTES;
    const d = c + step;
    const alphaSum = data[a + 3] + data[b + 3] + data[c + 3] + data[d + 3];
    out[to + 3] = (alphaSum + 2) >> 2;
    if (alphaSum === 4 * 255 || alphaSum === 0) {
      for (let at = 0; at < 3; at++)
        out[to + at] = (data[a + at] + data[b + at] + data[c + at] + data[d + at] + 2) >> 2;
      continue;
    }
    for (let at = 0; at < 3; at++) {
      const above = data[a + at] * data[a + 3] + data[b + at] * data[b + 3];
      out[to + at] = Math.round((above + data[c + at] * data[c + 3] + data[d + at] * data[d + 3]) / alphaSum);
    }
  }
}

/** Resolves to `levelCount` levels, of which the image is the first. */
export async function buildMipChain(image: Pixels, levelCount: number): Promise<Pixels[]> {
  const chain = [image];
  let sliceTexels = 0;
  while (chain.length < levelCount) {
    const finer = chain[chain.length - 1];
    const [width, height] = [(finer.width + 1) >> 1, (finer.height + 1) >> 1];
    const half = { width, height, data: new Uint8Array(width * height * TEXEL_BYTES) };
    for (let y = 0; y < height; y++) {
      halveRow(finer, half, y);
      sliceTexels += width;
      if (sliceTexels < TEXELS_PER_SLICE) continue;
      sliceTexels = 0;
      await new Promise((resolve) => setTimeout(resolve));
    }
    chain.push(half);
  }
  return chain;
}
