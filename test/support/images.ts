// Makes image files and pyramids for tests, and works out by plain arithmetic what their tiles should hold.
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { crc32, deflateSync } from "node:zlib";
import sharp from "sharp";
import { seededRandom } from "./random.js";

/** An image is `{ width, height, channels, data }`. */
export function imageOf(width, height, texelAt, Samples = Uint8Array) {
  const channels = texelAt(0, 0).length;
  const data = new Samples(width * height * channels);
  for (let at = 0; at < width * height; at++) data.set(texelAt(at % width, Math.floor(at / width)), at * channels);
  return { width, height, channels, data };
}

export function opaqueNoise(width, height) {
  const random = seededRandom(width);
  return imageOf(width, height, () => [random(256), random(256), random(256), 255]);
}

/** Smooth enough for a lossy format. A shift of one texel is an error of 20. */
export function waves(width, height) {
  const wave = (x, y) => 110 + 90 * Math.sin(x / 4.5) * Math.cos(y / 4.5);
  return imageOf(width, height, (x, y) => [wave(x, y), wave(x, y) + 20, wave(x, y) + 40, 255]);
}

/** Past the edges it repeats the edge, or with `isWrapped` the whole image. */
export function texelOf({ width, height, channels, data }, x, y, isWrapped = false) {
  const place = (at, side) => (isWrapped ? ((at % side) + side) % side : Math.max(0, Math.min(at, side - 1)));
  const at = (place(y, height) * width + place(x, width)) * channels;
  return [...data.subarray(at, at + channels)];
}

/** Each channel by itself, which is right for data and for opaque colours. */
export function halved(image) {
  const meanAt = (x, y) => {
    const four = [0, 1, 2, 3].map((corner) => texelOf(image, 2 * x + (corner & 1), 2 * y + (corner >> 1)));
    return four[0].map((_, channel) => Math.round(four.reduce((sum, texel) => sum + texel[channel], 0) / 4));
  };
  return imageOf(Math.ceil(image.width / 2), Math.ceil(image.height / 2), meanAt, image.data.constructor);
}

export function tileOf(image, { tileSize, border }, x, y, isWrapped = false) {
  const [side, left, top] = [tileSize + 2 * border, x * tileSize - border, y * tileSize - border];
  return imageOf(side, side, (i, j) => texelOf(image, left + i, top + j, isWrapped), image.data.constructor).data;
}

/** Each `{ level, x, y, data }` of a texture. */
export function* tilesOf(image, layout, isWrapped = false) {
  for (let level = 0, pixels = image; ; level++, pixels = halved(pixels)) {
    const [columns, rows] = [pixels.width, pixels.height].map((side) => Math.ceil(side / layout.tileSize));
    for (let y = 0; y < rows; y++)
      for (let x = 0; x < columns; x++) yield { level, x, y, data: tileOf(pixels, layout, x, y, isWrapped) };
    if (columns * rows === 1) return;
  }
}

export function largestDifference(actual, expected) {
  if (actual.length !== expected.length) throw new Error(`${actual.length} values for ${expected.length}`);
  return expected.reduce((largest, value, at) => Math.max(largest, Math.abs(value - actual[at])), 0);
}

export function openImage({ width, height, channels, data }) {
  const image = sharp(data, { raw: { width, height, channels } });
  return data instanceof Uint16Array ? image.toColourspace(channels < 3 ? "grey16" : "rgb16") : image;
}

/** By path, from a leading slash. */
export function filesBelow(folder) {
  const paths = readdirSync(folder, { recursive: true }).filter((path) => statSync(join(folder, path)).isFile());
  return Object.fromEntries(paths.map((path) => [`/${path}`, readFileSync(join(folder, path))]));
}

/** The files that vips cuts from a sharp pipeline, with the options of its `tile`. */
export async function cutWithVips(pipeline, name, options) {
  const folder = mkdtempSync(join(tmpdir(), "miptail-"));
  try {
    await pipeline.tile(options).toFile(join(folder, name));
    return filesBelow(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export const bigEndian = (...words) => Buffer.from(new Uint32Array(words).buffer).swap32();

/** A PNG file of `[type, data]` chunks. */
export function pngOf(chunks) {
  const parts = [...chunks, ["IEND", []]].map(([type, data]) => {
    const body = Buffer.concat([Buffer.from(type), Buffer.from(data)]);
    return Buffer.concat([bigEndian(data.length), body, bigEndian(crc32(body))]);
  });
  return Buffer.concat([Buffer.from("\x89PNG\r\n\x1a\n", "latin1"), ...parts]);
}

export function pngHeader(width, height, depth, colourType, interlace = 0) {
  return ["IHDR", [...bigEndian(width, height), depth, colourType, 0, 0, interlace]];
}

/** RGBA bytes, with chunks of one's own. */
export function plainPng({ width, height, data }, chunks = []) {
  const rows = Array.from({ length: height }, (_, y) => [0, ...data.subarray(y * width * 4, (y + 1) * width * 4)]);
  return pngOf([pngHeader(width, height, 8, 6), ...chunks, ["IDAT", deflateSync(Buffer.from(rows.flat()))]]);
}

export function descriptorOf({ width, height }, tileSize, overlap, format, inner = "") {
  return `<?xml version="1.0" encoding="UTF-8"?>
<Image xmlns="http://schemas.microsoft.com/deepzoom/2008" Format="${format}" Overlap="${overlap}" TileSize="${tileSize}">
  <Size Width="${width}" Height="${height}"/>${inner}
</Image>`;
}

/** A `fetch` that answers from `files`, by path, and lists what it is asked for in `requests`. */
export function fetchFrom(files, requests = []) {
  return async (url) => {
    const { pathname, search } = new URL(url);
    requests.push(pathname + search);
    const body = files[decodeURIComponent(pathname)];
    return new Response(body, { status: body === undefined ? 404 : 200 });
  };
}

export const loadTile = (source, level, x, y) => source.loadTile(level, x, y, new AbortController().signal);

/** The largest difference in any tile of any level. */
export async function largestTileError(source, image, layout, isWrapped = false) {
  let largest = 0;
  for (const { level, x, y, data } of tilesOf(image, layout, isWrapped))
    largest = Math.max(largest, largestDifference(await loadTile(source, level, x, y), data));
  return largest;
}

/** A KTX2 file of one level, with no description of its data. */
export function ktx2Of(vkFormat, width, height, bytes, isDeflated = false) {
  const level = isDeflated ? deflateSync(bytes) : bytes;
  const header = [vkFormat, 1, width, height, 0, 0, 1, 1, isDeflated ? 3 : 0, ...Array(8).fill(0)];
  const words = Uint32Array.of(...header, 104, 0, level.length, 0, bytes.length, 0);
  return Buffer.concat([Buffer.from("\xabKTX 20\xbb\r\n\x1a\n", "latin1"), Buffer.from(words.buffer), level]);
}
