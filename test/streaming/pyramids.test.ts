// Plan: general, XYZ and IIIF pyramids give the texels that arithmetic does, whatever their files' size; blank files
// show the coarser level; and the sources of a cache keep one budget of decoded files between them.
import { deepZoomSource, iiifSource, NO_TILE, pyramidSource, TileCache, xyzSource } from "miptail/streaming";
import { afterEach, describe, expect, test, vi } from "vitest";
import { expectViolation } from "../support/engines.js";
import {
  cutWithVips,
  descriptorOf,
  fetchFrom,
  halved,
  imageOf,
  ktx2Of,
  largestTileError,
  loadTile,
  opaqueNoise,
  openImage,
  plainPng,
  texelOf,
  tileOf,
} from "../support/images.js";

const LAYOUT = { tileSize: 16, border: 2 };
const SITE = "http://localhost";

const crop = (image, left, top, width, height) => imageOf(width, height, (x, y) => texelOf(image, left + x, top + y));
const levelOf = (image, level) => (level === 0 ? image : levelOf(halved(image), level - 1));

function serve(files) {
  const requests = [];
  vi.stubGlobal("fetch", fetchFrom(files, requests));
  return requests;
}

/** A pyramid of PNG files in memory. `asked` lists those that have been read. */
function pyramidOf(image, shape, asked = []) {
  const { fileSize, overlap = 0, isPadded } = shape;
  const [across, down] = [fileSize, fileSize].flat();
  const spanOf = (index, size, side) => {
    const [start, end] = [index * size - overlap, (index + 1) * size + overlap];
    return isPadded ? [start, end] : [Math.max(start, 0), Math.min(end, side)];
  };
  const file = (level, column, row) => {
    const pixels = levelOf(image, level);
    const [[left, right], [top, bottom]] = [spanOf(column, across, pixels.width), spanOf(row, down, pixels.height)];
    asked.push(`${level}/${column}_${row}`);
    return plainPng(crop(pixels, left, top, right - left, bottom - top));
  };
  return { width: image.width, height: image.height, ...shape, file };
}

afterEach(() => void vi.unstubAllGlobals());

describe("pyramidSource", () => {
  const image = opaqueNoise(75, 41);

  test.each([
    { fileSize: 16 },
    { fileSize: [30, 7], overlap: 1 },
    { fileSize: 5, overlap: 9 },
    { fileSize: 256 },
    { fileSize: 20, levelCount: 1 },
    { fileSize: 16, overlap: 2, isPadded: true },
    { fileSize: 24, overlap: 1, isPadded: true },
  ])("gives every tile from %j, and reads each file once", async (shape) => {
    const asked = [];
    expect(await largestTileError(pyramidSource(pyramidOf(image, shape, asked), LAYOUT), image, LAYOUT)).toBe(0);
    expect(new Set(asked).size).toBe(asked.length);
  });

  test("takes a URL, a Blob or a buffer, and leaves the caller's bytes alone", async () => {
    const [small, layout] = [opaqueNoise(4, 4), { tileSize: 4, border: 0 }];
    const bytes = new Uint8Array(plainPng(small));
    serve({ "/a.png": bytes });
    for (const file of [`${SITE}/a.png`, new URL("/a.png", SITE), new Blob([bytes]), bytes.buffer, bytes]) {
      const source = pyramidSource({ width: 4, height: 4, fileSize: 4, file: async () => file }, layout);
      expect(await loadTile(source, 0, 0, 0)).toEqual(small.data);
    }
  });

  test("a blank file is no tile, and its neighbour's border shows the coarser level", async () => {
    const whole = pyramidOf(image, { fileSize: 16 });
    const file = (level, column, row) => (level === 0 && column === 1 ? NO_TILE : whole.file(level, column, row));
    const source = pyramidSource({ ...whole, file }, LAYOUT);
    const coarser = halved(image);
    const shown = imageOf(75, 41, (x, y) => (x >> 4 === 1 ? texelOf(coarser, x >> 1, y >> 1) : texelOf(image, x, y)));
    expect(await loadTile(source, 0, 1, 1)).toBe(NO_TILE);
    expect(await loadTile(source, 0, 2, 1)).toEqual(tileOf(shown, LAYOUT, 2, 1));
  });

  test("stitches compressed tiles from whole blocks, and refuses a border that cuts them", async () => {
    const blocks = imageOf(8, 8, (x, y) => [x, y, 1, 2, 3, 4, 5, 6]);
    const file = (_, column, row) => ktx2Of(133, 16, 16, crop(blocks, column * 4, row * 4, 4, 4).data);
    const [pyramid, options] = [{ width: 32, height: 32, fileSize: 16, file }, { tileFormat: "bc1-rgba-unorm" }];
    const source = pyramidSource(pyramid, { tileSize: 16, border: 4 }, options);
    expect(await loadTile(source, 0, 1, 0)).toEqual(tileOf(blocks, { tileSize: 4, border: 1 }, 1, 0));
    expectViolation(() => pyramidSource(pyramid, LAYOUT, options), "MIPTAIL-source-format", "layout");
  });

  test("refuses a file of the wrong size, and a coarsest level of too many files", async () => {
    const wrong = pyramidSource({ ...pyramidOf(image, { fileSize: 16 }), fileSize: 20 }, LAYOUT);
    await expect(loadTile(wrong, 0, 0, 0)).rejects.toMatchObject({ vuid: "MIPTAIL-pyramid-file-size" });
    const flat = pyramidOf(image, { fileSize: 3, levelCount: 1 });
    expectViolation(() => pyramidSource(flat, LAYOUT), "MIPTAIL-pyramid-levels", "the coarsest level");
  });
});

describe("the budget of decoded files", () => {
  const image = opaqueNoise(64, 64);
  const FILE_BYTES = 64 * 64 * 4;

  test.each([
    [8.5, 8],
    [3.5, 13],
    [0, 15],
  ])("of %d files is shared by eight sources, which then read %i files there and back", async (fileCount, reads) => {
    const cache = new TileCache({ slotCount: 8, ...LAYOUT, maxDecodedBytes: fileCount * FILE_BYTES });
    const asked = [];
    const sources = Array.from({ length: 8 }, () => pyramidSource(pyramidOf(image, { fileSize: 64 }, asked), cache));
    for (const source of [...sources, ...sources.toReversed()])
      expect(await loadTile(source, 0, 1, 1)).toEqual(tileOf(image, LAYOUT, 1, 1));
    expect(asked).toHaveLength(reads);
  });
});

describe("xyzSource", () => {
  const world = opaqueNoise(64, 64);
  const files = {};
  for (let zoom = 0; zoom <= 3; zoom++)
    for (let x = 0; x < 2 ** zoom; x++)
      for (let y = 0; y < 2 ** zoom; y++) {
        const png = plainPng(crop(levelOf(world, 3 - zoom), x * 8, y * 8, 8, 8));
        files[`/xyz/${zoom}/${x}/${y}.png`] = files[`/tms/${zoom}/${x}/${2 ** zoom - 1 - y}.png`] = png;
      }
  const open = (path, options) => xyzSource(SITE + path, LAYOUT, { maxZoom: 3, fileSize: 8, ...options });

  test.each(["/xyz/{z}/{x}/{y}.png?key=1", "/tms/{z}/{x}/{-y}.png"])("%s gives the whole map", async (path) => {
    serve(files);
    expect(await largestTileError(open(path), world, LAYOUT)).toBe(0);
  });

  test("an area may cross the map's edge, and zooms below minZoom are not fetched", async () => {
    const requests = serve(files);
    const source = open("/xyz/{z}/{x}/{y}.png", { area: { zoom: 2, x: 3, y: 1, columns: 3, rows: 2 }, minZoom: 3 });
    const area = imageOf(48, 32, (x, y) => texelOf(world, 48 + x, 16 + y, true));
    expect(await largestTileError(source, area, LAYOUT)).toBe(0);
    expect(requests.filter((path) => !path.startsWith("/xyz/3/"))).toEqual([]);
  });

  test("map tiles of 256 texels fill a cache of the default layout", async () => {
    const map = opaqueNoise(256, 256);
    serve({ "/0/0/0.png": plainPng(map) });
    const source = xyzSource(`${SITE}/{z}/{x}/{y}.png`, new TileCache({ slotCount: 8 }), { maxZoom: 0 });
    expect(await largestTileError(source, map, { tileSize: 128, border: 4 })).toBe(0);
  });

  test("an absent file is an error without the query, or blank if the map is sparse", async () => {
    serve({});
    const path = "/{z}/{x}/{y}.png?key=secret";
    await expect(loadTile(open(path), 0, 1, 1)).rejects.toThrow(/\/3\/\d\/\d\.png answered with status 404.*sparse/);
    expect(await loadTile(open(path, { sparse: true }), 0, 1, 1)).toBe(NO_TILE);
  });

  test("refuses a map of too many tiles, and a template that it cannot fill", () => {
    expectViolation(() => open("/{z}/{x}/{y}", { maxZoom: 13 }), "MIPTAIL-texture-size", "options.maxZoom");
    expectViolation(() => open("/{s}/{z}/{x}/{y}"), "MIPTAIL-argument-type", "template");
  });
});

describe("iiifSource", () => {
  const image = opaqueNoise(75, 41);
  const V3 = { "@context": "http://iiif.io/api/image/3/context.json", id: `${SITE}/i`, width: 75, height: 41 };
  const V2 = { "@context": "http://iiif.io/api/image/2/context.json", "@id": `${SITE}/i`, width: 75, height: 41 };
  const open = (options) => iiifSource(`${SITE}/i/info.json`, LAYOUT, options);

  test.each([
    ["iiif", undefined],
    ["iiif3", undefined],
    ["iiif3", SITE],
  ])("reads the %s files of vips with the id %s", async (layout, id) => {
    serve(await cutWithVips(openImage(image).png(), "i", { layout, size: 32, id }));
    // vips rounds its means in another way, at each of three levels.
    expect(await largestTileError(await open({ extension: "png" }), image, LAYOUT)).toBeLessThanOrEqual(3);
  });

  test.each([
    [{ ...V3, profile: "level1", maxWidth: 40 }, "/i/0,0,40,40/40,40/0/default.jpg", "/i/full/10,6/0/default.jpg"],
    [
      {
        ...V2,
        profile: ["http://iiif.io/api/image/2/level2.json", { maxArea: 900 }],
        preferredFormats: ["jxl", "png"],
      },
      "/i/0,0,30,30/30,/0/default.png",
      "/i/full/10,/0/default.png",
    ],
  ])("asks a server that cuts on request within its limits: %j", async (info, finest, coarsest) => {
    const requests = serve({ "/i/info.json": JSON.stringify(info) });
    const source = await open({ sparse: true });
    for (const level of [0, 3]) await loadTile(source, level, 0, 0);
    expect(requests.slice(1)).toEqual([finest, coarsest]);
  });

  test("says that JSON is malformed", async () => {
    serve({ "/i/info.json": '{ "width": 75, }' });
    await expect(open()).rejects.toThrow("it is not valid JSON");
  });

  test.each([
    ["<html>", "descriptor"],
    [{ ...V3, "@context": "http://iiif.io/api/presentation/3/context.json" }, "@context"],
    [{ ...V3, profile: "level0" }, "tiles"],
    [{ ...V3, profile: "level1", width: "7,5" }, "width"],
    [{ ...V3, tiles: [{ width: 0, scaleFactors: [1] }] }, "tiles[0].width"],
  ])("refuses %j", async (info, path) => {
    serve({ "/i/info.json": typeof info === "string" ? info : JSON.stringify(info) });
    await expect(open()).rejects.toMatchObject({ vuid: "MIPTAIL-iiif-descriptor", path });
  });
});

describe("the descriptor of a cut", () => {
  const cut = (attributes) => descriptorOf({ width: 9, height: 9 }, 16, 2, "png", `<MiptailCut ${attributes}/>`);
  const WHOLE = cut('Version="1" Content="data" Edges="wrapped"');
  const open = (text) => {
    serve({ "/a.dzi": text });
    return deepZoomSource(`${SITE}/a.dzi`, LAYOUT);
  };

  test("of version 1 opens", async () => {
    expect(await open(WHOLE)).toMatchObject({ width: 9, hasIndependentAlpha: true, hasWrappedBorders: true });
  });

  test.each([
    [cut('Version="2" Content="data" Edges="wrapped"'), "Image.MiptailCut.Version"],
    [cut('Version="1" Content="data" Edges="mirrored"'), "Image.MiptailCut.Edges"],
    [WHOLE.slice(0, WHOLE.indexOf("Edges")), "descriptor"],
  ])("is refused if it is newer, unknown or cut short: %#", async (text, path) => {
    await expect(open(text)).rejects.toMatchObject({ vuid: "MIPTAIL-deep-zoom-descriptor", path });
  });
});
