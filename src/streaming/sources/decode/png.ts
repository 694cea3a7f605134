// Gives the samples that a PNG file stores. A browser gives only 8 bits of them, and only through a canvas, which
// multiplies them by alpha and which privacy settings may scramble.
import type { Pixels } from "../pixels.js";
import { BadFile, inflate, requireSize, viewOf } from "./bytes.js";
import { ColourType, type PngChunks } from "./png-chunks.js";

const enum Filter {
  None,
  Left,
  Up,
  Mean,
  Paeth,
}

const SHAPES: Readonly<Record<number, { samples: number; depths: readonly number[] } | undefined>> = {
  [ColourType.Grey]: { samples: 1, depths: [1, 2, 4, 8, 16] },
  [ColourType.Rgb]: { samples: 3, depths: [8, 16] },
  [ColourType.Palette]: { samples: 1, depths: [1, 2, 4, 8] },
  [ColourType.GreyAlpha]: { samples: 2, depths: [8, 16] },
  [ColourType.Rgba]: { samples: 4, depths: [8, 16] },
};

/** The first column and row of each pass, and the steps to the next. */
const ONE_PASS = [[0, 0, 1, 1]];
// biome-ignore format: one line shows the pattern
const INTERLACED_PASSES = [[0, 0, 8, 8], [4, 0, 8, 8], [0, 4, 4, 8], [2, 0, 4, 4], [0, 2, 2, 4], [1, 0, 2, 2], [0, 1, 1, 2]];

export interface PngHeader {
  readonly width: number;
  readonly height: number;
  /** The bits of a sample. */
  readonly depth: number;
  readonly colourType: ColourType;
  /** Of each texel. */
  readonly samples: number;
  readonly isGrey: boolean;
  readonly isInterlaced: boolean;
}

type Row = Uint8Array | Uint16Array;
/** Turns `count` texels of a row into RGBA, at `to` and every `step` after it. */
type RowWriter = (row: Row, count: number, out: Row, to: number, step: number) => void;

export function readHeader({ IHDR }: PngChunks): PngHeader {
  if (IHDR?.length !== 13) throw new BadFile("has no PNG header");
  const [depth, colourType, compression, filter, interlace] = IHDR.subarray(8);
  const shape = SHAPES[colourType];
  if (!shape?.depths.includes(depth) || compression !== 0 || filter !== 0 || interlace > 1)
    throw new BadFile("has an unknown kind of PNG header");
  const [width, height] = [viewOf(IHDR).getUint32(0), viewOf(IHDR).getUint32(4)];
  const isGrey = colourType === ColourType.Grey || colourType === ColourType.GreyAlpha;
  return { width, height, depth, colourType, samples: shape.samples, isGrey, isInterlaced: interlace === 1 };
}

function paeth(left: number, up: number, upLeft: number): number {
  const toLeft = Math.abs(up - upLeft);
  const toUp = Math.abs(left - upLeft);
  const toUpLeft = Math.abs(left + up - 2 * upLeft);
  return toLeft <= toUp && toLeft <= toUpLeft ? left : toUp <= toUpLeft ? up : upLeft;
}

/** In place. `back` is the distance to the same byte of the texel on the left. */
function unfilter(filter: number, row: Uint8Array, above: Uint8Array, back: number): void {
  const { length } = row;
  if (filter === Filter.Left) {
    for (let at = back; at < length; at++) row[at] += row[at - back];
  } else if (filter === Filter.Up) {
    for (let at = 0; at < length; at++) row[at] += above[at];
  } else if (filter === Filter.Mean) {
    for (let at = 0; at < back; at++) row[at] += above[at] >> 1;
    for (let at = back; at < length; at++) row[at] += (row[at - back] + above[at]) >> 1;
  } else if (filter === Filter.Paeth) {
    for (let at = 0; at < back; at++) row[at] += above[at];
    for (let at = back; at < length; at++) row[at] += paeth(row[at - back], above[at], above[at - back]);
  } else if (filter !== Filter.None) {
    throw new BadFile("has damaged data");
  }
}

/** One sample in each element. */
function unpack(row: Uint8Array, depth: number, samples: Uint16Array): Row {
  if (depth === 8) return row;
  if (depth === 16) {
    for (let at = 0; at < samples.length; at++) samples[at] = (row[2 * at] << 8) | row[2 * at + 1];
    return samples;
  }
  for (let at = 0, bit = 0; at < samples.length; at++, bit += depth)
    samples[at] = (row[bit >>> 3] >> (8 - depth - (bit & 7))) & ((1 << depth) - 1);
  return samples;
}

/** An index past the palette is opaque black, as in browsers. */
function paletteWriter({ PLTE, tRNS }: PngChunks): RowWriter {
  if (!PLTE) throw new BadFile("has no palette");
  const palette = Uint8Array.from({ length: 256 * 4 }, (_, at) =>
    at % 4 === 3 ? (tRNS?.[at >> 2] ?? 255) : (PLTE[at - (at >> 2)] ?? 0),
  );
  return (row, count, out, to, step) => {
    for (let texel = 0; texel < count; texel++, to += step)
      for (let channel = 0; channel < 4; channel++) out[to + channel] = palette[row[texel] * 4 + channel];
  };
}

function sampleWriter({ depth, samples, isGrey }: PngHeader, { tRNS }: PngChunks): RowWriter {
  const opaque = depth === 16 ? 0xffff : 0xff;
  const scale = opaque / (2 ** depth - 1);
  const [green, blue] = isGrey ? [0, 0] : [1, 2];
  const hasAlpha = samples % 2 === 0;
  const [clearRed, clearGreen, clearBlue] = [0, green, blue].map((index) =>
    tRNS?.length === 2 * samples ? viewOf(tRNS).getUint16(2 * index) : -1,
  );
  return (row, count, out, to, step) => {
    if (samples === 4 && step === 4) return out.set(row, to);
    for (let at = 0; at < count * samples; at += samples, to += step) {
      const isClear = row[at] === clearRed && row[at + green] === clearGreen && row[at + blue] === clearBlue;
      out[to] = row[at] * scale;
      out[to + 1] = row[at + green] * scale;
      out[to + 2] = row[at + blue] * scale;
      out[to + 3] = hasAlpha ? row[at + samples - 1] : isClear ? 0 : opaque;
    }
  };
}

/** RGBA, in 16 bits if the file has them and in 8 otherwise. */
export async function decodePng(chunks: PngChunks, maxTexels: number): Promise<Pixels<Row>> {
  const header = readHeader(chunks);
  const { width, height, depth, samples } = header;
  requireSize(width, height, maxTexels);
  const write = header.colourType === ColourType.Palette ? paletteWriter(chunks) : sampleWriter(header, chunks);
  const passes = (header.isInterlaced ? INTERLACED_PASSES : ONE_PASS)
    .filter(([left, top]) => left < width && top < height)
    .map(([left, top, stepX, stepY]) => {
      const [columns, rows] = [Math.ceil((width - left) / stepX), Math.ceil((height - top) / stepY)];
      return { left, top, stepX, stepY, columns, rows, rowBytes: Math.ceil((columns * samples * depth) / 8) };
    });
  const length = passes.reduce((sum, { rows, rowBytes }) => sum + rows * (1 + rowBytes), 0);
  const filtered = await inflate(chunks.IDAT, length);
  const data = new (depth === 16 ? Uint16Array : Uint8Array)(width * height * 4);
  let at = 0;
  for (const { left, top, stepX, stepY, columns, rowBytes } of passes) {
    const unpacked = new Uint16Array(columns * samples);
    let above: Uint8Array = new Uint8Array(rowBytes);
    for (let y = top; y < height; y += stepY, at += 1 + rowBytes) {
      const row = filtered.subarray(at + 1, at + 1 + rowBytes);
      unfilter(filtered[at], row, above, Math.ceil((samples * depth) / 8));
      write(unpack(row, depth, unpacked), columns, data, (y * width + left) * 4, stepX * 4);
      above = row;
    }
  }
  return { width, height, channels: 4, data };
}
