import { failType, typedArrayName } from "../../validation/arguments.js";
import { Described, fail } from "../../validation/errors.js";
import { isStruct } from "../../validation/struct-reader.js";
import { levelsOf, readSide, readTile } from "../pyramid.js";
import type { TileLayout, TileSource } from "../types.js";
import { buildMipChain } from "./mip-chain.js";
import { assembleTile, type Pixels, readDrawable, readLayout, TEXEL_BYTES } from "./pixels.js";

/** Anything that a canvas can draw, or rows of RGBA bytes such as an `ImageData`. It needs no DOM types. */
export type SourceImage =
  | { readonly width: number; readonly height: number; readonly data?: Uint8Array | Uint8ClampedArray }
  | { readonly displayWidth: number; readonly displayHeight: number };

const IMAGE_KINDS = "an image, a canvas, a video frame or { width, height, data }";

function readImage(image: unknown, tileSize: number): Pixels {
  if (!isStruct(image)) failType("image", image, IMAGE_KINDS);
  if (image.complete === false || image.naturalWidth === 0 || image.videoWidth === 0)
    fail("MIPTAIL-image-not-loaded", "image", new Described("not loaded"), "it needs its pixels: await its decode()");
  const { naturalWidth, naturalHeight, videoWidth, videoHeight, displayWidth, displayHeight, data } = image;
  const width = readSide(naturalWidth ?? videoWidth ?? displayWidth ?? image.width, "image.width", tileSize);
  const height = readSide(naturalHeight ?? videoHeight ?? displayHeight ?? image.height, "image.height", tileSize);
  if (data === undefined) {
    if (typeof OffscreenCanvas !== "function" || Object.getPrototypeOf(image) === Object.prototype)
      failType("image.data", data, "RGBA bytes, unless the image is one that an OffscreenCanvas can draw");
    return readDrawable(image as unknown as CanvasImageSource, width, height);
  }
  if (!["Uint8Array", "Uint8ClampedArray"].includes(typedArrayName(data) ?? ""))
    failType("image.data", data, "a Uint8Array or a Uint8ClampedArray");
  const bytes = data as Uint8Array;
  const length = width * height * TEXEL_BYTES;
  if (bytes.length !== length)
    fail("MIPTAIL-array-size", "image.data.length", bytes.length, `${width}×${height} RGBA texels take ${length}`);
  return { width, height, data: bytes };
}

/**
 * The tiles of an image in memory, for `cache.createTexture`. Pass the cache as `layout`. An image or a canvas is
 * read now; `data` is used in place and must not change. Each tile is rows of RGBA bytes with straight alpha.
 * The coarser levels are made at the first load, a few milliseconds at a time.
 */
export function imageSource(image: SourceImage, layout: TileLayout): TileSource<Uint8Array> {
  const shape = readLayout(layout);
  const pixels = readImage(image, shape.tileSize);
  const levels = levelsOf(pixels.width, pixels.height, shape.tileSize);
  let chain: Promise<Pixels[]> | undefined;
  return {
    width: pixels.width,
    height: pixels.height,
    async loadTile(level, x, y, signal) {
      readTile(levels, level, x, y);
      chain ??= buildMipChain(pixels, levels.length).catch((error) => {
        // Memory may have run out, and the retry may find some.
        chain = undefined;
        throw error;
      });
      const patch = { ...(await chain)[level], left: 0, top: 0 };
      signal?.throwIfAborted();
      return assembleTile(shape, levels[level], x, y, [patch]);
    },
  };
}
