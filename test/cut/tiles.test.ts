// Plan: what `miptail cut` writes, read back through `deepZoomSource` or sharp, is the image, at every level.
import { deepZoomSource } from "miptail/streaming";
import sharp from "sharp";
import { afterEach, describe, expect, test, vi } from "vitest";
import { loadTranscoder } from "../support/basis.js";
import {
  fetchFrom,
  halved,
  imageOf,
  largestDifference,
  largestTileError,
  loadTile,
  opaqueNoise,
  openImage,
  plainPng,
  tileOf,
  waves,
} from "../support/images.js";
import { seededRandom } from "../support/random.js";
import { cutImage } from "./support.js";

const LAYOUT = { tileSize: 16, border: 2 };
const SMALL = "--tile-size 16 --border 2";

function open({ files }, layout = LAYOUT, options = {}, requests = []) {
  vi.stubGlobal("fetch", fetchFrom(files, requests));
  return deepZoomSource("http://localhost/out.dzi", layout, options);
}

const texelsOf = (file) => sharp(file).ensureAlpha().raw().toBuffer();

afterEach(() => void vi.unstubAllGlobals());

describe.each([
  ["", false],
  ["--wrap", true],
])("png %s", (flag, isWrapped) => {
  test.each([
    [1, 1],
    [75, 41],
    [3, 64],
    [4200, 2],
  ])("of %i×%i is exact, in one request for each tile", async (width, height) => {
    const [image, requests] = [opaqueNoise(width, height), []];
    const source = await open(await cutImage(plainPng(image), `${SMALL} --format png ${flag}`), LAYOUT, {}, requests);
    expect(source.hasWrappedBorders ?? false).toBe(isWrapped);
    await loadTile(source, 0, 0, 0);
    expect(requests).toHaveLength(2);
    expect(await largestTileError(source, image, LAYOUT, isWrapped)).toBe(0);
  });

  test("serves a cache of another layout too", async () => {
    const [image, layout] = [opaqueNoise(75, 41), { tileSize: 7, border: 3 }];
    const source = await open(await cutImage(plainPng(image), `${SMALL} --format png ${flag}`), layout);
    expect(await largestTileError(source, image, layout)).toBe(0);
  });
});

test("without --wrap it has the files of plain Deep Zoom, as vips cuts them", async () => {
  const image = waves(300, 140);
  const { files } = await cutImage(plainPng(image));
  const sizes = await Promise.all(
    ["9/0_0", "9/1_0", "9/2_1", "8/1_0", "7/0_0", "0/0_0"].map(async (name) => {
      const { format, width, height } = await sharp(files[`/out_files/${name}.jpeg`]).metadata();
      return `${format} ${width}×${height}`;
    }),
  );
  expect(sizes).toEqual(["132×132", "136×132", "48×16", "26×70", "75×35", "1×1"].map((size) => `jpeg ${size}`));
  expect(Object.keys(files)).toHaveLength(2 + 6 + 2 + 8);
});

test.each([
  ["jpeg", "", 12],
  ["jpeg", "--quality 100 --data", 3],
  ["webp", "", 12],
  ["webp", "--quality 100", 0],
])("%s %s is within %i of its source", async (format, flags, tolerance) => {
  const image = waves(75, 41);
  const { files } = await cutImage(plainPng(image), `${SMALL} --format ${format} ${flags}`);
  const tile = await texelsOf(files[`/out_files/7/2_1.${format}`]);
  expect(largestDifference(tile, tileOf(image, LAYOUT, 2, 1))).toBeLessThanOrEqual(tolerance);
});

describe("alpha", () => {
  const splat = plainPng(imageOf(2, 1, (x) => (x ? [0, 0, 0, 255] : [255, 0, 0, 0])));

  test.each([
    ["png", "", [0, 0, 0, 128]],
    ["png", "--data", [128, 0, 0, 128]],
    ["webp", "--data --format webp", [128, 0, 0, 128]],
  ])("in %s %s keeps invisible colours, and gives the mip %j", async (format, flags, mip) => {
    const { files } = await cutImage(splat, flags);
    expect([...(await texelsOf(files[`/out_files/1/0_0.${format}`]))]).toEqual([255, 0, 0, 0, 0, 0, 0, 255]);
    expect([...(await texelsOf(files[`/out_files/0/0_0.${format}`]))]).toEqual(mip);
  });

  test("a pyramid of data says so itself", async () => {
    expect((await open(await cutImage(splat, "--data"))).hasIndependentAlpha).toBe(true);
  });
});

test.each([
  [1, "r32float"],
  [4, "rgba32float"],
])("--data keeps 16 bits of %i channels", async (channels, tileFormat) => {
  const random = seededRandom(channels);
  const image = imageOf(40, 21, () => Array.from({ length: channels }, () => random(65_536)), Uint16Array);
  const result = await cutImage(await openImage(image).png().toBuffer(), `${SMALL} --data`);
  expect(result.stdout).toContain(`tileFormat: "${tileFormat}"`);
  const source = await open(result, LAYOUT, { tileFormat });
  const asIntegers = {
    loadTile: async (...tile) => (await source.loadTile(...tile)).map((x) => Math.round(x * 65_535)),
  };
  expect(await largestTileError(asIntegers, image, LAYOUT)).toBe(0);
});

describe("the first texel of", () => {
  const colour = [220, 40, 60, 255];
  const flat = (texel, Samples = Uint8Array) => openImage(imageOf(4, 4, () => texel, Samples));
  const firstTexel = async (bytes, flags) => {
    const { files } = await cutImage(bytes, `--format png ${flags}`);
    return (await texelsOf(files["/out_files/2/0_0.png"])).subarray(0, 4);
  };

  test.each([
    ["grey", () => flat([90]).toColourspace("b-w").png(), [90, 90, 90, 255]],
    ["grey with alpha", () => flat([90, 7]).toColourspace("b-w").png(), [90, 90, 90, 7]],
    ["a palette", () => flat(colour).png({ palette: true }), colour],
    ["16-bit RGB in a TIFF", () => flat([51_400, 257, 0], Uint16Array).tiff({ compression: "lzw" }), [200, 1, 0, 255]],
    ["16-bit grey with alpha", () => flat([51_400, 257], Uint16Array).png(), [200, 200, 200, 1]],
  ])("%s is the same as colour and as data", async (_, make, texel) => {
    const bytes = await make().toBuffer();
    for (const flags of ["", "--data"]) expect([...(await firstTexel(bytes, flags))]).toEqual(texel);
  });

  test("an image with a profile is in sRGB, but as data it is as stored", async () => {
    const bytes = await flat(colour).withIccProfile("p3").png().toBuffer();
    const stored = (await sharp(bytes, { ignoreIcc: true }).raw().toBuffer()).subarray(0, 4);
    expect(largestDifference(stored, colour)).toBeGreaterThan(15);
    expect(largestDifference(await firstTexel(bytes, ""), colour)).toBeLessThanOrEqual(3);
    expect(await firstTexel(bytes, "--data")).toEqual(stored);
  });

  test("a 16-bit image with the sRGB profile keeps its colour", async () => {
    const tagged = await flat(colour).withIccProfile("srgb").png().toBuffer();
    const bytes = await sharp(tagged).keepIccProfile().toColourspace("rgb16").png().toBuffer();
    expect(await sharp(bytes).metadata()).toMatchObject({ depth: "ushort", hasProfile: true });
    expect(largestDifference(await firstTexel(bytes, ""), colour)).toBeLessThanOrEqual(1);
  });
});

test.each([2, 3, 4, 5, 6, 7, 8])("an image with the orientation %i is cut upright", async (orientation) => {
  const stored = openImage(opaqueNoise(1100, 5))[orientation % 2 ? "png" : "tiff"]({ compression: "none" });
  const bytes = await stored.withMetadata({ orientation }).toBuffer();
  const { data, info } = await sharp(bytes).autoOrient().ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  expect(info.width).toBe(orientation < 5 ? 1100 : 5);
  const source = await open(await cutImage(bytes, `${SMALL} --data`));
  expect(await largestTileError(source, { ...info, data: new Uint8Array(data) }, LAYOUT)).toBe(0);
});

describe("ktx2", () => {
  const image = imageOf(75, 41, (x, y) => [40 + 2 * x, 50 + 2 * x, 60 + 2 * x + y, 255]);

  test.each([
    ["", 8],
    ["--etc1s", 20],
  ])("%s is within %i of its source at every level", async (flags, tolerance) => {
    const result = await cutImage(plainPng(image), `${SMALL} --format ktx2 ${flags}`);
    expect(result.stdout).toMatch(/^Wrote out\.dzi/);
    const source = await open(result, LAYOUT, { transcoder: await loadTranscoder() });
    expect(source.tileFormat).toBe("rgba8unorm");
    expect(await largestTileError(source, image, LAYOUT)).toBeLessThanOrEqual(tolerance);
  });

  test("gives the best blocks that the GPU has, and an exact tail", async () => {
    const result = await cutImage(plainPng(image), `${SMALL} --format ktx2 --wrap`);
    await expect(open(result)).rejects.toMatchObject({ path: "init.transcoder" });
    const options = { transcoder: await loadTranscoder(), formats: ["bc3-rgba-unorm", "bc7-rgba-unorm-srgb"] };
    const source = await open(result, LAYOUT, options);
    expect(source).toMatchObject({ tileFormat: "bc7-rgba-unorm", hasWrappedBorders: true });
    expect(await loadTile(source, 0, 4, 2)).toHaveLength(20 * 20);
    expect(await source.loadTail(new AbortController().signal)).toEqual([halved(halved(halved(halved(image)))).data]);
    const refusal = { vuid: "MIPTAIL-source-format" };
    await expect(open(result, { tileSize: 8, border: 4 }, options)).rejects.toMatchObject(refusal);
    await expect(open(result, LAYOUT, { ...options, tileFormat: "bc2-rgba-unorm" })).rejects.toMatchObject(refusal);
  });
});
