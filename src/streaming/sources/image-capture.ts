// Gets the texels of a browser's image without holding up the page. What the image shows at the call is what is read.
import { failType } from "../../validation/arguments.js";
import { createCanvas, readDrawable } from "./canvas.js";
import { bitmapOptions, requireHonestCanvas } from "./decode/bitmap.js";
import type { Decoded, Job } from "./decode/decode.js";
import { decodeAside } from "./decode/workers.js";
import { type SourceConfig, translucencyFor } from "./options.js";
import { type Pixels, toFloats } from "./pixels.js";

export const IMAGE_KINDS = "an image, a canvas, a video frame or { width, height, data }";
const UNSCALED_KINDS = ["ImageBitmap", "HTMLCanvasElement", "OffscreenCanvas"];
const DRAWABLE_KINDS = [...UNSCALED_KINDS, "HTMLVideoElement", "VideoFrame", "SVGImageElement"];
/** After this the element is read instead, before the cache gives up on the tiles that wait. */
const FILE_TIMEOUT_MS = 10_000;

interface Size {
  readonly width: number;
  readonly height: number;
}

function kindOf(image: object): string {
  return Object.prototype.toString.call(image).slice("[object ".length, -1);
}

function decodeImage(
  input: Job["input"],
  { width, height }: Size,
  config: SourceConfig,
  translucency = translucencyFor(config),
): Promise<Decoded> {
  const [format, { isData }] = [config.format?.name ?? "rgba8unorm", config];
  return decodeAside({ input, format, isData, translucency, isUpright: true, maxTexels: width * height });
}

function isCanvas(image: object): boolean {
  return kindOf(image).includes("Canvas");
}

/** The size is given since that of an `<img>` with a `srcset`, or of a video, may not be that of its bitmap. */
function captureBitmap(image: ImageBitmapSource, { width, height }: Size, isData: boolean): Promise<ImageBitmap> {
  const isScaled = !UNSCALED_KINDS.includes(kindOf(image));
  // A canvas has multiplied its colours by alpha already, and undoing that here would block.
  const options = isCanvas(image) ? {} : bitmapOptions(isData);
  return createImageBitmap(image, { ...options, ...(isScaled && { resizeWidth: width, resizeHeight: height }) });
}

/** Undefined unless the browser's cache, or the server, still has the file that the image shows. */
async function decodeFileOf(image: HTMLImageElement, size: Size, config: SourceConfig): Promise<Decoded | undefined> {
  const credentials = image.crossOrigin === "use-credentials" ? "include" : "same-origin";
  const referrerPolicy = image.referrerPolicy as ReferrerPolicy;
  const signal = AbortSignal.timeout(FILE_TIMEOUT_MS);
  const response = await fetch(image.currentSrc, { cache: "force-cache", credentials, referrerPolicy, signal });
  // Such a URL may give another picture each time, as a camera's does.
  const mayHaveChanged =
    response.headers.get("cache-control")?.includes("no-store") && !config.isData && !config.format;
  if (!response.ok || mayHaveChanged) return void (await response.body?.cancel());
  const decoded = await decodeImage(new Uint8Array(await response.arrayBuffer()), size, config);
  return decoded.width === size.width && decoded.height === size.height ? decoded : undefined;
}

/**
 * Only its file has all of an image's bits, and only a file can be decoded off this thread in every browser. If that is
 * not to be had the element is read, or, if it has moved on to another picture by then, a pattern of the old one.
 */
async function captureElement(
  image: HTMLImageElement,
  pattern: CanvasPattern,
  size: Size,
  config: SourceConfig,
): Promise<Decoded> {
  const { currentSrc, src } = image;
  const fromFile = await decodeFileOf(image, size, config).catch(() => undefined);
  if (fromFile) return fromFile;
  const isSame = image.complete && image.currentSrc === currentSrc && image.src === src;
  const bitmap = isSame && (await captureBitmap(image, size, config.isData).catch(() => undefined));
  const pixels = await (bitmap ? decodeImage(bitmap, size, config) : drawHere(pattern, size, config));
  if (config.format?.isFloat)
    console.warn(`miptail: the file of an image for ${config.format.name} could not be read again, so it has 8 bits.`);
  return pixels;
}

/** The last resort, which holds up the page. */
function drawHere(image: HTMLImageElement | CanvasPattern, size: Size, { format }: SourceConfig): Promise<Pixels> {
  const pixels = readDrawable(image, size.width, size.height);
  return Promise.resolve().then(() => {
    requireHonestCanvas();
    return format?.isFloat ? toFloats(pixels, format.channelCount) : pixels;
  });
}

/** Null for an image of another origin that came without CORS, and in WebKit for any SVG. It decodes nothing. */
function readablePattern(image: HTMLImageElement): CanvasPattern | null {
  const canvas = createCanvas(1, 1);
  try {
    canvas.fillStyle = canvas.createPattern(image, "no-repeat") as CanvasPattern;
    canvas.getImageData(0, 0, 1, 1);
    return typeof canvas.fillStyle === "string" ? null : (canvas.fillStyle as CanvasPattern);
  } catch {
    return null;
  }
}

/** What it can tell at once is wrong with the image, it throws at once. */
export function captureImage(image: object, size: Size, config: SourceConfig): Promise<Decoded> {
  const kind = kindOf(image);
  if (kind === "HTMLImageElement") {
    const element = image as HTMLImageElement;
    const pattern = readablePattern(element);
    return pattern ? captureElement(element, pattern, size, config) : drawHere(element, size, config);
  }
  // Chromium copies a bitmap on this thread to keep its alpha straight, but shares it with a frame. Only its frames do.
  if (kind === "ImageBitmap" && typeof VideoFrame === "function" && /Chrome\//.test(navigator.userAgent))
    return decodeImage(new VideoFrame(image as ImageBitmap, { timestamp: 0 }), size, config);
  if (!DRAWABLE_KINDS.includes(kind)) failType("image", image, IMAGE_KINDS);
  const capture = captureBitmap(image as ImageBitmapSource, size, config.isData);
  return capture.then((bitmap) => decodeImage(bitmap, size, config, isCanvas(image) ? "rounded" : undefined));
}
