// A plain CPU renderer, written from the definition of trilinear filtering. It knows nothing of tiles.

/** The side of every rendered frame, in pixels. */
export const FRAME_SIDE = 96;

/** A picture is `{ width, height, texel(level, x, y) }`. This one's texels are unrelated, so any wrong one shows. */
export function noise(width, height, seed = 0) {
  const texel = (level, x, y) => {
    let hash =
      Math.imul(x + 1, 0x9e3779b1) ^ Math.imul(y + 1, 0x85ebca6b) ^ Math.imul(level + 16 * seed + 1, 0xc2b2ae35);
    hash = Math.imul(hash ^ (hash >>> 15), 0x2c1b3c6d);
    hash ^= hash >>> 13;
    return [hash & 255, (hash >>> 8) & 255, (hash >>> 16) & 255, 128 | (hash >>> 24)];
  };
  return { width, height, texel };
}

/** A picture of opaque RGBA bytes. A texel of each further level is the mean of the four under it. */
export function boxFiltered(width, height, bytes) {
  const levels = [{ width, height, values: bytes }];
  while (levels.at(-1).width > 1 || levels.at(-1).height > 1) {
    const fine = levels.at(-1);
    const [width, height] = [Math.ceil(fine.width / 2), Math.ceil(fine.height / 2)];
    const at = (x, y, channel) =>
      fine.values[(Math.min(y, fine.height - 1) * fine.width + Math.min(x, fine.width - 1)) * 4 + channel];
    const values = new Float64Array(width * height * 4).map((_, index) => {
      const [x, y, channel] = [2 * ((index >> 2) % width), 2 * Math.floor((index >> 2) / width), index & 3];
      return (at(x, y, channel) + at(x + 1, y, channel) + at(x, y + 1, channel) + at(x + 1, y + 1, channel)) / 4;
    });
    levels.push({ width, height, values });
  }
  const texel = (level, x, y) =>
    [0, 1, 2, 3].map((channel) => levels[level].values[(y * levels[level].width + x) * 4 + channel]);
  return { width, height, texel };
}

/** The 3×3 matrix, by columns, from a pixel to `uv`: the frame's middle shows texel (x, y), `step` texels a pixel. */
export function lookAt({ width, height }, { x = width / 2, y = height / 2, step = 1, angle = 0, tilt = 0 }) {
  const [cos, sin, half] = [Math.cos(angle) * step, Math.sin(angle) * step, FRAME_SIDE / 2];
  const [perRow, atTop] = [tilt / half, 1 - tilt];
  return [
    [cos, sin, 0],
    [x * perRow - sin, y * perRow + cos, perRow],
    [x * atTop - half * (cos - sin), y * atTop - half * (sin + cos), atTop],
  ].flatMap(([u, v, w]) => [u / width, v / height, w]);
}

const mix = (from, to, share) => from.map((value, channel) => value + (to[channel] - value) * share);

function bilinear(picture, level, x, y) {
  const [lastX, lastY] = [picture.width, picture.height].map((size) => Math.ceil(size / 2 ** level) - 1);
  const [u, v] = [x, y].map((value) => value / 2 ** level - 0.5);
  const [left, top] = [Math.floor(u), Math.floor(v)];
  const at = (i, j) => picture.texel(level, Math.max(0, Math.min(i, lastX)), Math.max(0, Math.min(j, lastY)));
  const row = (j) => mix(at(left, j), at(left + 1, j), u - left);
  return mix(row(top), row(top + 1), v - top);
}

/** Renders a view without tilt. Only levels from `finestLevel` to the first that fits one tile are used. */
export function render(picture, view, { tileSize, finestLevel = 0 }) {
  const matrix = lookAt(picture, view);
  const lastLevel = Math.max(0, Math.ceil(Math.log2(Math.max(picture.width, picture.height) / tileSize)));
  const lod = Math.max(finestLevel, Math.min(Math.log2(view.step ?? 1), lastLevel));
  const [fine, coarse] = [Math.floor(lod), Math.ceil(lod)];
  const pixels = [];
  for (let row = 0.5; row < FRAME_SIDE; row++) {
    for (let column = 0.5; column < FRAME_SIDE; column++) {
      const x = (matrix[0] * column + matrix[3] * row + matrix[6]) * picture.width;
      const y = (matrix[1] * column + matrix[4] * row + matrix[7]) * picture.height;
      pixels.push(...mix(bilinear(picture, fine, x, y), bilinear(picture, coarse, x, y), lod - fine));
    }
  }
  return pixels;
}

/** The largest difference in any channel of any pixel, out of 255. */
export function largestError(actual, expected) {
  if (actual.length !== expected.length) throw new Error(`${actual.length} values for ${expected.length}`);
  return expected.reduce((largest, value, index) => Math.max(largest, Math.abs(value - actual[index])), 0);
}
