// Plan: on both adapters, a pyramid that sharp cut and an image in memory show their source,
// and `loadTile` may give each kind of data that the guide lists.
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import sharp from "sharp";
import { beforeAll, describe, expect, test } from "vitest";
import { APIS, TOLERANCE, useLab } from "./lab.js";
import { boxFiltered, largestError, noise, render } from "./reference.js";

const [WIDTH, HEIGHT] = [523, 301];
const LAYOUT = { slotCount: 64, tileSize: 64, border: 2 };
const CUTS = [
  { size: 64, overlap: 2 },
  { size: 254, overlap: 1 },
  { size: 50, overlap: 0 },
  { size: 128, overlap: 4 },
];
const VIEWS = [{ x: 256, y: 256, step: 0.8 }, { x: 480, y: 270, step: 1.6, angle: 0.4 }, { step: 5.8 }];

const grain = noise(WIDTH, HEIGHT);
const bytes = Uint8Array.from({ length: WIDTH * HEIGHT * 4 }, (_, index) => {
  const [x, y, channel] = [(index >> 2) % WIDTH, Math.floor((index >> 2) / WIDTH), index & 3];
  return channel === 3 ? 255 : grain.texel(0, x, y)[channel] / 2 + 63 * (1 + Math.sin((x + channel * y) / 9));
});
const open = (pixels) => sharp(pixels, { raw: { width: WIDTH, height: HEIGHT, channels: 4 } });
const source = () => open(bytes).png();
/** JPEG keeps little of the grain, so the guide's command cuts smooth waves. A shift of one texel is an error of 20. */
const waves = bytes.map((_, index) => {
  const [x, y] = [(index >> 2) % WIDTH, Math.floor((index >> 2) / WIDTH)];
  return (index & 3) === 3 ? 255 : 110 + 20 * (index & 3) + 90 * Math.sin(x / 4.5) * Math.cos(y / 4.5);
});
const JPEG_TOLERANCE = 12;
const expectedFrames = VIEWS.map((view) => render(boxFiltered(WIDTH, HEIGHT, bytes), view, LAYOUT));

function expectSource(frames) {
  for (const [index, expected] of expectedFrames.entries())
    expect(largestError(frames[index], expected), `view ${index}`).toBeLessThanOrEqual(TOLERANCE);
}

const files = {};
const run = useLab(files);

beforeAll(async () => {
  const folder = mkdtempSync(join(tmpdir(), "miptail-"));
  for (const cut of CUTS)
    await source()
      .tile(cut)
      .toFile(join(folder, `cut${cut.size}.dz`));
  await open(waves).tile({ size: 128, overlap: 4 }).toFile(join(folder, "map.dz"));
  for (const path of readdirSync(folder, { recursive: true }))
    if (statSync(join(folder, path)).isFile()) files[`/${path}`] = readFileSync(join(folder, path));
  rmSync(folder, { recursive: true });
  files["/source.png"] = await source().toBuffer();
});

describe.each(APIS)("%s", (api) => {
  test.each(CUTS)("a pyramid of $size-texel tiles that overlap by $overlap", async (cut) => {
    const frames = await run(
      async ({ api, cut, layout, views }) => {
        const rig = await lab.createRig(api, layout);
        const texture = rig.cache.createTexture(await lab.deepZoomSource(`/cut${cut.size}.dzi`, rig.cache));
        const frames = [];
        for (const view of views) frames.push(await rig.settle({ texture, ...view }));
        return frames;
      },
      { api, cut, layout: LAYOUT, views: VIEWS },
    );
    expectSource(frames);
  });

  test("the JPEG pyramid of the guide's command, in a cache with default tiles", async () => {
    const view = { x: 256, y: 128 };
    const pixels = await run(
      async ({ api, view }) => {
        const rig = await lab.createRig(api, { slotCount: 16 });
        return rig.settle({
          texture: rig.cache.createTexture(await lab.deepZoomSource("/map.dzi", rig.cache)),
          ...view,
        });
      },
      { api, view },
    );
    const expected = render(boxFiltered(WIDTH, HEIGHT, waves), view, { tileSize: 128 });
    expect(largestError(pixels, expected)).toBeLessThanOrEqual(JPEG_TOLERANCE);
  });

  test.each(["img", "bitmap", "canvas", "imageData"])("a source in memory: %s", async (kind) => {
    const frames = await run(
      async ({ api, kind, layout, views }) => {
        const img = Object.assign(new Image(), { src: "/source.png" });
        await img.decode();
        const canvas = Object.assign(document.createElement("canvas"), { width: img.width, height: img.height });
        const context = canvas.getContext("2d", { willReadFrequently: true });
        context.drawImage(img, 0, 0);
        const imageData = context.getImageData(0, 0, img.width, img.height);
        const image = { img, canvas, imageData, bitmap: await createImageBitmap(img) }[kind];
        const rig = await lab.createRig(api, layout);
        const texture = rig.cache.createTexture(lab.imageSource(image, rig.cache));
        const frames = [];
        for (const view of views) frames.push(await rig.settle({ texture, ...view }));
        return frames;
      },
      { api, kind, layout: LAYOUT, views: VIEWS },
    );
    expectSource(frames);
  });

  test.each(["offsetBytes", "imageData", "bitmap", "canvas", "img"])("tiles given as %s", async (kind) => {
    const view = { step: 1.3 };
    const pixels = await run(
      async ({ api, kind, layout, view }) => {
        const imageData = (bytes) => new ImageData(new Uint8ClampedArray(bytes), 68);
        const canvas = (bytes) => {
          const tile = new OffscreenCanvas(68, 68);
          tile.getContext("2d", { willReadFrequently: true }).putImageData(imageData(bytes), 0, 0);
          return tile;
        };
        const img = async (bytes) => {
          // The size at which it would be shown must not matter.
          const tile = Object.assign(new Image(10, 10), {
            src: URL.createObjectURL(await canvas(bytes).convertToBlob()),
          });
          await tile.decode();
          return tile;
        };
        const offsetBytes = (bytes) => Uint8ClampedArray.from([9, ...bytes]).subarray(1);
        const rig = await lab.createRig(api, layout);
        const deliver = { offsetBytes, imageData, bitmap: lab.toBitmap, canvas, img }[kind];
        return rig.settle({ texture: rig.addNoise(120, 100, { deliver }), ...view });
      },
      { api, kind, layout: LAYOUT, view },
    );
    // A canvas premultiplies, which rounds the colours of translucent texels.
    const rounding = ["bitmap", "canvas", "img"].includes(kind) ? 1 : 0;
    expect(largestError(pixels, render(noise(120, 100), view, LAYOUT))).toBeLessThanOrEqual(TOLERANCE + rounding);
  });
});
