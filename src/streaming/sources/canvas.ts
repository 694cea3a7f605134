// Reads texels through a 2D canvas. That is exact only for opaque ones, since a canvas multiplies colours by alpha.
import type { Pixels } from "./pixels.js";

/** Well within every browser's limits on a canvas and on a texture, which an image may pass. */
const MAX_BLOCK_SIDE = 2048;

export function createCanvas(width: number, height: number): OffscreenCanvasRenderingContext2D {
  const canvas = new OffscreenCanvas(width, height);
  return canvas.getContext("2d", { willReadFrequently: true }) as OffscreenCanvasRenderingContext2D;
}

export function readInBlocks(
  width: number,
  height: number,
  readBlock: (left: number, top: number, width: number, height: number) => Uint8Array,
): Pixels<Uint8Array> {
  if (Math.max(width, height) <= MAX_BLOCK_SIDE)
    return { width, height, channels: 4, data: readBlock(0, 0, width, height) };
  const data = new Uint8Array(width * height * 4);
  for (let top = 0; top < height; top += MAX_BLOCK_SIDE) {
    for (let left = 0; left < width; left += MAX_BLOCK_SIDE) {
      const [columns, rows] = [Math.min(MAX_BLOCK_SIDE, width - left), Math.min(MAX_BLOCK_SIDE, height - top)];
      const block = readBlock(left, top, columns, rows);
      for (let row = 0; row < rows; row++)
        data.set(block.subarray(row * columns * 4, (row + 1) * columns * 4), ((top + row) * width + left) * 4);
    }
  }
  return { width, height, channels: 4, data };
}

export function readDrawable(
  image: CanvasImageSource | CanvasPattern,
  width: number,
  height: number,
): Pixels<Uint8Array> {
  return readInBlocks(width, height, (left, top, columns, rows) => {
    const canvas = createCanvas(columns, rows);
    if ("setTransform" in image) {
      canvas.translate(-left, -top);
      canvas.fillStyle = image;
      canvas.fillRect(0, 0, width, height);
    } else {
      canvas.drawImage(image, -left, -top, width, height);
    }
    const { data } = canvas.getImageData(0, 0, columns, rows);
    return new Uint8Array(data.buffer, data.byteOffset, data.length);
  });
}
