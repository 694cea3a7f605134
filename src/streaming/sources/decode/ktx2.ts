// Reads the first level of a KTX2 file: GPU blocks as they are, or Basis Universal through a transcoder.
import { ASTC_BLOCKS, bytesOfTexels, type FormatInfo, formatInfo, type TileFormat } from "../../formats.js";
import type { Pixels } from "../pixels.js";
import { type BasisModule, transcode } from "./basis.js";
import { BadFile, hasText, inflate, requireSize, viewOf } from "./bytes.js";

const IDENTIFIER = "\xabKTX 20\xbb\r\n\x1a\n";

/** Offsets in bytes. The index of the levels follows the header, and starts with the finest. */
const enum Header {
  VkFormat = 12,
  Width = 20,
  Height = 24,
  Depth = 28,
  LayerCount = 32,
  FaceCount = 36,
  Supercompression = 44,
  DescriptionOffset = 48,
  DescriptionLength = 52,
  KeysOffset = 56,
  KeysLength = 60,
  CodebookOffset = 64,
  CodebookLength = 72,
  LevelOffset = 80,
  LevelLength = 88,
  LevelInflatedLength = 96,
  End = 104,
}

const enum Supercompression {
  None,
  BasisLz,
  Zstandard,
  Zlib,
}

const BASIS_VK_FORMAT = 0;
/** The most bytes for each texel in a Basis file, in a file of one block. */
const BASIS_BLOCK_BYTES = 16;
const FIRST_ASTC_VK_FORMAT = 157;

/** A `VkFormat` and its sRGB twin hold the same bytes. */
const VK_FORMATS: readonly (readonly [TileFormat, ...number[]])[] = [
  ["rgba8unorm", 37, 43],
  ["r32float", 100],
  ["rg32float", 103],
  ["rgba32float", 109],
  ["bc1-rgba-unorm", 131, 132, 133, 134],
  ["bc2-rgba-unorm", 135, 136],
  ["bc3-rgba-unorm", 137, 138],
  ["bc4-r-unorm", 139],
  ["bc5-rg-unorm", 141],
  ["bc6h-rgb-ufloat", 143],
  ["bc7-rgba-unorm", 145, 146],
  ["etc2-rgb8unorm", 147, 148],
  ["etc2-rgb8a1unorm", 149, 150],
  ["etc2-rgba8unorm", 151, 152],
  ["eac-r11unorm", 153],
  ["eac-rg11unorm", 155],
];

export function isKtx2(bytes: Uint8Array): boolean {
  return hasText(bytes, 0, IDENTIFIER);
}

function formatOf(vkFormat: number): FormatInfo {
  const astcBlock = ASTC_BLOCKS[Math.floor((vkFormat - FIRST_ASTC_VK_FORMAT) / 2)];
  const name = astcBlock ? `astc-${astcBlock}-unorm` : VK_FORMATS.find((row) => row.includes(vkFormat))?.[0];
  if (!name) throw new BadFile(`has the VkFormat ${vkFormat}, which no tile can have`);
  return formatInfo(name as TileFormat);
}

function toPixels(bytes: Uint8Array, width: number, height: number, format: FormatInfo): Pixels {
  const size = { width: Math.ceil(width / format.blockWidth), height: Math.ceil(height / format.blockHeight) };
  return format.isFloat && !format.isCompressed
    ? { ...size, channels: format.channelCount, data: new Float32Array(bytes.buffer) }
    : { ...size, channels: format.blockBytes, data: bytes };
}

function requireFit(stored: FormatInfo, wanted: FormatInfo): void {
  const fits = stored.isCompressed
    ? stored.name === wanted.linearName
    : !wanted.isCompressed && (wanted.isFloat || !stored.isFloat);
  if (!fits) throw new Error(`holds ${stored.name}, but the option tileFormat is "${wanted.name}"`);
}

/** Blocks if `wanted` is compressed, and otherwise RGBA bytes or floats. */
export async function decodeKtx2(
  bytes: Uint8Array,
  wanted: FormatInfo,
  maxTexels: number,
  findTranscoder: () => Promise<BasisModule>,
): Promise<Pixels> {
  if (bytes.length < Header.End) throw new BadFile("is cut short");
  const view = viewOf(bytes);
  const uint32 = (at: Header): number => view.getUint32(at, true);
  const uint64 = (at: Header): number => Number(view.getBigUint64(at, true));
  const [width, height] = [uint32(Header.Width), uint32(Header.Height)];
  requireSize(width, height, maxTexels);
  if (uint32(Header.Depth) > 1 || uint32(Header.LayerCount) > 1 || uint32(Header.FaceCount) !== 1)
    throw new BadFile("is a cube, an array or a volume, and not one image");
  const [start, length] = [uint64(Header.LevelOffset), uint64(Header.LevelLength)];
  if (start + length > bytes.length) throw new BadFile("is cut short");

  if (uint32(Header.VkFormat) === BASIS_VK_FORMAT) {
    // The transcoder would read and allocate whatever these say.
    const end = Math.max(
      uint32(Header.DescriptionOffset) + uint32(Header.DescriptionLength),
      uint32(Header.KeysOffset) + uint32(Header.KeysLength),
      uint64(Header.CodebookOffset) + uint64(Header.CodebookLength),
    );
    const maxLevelBytes = Math.ceil(width / 4) * Math.ceil(height / 4) * BASIS_BLOCK_BYTES;
    if (end > bytes.length || uint64(Header.LevelInflatedLength) > maxLevelBytes)
      throw new BadFile("has a damaged header");
    const format = wanted.isCompressed ? wanted : formatInfo("rgba8unorm");
    const blocks = transcode(await findTranscoder(), bytes, format, bytesOfTexels(format, width, height));
    return toPixels(blocks, width, height, format);
  }

  const stored = formatOf(uint32(Header.VkFormat));
  requireFit(stored, wanted);
  const [level, storedBytes] = [bytes.subarray(start, start + length), bytesOfTexels(stored, width, height)];
  const scheme = uint32(Header.Supercompression);
  if (scheme === Supercompression.Zlib) return toPixels(await inflate([level], storedBytes), width, height, stored);
  if (scheme !== Supercompression.None)
    throw new BadFile("has GPU blocks under Zstandard or another supercompression. Only zlib, or none, can be read");
  if (length !== storedBytes) throw new BadFile("has a damaged header");
  return toPixels(new Uint8Array(level), width, height, stored);
}
