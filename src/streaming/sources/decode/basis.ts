// Drives the Basis Universal transcoder, which the user supplies.
import type { FormatInfo, TileFormat } from "../../formats.js";
import { BadFile } from "./bytes.js";

/** What `await BASIS()` gives, once `basis_transcoder.js` of Basis Universal has been loaded. three.js ships that file. */
export interface BasisModule {
  /** The source calls it. */
  initializeBasis(): void;
  /** Opens a file. */
  readonly KTX2File: new (
    bytes: Uint8Array,
  ) => object;
}

interface BasisFile {
  isValid(): boolean;
  isETC1S(): boolean;
  startTranscoding(): number;
  getImageTranscodedSizeInBytes(level: number, layer: number, face: number, target: number): number;
  transcodeImage(
    out: Uint8Array,
    level: number,
    layer: number,
    face: number,
    target: number,
    ...rest: number[]
  ): number;
  close(): void;
  delete(): void;
}

/** The transcoder's number for each format that it can write. */
export const BASIS_TARGETS: Readonly<Partial<Record<TileFormat, number>>> = {
  "etc2-rgb8unorm": 0,
  "etc2-rgba8unorm": 1,
  "bc1-rgba-unorm": 2,
  "bc3-rgba-unorm": 3,
  "bc4-r-unorm": 4,
  "bc5-rg-unorm": 5,
  "bc7-rgba-unorm": 6,
  "astc-4x4-unorm": 10,
  rgba8unorm: 13,
  "eac-r11unorm": 20,
  "eac-rg11unorm": 21,
};

/**
 * Those that keep all four channels in a byte for each texel, from the best. Desktop drivers may offer ASTC and ETC2 only
 * to expand them again, so each comes after the BC format of its quality.
 */
export const PREFERRED_BASIS_TARGETS: readonly TileFormat[] = [
  "bc7-rgba-unorm",
  "astc-4x4-unorm",
  "bc3-rgba-unorm",
  "etc2-rgba8unorm",
];

const [RED, GREEN] = [0, 1];

export function transcode(basis: BasisModule, bytes: Uint8Array, format: FormatInfo, length: number): Uint8Array {
  const target = BASIS_TARGETS[format.linearName];
  if (target === undefined) throw new Error(`is Basis Universal, which cannot be transcoded to ${format.name}`);
  const file = new basis.KTX2File(bytes) as BasisFile;
  try {
    if (!file.isValid() || !file.startTranscoding() || file.getImageTranscodedSizeInBytes(0, 0, 0, target) !== length)
      throw new BadFile("is not a Basis Universal file that this transcoder can read");
    // From ETC1S the transcoder always takes alpha as the second channel.
    if (file.isETC1S() && format.channelCount === 2) throw new Error(`is ETC1S, but ${format.name} needs UASTC`);
    const out = new Uint8Array(length);
    if (!file.transcodeImage(out, 0, 0, 0, target, 0, RED, GREEN)) throw new BadFile("has damaged data");
    return out;
  } catch (cause) {
    throw cause instanceof WebAssembly.RuntimeError ? new BadFile("has damaged data", { cause }) : cause;
  } finally {
    file.close();
    file.delete();
  }
}
