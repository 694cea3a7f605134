// Both sources against texels worked out one by one. sharp cuts the pyramids, and stands in for the browser's decoder.
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { deepZoomSource, imageSource } from "miptail/streaming";
import sharp from "sharp";
import { afterAll, afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { expectViolation } from "../support/engines.js";
import { seededRandom } from "../support/random.js";
import { gridsOf, settlePromises } from "./support.js";

const LAYOUT = { tileSize: 16, border: 2 };
const SITE = "http://localhost/maps/";
const signal = () => new AbortController().signal;

function noise(width, height) {
  const random = seededRandom(width);
  const data = Uint8Array.from({ length: width * height * 4 }, (_, at) => (at % 4 === 3 ? 255 : random(256)));
  return { width, height, data };
}

function texelOf({ width, height, data }, x, y) {
  const at = (Math.max(0, Math.min(y, height - 1)) * width + Math.max(0, Math.min(x, width - 1))) * 4;
  return [...data.subarray(at, at + 4)];
}

function imageOf(width, height, texelAt) {
  const texels = Array.from({ length: width * height }, (_, at) => texelAt(at % width, Math.floor(at / width)));
  return { width, height, data: Uint8Array.from(texels.flat()) };
}

function halved(image) {
  return imageOf(Math.ceil(image.width / 2), Math.ceil(image.height / 2), (x, y) => {
    const four = [0, 1, 2, 3].map((corner) => texelOf(image, 2 * x + (corner & 1), 2 * y + (corner >> 1)));
    return [0, 1, 2, 3].map((channel) => Math.round(four.reduce((sum, texel) => sum + texel[channel], 0) / 4));
  });
}

/** Each halving may add `tolerance`, for the rounding of another tool. */
async function expectTiles(source, image, { tileSize, border }, tolerance = 0) {
  expect([source.width, source.height]).toEqual([image.width, image.height]);
  const side = tileSize + 2 * border;
  let pixels = image;
  for (const [level, { columns, rows }] of gridsOf(image.width, image.height, tileSize).entries()) {
    for (let tile = 0; tile < columns * rows; tile++) {
      const [x, y] = [tile % columns, Math.floor(tile / columns)];
      const { data } = imageOf(side, side, (i, j) =>
        texelOf(pixels, x * tileSize - border + i, y * tileSize - border + j),
      );
      const actual = await source.loadTile(level, x, y, signal());
      expect(actual.length).toBe(data.length);
      const error = data.reduce((worst, byte, at) => Math.max(worst, Math.abs(byte - actual[at])), 0);
      expect(error, `${level}/${x}/${y}`).toBeLessThanOrEqual(level * tolerance);
    }
    pixels = halved(pixels);
  }
}

describe("imageSource", () => {
  it.each([
    [1, 1],
    [16, 16],
    [17, 33],
    [101, 1],
    [2, 67],
  ])("cuts and pads every tile of %i by %i texels", (width, height) =>
    expectTiles(imageSource(noise(width, height), LAYOUT), noise(width, height), LAYOUT),
  );

  it("keeps the colour of invisible texels out of coarser levels", async () => {
    const data = Uint8Array.of(200, 0, 0, 255, 0, 255, 0, 0);
    const source = imageSource({ width: 2, height: 1, data }, { tileSize: 1, border: 0 });
    expect([...(await source.loadTile(1, 0, 0, signal()))]).toEqual([200, 0, 0, 128]);
  });

  it.each([
    [null, "MIPTAIL-argument-type", "image"],
    [{ width: 2, height: 2 }, "MIPTAIL-argument-type", "image.data"],
    [{ width: 1, height: 1, data: [1, 2, 3, 4] }, "MIPTAIL-argument-type", "image.data"],
    [{ width: 2, height: 2, data: new Uint8Array(12) }, "MIPTAIL-array-size", "image.data.length"],
    [{ width: 2048 * 16 + 1, height: 1 }, "MIPTAIL-texture-size", "image.width"],
    [{ complete: false, naturalWidth: 0 }, "MIPTAIL-image-not-loaded", "image"],
  ])("refuses %j", (image, rule, path) => void expectViolation(() => imageSource(image, LAYOUT), rule, path));
});

describe("deepZoomSource", () => {
  const folder = mkdtempSync(join(tmpdir(), "miptail-"));
  const image = noise(75, 41);
  let requests = [];
  let overrides = {};

  async function cut(name, size, overlap, depth = "onepixel") {
    const raw = { width: image.width, height: image.height, channels: 4 };
    await sharp(image.data, { raw })
      .png()
      .tile({ size, overlap, depth })
      .toFile(join(folder, `${name}.dz`));
    return `${SITE}${name}.dzi`;
  }

  class Canvas {
    constructor(width, height) {
      Object.assign(this, { width, height });
    }
    getContext() {
      const drawn = [];
      return { clearRect() {}, drawImage: (bitmap) => drawn.push(bitmap), getImageData: () => drawn.pop() };
    }
  }

  beforeEach(() => {
    requests = [];
    overrides = {};
    vi.stubGlobal("OffscreenCanvas", Canvas);
    vi.stubGlobal("createImageBitmap", async (blob) => {
      const decoder = sharp(await blob.arrayBuffer());
      const { data, info } = await decoder.ensureAlpha().raw().toBuffer({ resolveWithObject: true });
      return { width: info.width, height: info.height, data, close() {} };
    });
    vi.stubGlobal("fetch", async (url, init) => {
      const name = url.pathname.replace("/maps/", "");
      requests.push({ url: url.href, ...init });
      if (name in overrides) return new Response(await overrides[name]);
      return existsSync(join(folder, name))
        ? new Response(readFileSync(join(folder, name)))
        : new Response("", { status: 404 });
    });
  });
  afterEach(() => void vi.unstubAllGlobals());
  afterAll(() => rmSync(folder, { recursive: true }));

  it.each([
    [16, 2],
    [16, 0],
    [30, 1],
    [11, 5],
    [256, 0],
  ])("gives the image from files of %i texels with an overlap of %i, and fetches each once", async (size, overlap) => {
    await expectTiles(await deepZoomSource(await cut(`s${size}o${overlap}`, size, overlap), LAYOUT), image, LAYOUT, 1);
    expect(new Set(requests.map(({ url }) => url)).size).toBe(requests.length);
  });

  it.each([
    [16, 2],
    [12, 0],
    [38, 1],
    [256, 0],
  ])("gives the image from a pyramid that ends at one file of %i texels", async (size, overlap) => {
    const source = await deepZoomSource(await cut(`onetile${size}`, size, overlap, "onetile"), LAYOUT);
    await expectTiles(source, image, LAYOUT, 1);
  });

  it("refuses a pyramid of one level, unless it is one file", async () => {
    await expect(deepZoomSource(await cut("one", 16, 0, "one"), LAYOUT)).rejects.toMatchObject({
      vuid: "MIPTAIL-deep-zoom-descriptor",
      message: expect.stringContaining("url is a pyramid of one level"),
    });
    await expectTiles(await deepZoomSource(await cut("whole", 256, 0, "one"), LAYOUT), image, LAYOUT, 1);
  });

  it("does not take a padded file for the end of a short pyramid", async () => {
    const url = await cut("padded", 16, 2);
    overrides["padded_files/0/0_0.png"] = readFileSync(join(folder, "padded_files/4/0_0.png"));
    await expectTiles(await deepZoomSource(url, LAYOUT), image, LAYOUT, 1);
  });

  it("does not guess the depth while the server is in trouble", async () => {
    const url = await cut("busy", 16, 2, "onetile");
    const serve = fetch;
    vi.stubGlobal("fetch", (to) => (to.href === url ? serve(to) : new Response("", { status: 503 })));
    await expect(deepZoomSource(url, LAYOUT)).rejects.toThrow("status 503");
  });

  it("stops reading a descriptor at its limit", async () => {
    const cancel = vi.fn();
    overrides["a.dzi"] = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(1 << 16)), cancel });
    await expect(deepZoomSource(`${SITE}a.dzi`, LAYOUT)).rejects.toThrow("longer than 1 MiB");
    expect(cancel).toHaveBeenCalled();
  });

  it("takes one request for a tile if the layouts match, with the caller's query and headers", async () => {
    const headers = { authorization: "key" };
    const source = await deepZoomSource(`${await cut("match", 16, 2)}?token=1`, LAYOUT, { headers });
    await source.loadTile(0, 2, 1, signal());
    expect(requests.slice(2)).toMatchObject([{ url: `${SITE}match_files/7/2_1.png?token=1`, headers }]);
  });

  it("aborts a fetch only when no tile waits for it", async () => {
    const source = await deepZoomSource(await cut("slow", 256, 0), LAYOUT);
    overrides["slow_files/7/0_0.png"] = new Promise(() => {});
    const controllers = [new AbortController(), new AbortController()];
    const loads = Promise.allSettled(controllers.map((each, x) => source.loadTile(0, x, 0, each.signal)));
    await settlePromises();
    controllers[0].abort();
    expect(requests.slice(2).map((request) => request.signal.aborted)).toEqual([false]);
    controllers[1].abort();
    expect(requests[2].signal.aborted).toBe(true);
    expect((await loads).map(({ reason }) => reason.name)).toEqual(["AbortError", "AbortError"]);
  });

  it("names a file that is missing, broken or too small, and tries it again", async () => {
    await expect(deepZoomSource(`${SITE}none.dzi?token=1`, LAYOUT)).rejects.toThrow(
      "none.dzi answered with status 404",
    );
    const source = await deepZoomSource(await cut("bad", 16, 2), LAYOUT);
    overrides["bad_files/7/1_1.png"] = "<html>";
    await expect(source.loadTile(0, 1, 1, signal())).rejects.toThrow("7/1_1.png is not an image");
    overrides = { "bad_files/7/2_1.png": readFileSync(join(folder, "bad_files/1/0_0.png")) };
    await expect(source.loadTile(0, 2, 1, signal())).rejects.toMatchObject({
      vuid: "MIPTAIL-deep-zoom-tile-size",
      message: expect.stringContaining("7/2_1.png is 2×1, but the descriptor makes it 20×20"),
    });
    overrides = {};
    for (const x of [1, 2]) expect(await source.loadTile(0, x, 1, signal())).toHaveLength(20 * 20 * 4);
  });

  const XML = `<?xml version="1.0" encoding="UTF-8"?>
<Image xmlns="http://schemas.microsoft.com/deepzoom/2008" Format="png" Overlap="2" TileSize="16">
  <Size Height="41" Width="75"/>
</Image>`;
  const utf16 = (text) => Buffer.from(text, "utf16le");

  it.each([
    ["a byte-order mark and CRLF", `\ufeff${XML.replaceAll("\n", "\r\n")}`],
    ["UTF-16", utf16(`\ufeff${XML}`)],
    ["big-endian UTF-16", utf16(`\ufeff${XML}`).swap16()],
    ["UTF-16 with no mark", utf16(XML)],
    ["single quotes and spaces", XML.replaceAll('="', " = ' ").replaceAll('"', "'")],
    ["a prefix", XML.replace(/<(\/?)(Image|Size)/g, "<$1dz:$2")],
    ["an old size in a comment", XML.replace("<Size", '<!-- <Size Height="1" Width="1"/> --><Size')],
    ["a character reference", XML.replace("75", "&#55;&#x35;")],
    [
      "JSON",
      JSON.stringify({ Image: { Format: "png", Overlap: "2", TileSize: 16, Size: { Width: 75, Height: "41" } } }),
    ],
  ])("reads a descriptor with %s", async (_, bytes) => {
    overrides["a.dzi"] = bytes;
    const source = await deepZoomSource(`${SITE}a.dzi`, LAYOUT);
    await expect(source.loadTile(0, 2, 1, signal())).rejects.toThrow("404");
    expect([source.width, source.height, requests.length]).toEqual([75, 41, 3]);
    expect(requests[2].url).toBe(`${SITE}a_files/7/2_1.png`);
  });

  it("refuses a pyramid of more than 2,048 tiles a side", async () => {
    overrides["a.dzi"] = XML.replace("75", "32769");
    await expect(deepZoomSource(`${SITE}a.dzi`, LAYOUT)).rejects.toMatchObject({ vuid: "MIPTAIL-texture-size" });
  });

  it("follows Url, and keeps the caller's headers and query from another origin", async () => {
    overrides["a.dzi"] = XML.replace("Format", 'Url="http://localhost:81/tiles" Format');
    const source = await deepZoomSource(`${SITE}a.dzi?token=1`, LAYOUT, { headers: { authorization: "key" } });
    await expect(source.loadTile(0, 2, 1, signal())).rejects.toThrow("404");
    expect(requests[2]).toEqual({ url: "http://localhost:81/tiles/7/2_1.png", signal: expect.anything() });
  });

  it.each([
    ["", "descriptor"],
    ["<!doctype html><html>Not found</html>", "descriptor"],
    [XML.slice(0, XML.indexOf("75") + 1), "descriptor"],
    [`<Collection>${XML}</Collection>`, "descriptor"],
    [XML.replace("75", "7,5"), "Image.Size.Width"],
    [XML.replace('"16"', '"0"'), "Image.TileSize"],
    [XML.replace('Overlap="2"', ""), "Image.Overlap"],
    [XML.replace("png", "../png"), "Image.Format"],
  ])("refuses the descriptor %j", async (text, path) => {
    overrides["a.dzi"] = text;
    await expect(deepZoomSource(`${SITE}a.dzi`, LAYOUT)).rejects.toMatchObject({
      vuid: "MIPTAIL-deep-zoom-descriptor",
      path,
    });
  });
});
