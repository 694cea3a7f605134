// Makes a layer's mip tail, from its coarsest tile or from the levels that its source supplies.
// A tail level spans the texture exactly, as a GPU's mipmap does, so it repeats whatever its size.
import type { FormatInfo } from "../streaming/formats.js";
import type { TailLevel, VirtualTexture } from "../streaming/index.js";
import { failType, typedArrayName } from "../validation/arguments.js";
import { fail } from "../validation/errors.js";
import { halfToNumber } from "./half-floats.js";
import { levelOrigin, pyramidSize, type Size, tailSizes, wordsPerTailTexel } from "./indirection-layout.js";
import type { TileValues } from "./tile-data.js";

/** RGBA in linear light, with colours times their weight. */
interface Picture extends Size {
  /** Valid until the next call, so that a large tile is never held as floats. */
  row(y: number): Float32Array;
  /** How much of its width and height the texture covers. Its last column and row may count only in part. */
  readonly extent: Size;
}

/** The share that a column or row of a picture has in one of a smaller picture. */
interface Overlap {
  readonly from: number;
  readonly to: number;
  readonly share: number;
}

/** Where the texels of a level are in an array. */
interface Rows {
  readonly values: TileValues | TailLevel;
  readonly channelCount: number;
  readonly firstTexel: number;
  readonly texelsPerRow: number;
}

export interface TailImage extends Size {
  readonly words: Uint32Array;
}

/** Added to alpha to give a colour's weight, so that an area that is all transparent keeps its mean colour. */
const LEAST_WEIGHT = 1 / 65536;

const byteTables = /* @__PURE__ */ new Map<boolean, Float32Array>();

/** What each byte is sampled as. */
function byteTable(isSrgb: boolean): Float32Array {
  let table = byteTables.get(isSrgb);
  if (table) return table;
  const toLinear = (value: number): number => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
  table = Float32Array.from({ length: 256 }, (_, byte) => (isSrgb ? toLinear(byte / 255) : byte / 255));
  byteTables.set(isSrgb, table);
  return table;
}

function listOverlaps(fromCount: number, extent: number, toCount: number): Overlap[] {
  const overlaps: Overlap[] = [];
  const step = extent / toCount;
  for (let to = 0; to < toCount; to++) {
    const start = to * step;
    const end = Math.min(start + step, fromCount);
    for (let from = Math.floor(start); from < end; from++)
      overlaps.push({ from, to, share: (Math.min(from + 1, end) - Math.max(from, start)) / step });
  }
  return overlaps;
}

function shrinkRow(row: Float32Array, overlaps: readonly Overlap[], shrunk: Float32Array): void {
  shrunk.fill(0);
  for (const { from, to, share } of overlaps) {
    shrunk[to * 4] += share * row[from * 4];
    shrunk[to * 4 + 1] += share * row[from * 4 + 1];
    shrunk[to * 4 + 2] += share * row[from * 4 + 2];
    shrunk[to * 4 + 3] += share * row[from * 4 + 3];
  }
}

/** By area. */
function resize(picture: Picture, { width, height }: Size): Picture {
  const across = listOverlaps(picture.width, picture.extent.width, width);
  const rowLength = width * 4;
  const shrunkRow = new Float32Array(rowLength);
  const values = new Float32Array(rowLength * height);
  let lastFrom = -1;
  for (const { from, to, share } of listOverlaps(picture.height, picture.extent.height, height)) {
    if (from !== lastFrom) shrinkRow(picture.row(from), across, shrunkRow);
    lastFrom = from;
    for (let at = 0; at < rowLength; at++) values[to * rowLength + at] += share * shrunkRow[at];
  }
  return { width, height, extent: { width, height }, row: (y) => values.subarray(y * rowLength, (y + 1) * rowLength) };
}

/** Fills `row` with texels as the GPU would sample them, from `values[start]` on. */
function decodeRow({ values, channelCount }: Rows, start: number, format: FormatInfo, row: Float32Array): void {
  for (let channel = 0; channel < format.channelCount; channel++) {
    const valueOfByte = format.isFloat ? null : byteTable(format.isSrgb && channel < 3);
    const areHalves = values instanceof Uint16Array;
    for (let from = start + channel, to = channel; to < row.length; from += channelCount, to += 4) {
      if (valueOfByte) row[to] = valueOfByte[values[from]];
      else row[to] = areHalves ? halfToNumber(values[from]) : values[from];
    }
  }
}

function weighByAlpha(row: Float32Array): void {
  for (let at = 0; at < row.length; at += 4) {
    const weight = row[at + 3] + LEAST_WEIGHT;
    row[at] *= weight;
    row[at + 1] *= weight;
    row[at + 2] *= weight;
  }
}

/** A texel of a picture as the word of four bytes that the shaders read. */
function toTailWord(row: Float32Array, at: number, isWeighted: boolean, isSrgb: boolean): number {
  const alpha = row[at + 3];
  const scale = isWeighted ? 1 / (alpha + LEAST_WEIGHT) : 1;
  let word = (alpha * 255 + 0.5) << 24;
  for (let channel = 0; channel < 3; channel++) {
    const value = row[at + channel] * scale;
    word |= ((isSrgb ? Math.sqrt(value) : value) * 255 + 0.5) << (8 * channel);
  }
  return word;
}

/** Refuses what `loadTail` gave, unless it is the first levels of the texture's tail. */
export function checkSuppliedTail(levels: unknown, texture: VirtualTexture, format: FormatInfo, path: string): void {
  if (!Array.isArray(levels)) failType(path, levels, "an array of levels");
  const sizes = tailSizes(texture);
  if (levels.length > sizes.length)
    fail("MIPTAIL-tail-size", `${path}.length`, levels.length, `the tail has ${sizes.length} levels`);
  const kinds = format.isFloat ? ["Float32Array"] : ["Uint8Array", "Uint8ClampedArray"];
  for (const [index, level] of levels.entries()) {
    const { width, height } = sizes[index];
    if (!kinds.includes(typedArrayName(level) ?? ""))
      failType(`${path}[${index}]`, level, `a ${kinds[0]} of RGBA texels`);
    const need = `level ${texture.levelCount + index} is ${width}×${height} RGBA texels, ${width * height * 4} values`;
    if (level.length !== width * height * 4) fail("MIPTAIL-tail-size", `${path}[${index}].length`, level.length, need);
  }
}

export class TailMaker {
  readonly #texture: VirtualTexture;
  readonly #format: FormatInfo;
  readonly #sizes: readonly Size[];
  readonly #weighsByAlpha: boolean;

  constructor(texture: VirtualTexture, layer: number, format: FormatInfo) {
    this.#texture = texture;
    this.#format = format;
    this.#sizes = tailSizes(texture);
    this.#weighsByAlpha =
      !format.isFloat && format.channelCount === 4 && !texture.source.layers[layer]?.hasIndependentAlpha;
  }

  /** Null if the coarsest level is one texel already. */
  fromTile(values: TileValues): TailImage | null {
    const { levels, cache } = this.#texture;
    const side = cache.tileSize + 2 * cache.border;
    const channelCount = values.length / side ** 2;
    const rows = { values, channelCount, firstTexel: cache.border * (side + 1), texelsPerRow: side };
    const last = levels.length - 1;
    return this.#sizes.length === 0 ? null : this.#pack([this.#decode(rows, last, levels[last])]);
  }

  /** Null if there are none. */
  fromLevels(levels: readonly TailLevel[]): TailImage | null {
    const pictures = levels.map((values, index) => {
      const size = this.#sizes[index];
      const rows = { values, channelCount: 4, firstTexel: 0, texelsPerRow: size.width };
      return this.#decode(rows, this.#texture.levelCount + index, size);
    });
    return pictures.length === 0 ? null : this.#pack(pictures);
  }

  #decode(rows: Rows, level: number, { width, height }: Size): Picture {
    // A channel that the format lacks stays 0, and alpha 1.
    const decoded = new Float32Array(width * 4);
    for (let at = 3; at < decoded.length; at += 4) decoded[at] = 1;
    const row = (y: number): Float32Array => {
      decodeRow(rows, (rows.firstTexel + y * rows.texelsPerRow) * rows.channelCount, this.#format, decoded);
      if (this.#weighsByAlpha) weighByAlpha(decoded);
      return decoded;
    };
    const extent = { width: this.#texture.width / 2 ** level, height: this.#texture.height / 2 ** level };
    return { row, width, height, extent };
  }

  /** Makes level `i` of the tail from `pictures[i]`, or from the level before once those have run out. */
  #pack(pictures: readonly Picture[]): TailImage {
    const sizes = this.#sizes;
    const { isFloat, isSrgb } = this.#format;
    const texelWords = wordsPerTailTexel(this.#format);
    const { width, height } = pyramidSize(sizes[0], sizes.length);
    const words = new Uint32Array(width * height * texelWords);
    const floats = new Float32Array(words.buffer);
    let picture = pictures[0];
    for (const [index, size] of sizes.entries()) {
      picture = resize(pictures[index] ?? picture, size);
      const [left, top] = levelOrigin(sizes[0], index);
      for (let y = 0; y < size.height; y++) {
        const row = picture.row(y);
        for (
          let from = 0, to = ((top + y) * width + left) * texelWords;
          from < row.length;
          from += 4, to += texelWords
        ) {
          if (!isFloat) words[to] = toTailWord(row, from, this.#weighsByAlpha, isSrgb);
          else for (let channel = 0; channel < texelWords; channel++) floats[to + channel] = row[from + channel];
        }
      }
    }
    return { words, width: width * texelWords, height };
  }
}
