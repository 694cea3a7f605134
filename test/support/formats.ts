// What each format is, worked out from its name alone.
import * as vk from "miptail";

const EIGHT_BYTE_BLOCKS = /^(BC1_|BC4_|ETC2_R8G8B8_|ETC2_R8G8B8A1_|EAC_R11_)/;

function describeFormat(name, format) {
  const astc = /^ASTC_(\d+)x(\d+)/.exec(name);
  const common = { name, format, width: 1, height: 1, depthBytes: 0, hasStencil: false, isColor: true };
  if (astc) return { ...common, bytes: 16, width: Number(astc[1]), height: Number(astc[2]) };
  if (name.endsWith("_BLOCK")) return { ...common, bytes: EIGHT_BYTE_BLOCKS.test(name) ? 8 : 16, width: 4, height: 4 };
  const bits = [...name.replace(/_PACK\d+$/, "").matchAll(/[RGBADSXE](\d+)/g)].reduce(
    (sum, [, size]) => sum + Number(size),
    0,
  );
  const depthBits = Number(/D(\d+)_/.exec(name)?.[1] ?? 0);
  const hasStencil = name.endsWith("S8_UINT");
  if (!depthBits && !hasStencil) return { ...common, bytes: bits / 8 };
  // Depth and stencil are padded to a power of two, together or apart.
  const padded = (size) => size && 2 ** Math.ceil(Math.log2(size / 8));
  return { ...common, bytes: padded(bits), depthBytes: padded(depthBits), hasStencil, isColor: false };
}

/** `bytes`, `width` and `height` are those of a texel or of a compressed block. */
export const FORMATS = Object.entries(vk)
  .filter(([name, value]) => name.startsWith("VK_FORMAT_") && value >= 1 && value <= 184)
  .map(([name, format]) => describeFormat(name.slice("VK_FORMAT_".length), format))
  .sort((a, b) => a.format - b.format);

export function formatNamed(name) {
  const format = FORMATS.find((candidate) => candidate.name === name);
  if (!format) throw new Error(`no format is named ${name}`);
  return format;
}

export const hasShape = ({ bytes }) => Number.isInteger(Math.log2(bytes));

// biome-ignore format: a table
/** The specification's standard shapes in elements, by bytes: 3D, then 2D with 1, 2, 4, 8 and 16 samples. */
const STANDARD_SHAPES = {
  1: [[64, 32, 32], [256, 256], [128, 256], [128, 128], [64, 128], [64, 64]],
  2: [[32, 32, 32], [256, 128], [128, 128], [128, 64], [64, 64], [64, 32]],
  4: [[32, 32, 16], [128, 128], [64, 128], [64, 64], [32, 64], [32, 32]],
  8: [[32, 16, 16], [128, 64], [64, 64], [64, 32], [32, 32], [32, 16]],
  16: [[16, 16, 16], [64, 64], [32, 64], [32, 32], [16, 32], [16, 16]],
};

/** In texels. */
export function standardShape({ bytes, width = 1, height = 1 }, is3D = false, samples = 1) {
  const [x, y, z = 1] = STANDARD_SHAPES[bytes][is3D ? 0 : 1 + Math.log2(samples)];
  return { width: x * width, height: y * height, depth: z };
}
