// Noise in every tile format, with the colours that the format's specification says it decodes to.
// A compressed block is of one colour, which is simple to encode and still shows a block that is out of place.
import { inLinearLight, noise } from "./reference.js";

/** Little-endian bytes of `[value, bitCount]` fields, from the lowest bit on. */
function packBits(byteCount, ...fields) {
  const bits = fields.reduceRight((rest, [value, bitCount]) => (rest << BigInt(bitCount)) | BigInt(value), 0n);
  return Array.from({ length: byteCount }, (_, at) => Number((bits >> BigInt(8 * at)) & 255n));
}

const widen = (value, bitCount) => (value << (8 - bitCount)) | (value >> (2 * bitCount - 8));
const fromHalfBits = (bits) => (1 + (bits & 1023) / 1024) * 2 ** ((bits >> 10) - 15);
const twice = (value, bitCount) => Array(2).fill([value, bitCount]);

// Each gives `[bytes, color]` for a wanted colour. Both ends of a block's range are equal, and its indices are 0.
function bc1([red, green, blue]) {
  const [r, g, b] = [red >> 3, green >> 2, blue >> 3];
  return [packBits(8, ...twice((r << 11) | (g << 5) | b, 16)), [widen(r, 5), widen(g, 6), widen(b, 5), 255]];
}

const bc4Bytes = (value) => packBits(8, ...twice(value, 8));

/** The differential mode with no difference. Its first table adds 2 for the index 0. */
function etc2(color) {
  const bases = color.slice(0, 3).map((value) => value >> 3);
  const decoded = bases.map((base) => Math.min(widen(base, 5) + 2, 255));
  return [
    [...bases.map((base) => base << 3), 0b10, 0, 0, 0, 0],
    [...decoded, 255],
  ];
}

/** Table 13 adds nothing for the index 4. */
const eacBytes = (value) => [value, 0x1d, 0x92, 0x49, 0x24, 0x92, 0x49, 0x24];
const fromEac11 = (value) => ((value * 8 + 4) * 255) / 2047;
const withAlpha = (alphaBytes, alpha, [bytes, color]) => [[...alphaBytes, ...bytes], color.with(3, alpha)];
const isHole = ([, , , alpha]) => alpha % 4 === 0;

const BLOCK_ENCODERS = {
  // With equal ends, the index 3 is transparent.
  bc1: (color) => (isHole(color) ? [packBits(8, [0, 32], [2 ** 32 - 1, 32]), [0, 0, 0, 0]] : bc1(color)),
  bc2: (color) => withAlpha(Array(8).fill((color[3] >> 4) * 17), (color[3] >> 4) * 17, bc1(color)),
  bc3: (color) => withAlpha(bc4Bytes(color[3]), color[3], bc1(color)),
  bc4: ([red]) => [bc4Bytes(red), [red, 0, 0, 255]],
  bc5: ([red, green]) => [[red, green].flatMap(bc4Bytes), [red, green, 0, 255]],
  // The mode of one region with ends of 10 bits. These decode to between 4 and 1,020.
  bc6h(color) {
    const ends = color.slice(0, 3).map((value) => 562 + value);
    const fields = ends.map((end) => [end, 10]);
    const values = ends.map((end) => fromHalfBits(((end * 64 + 32) * 31) >> 6));
    return [packBits(16, [0b00011, 5], ...fields, ...fields), [...values.map((value) => value * 255), 255]];
  },
  // Mode 6, whose ends have 7 bits and a last one of 0.
  bc7: (color) => [
    packBits(16, [1 << 6, 7], ...color.flatMap((value) => twice(value >> 1, 7))),
    color.map((value) => value & 254),
  ],
  "etc2-rgb8unorm": etc2,
  // Without the bit for "opaque", the index 2 is transparent.
  "etc2-rgb8a1": (color) => (isHole(color) ? [packBits(8, [0, 32], [0xffff, 16]), [0, 0, 0, 0]] : etc2(color)),
  "etc2-rgba8": (color) => withAlpha(eacBytes(color[3]), color[3], etc2(color)),
  "eac-r11": ([red]) => [eacBytes(red), [fromEac11(red), 0, 0, 255]],
  "eac-rg11": ([red, green]) => [[red, green].flatMap(eacBytes), [fromEac11(red), fromEac11(green), 0, 255]],
  // A void-extent block.
  astc: (color) => [[0xfc, 0xfd, ...Array(6).fill(255), ...color.flatMap((value) => [value, value])], color],
};

/** What a byte of noise is multiplied by in a float format: past 1, and for 32 bits past all that 16 bits hold. */
const FLOAT_FACTORS = { "16float": -4, "32float": 1000 };

function plainEncoder(format) {
  const channelCount = format.match(/^[rgba]+/)[0].length;
  const factor = FLOAT_FACTORS[format.slice(channelCount)];
  return (color) => {
    const values = color.slice(0, channelCount).map((value) => value * (factor ?? 1));
    const sampled = values.map((value) => (factor ? value * 255 : value));
    return [values, [...sampled, ...[0, 0, 0, 255].slice(channelCount)]];
  };
}

/**
 * `picture` is what sampling gives, times 255, and `gain` brings that between 0 and 255. `source` is a tile source of it,
 * for a cache of `layout`. It supplies the first level of its tail if it is compressed.
 */
export function noiseIn(format, seed = 0) {
  const family = Object.keys(BLOCK_ENCODERS).find((start) => format.startsWith(start));
  const encode = family ? BLOCK_ENCODERS[family] : plainEncoder(format);
  const [blockWidth, blockHeight] = (format.match(/(\d+)x(\d+)/)?.slice(1) ?? Array(2).fill(family ? 4 : 1)).map(
    Number,
  );
  let tileSize = 24;
  while (tileSize % blockWidth !== 0 || tileSize % blockHeight !== 0) tileSize++;
  const border = blockWidth === blockHeight ? blockWidth : tileSize / 2;
  const [width, height] = [tileSize * 4 - 9, tileSize * 3 + 5];
  const grain = noise(width, height, seed);
  const encoded = new Map();
  /** Blocks start at the outer corner of the first tile's border. */
  const blockAt = (level, x, y) => {
    const [column, row] = [Math.floor((x + border) / blockWidth), Math.floor((y + border) / blockHeight)];
    const key = (level << 20) | (row << 10) | column;
    if (!encoded.has(key)) encoded.set(key, encode(grain.texel(level, column, row)));
    return encoded.get(key);
  };
  const stored = { width, height, texel: (level, x, y) => blockAt(level, x, y)[1] };
  const isFloat = format.endsWith("float");

  function loadTile(level, column, row) {
    const values = [];
    for (let y = -border; y < tileSize + border; y += blockHeight)
      for (let x = -border; x < tileSize + border; x += blockWidth)
        values.push(...blockAt(level, column * tileSize + x, row * tileSize + y)[0]);
    return (isFloat && !family ? Float32Array : Uint8Array).from(values);
  }

  function loadTail() {
    const [columns, rows] = [width, height].map((size) => Math.ceil(size / 8));
    const texels = Array.from({ length: columns * rows }, (_, at) =>
      stored.texel(3, at % columns, Math.floor(at / columns)),
    );
    return [isFloat ? Float32Array.from(texels.flat(), (value) => value / 255) : Uint8ClampedArray.from(texels.flat())];
  }

  const factor = family === "bc6h" ? 4.5 : FLOAT_FACTORS[format.match(/\d+float$/)?.[0]];
  return {
    layout: { slotCount: 25, tileSize, border },
    picture: format.endsWith("-srgb") ? inLinearLight(stored) : stored,
    gain: factor ? 1 / (255 * factor) : 1,
    source: { width, height, tileFormat: format, loadTile, ...(family && { loadTail }) },
    tailOptions: { ownTailLevels: family ? 1 : 0, weighsByAlpha: !isFloat },
  };
}

/** A frame of the picture as a target of bytes holds it. */
export const asBytes = (values, gain) => values.map((value) => Math.max(0, Math.min(value * gain, 255)));
