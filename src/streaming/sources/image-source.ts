import { failType, typedArrayName } from "../../validation/arguments.js";
import { Described, fail } from "../../validation/errors.js";
import { isStruct, type Members, StructReader } from "../../validation/struct-reader.js";
import type { TileFormat } from "../formats.js";
import { levelsOf, readSide, readTile } from "../pyramid.js";
import type { TileLayout, TileSource } from "../types.js";
import { captureImage, IMAGE_KINDS } from "./image-capture.js";
import { buildMipChain } from "./mip-chain.js";
import { layerOf, readSourceConfig, type SourceConfig, type SourceOptions, type TileTexels } from "./options.js";
import { cutTile, type Pixels, type Samples, toFloats } from "./pixels.js";
import { nameError, watchLostBits } from "./pyramid-files.js";

/** Anything that a canvas can draw, or rows of RGBA bytes such as an `ImageData`. It needs no DOM types. */
export type SourceImage =
  | { readonly width: number; readonly height: number; readonly data?: Uint8Array | Uint8ClampedArray }
  | { readonly displayWidth: number; readonly displayHeight: number };

/** Rows of 1, 2 or 4 samples for each texel, for a float `tileFormat`. Integers become 0 to 1. */
export interface SourceSamples {
  /** In texels. */
  readonly width: number;
  /** In texels. */
  readonly height: number;
  /** Packed rows, from the top. */
  readonly data: Uint16Array | Float32Array;
}

function readSize(image: Members, tileSize: number): { width: number; height: number } {
  if (image.complete === false || image.naturalWidth === 0 || image.videoWidth === 0)
    fail("MIPTAIL-image-not-loaded", "image", new Described("not loaded"), "it needs its pixels: await its decode()");
  const { naturalWidth, naturalHeight, videoWidth, videoHeight, displayWidth, displayHeight } = image;
  return {
    width: readSide(naturalWidth ?? videoWidth ?? displayWidth ?? image.width, "image.width", tileSize),
    height: readSide(naturalHeight ?? videoHeight ?? displayHeight ?? image.height, "image.height", tileSize),
  };
}

function readSamples(data: unknown, width: number, height: number, { format }: SourceConfig): Pixels {
  const kind = typedArrayName(data) ?? "";
  const isBytes = kind === "Uint8Array" || kind === "Uint8ClampedArray";
  if (!isBytes && !(format?.isFloat && (kind === "Uint16Array" || kind === "Float32Array"))) {
    const others = "or with a float tileFormat a Uint16Array or a Float32Array";
    failType("image.data", data, `a Uint8Array or a Uint8ClampedArray, ${others}`);
  }
  const { buffer, byteOffset, length } = data as Samples;
  const channels = length / (width * height);
  if (channels !== 4 && !(format?.isFloat && (channels === 1 || channels === 2))) {
    const need = `${width}×${height} RGBA texels take ${width * height * 4}`;
    fail(
      "MIPTAIL-array-size",
      "image.data.length",
      length,
      format?.isFloat ? `${need}, and 1 or 2 channels less` : need,
    );
  }
  // The array may be of another realm.
  const Kind = isBytes ? Uint8Array : kind === "Uint16Array" ? Uint16Array : Float32Array;
  const pixels = { width, height, channels, data: new Kind(buffer as ArrayBuffer, byteOffset, length) };
  return format?.isFloat ? toFloats(pixels, format.channelCount) : pixels;
}

function readDrawn(image: object, size: { width: number; height: number }, config: SourceConfig): Promise<Pixels> {
  return captureImage(image, size, config).then(
    (decoded) => {
      watchLostBits(config)("an image", decoded);
      return decoded;
    },
    (error) => Promise.reject(nameError("image", error)),
  );
}

/** As below, for data or for another format. */
export function imageSource<Format extends TileFormat = "rgba8unorm">(
  image: SourceImage | SourceSamples,
  layout: TileLayout,
  options: SourceOptions<Format> | undefined,
): TileSource<TileTexels<Format>>;
/**
 * The tiles of an image in memory, for `cache.createTexture`. Pass the cache as `layout`. An image or a canvas is
 * taken as it is now; `data` is used in place and must not change. Each tile is rows of RGBA bytes with straight alpha.
 * The coarser levels are made at the first load, in short steps.
 */
export function imageSource(image: SourceImage, layout: TileLayout): TileSource<Uint8Array>;
export function imageSource(image: unknown, layout: unknown, options: unknown = {}): TileSource<Samples> {
  const config = readSourceConfig(layout, new StructReader(options, "options").only(["data", "tileFormat"]));
  if (config.format?.isCompressed)
    fail("MIPTAIL-source-format", "options.tileFormat", config.format.name, "only KTX2 files give compressed tiles");
  if (!isStruct(image)) failType("image", image, IMAGE_KINDS);
  const { width, height } = readSize(image, config.layout.tileSize);
  const { data } = image;
  if (
    data === undefined &&
    (typeof OffscreenCanvas !== "function" || Object.getPrototypeOf(image) === Object.prototype)
  )
    failType("image.data", data, "RGBA bytes, unless the image is one that an OffscreenCanvas can draw");
  const finest =
    data === undefined
      ? readDrawn(image, { width, height }, config)
      : Promise.resolve(readSamples(data, width, height, config));
  // Each load reports it.
  finest.catch(() => {});
  const levels = levelsOf(width, height, config.layout.tileSize);
  let chain: Promise<Pixels[]> | undefined;
  return {
    width,
    height,
    ...layerOf(config),
    async loadTile(level, x, y, signal) {
      readTile(levels, level, x, y);
      chain ??= finest
        .then((pixels) => buildMipChain(pixels, levels.length, config.isData))
        .catch((error) => {
          // Memory may have run out, and the retry may find some.
          chain = undefined;
          throw error;
        });
      const patch = { ...(await chain)[level], left: 0, top: 0 };
      signal?.throwIfAborted();
      return cutTile(patch, patch, config.layout, x, y).data;
    },
  };
}
