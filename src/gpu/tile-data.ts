// What an atlas accepts from `loadTile` for a layer, and how that becomes what the GPU takes.
import { bytesOfTexels, type FormatInfo } from "../streaming/formats.js";
import { readDrawable } from "../streaming/sources/canvas.js";
import { failType, typedArrayName } from "../validation/arguments.js";
import { Described, fail } from "../validation/errors.js";
import { toHalves } from "./half-floats.js";

export type TileImage = ImageBitmap | HTMLCanvasElement | OffscreenCanvas | HTMLImageElement;

/** Packed rows from the top. A `Uint16Array` holds the bits of 16-bit floats. */
export type TileValues = Uint8Array | Uint16Array | Float32Array;

export type Texels = TileValues | Uint32Array | TileImage;

const IMAGE_KINDS = ["ImageBitmap", "HTMLCanvasElement", "OffscreenCanvas", "HTMLImageElement"];

/** The built-in name of a browser's object, of this realm or another. */
function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

function isHalfFloat(format: FormatInfo): boolean {
  return !format.isCompressed && format.blockBytes === 2 * format.channelCount;
}

export function takesImages(format: FormatInfo): boolean {
  return !format.isCompressed && !format.isFloat;
}

function describeAccepted(format: FormatInfo): string {
  if (format.isCompressed) return `a Uint8Array of ${format.name} blocks`;
  if (!format.isFloat) return "RGBA bytes, an ImageData, an ImageBitmap, a canvas or an image";
  const halves = isHalfFloat(format) ? ", a Float16Array or a Uint16Array of its bits" : "";
  return `a Float32Array${halves}, for a layer in ${format.name}`;
}

function requireSide(width: number, height: number, side: number, path: string): void {
  if (width === side && height === side) return;
  const found = new Described(`${width}×${height} texels`);
  fail("MIPTAIL-tile-size", path, found, `a tile with its border is ${side}×${side}`);
}

/** The data as one of this realm's arrays, or undefined if the format does not take its kind. */
function viewAsValues(data: unknown, format: FormatInfo): TileValues | undefined {
  const name = typedArrayName(data);
  if (name === undefined) return undefined;
  const { buffer, byteOffset, length } = data as Uint8Array;
  const view = (Values: new (buffer: ArrayBufferLike, byteOffset: number, length: number) => TileValues): TileValues =>
    // A buffer that was transferred away cannot be viewed.
    length === 0 ? new Uint8Array(0) : new Values(buffer, byteOffset, length);
  if (format.isCompressed || !format.isFloat)
    return name === "Uint8Array" || name === "Uint8ClampedArray" ? view(Uint8Array) : undefined;
  if (name === "Float32Array") return view(Float32Array);
  return isHalfFloat(format) && (name === "Uint16Array" || name === "Float16Array") ? view(Uint16Array) : undefined;
}

function requireLength({ length }: TileValues, format: FormatInfo, side: number, path: string): void {
  const ownLength = format.isCompressed ? bytesOfTexels(format, side, side) : side * side * format.channelCount;
  const rgbaLength = format.isCompressed ? ownLength : side * side * 4;
  if (length === ownLength || length === rgbaLength) return;
  const unit = format.isFloat && !format.isCompressed ? "values" : "bytes";
  const texels = format.isCompressed ? format.name : "RGBA".slice(0, format.channelCount);
  const otherwise = rgbaLength === ownLength ? "" : `, or ${rgbaLength} as RGBA`;
  const need = `a tile with its border is ${side}×${side} ${texels} texels, ${ownLength} ${unit}${otherwise}`;
  fail("MIPTAIL-tile-size", path, new Described(`${length} ${unit}`), need);
}

/** Gives a tile of `side` texels each way as values or as an image, and refuses anything else. It copies nothing. */
export function readTileData(data: unknown, format: FormatInfo, side: number, path: string): TileValues | TileImage {
  const kind = kindOf(data);
  if (takesImages(format) && IMAGE_KINDS.includes(kind)) {
    const image = data as Partial<HTMLImageElement> & TileImage;
    requireSide(image.naturalWidth ?? image.width, image.naturalHeight ?? image.height, side, path);
    return image;
  }
  if (takesImages(format) && kind === "ImageData") {
    const image = data as ImageData;
    requireSide(image.width, image.height, side, path);
    return readTileData(image.data, format, side, path);
  }
  const values = viewAsValues(data, format) ?? failType(path, data, describeAccepted(format));
  requireLength(values, format, side, path);
  return values;
}

/** The GPU APIs upload an `<img>`'s own bitmap, which `srcset` or a resized SVG makes differ from its natural size. */
function mayHaveAnotherSize(tile: TileImage): boolean {
  if (kindOf(tile) !== "HTMLImageElement") return false;
  const { srcset, parentElement, width, height, naturalWidth, naturalHeight } = tile as HTMLImageElement;
  return srcset !== "" || parentElement?.localName === "picture" || width !== naturalWidth || height !== naturalHeight;
}

export function bytesOfImage(image: TileImage, side: number): Uint8Array {
  const { buffer, byteOffset, length } = readDrawable(image, side, side).data;
  return new Uint8Array(buffer, byteOffset, length);
}

function firstChannels(rgba: TileValues, channelCount: number): TileValues {
  const values = rgba.slice(0, (rgba.length / 4) * channelCount);
  for (let from = 0, to = 0; from < rgba.length; from += 4)
    for (let channel = 0; channel < channelCount; channel++) values[to++] = rgba[from + channel];
  return values;
}

/** Turns what `readTileData` gave into the layer's own format, unless it is an image that the GPU API can convert. */
export function toLayerFormat(tile: TileValues | TileImage, format: FormatInfo, side: number): TileValues | TileImage {
  if (!ArrayBuffer.isView(tile))
    return mayHaveAnotherSize(tile) ? toLayerFormat(bytesOfImage(tile, side), format, side) : tile;
  if (format.isCompressed) return tile;
  const values = tile.length > side * side * format.channelCount ? firstChannels(tile, format.channelCount) : tile;
  return isHalfFloat(format) && values instanceof Float32Array ? toHalves(values) : values;
}

export function zeroTile(format: FormatInfo, side: number): TileValues {
  const { buffer } = new Uint8Array(bytesOfTexels(format, side, side));
  if (format.isCompressed || !format.isFloat) return new Uint8Array(buffer);
  return isHalfFloat(format) ? new Uint16Array(buffer) : new Float32Array(buffer);
}
