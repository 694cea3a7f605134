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
  readonly values: Float32Array;
  /** How much of its width and height the texture covers. Its last column and row may count only in part. */
  readonly extent: Size;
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

let linearLightOfByte: Float32Array | undefined;

function srgbTable(): Float32Array {
  linearLightOfByte ??= Float32Array.from({ length: 256 }, (_, byte) =>
    byte <= 10 ? byte / 255 / 12.92 : ((byte / 255 + 0.055) / 1.055) ** 2.4,
  );
  return linearLightOfByte;
}

/** Shrinks each row by area, and gives the result with rows and columns swapped. */
function shrinkAndTranspose({ values, width, height, extent }: Picture, count: number): Picture {
  const shrunk = new Float32Array(count * height * 4);
  const step = extent.width / count;
  for (let index = 0; index < count; index++) {
    const start = index * step;
    const end = Math.min(start + step, width);
    for (let x = Math.floor(start); x < end; x++) {
      const share = (Math.min(x + 1, end) - Math.max(x, start)) / step;
      for (let y = 0, from = x * 4, to = index * height * 4; y < height; y++, from += width * 4, to += 4)
        for (let channel = 0; channel < 4; channel++) shrunk[to + channel] += share * values[from + channel];
    }
  }
  return { values: shrunk, width: height, height: count, extent: { width: extent.height, height: count } };
}

function resize(picture: Picture, { width, height }: Size): Picture {
  return shrinkAndTranspose(shrinkAndTranspose(picture, width), height);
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
    this.#weighsByAlpha = !format.isFloat && !texture.source.layers[layer]?.hasIndependentAlpha;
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

  /** Gives the texels as the GPU would sample them, and weighted. */
  #decode({ values, channelCount, firstTexel, texelsPerRow }: Rows, level: number, { width, height }: Size): Picture {
    const format = this.#format;
    const lightOfByte = format.isSrgb ? srgbTable() : null;
    const areHalves = values instanceof Uint16Array;
    const scale = format.isFloat ? 1 : 1 / 255;
    const decoded = new Float32Array(width * height * 4);
    for (let y = 0, to = 0; y < height; y++) {
      for (
        let x = 0, from = (firstTexel + y * texelsPerRow) * channelCount;
        x < width;
        x++, from += channelCount, to += 4
      ) {
        decoded[to + 3] = 1;
        for (let channel = 0; channel < format.channelCount; channel++) {
          const value = values[from + channel];
          if (lightOfByte && channel < 3) decoded[to + channel] = lightOfByte[value];
          else decoded[to + channel] = areHalves ? halfToNumber(value) : value * scale;
        }
        if (this.#weighsByAlpha)
          for (let channel = 0; channel < 3; channel++) decoded[to + channel] *= decoded[to + 3] + LEAST_WEIGHT;
      }
    }
    const extent = { width: this.#texture.width / 2 ** level, height: this.#texture.height / 2 ** level };
    return { values: decoded, width, height, extent };
  }

  /** Makes level `i` of the tail from `pictures[i]`, or from the level before once those have run out. */
  #pack(pictures: readonly Picture[]): TailImage {
    const sizes = this.#sizes;
    const texelWords = wordsPerTailTexel(this.#format);
    const { width, height } = pyramidSize(sizes[0], sizes.length);
    const words = new Uint32Array(width * height * texelWords);
    const floats = new Float32Array(words.buffer);
    let picture = pictures[0];
    for (const [index, size] of sizes.entries()) {
      picture = resize(pictures[index] ?? picture, size);
      const [left, top] = levelOrigin(sizes[0], index);
      for (let y = 0, from = 0; y < size.height; y++) {
        for (
          let x = 0, to = ((top + y) * width + left) * texelWords;
          x < size.width;
          x++, from += 4, to += texelWords
        ) {
          if (!this.#format.isFloat) words[to] = this.#toBytes(picture.values, from);
          else
            for (let channel = 0; channel < texelWords; channel++)
              floats[to + channel] = picture.values[from + channel];
        }
      }
    }
    return { words, width: width * texelWords, height };
  }

  #toBytes(values: Float32Array, at: number): number {
    const alpha = values[at + 3];
    const weight = this.#weighsByAlpha ? alpha + LEAST_WEIGHT : 1;
    let word = Math.round(alpha * 255) << 24;
    for (let channel = 0; channel < 3; channel++) {
      const value = values[at + channel] / weight;
      word |= Math.round((this.#format.isSrgb ? Math.sqrt(value) : value) * 255) << (8 * channel);
    }
    return word;
  }
}
