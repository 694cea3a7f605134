// Turns texels into the bytes of a file.
import type { Pixels } from "../streaming/sources/pixels.js";
import { Ktx2Workers } from "./ktx2-workers.js";
import type { CutOptions, FileFormat } from "./options.js";
import { colourspaceOf, type Sharp } from "./peers.js";

const DEFAULT_QUALITY = 85;
const LOSSLESS_QUALITY = 100;
const MAX_ETC1S_QUALITY = 255;
/** UASTC has one size, so its quality is a matter of time. Above each of these, the encoder tries harder. */
const UASTC_EFFORT_STEPS = [50, 90];
/** Enough to keep Node's four threads for such work busy. */
const SHARP_JOB_COUNT = 8;

export class Encoder {
  readonly #sharp: Sharp;
  readonly #options: CutOptions;
  readonly #isOpaque: boolean;
  readonly #ktx2: Ktx2Workers;

  constructor(sharp: Sharp, options: CutOptions, isOpaque: boolean) {
    const { isData, isEtc1s, quality = DEFAULT_QUALITY } = options;
    this.#sharp = sharp;
    this.#options = options;
    this.#isOpaque = isOpaque;
    this.#ktx2 = new Ktx2Workers({
      isUASTC: !isEtc1s,
      generateMipmap: false,
      isPerceptual: !isData,
      isSetKTX2SRGBTransferFunc: !isData,
      qualityLevel: Math.ceil((quality / 100) * MAX_ETC1S_QUALITY),
      // Half the time of the encoder's default, for a tenth of a decibel.
      compressionLevel: 1,
      uastcLDRQualityLevel: UASTC_EFFORT_STEPS.filter((step) => quality > step).length,
    });
  }

  /** How many tiles to have in flight. */
  jobCount(format: FileFormat): number {
    return format === "ktx2" ? this.#ktx2.maxCount : SHARP_JOB_COUNT;
  }

  encode(pixels: Pixels, format: FileFormat): Promise<Uint8Array> {
    if (format === "ktx2") return this.#ktx2.encode(pixels);
    const { width, height, channels, data } = pixels;
    const { isData, quality = isData && format === "webp" ? LOSSLESS_QUALITY : DEFAULT_QUALITY } = this.#options;
    const image = this.#sharp(data, { raw: { width, height, channels: channels as 1 | 4 } });
    image.toColourspace(colourspaceOf(channels, data.BYTES_PER_ELEMENT));
    if (this.#isOpaque) image.removeAlpha();
    if (format === "png") return image.png({ adaptiveFiltering: true }).toBuffer();
    if (format === "jpeg") return image.jpeg({ quality, chromaSubsampling: isData ? "4:4:4" : "4:2:0" }).toBuffer();
    const isLossless = quality === LOSSLESS_QUALITY;
    // Filtering mixes the colours of invisible texels into their neighbours, so they are kept.
    return image.webp({ exact: true, ...(isLossless ? { lossless: true } : { quality }) }).toBuffer();
  }

  close(): Promise<void> {
    return this.#ktx2.close();
  }
}
