// Reads the texels of what the browser has decoded. It works in a page and in a worker.
import { createCanvas, readDrawable, readInBlocks } from "../canvas.js";
import type { Pixels } from "../pixels.js";
import { BadFile, requireSize } from "./bytes.js";
import { ColourType, writePng } from "./png-chunks.js";

/** Some browsers change the lowest bits of a few texels, which no picture shows. */
const HARMLESS_NOISE = 4;

let isCanvasHonest = false;
let exactGl: Promise<WebGL2RenderingContext | null> | undefined;

/** A failure is not remembered, since the user may still give the permission. */
export function requireHonestCanvas(): void {
  // Outside a browser, a canvas is the user's own stand-in.
  if (isCanvasHonest || typeof ImageData !== "function") return;
  const canvas = createCanvas(4, 4);
  const pattern = canvas.createImageData(4, 4);
  pattern.data.set(pattern.data.map((_, at) => (at % 4 === 3 ? 255 : at * 4)));
  canvas.putImageData(pattern, 0, 0);
  const { data } = canvas.getImageData(0, 0, 4, 4);
  isCanvasHonest = data.every((byte, at) => Math.abs(byte - pattern.data[at]) <= HARMLESS_NOISE);
  if (isCanvasHonest) return;
  throw new Error(
    "cannot be read, because this browser gives noise for the texels of a canvas, as Firefox does with " +
      "privacy.resistFingerprinting. Allow this site to read canvas data, or use KTX2 files or PNG files with no profile",
  );
}

/** A texture takes a bitmap's bytes as they are. */
function readThroughTextures(gl: WebGL2RenderingContext, bitmap: ImageBitmap): Pixels<Uint8Array> {
  const [texture, framebuffer] = [gl.createTexture(), gl.createFramebuffer()];
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.bindFramebuffer(gl.FRAMEBUFFER, framebuffer);
  const pixels = readInBlocks(bitmap.width, bitmap.height, (left, top, width, height) => {
    const bytes = new Uint8Array(width * height * 4);
    gl.pixelStorei(gl.UNPACK_SKIP_PIXELS, left);
    gl.pixelStorei(gl.UNPACK_SKIP_ROWS, top);
    gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA8, width, height, 0, gl.RGBA, gl.UNSIGNED_BYTE, bitmap);
    gl.framebufferTexture2D(gl.FRAMEBUFFER, gl.COLOR_ATTACHMENT0, gl.TEXTURE_2D, texture, 0);
    gl.readPixels(0, 0, width, height, gl.RGBA, gl.UNSIGNED_BYTE, bytes);
    return bytes;
  });
  gl.deleteFramebuffer(framebuffer);
  gl.deleteTexture(texture);
  if (gl.getError() !== gl.NO_ERROR || gl.isContextLost()) throw new Error("could not be read back from the GPU");
  return pixels;
}

function isOpaque({ data }: Pixels): boolean {
  for (let at = 3; at < data.length; at += 4) if (data[at] !== 255) return false;
  return true;
}

/** Null unless a faint texel comes through it unchanged. In WebKitGTK every bitmap is multiplied by alpha. */
async function createExactGl(): Promise<WebGL2RenderingContext | null> {
  const canvas = new OffscreenCanvas(1, 1);
  const gl = canvas.getContext("webgl2", { antialias: false, depth: false });
  if (!gl) return null;
  const texel = Uint8Array.of(200, 100, 50, 4);
  const file = await writePng(1, 1, ColourType.Rgba, Uint8Array.of(0, ...texel));
  const bitmap = await createImageBitmap(file, bitmapOptions(true));
  const { data } = readThroughTextures(gl, bitmap);
  bitmap.close();
  return data.every((byte, at) => Math.abs(byte - texel[at]) <= HARMLESS_NOISE) ? gl : null;
}

async function findExactGl(): Promise<WebGL2RenderingContext | null> {
  const known = exactGl;
  const gl = await known?.catch(() => undefined);
  if (gl === null || gl?.isContextLost() === false) return gl;
  if (exactGl === known || !exactGl) exactGl = createExactGl();
  return exactGl;
}

/** How the colours of translucent texels are read. Those of a canvas are `"rounded"` already. */
export type Translucency = "exact" | "exact if possible" | "rounded";

export async function readBitmap(bitmap: ImageBitmap, translucency: Translucency): Promise<Pixels<Uint8Array>> {
  requireHonestCanvas();
  const drawn = readDrawable(bitmap, bitmap.width, bitmap.height);
  if (translucency === "rounded" || isOpaque(drawn)) return drawn;
  const gl = await findExactGl();
  if (gl) return readThroughTextures(gl, bitmap);
  if (translucency === "exact if possible") return drawn;
  throw new Error("is data with alpha, which this browser would multiply into its other channels. Use a PNG file");
}

export function bitmapOptions(isData: boolean): ImageBitmapOptions {
  return { premultiplyAlpha: "none", colorSpaceConversion: isData ? "none" : "default" };
}

export interface Reading {
  /** No colour profile is applied. */
  readonly isData: boolean;
  readonly translucency: Translucency;
  readonly maxTexels: number;
}

export async function decodeInBrowser(
  file: Blob,
  { isData, translucency, maxTexels }: Reading,
): Promise<Pixels<Uint8Array>> {
  if (typeof createImageBitmap !== "function")
    throw new Error(
      "needs a browser to decode it. Elsewhere only KTX2 files and PNG files with no profile can be read",
    );
  const bitmap = await createImageBitmap(file, bitmapOptions(isData)).catch((cause) => {
    throw new BadFile("is not an image that this browser can decode", { cause });
  });
  try {
    requireSize(bitmap.width, bitmap.height, maxTexels);
    return await readBitmap(bitmap, translucency);
  } finally {
    bitmap.close();
  }
}
