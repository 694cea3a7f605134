// Plan: files as real tools write them give their own texels, through a pyramid and through an image element; pyramids
// with blank files settle; and servers with habits of their own can be read.
import { once } from "node:events";
import { createServer } from "node:http";
import sharp from "sharp";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import {
  bigEndian,
  cutWithVips,
  descriptorOf,
  imageOf,
  largestDifference,
  opaqueNoise,
  openImage,
  plainPng,
  tileOf,
  waves,
} from "../support/images.js";
import { APIS, BROWSER, TOLERANCE, useLab } from "./lab.js";

/** What Chromium logs of the requests that fail here on purpose. */
const FAILED_REQUEST = /Failed to load resource|blocked by CORS policy/;
const SIDE = 16;
const ONE_TILE = { tileSize: SIDE, border: 0 };
const LAYOUT = { tileSize: 32, border: 2 };

const files = {};
const flat = (texel) => imageOf(SIDE, SIDE, () => texel);

/** Serves one file as the finest level of a pyramid. Its coarsest is there only to spare the page a 404. */
function serveFile(name, format, bytes) {
  files[`/${name}.dzi`] = descriptorOf({ width: SIDE, height: SIDE }, SIDE, 0, format);
  files[`/${name}_files/0/0_0.${format}`] = plainPng(imageOf(1, 1, () => [0, 0, 0, 0]));
  files[`/${name}_files/4/0_0.${format}`] = bytes;
  return { name, format };
}

/** Runs in the page. */
async function readOneTile({ way, name, format, layout, options }) {
  const source =
    way === "a pyramid"
      ? await lab.deepZoomSource(`/${name}.dzi`, layout, options)
      : lab.imageSource(await lab.loadImage(`/${name}_files/4/0_0.${format}`), layout, options);
  return [...(await lab.loadTile(source, 0, 0, 0))];
}

const translucent = imageOf(SIDE, SIDE, (x, y) => [200, 100, 50, y * SIDE + x]);

/** WebKitGTK multiplies all that it decodes by alpha, so there only that product is right. */
function expectTranslucent(tile, isDecodedByWebKit) {
  const multiplied = (bytes) => bytes.map((byte, at) => (at % 4 === 3 ? byte : (byte * bytes[at | 3]) / 255));
  if (!isDecodedByWebKit) expect(tile).toEqual([...translucent.data]);
  else expect(largestDifference(multiplied(tile), multiplied([...translucent.data]))).toBeLessThanOrEqual(2);
}

describe("in a page", () => {
  const run = useLab(files, { expectedProblems: FAILED_REQUEST });

  describe.each(["a pyramid", "an image element"])("through %s", (way) => {
    const read = (file, options = {}) => run(readOneTile, { way, ...file, layout: ONE_TILE, options });

    test.each([
      ["png", {}],
      ["webp", { lossless: true, exact: true }],
    ])("a %s file keeps its colours under every alpha", async (format, options) => {
      const file = serveFile(`alpha-${format}`, format, await openImage(translucent)[format](options).toBuffer());
      const isDecodedByWebKit = BROWSER === "webkit" && format !== "png";
      expectTranslucent(await read(file), isDecodedByWebKit);
      if (isDecodedByWebKit) await expect(read(file, { data: true })).rejects.toThrow("Use a PNG file");
      else expectTranslucent(await read(file, { data: true }), false);
    });

    test("a normal map with a gAMA chunk of 1.0 keeps its values", async () => {
      const normals = flat([128, 128, 255, 255]);
      const file = serveFile("gamma", "png", plainPng(normals, [["gAMA", bigEndian(100_000)]]));
      expect(await read(file)).toEqual([...normals.data]);
      expect(await read(file, { data: true })).toEqual([...normals.data]);
    });

    test.each(["png", "jpeg", "webp"])("the profile of a %s file is applied, but not to data", async (format) => {
      const colour = flat([220, 40, 60, 255]);
      const options = { png: {}, jpeg: { quality: 100 }, webp: { lossless: true } }[format];
      const bytes = await openImage(colour).withIccProfile("p3")[format](options).toBuffer();
      const stored = await sharp(bytes, { ignoreIcc: true }).ensureAlpha().raw().toBuffer();
      expect(largestDifference(stored, colour.data)).toBeGreaterThan(15);
      const file = serveFile(`profile-${format}`, format, bytes);
      // WebKitGTK ignores the profile of a WebP file, in its own images too.
      const shown = BROWSER === "webkit" && format === "webp" ? stored : colour.data;
      expect(largestDifference(await read(file), shown)).toBeLessThanOrEqual(3);
      expect(largestDifference(await read(file, { data: true }), stored)).toBeLessThanOrEqual(+(format === "jpeg"));
    });

    const heights = imageOf(SIDE, SIDE, (x, y) => [30_000 + ((y * SIDE + x) >> 1)], Uint16Array);

    test("a 16-bit PNG keeps its 128 heights as floats, and warns when they are cut to bytes", async () => {
      const file = serveFile("heights", "png", await openImage(heights).png().toBuffer());
      const floats = await read(file, { tileFormat: "r32float" });
      expect(floats.map((value) => Math.round(value * 65_535))).toEqual([...heights.data]);
      const { warnings } = await run(
        ({ script, ...argument }) => lab.withWarnings(() => new Function(`return ${script}`)()(argument)),
        { script: `${readOneTile}`, way, ...file, layout: ONE_TILE, options: {} },
      );
      expect(warnings).toEqual([expect.stringContaining('16-bit samples, which are rounded to 8. { tileFormat: "r32')]);
    });
  });

  test.each(APIS)("%s samples the heights of a 16-bit PNG apart in a float layer", async (api) => {
    const slope = imageOf(96, 96, (x) => [x], Uint16Array);
    files["/slope.png"] = await openImage(slope).png().toBuffer();
    const pixels = await run(async (api) => {
      const rig = await lab.createRig(api, { slotCount: 4 }, { layers: ["r16float"] });
      const source = lab.imageSource(await lab.loadImage("/slope.png"), rig.cache, { tileFormat: "r16float" });
      return rig.settle({ texture: rig.cache.createTexture(source), gain: 257 });
    }, api);
    const reds = pixels.filter((_, at) => at % 4 === 0);
    expect(largestDifference(reds, slope.data)).toBeLessThanOrEqual(1);
  });

  test("splat weights are averaged channel by channel with { data: true }", async () => {
    files["/splat.png"] = plainPng(imageOf(2, 1, (x) => (x ? [0, 0, 0, 255] : [255, 0, 0, 0])));
    const mips = await run(async () => {
      const image = await lab.loadImage("/splat.png");
      const mipOf = (options) => lab.loadTile(lab.imageSource(image, { tileSize: 1, border: 0 }, options), 1, 0, 0);
      return [[...(await mipOf({ data: true }))], [...(await mipOf())]];
    });
    expect(mips).toEqual([
      [128, 0, 0, 128],
      [0, 0, 0, 128],
    ]);
  });

  test("a bitmap with straight alpha keeps its colours, and may be closed at once", async () => {
    files["/bitmap.png"] = plainPng(translucent);
    const tile = await run(async (layout) => {
      const bitmap = await createImageBitmap(await (await fetch("/bitmap.png")).blob(), { premultiplyAlpha: "none" });
      const source = lab.imageSource(bitmap, layout);
      bitmap.close();
      return [...(await lab.loadTile(source, 0, 0, 0))];
    }, ONE_TILE);
    expectTranslucent(tile, BROWSER === "webkit");
  });

  test.each(["canvas", "bitmap", "frame"])("a %s that has multiplied by alpha gives straight alpha", async (kind) => {
    const texel = await run(
      async ({ kind, layout }) => {
        const canvas = new OffscreenCanvas(16, 16);
        Object.assign(canvas.getContext("2d"), { fillStyle: "#c8643280" }).fillRect(0, 0, 16, 16);
        const make = {
          canvas: () => canvas,
          bitmap: () => createImageBitmap(canvas),
          frame: () => (globalThis.VideoFrame ? new VideoFrame(canvas, { timestamp: 0 }) : canvas),
        };
        const image = await make[kind]();
        const source = lab.imageSource(image, layout);
        image.close?.();
        return [...(await lab.loadTile(source, 0, 0, 0)).slice(0, 4)];
      },
      { kind, layout: ONE_TILE },
    );
    expect(largestDifference(texel, [200, 100, 50, 128]), `${texel}`).toBeLessThanOrEqual(2);
  });

  test("a canvas or an element that changes after the call gives what it showed at the call", async () => {
    files["/red.png"] = plainPng(flat([255, 0, 0, 255]));
    files["/green.png"] = plainPng(flat([0, 255, 0, 255]));
    const texels = await run(async (layout) => {
      const url = URL.createObjectURL(await (await fetch("/red.png")).blob());
      const [kept, revoked] = [await lab.loadImage("/red.png"), await lab.loadImage(url)];
      URL.revokeObjectURL(url);
      const canvas = new OffscreenCanvas(16, 16);
      canvas.getContext("2d").drawImage(kept, 0, 0);
      const sources = [kept, revoked, canvas].map((image) => lab.imageSource(image, layout));
      canvas.getContext("2d").clearRect(0, 0, 16, 16);
      kept.src = revoked.src = "/green.png";
      return Promise.all(sources.map(async (source) => [...(await lab.loadTile(source, 0, 0, 0)).slice(0, 4)]));
    }, ONE_TILE);
    expect(texels).toEqual(Array(3).fill([255, 0, 0, 255]));
  });

  test("an SVG, which has no texels in its file, is drawn", async () => {
    const texel = await run(async (layout) => {
      const svg =
        '<svg xmlns="http://www.w3.org/2000/svg" width="16" height="16"><path d="M0 0H16V16H0z" fill="#00f"/></svg>';
      const source = lab.imageSource(await lab.loadImage(`data:image/svg+xml,${encodeURIComponent(svg)}`), layout);
      return [...(await lab.loadTile(source, 0, 0, 0)).slice(0, 4)];
    }, ONE_TILE);
    expect(texel).toEqual([0, 0, 255, 255]);
  });

  describe.each([3, 6])("with EXIF orientation %i", (orientation) => {
    const photo = waves(100, 70);
    const tagged = (format) => openImage(photo)[format]({ quality: 98 }).withMetadata({ orientation }).toBuffer();

    test.each(["jpeg", "webp", "png"])("%s tiles that keep their metadata are as stored", async (format) => {
      const name = `turned-${orientation}-${format}`;
      const options = { jpeg: { quality: 98 }, webp: { lossless: true }, png: {} }[format];
      const pipeline = sharp(await tagged("jpeg"))
        [format](options)
        .keepMetadata();
      Object.assign(files, await cutWithVips(pipeline, `${name}.dz`, { size: 32, overlap: 2 }));
      expect((await sharp(files[`/${name}_files/7/1_0.${format}`]).metadata()).orientation).toBe(orientation);
      const tile = await run(
        async ({ name, layout }) => [
          ...(await lab.loadTile(await lab.deepZoomSource(`/${name}.dzi`, layout), 0, 1, 0)),
        ],
        { name, layout: LAYOUT },
      );
      expect(largestDifference(tile, tileOf(photo, LAYOUT, 1, 0))).toBeLessThanOrEqual(8);
    });

    test("an image element is upright, as the page shows it", async () => {
      const path = `/photo-${orientation}.jpeg`;
      files[path] = await tagged("jpeg");
      const { data, info } = await sharp(files[path])
        .autoOrient()
        .ensureAlpha()
        .raw()
        .toBuffer({ resolveWithObject: true });
      const tile = await run(
        async ({ path, layout }) => [
          ...(await lab.loadTile(lab.imageSource(await lab.loadImage(path), layout), 0, 1, 0)),
        ],
        { path, layout: LAYOUT },
      );
      expect(largestDifference(tile, tileOf({ ...info, data }, LAYOUT, 1, 0))).toBeLessThanOrEqual(3);
    });
  });

  describe("a pyramid of 4 × 4 files, of which only the middle four have content", () => {
    const isMiddle = (index) => index === 1 || index === 2;
    const island = imageOf(128, 128, (x, y) => (isMiddle(x >> 5) && isMiddle(y >> 5) ? [x, y, 0] : [255, 255, 255]));
    const SHOWN_LEVELS = Array.from({ length: 16 }, (_, at) => (isMiddle(at & 3) && isMiddle(at >> 2) ? 0 : 1));
    const settle = ({ url, layout, options }) =>
      lab.stream(
        (cache) => lab.deepZoomSource(url, cache, options),
        layout,
        (stats) => stats.missingTiles === 0,
      );

    beforeAll(async () => {
      Object.assign(files, await cutWithVips(openImage(island).png(), "island.dz", { size: 32, skipBlanks: 0 }));
      expect(Object.keys(files).filter((path) => path.startsWith("/island_files/7/"))).toHaveLength(4);
    });

    test("settles quietly with { sparse: true }", async () => {
      const result = await run(settle, { url: "/island.dzi", layout: LAYOUT, options: { sparse: true } });
      expect(result).toEqual({ errors: [], laterLoads: 0, shownLevels: SHOWN_LEVELS });
    });

    test("without it names that option, and still loads the neighbours of absent files", async () => {
      const { errors, shownLevels } = await run(
        (layout) =>
          lab.stream(
            (cache) => lab.deepZoomSource("/island.dzi", cache),
            layout,
            (stats) => stats.residentTiles === 9,
          ),
        LAYOUT,
      );
      expect(shownLevels).toEqual(SHOWN_LEVELS);
      expect(errors.length).toBeGreaterThan(0);
      for (const { message, tile } of errors) {
        expect(message).toMatch(/status 404.*\{ sparse: true \}/);
        expect(tile).not.toMatch(/[12]_[12]/);
      }
    });

    test("needs no option if its descriptor has DisplayRects", async () => {
      const rects = `<DisplayRects><DisplayRect MinLevel="0" MaxLevel="7">
        <Rect X="32" Y="32" Width="64" Height="64"/></DisplayRect></DisplayRects>`;
      files["/island.xml"] = descriptorOf(island, 32, 0, "png", rects);
      const result = await run(settle, { url: "/island.xml", layout: LAYOUT });
      expect(result).toEqual({ errors: [], laterLoads: 0, shownLevels: SHOWN_LEVELS });
    });

    test.each(APIS)("%s draws its content sharp, and the coarser level around it", async (api) => {
      const pixels = await run(
        async ({ api, layout }) => {
          const rig = await lab.createRig(api, { slotCount: 16, ...layout });
          const source = await lab.deepZoomSource("/island.dzi", rig.cache, { sparse: true });
          return rig.settle({ texture: rig.cache.createTexture(source) });
        },
        { api, layout: LAYOUT },
      );
      // The frame starts at texel (16, 16).
      const pixelAt = (x, y) => pixels.slice(((y - 16) * 96 + x - 16) * 4).slice(0, 4);
      expect(largestDifference(pixelAt(32, 32), [32, 32, 0, 255])).toBeLessThanOrEqual(TOLERANCE);
      expect(pixelAt(20, 64)).toEqual([255, 255, 255, 255]);
    });
  });

  describe("on another origin", () => {
    const image = opaqueNoise(100, 70);
    const served = {};
    const requests = [];
    // It allows other origins only where it has the file, as many servers do. So does an image server, by its query.
    const server = createServer((request, response) => {
      requests.push(request.url);
      const body = served[request.url.replace("/iipsrv.fcgi?DeepZoom=", "/")];
      const allows = body && !request.url.includes("private");
      response.writeHead(body ? 200 : 404, allows ? { "access-control-allow-origin": "*" } : {}).end(body);
    });
    const urlOf = (path) => `http://127.0.0.1:${server.address().port}${path}`;
    const readTile = async ({ url, layout }) => [
      ...(await lab.loadTile(await lab.deepZoomSource(url, layout), 0, 2, 1)),
    ];

    beforeAll(() => once(server.listen(0, "127.0.0.1"), "listening"));
    afterAll(() => server.close().closeAllConnections());

    test("an image server is asked for tiles in its query", async () => {
      Object.assign(served, await cutWithVips(openImage(image).png(), "x.dz", { size: 32, overlap: 2 }));
      const tile = await run(readTile, { url: urlOf("/iipsrv.fcgi?DeepZoom=x.dzi"), layout: LAYOUT });
      expect(tile).toEqual([...tileOf(image, LAYOUT, 2, 1)]);
      expect(requests.at(-1)).toBe("/iipsrv.fcgi?DeepZoom=x_files/7/2_1.png");
    });

    test("a onetile pyramid loads though its 404s lack CORS headers", async () => {
      Object.assign(served, await cutWithVips(openImage(image).png(), "short.dz", { size: 32, depth: "onetile" }));
      const tile = await run(readTile, { url: urlOf("/short.dzi"), layout: LAYOUT });
      expect(tile).toEqual([...tileOf(image, LAYOUT, 2, 1)]);
    });

    test("an image that came without CORS is refused at the call", async () => {
      served["/private.png"] = plainPng(translucent);
      const name = await run(async (url) => {
        const image = await lab.loadImage(url);
        try {
          lab.imageSource(image, {});
        } catch (error) {
          return error.name;
        }
      }, urlOf("/private.png"));
      expect(name).toBe("SecurityError");
    });
  });
});

// Other browsers have no such setting, so there the page scrambles its canvases itself, and does without workers.
describe("with resistFingerprinting", () => {
  const run = useLab(files, { firefoxPrefs: { "privacy.resistFingerprinting": true } });

  beforeAll(async () => {
    if (BROWSER === "firefox") return;
    await run(() => {
      globalThis.Worker = undefined;
      OffscreenCanvasRenderingContext2D.prototype.getImageData = (_x, _y, width, height) =>
        new ImageData(new Uint8ClampedArray(width * height * 4).fill(77), width);
    });
  });

  test.each(["a pyramid", "an image element"])("%s gives a PNG right, and says why not a JPEG", async (way) => {
    const read = (file) => run(readOneTile, { way, ...file, layout: ONE_TILE, options: {} });
    expect(await read(serveFile("private-png", "png", plainPng(translucent)))).toEqual([...translucent.data]);
    const jpeg = serveFile("private-jpeg", "jpeg", await openImage(waves(SIDE, SIDE)).jpeg().toBuffer());
    await expect(read(jpeg)).rejects.toThrow("privacy.resistFingerprinting");
  });
});
