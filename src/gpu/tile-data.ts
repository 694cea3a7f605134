// What an atlas accepts from `loadTile`.
import { failType, typedArrayName } from "../validation/arguments.js";
import { Described, fail } from "../validation/errors.js";

export type TileImage = ImageBitmap | HTMLCanvasElement | OffscreenCanvas | HTMLImageElement;

const IMAGE_KINDS = ["ImageBitmap", "HTMLCanvasElement", "OffscreenCanvas", "HTMLImageElement"];
const PATH = "loadTile()";

/** The built-in name of a browser's object, of this realm or another. */
function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice("[object ".length, -1);
}

function requireSide(width: number, height: number, side: number): void {
  if (width === side && height === side) return;
  const found = new Described(`${width}×${height} texels`);
  fail("MIPTAIL-tile-size", PATH, found, `a tile with its border is ${side}×${side}`);
}

/** Gives a tile of `side` texels each way as bytes or as an image, and refuses anything else. */
export function readTileData(data: unknown, side: number): Uint8Array | TileImage {
  const kind = kindOf(data);
  if (IMAGE_KINDS.includes(kind)) {
    const image = data as Partial<HTMLImageElement> & TileImage;
    requireSide(image.naturalWidth ?? image.width, image.naturalHeight ?? image.height, side);
    return image;
  }
  if (kind === "ImageData") {
    const image = data as ImageData;
    requireSide(image.width, image.height, side);
    return readTileData(image.data, side);
  }
  if (!["Uint8Array", "Uint8ClampedArray"].includes(typedArrayName(data) ?? ""))
    failType(PATH, data, "RGBA bytes, an ImageData, an ImageBitmap, a canvas or an image");
  const { buffer, byteOffset, byteLength } = data as Uint8Array;
  if (byteLength !== side * side * 4) {
    const need = `a tile with its border is ${side}×${side} RGBA texels, ${side * side * 4} bytes`;
    fail("MIPTAIL-tile-size", PATH, new Described(`${byteLength} bytes`), need);
  }
  return new Uint8Array(buffer, byteOffset, byteLength);
}
