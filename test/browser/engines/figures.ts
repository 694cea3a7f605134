// Compares the pictures that a page has drawn. With MIPTAIL_PICTURES naming a folder, they are saved there too.
import { mkdirSync, writeFileSync } from "node:fs";
import sharp from "sharp";
import { expect } from "vitest";

/** Turns each data URL of `urls` into `{ width, height, data }`, in RGB. */
export async function decodePictures(urls, title) {
  const folder = process.env.MIPTAIL_PICTURES;
  const pictures = {};
  for (const [name, url] of Object.entries(urls)) {
    const png = Buffer.from(url.split(",")[1], "base64");
    if (folder) {
      mkdirSync(folder, { recursive: true });
      writeFileSync(`${folder}/${title}-${name}.png`, png);
    }
    const { data, info } = await sharp(png).removeAlpha().raw().toBuffer({ resolveWithObject: true });
    pictures[name] = { width: info.width, height: info.height, data };
  }
  return pictures;
}

/** The mean difference of two pictures' channels in a rectangle, of 255. */
export function difference(one, other, { left = 0, top = 0, width = one.width, height = one.height - top } = {}) {
  let sum = 0;
  for (let y = top; y < top + height; y++) {
    for (let index = (y * one.width + left) * 3; index < (y * one.width + left + width) * 3; index++)
      sum += Math.abs(one.data[index] - other.data[index]);
  }
  return sum / (width * height * 3);
}

/** The level camera of a floor of 400 × 260 pixels has its horizon above this row. */
const HORIZON_ROW = 130;

/**
 * Holds a virtual floor to the engine's own textures: `native` at 16× and `trilinear`. `stepped` is `virtual` with the
 * eye 1 cm on, and the two `…Seam` pictures magnify the corner where the pattern repeats.
 */
export function expectFloorFigures({ virtual, stepped, native, trilinear, virtualSeam, nativeSeam }, settledAfter) {
  const ground = { top: HORIZON_ROW };
  const figures = {
    settledAfter,
    flicker: difference(virtual, stepped, { top: HORIZON_ROW, height: 10 }),
    fromNative: difference(virtual, native, ground),
    trilinearFromNative: difference(trilinear, native, ground),
    atSeam: virtualSeam.data.reduce(
      (most, value, index) => Math.max(most, Math.abs(value - nativeSeam.data[index])),
      0,
    ),
  };
  if (process.env.MIPTAIL_PICTURES) console.log(figures);
  expect(figures.settledAfter).toBeLessThanOrEqual(120);
  expect(figures.flicker).toBeLessThanOrEqual(0.5);
  expect(figures.trilinearFromNative).toBeGreaterThan(1);
  expect(figures.fromNative).toBeLessThan(0.7 * figures.trilinearFromNative);
  expect(figures.atSeam).toBeLessThanOrEqual(3);
}
