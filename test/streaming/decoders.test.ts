// Plan: our PNG and KTX2 decoders give the samples that a plain encoder stored, for every kind of file; a damaged
// file gives a tile of the right size or an error that names it; and no header makes them allocate much.
import { deflateSync } from "node:zlib";
import { encodeToKTX2 } from "ktx2-encoder";
import { pyramidSource } from "miptail/streaming";
import sharp from "sharp";
import { afterEach, describe, expect, test, vi } from "vitest";
import { loadTranscoder } from "../support/basis.js";
import { bigEndian, imageOf, ktx2Of, loadTile, pngHeader, pngOf, waves } from "../support/images.js";
import { seededRandom } from "../support/random.js";

const ROUNDS = Number(process.env.MIPTAIL_FUZZ_ROUNDS ?? 300);
const SIDE = 12;
const SAMPLES_BY_COLOUR_TYPE = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
const DEPTHS_BY_COLOUR_TYPE = { 0: [1, 2, 4, 8, 16], 2: [8, 16], 3: [1, 2, 4, 8], 4: [8, 16], 6: [8, 16] };
const KINDS = Object.entries(DEPTHS_BY_COLOUR_TYPE).flatMap(([type, depths]) =>
  depths.flatMap((depth) => [0, 1].map((interlace) => ({ type: Number(type), depth, interlace }))),
);
/** The pass of each texel of an 8 × 8 block. */
const ADAM7 = ["16462646", "77777777", "56565656", "77777777", "36463646", "77777777", "56565656", "77777777"];

function decode(bytes, options = {}, side = SIDE) {
  const pyramid = { width: side, height: side, fileSize: side, file: () => bytes };
  return loadTile(pyramidSource(pyramid, { tileSize: side, border: 0 }, options), 0, 0, 0);
}

function filtered(filter, row, above, back) {
  return row.map((byte, at) => {
    const [a, b, c] = [row[at - back] ?? 0, above[at] ?? 0, above[at - back] ?? 0];
    const nearest = [a, b, c].sort((p, q) => Math.abs(a + b - c - p) - Math.abs(a + b - c - q))[0];
    return (byte - [0, a, b, (a + b) >> 1, nearest][filter]) & 255;
  });
}

/** The chunks of a random image with random filters, and its texels as RGBA from 0 to 1. */
function randomPng({ type, depth, interlace }, random, side = SIDE) {
  const [samples, most] = [SAMPLES_BY_COLOUR_TYPE[type], 2 ** depth - 1];
  const texels = Array.from({ length: side ** 2 }, () => Array.from({ length: samples }, () => random(most + 1)));
  const stream = [];
  for (const pass of interlace ? "1234567" : "0") {
    for (let y = 0, above = []; y < side; y++) {
      const held = texels.slice(y * side, (y + 1) * side).filter((_, x) => !interlace || ADAM7[y % 8][x % 8] === pass);
      if (held.length === 0) continue;
      const bits = held.flatMap((texel) => texel.map((sample) => sample.toString(2).padStart(depth, "0"))).join("");
      const row = bits.match(/.{1,8}/g).map((byte) => Number.parseInt(byte.padEnd(8, "0"), 2));
      const filter = random(5);
      stream.push(filter, ...filtered(filter, row, above, Math.ceil((samples * depth) / 8)));
      above = row;
    }
  }
  const palette = type === 3 ? Array.from({ length: most + 1 }, () => [0, 0, 0, 0].map(() => random(256))) : [];
  const clear = texels[0].flatMap((sample) => [sample >> 8, sample & 255]);
  const extras = [
    ...(type === 3 ? [["PLTE", palette.flatMap((colour) => colour.slice(0, 3))]] : []),
    ...(samples % 2 ? [["tRNS", type === 3 ? palette.map((colour) => colour[3]) : clear]] : []),
  ];
  const rgba = texels.flatMap((texel) => {
    if (type === 3) return palette[texel[0]].map((byte) => byte / 255);
    const alpha = samples % 2 ? (`${texel}` === `${texels[0]}` ? 0 : most) : texel.at(-1);
    return [...(samples < 3 ? [0, 0, 0] : [0, 1, 2]).map((at) => texel[at]), alpha].map((sample) => sample / most);
  });
  const data = deflateSync(Buffer.from(stream));
  const parts = [data.subarray(0, 5), [], data.subarray(5)].map((part) => ["IDAT", part]);
  return { chunks: [pngHeader(side, side, depth, type, interlace), ...extras, ...parts], rgba };
}

function mutate(original, random) {
  const bytes = Buffer.from(original);
  for (let count = 1 + random(3); count > 0; count--)
    bytes[random(bytes.length)] = [0, 1, 0x7f, 0xff, random(256), random(256)][random(6)];
  return random(8) ? bytes : bytes.subarray(0, random(bytes.length));
}

/** A fault of ours would be a `TypeError` or a `RangeError`. Says whether the file was taken. */
async function expectTileOrRefusal(loading, length) {
  const outcome = await loading.catch((error) => error);
  if (!(outcome instanceof Error)) expect(outcome).toHaveLength(length);
  else
    expect(`${outcome.cause?.name} ${outcome.message}`).toMatch(/^(BadFile|Error|undefined) file \(0, 0\) of level 0 /);
  return !(outcome instanceof Error);
}

/** Gives a function that gives the length of the largest array of bytes that has been made since. */
function watchAllocations() {
  let largest = 0;
  const construct = (Bytes, args, target) => {
    if (typeof args[0] === "number") largest = Math.max(largest, args[0]);
    return Reflect.construct(Bytes, args, target);
  };
  vi.stubGlobal("Uint8Array", new Proxy(Uint8Array, { construct }));
  return () => largest;
}

afterEach(() => void vi.unstubAllGlobals());

describe("PNG", () => {
  test.each(KINDS)("colour type $type, $depth bits, interlace $interlace", async (kind) => {
    for (const side of [1, 3, 13]) {
      const { chunks, rgba } = randomPng(kind, seededRandom(side), side);
      const bytes = rgba.map((value) => Math.round(value * 255));
      expect(await decode(pngOf(chunks), { tileFormat: "rgba32float" }, side)).toEqual(Float32Array.from(rgba));
      expect([...(await decode(pngOf(chunks), { tileFormat: "rgba8unorm" }, side))]).toEqual(bytes);
      // libpng agrees that this is what the file holds.
      if (kind.depth < 16) expect([...(await sharp(pngOf(chunks)).ensureAlpha().raw().toBuffer())]).toEqual(bytes);
    }
  });

  test("damage to a file, or to a chunk under a right CRC, is survived", async () => {
    const random = seededRandom(1);
    const outcomes = new Set();
    for (let round = 0; round < ROUNDS; round++) {
      const { chunks } = randomPng(KINDS[random(KINDS.length)], random);
      const target = random(chunks.length);
      const damaged = chunks.map(([type, data], at) => [
        type,
        at === target && data.length ? mutate(data, random) : data,
      ]);
      for (const file of [pngOf(damaged), mutate(pngOf(chunks), random)])
        outcomes.add(await expectTileOrRefusal(decode(file, { tileFormat: "rgba8unorm" }), SIDE * SIDE * 4));
    }
    expect(outcomes.size).toBe(2);
  });

  test.each([
    ["is too large", 2 ** 32 - 1, Buffer.alloc(1), "more than the 4194304 texels"],
    ["is one texel too large", 2049, Buffer.alloc(2049 * 2050), "more than the 4194304 texels"],
    ["claims more than its bytes could hold", 2048, Buffer.alloc(1), "is cut short"],
    ["inflates to far more than it needs", SIDE, Buffer.alloc(1 << 26), null],
  ])("a file that %s takes little memory", async (_, side, stream, refusal) => {
    const file = pngOf([pngHeader(side, side, 8, 0), ["IDAT", deflateSync(stream)]]);
    const largest = watchAllocations();
    if (refusal) await expect(decode(file)).rejects.toThrow(refusal);
    else expect(await decode(file)).toHaveLength(SIDE * SIDE * 4);
    expect(largest()).toBeLessThan(1 << 16);
    expect(largest() > 0 || refusal !== null).toBe(true);
  });
});

describe("KTX2", () => {
  const random = seededRandom(2);
  const randomBytes = (length) => Uint8Array.from({ length }, () => random(256));
  const BC7 = { tileFormat: "bc7-rgba-unorm-srgb" };

  test.each([
    ["bc1-rgba-unorm", 133, 9 * 8],
    ["bc5-rg-unorm", 141, 9 * 16],
    ["bc7-rgba-unorm", 146, 9 * 16],
    ["etc2-rgb8unorm-srgb", 147, 9 * 8],
    ["eac-r11unorm", 153, 9 * 8],
    ["astc-4x4-unorm", 158, 9 * 16],
    ["astc-6x6-unorm", 165, 4 * 16],
    ["astc-12x12-unorm", 184, 16],
    ["rgba8unorm", 43, 144 * 4],
  ])("%s blocks are as stored, with or without zlib", async (tileFormat, vkFormat, length) => {
    const blocks = randomBytes(length);
    for (const isDeflated of [false, true])
      expect(await decode(ktx2Of(vkFormat, SIDE, SIDE, blocks, isDeflated), { tileFormat })).toEqual(blocks);
  });

  test("floats are as stored", async () => {
    const { data } = imageOf(SIDE, SIDE, (x, y) => [x / 3 - y * 1000], Float32Array);
    expect(await decode(ktx2Of(100, SIDE, SIDE, new Uint8Array(data.buffer)), { tileFormat: "r32float" })).toEqual(
      data,
    );
  });

  test.each([
    [
      "another format",
      () => ktx2Of(133, SIDE, SIDE, randomBytes(72)),
      "holds bc1-rgba-unorm, but the option tileFormat",
    ],
    ["Basis", () => ktx2Of(0, SIDE, SIDE, randomBytes(144)), "needs the option transcoder"],
    ["a PNG", () => pngOf([["IHDR", bigEndian(1)]]), "is not a KTX2 file"],
    ["a huge size", () => ktx2Of(145, 2 ** 16, 2 ** 16, randomBytes(16), true), "more than the 4194304 texels"],
    ["too few bytes", () => ktx2Of(145, 2048, 2048, randomBytes(16), true), "is cut short"],
  ])("a file of %s is refused before it takes memory", async (_, make, refusal) => {
    const [file, largest] = [make(), watchAllocations()];
    await expect(decode(file, BC7)).rejects.toThrow(refusal);
    expect(largest()).toBeLessThan(1 << 16);
  });

  test("damage to GPU blocks or to Basis is survived", async () => {
    const image = waves(SIDE, SIDE);
    const encode = (isUASTC) => encodeToKTX2(image.data, { isUASTC, generateMipmap: false, imageDecoder: () => image });
    const plain = [false, true].map((isDeflated) => ktx2Of(145, SIDE, SIDE, randomBytes(144), isDeflated));
    const files = [...plain, await encode(true), await encode(false)];
    const options = { ...BC7, transcoder: await loadTranscoder() };
    const before = await Promise.all(files.map((file) => decode(file, options)));
    const outcomes = new Set();
    for (let round = 0; round < ROUNDS; round++)
      for (const file of files) outcomes.add(await expectTileOrRefusal(decode(mutate(file, random), options), 144));
    expect(outcomes.size).toBe(2);
    expect(await Promise.all(files.map((file) => decode(file, options)))).toEqual(before);
    expect(options.transcoder.HEAP8.length).toBeLessThan(1 << 26);
  });
});
