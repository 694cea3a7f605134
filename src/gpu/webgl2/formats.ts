// What WebGL2 calls each tile format, and which extension it needs.
import { ASTC_BLOCKS, type FormatInfo } from "../../streaming/formats.js";

/** Compressed formats by the start of their names: the extension, the constant, and that of the sRGB twin. */
const COMPRESSED: Readonly<Record<string, readonly [extension: string, linear: GLenum, srgb?: GLenum]>> = {
  bc1: ["WEBGL_compressed_texture_s3tc", 0x83f1, 0x8c4d],
  bc2: ["WEBGL_compressed_texture_s3tc", 0x83f2, 0x8c4e],
  bc3: ["WEBGL_compressed_texture_s3tc", 0x83f3, 0x8c4f],
  bc4: ["EXT_texture_compression_rgtc", 0x8dbb],
  bc5: ["EXT_texture_compression_rgtc", 0x8dbd],
  bc6h: ["EXT_texture_compression_bptc", 0x8e8f],
  bc7: ["EXT_texture_compression_bptc", 0x8e8c, 0x8e8d],
  "eac-r11": ["WEBGL_compressed_texture_etc", 0x9270],
  "eac-rg11": ["WEBGL_compressed_texture_etc", 0x9272],
  "etc2-rgb8unorm": ["WEBGL_compressed_texture_etc", 0x9274, 0x9275],
  "etc2-rgb8a1": ["WEBGL_compressed_texture_etc", 0x9276, 0x9277],
  "etc2-rgba8": ["WEBGL_compressed_texture_etc", 0x9278, 0x9279],
  // Those of 4×4 blocks. The other sizes follow.
  astc: ["WEBGL_compressed_texture_astc", 0x93b0, 0x93d0],
};

const UNCOMPRESSED = {
  r8unorm: "R8",
  rg8unorm: "RG8",
  rgba8unorm: "RGBA8",
  "rgba8unorm-srgb": "SRGB8_ALPHA8",
  r16float: "R16F",
  rg16float: "RG16F",
  rgba16float: "RGBA16F",
  r32float: "R32F",
  rg32float: "RG32F",
  rgba32float: "RGBA32F",
} as const;

function compressedRow({ name }: FormatInfo): (typeof COMPRESSED)[string] {
  return COMPRESSED[Object.keys(COMPRESSED).find((start) => name.startsWith(start)) as string];
}

export function extensionFor(format: FormatInfo): string | undefined {
  if (!format.isCompressed) return format.name.endsWith("32float") ? "OES_texture_float_linear" : undefined;
  const [extension] = compressedRow(format);
  return format.isSrgb && extension.endsWith("s3tc") ? `${extension}_srgb` : extension;
}

export function internalFormatOf(gl: WebGL2RenderingContext, format: FormatInfo): GLenum {
  if (!format.isCompressed) return gl[UNCOMPRESSED[format.name as keyof typeof UNCOMPRESSED]];
  const [, linear, srgb = linear] = compressedRow(format);
  // Only ASTC has blocks other than 4×4, which is the first of the list.
  return (format.isSrgb ? srgb : linear) + ASTC_BLOCKS.indexOf(`${format.blockWidth}x${format.blockHeight}`);
}

/** The `format` and the `type` of `texSubImage2D`, for an uncompressed format. */
export function pixelLayoutOf(gl: WebGL2RenderingContext, { channelCount, blockBytes }: FormatInfo): [GLenum, GLenum] {
  const channels = channelCount === 4 ? gl.RGBA : [gl.RED, gl.RG][channelCount - 1];
  const channelBytes = blockBytes / channelCount;
  return [channels, channelBytes === 4 ? gl.FLOAT : [gl.UNSIGNED_BYTE, gl.HALF_FLOAT][channelBytes - 1]];
}
