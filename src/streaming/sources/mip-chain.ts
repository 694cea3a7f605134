// Makes the coarser levels of an image in memory. Each texel is the mean of the four below it. Colours are weighted by
// alpha, so that invisible ones do not bleed, unless the channels are data.
import { createPatch, type Pixels, type Samples } from "./pixels.js";

/** About the time of one tile's upload, after which the page gets a turn. */
const TEXELS_PER_STEP = 1 << 14;

const enum Bytes {
  Even = 0x00ff00ff,
  Halves = 0x00020002,
}

function halveTexel({ width, height, channels, data }: Pixels, half: Pixels, x: number, y: number, isData: boolean) {
  const step = 2 * x + 1 < width ? channels : 0;
  const a = (2 * y * width + 2 * x) * channels;
  const b = a + step;
  const c = 2 * y + 1 < height ? a + width * channels : a;
  const d = c + step;
  const to = (y * half.width + x) * channels;
  // An array of integers rounds down.
  const rounding = data instanceof Float32Array ? 0 : 0.5;
  for (let at = 0; at < channels; at++)
    half.data[to + at] = (data[a + at] + data[b + at] + data[c + at] + data[d + at]) / 4 + rounding;
  if (isData || channels !== 4) return;
  const alphaSum = data[a + 3] + data[b + 3] + data[c + 3] + data[d + 3];
  for (let at = 0; at < 3 && alphaSum > 0; at++) {
    const above = data[a + at] * data[a + 3] + data[b + at] * data[b + 3];
    half.data[to + at] = (above + data[c + at] * data[c + 3] + data[d + at] * data[d + 3]) / alphaSum + rounding;
  }
}

function wordsOf({ buffer, byteOffset, length }: Samples): Int32Array {
  return new Int32Array(buffer, byteOffset, length / 4);
}

/** RGBA bytes, two channels at a time. It leaves the texels whose alphas differ to `halveTexel`. */
function halveByteRows(finer: Pixels, half: Pixels, startRow: number, endRow: number, isData: boolean): void {
  const { width, height } = finer;
  const [words, out] = [wordsOf(finer.data), wordsOf(half.data)];
  const alphaMask = isData ? 0 : 0xff << 24;
  for (let y = startRow; y < endRow; y++) {
    const upper = 2 * y * width;
    const lower = 2 * y + 1 < height ? upper + width : upper;
    const to = y * half.width;
    for (let x = 0; x < width >> 1; x++) {
      const a = words[upper + 2 * x];
      const b = words[upper + 2 * x + 1];
      const c = words[lower + 2 * x];
      const d = words[lower + 2 * x + 1];
      const even = (a & Bytes.Even) + (b & Bytes.Even) + (c & Bytes.Even) + (d & Bytes.Even) + Bytes.Halves;
      const oddAbove = ((a >> 8) & Bytes.Even) + ((b >> 8) & Bytes.Even);
      const odd = oddAbove + ((c >> 8) & Bytes.Even) + ((d >> 8) & Bytes.Even) + Bytes.Halves;
      out[to + x] = ((even >> 2) & Bytes.Even) | (((odd >> 2) & Bytes.Even) << 8);
      if (((a ^ b) | (a ^ c) | (a ^ d)) & alphaMask) halveTexel(finer, half, x, y, isData);
    }
    if (width & 1) halveTexel(finer, half, width >> 1, y, isData);
  }
}

function halveRows(finer: Pixels, half: Pixels, startRow: number, endRow: number, isData: boolean): void {
  const { data, channels } = finer;
  if (channels === 4 && data.BYTES_PER_ELEMENT === 1 && data.byteOffset % 4 === 0) {
    halveByteRows(finer, half, startRow, endRow, isData);
    return;
  }
  for (let y = startRow; y < endRow; y++) for (let x = 0; x < half.width; x++) halveTexel(finer, half, x, y, isData);
}

function createHalf<Data extends Samples>(finer: Pixels<Data>): Pixels<Data> {
  const [across, down] = [finer.width, finer.height].map((side) => ({ start: 0, end: (side + 1) >> 1 }));
  return createPatch(finer, { across, down });
}

export function halve<Data extends Samples>(finer: Pixels<Data>, isData: boolean): Pixels<Data> {
  const half = createHalf(finer);
  halveRows(finer, half, 0, half.height, isData);
  return half;
}

/** Unlike a timer, a message is not held back for 4 ms, or for a second in a hidden tab. */
function nextTask(): Promise<void> {
  if (typeof MessageChannel !== "function") return new Promise((resolve) => setTimeout(resolve));
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(0);
  });
}

export async function halveInSteps<Data extends Samples>(finer: Pixels<Data>, isData: boolean): Promise<Pixels<Data>> {
  const half = createHalf(finer);
  const rowsPerStep = Math.ceil(TEXELS_PER_STEP / half.width);
  for (let y = 0; y < half.height; y += rowsPerStep) {
    if (half.height > rowsPerStep) await nextTask();
    halveRows(finer, half, y, Math.min(y + rowsPerStep, half.height), isData);
  }
  return half;
}

/** Resolves to `levelCount` levels, of which the image is the first. */
export async function buildMipChain(image: Pixels, levelCount: number, isData: boolean): Promise<Pixels[]> {
  const chain = [image];
  while (chain.length < levelCount) chain.push(await halveInSteps(chain[chain.length - 1], isData));
  return chain;
}
