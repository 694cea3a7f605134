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

/**
 * The 3×3 matrix, by columns, from a pixel to `uv`: the frame's middle shows texel (x, y). A pixel is `step` texels
 * wide, and `stretch` times that high.
 */
export function lookAt(
  { width, height },
  { x = width / 2, y = height / 2, step = 1, angle = 0, tilt = 0, stretch = 1 },
) {
  const [cos, sin, half] = [Math.cos(angle) * step, Math.sin(angle) * step, FRAME_SIDE / 2];
  const [perRow, atTop] = [tilt / half, 1 - tilt];
  return [
    [cos, sin, 0],
    [x * perRow - sin * stretch, y * perRow + cos * stretch, perRow],
    [x * atTop - half * (cos - sin * stretch), y * atTop - half * (sin + cos * stretch), atTop],
  ].flatMap(([u, v, w]) => [u / width, v / height, w]);
}

export const mix = (from, to, share) => from.map((value, channel) => value + (to[channel] - value) * share);

/** Linear light of an sRGB value, both out of 255. */
const toLinear = (value) => 255 * (value <= 10.31 ? value / 255 / 12.92 : ((value / 255 + 0.055) / 1.055) ** 2.4);

/** The picture as an sRGB texture of it is sampled. */
export function inLinearLight(picture) {
  const texel = (...at) => picture.texel(...at).map((value, channel) => (channel < 3 ? toLinear(value) : value));
  return { ...picture, texel };
}

export const modulo = (value, period) => ((value % period) + period) % period;

const lastLevelOf = ({ width, height }, tileSize) =>
  Math.max(0, Math.ceil(Math.log2(Math.max(width, height) / tileSize)));

/**
 * Along one axis: the two texels around `at`, and the share of the second. Both `at` and `extent` are in the level's
 * texels. Where a repeating level ends inside its last texel, that texel's centre is the middle of the part that is left.
 */
function neighbours(at, extent, wrap) {
  const count = Math.ceil(extent);
  if (wrap === "repeat") {
    const centre = (index) => {
      const [turn, texel] = [Math.floor(index / count), modulo(index, count)];
      return turn * extent + (texel + Math.min(texel + 1, extent)) / 2;
    };
    const x = modulo(at, extent);
    const index = centre(Math.floor(x)) <= x ? Math.floor(x) : Math.floor(x) - 1;
    return [modulo(index, count), modulo(index + 1, count), (x - centre(index)) / (centre(index + 1) - centre(index))];
  }
  const x = (wrap === "mirror" ? extent - Math.abs(modulo(at, 2 * extent) - extent) : at) - 0.5;
  const clamp = (index) => Math.max(0, Math.min(index, count - 1));
  return [clamp(Math.floor(x)), clamp(Math.floor(x) + 1), x - Math.floor(x)];
}

/** A level is `{ width, height, texel(x, y) }`, where the sizes say how many texels the texture spans. */
function bilinear({ width, height, texel }, u, v, [wrapU, wrapV]) {
  const [left, right, across] = neighbours(u * width, width, wrapU);
  const [top, bottom, down] = neighbours(v * height, height, wrapV);
  const row = (y) => mix(texel(left, y), texel(right, y), across);
  return mix(row(top), row(bottom), down);
}

/** A level of `width` by `height` whole texels, each the mean of what it covers of `finer`. */
function shrunk(finer, width, height, weighsByAlpha) {
  const overlaps = (index, step) => {
    const [start, end] = [index * step, (index + 1) * step];
    const cells = Array.from({ length: Math.ceil(end - 1e-9) - Math.floor(start) }, (_, at) => Math.floor(start) + at);
    return cells.map((cell) => [cell, (Math.min(cell + 1, end) - Math.max(cell, start)) / step]);
  };
  const texels = Array.from({ length: width * height }, (_, index) => {
    const sums = [0, 0, 0, 0];
    for (const [y, down] of overlaps(Math.floor(index / width), finer.height / height)) {
      for (const [x, across] of overlaps(index % width, finer.width / width)) {
        const texel = finer.texel(x, y);
        for (const channel of [0, 1, 2, 3])
          sums[channel] += down * across * texel[channel] * (weighsByAlpha && channel < 3 ? texel[3] : 1);
      }
    }
    return sums.map((sum, channel) => (weighsByAlpha && channel < 3 && sums[3] > 0 ? sum / sums[3] : sum));
  });
  return { width, height, texel: (x, y) => texels[y * width + x] };
}

/** The picture's own levels up to the first that fits one tile, or `ownTailLevels` more; then means, down to one texel. */
function levelsOf(picture, { tileSize, weighsByAlpha = true, ownTailLevels = 0 }) {
  const lastLevel = lastLevelOf(picture, tileSize);
  const levels = [];
  for (let level = 0; level <= lastLevelOf(picture, 1); level++) {
    const [width, height] = [picture.width / 2 ** level, picture.height / 2 ** level];
    const own = { width, height, texel: (x, y) => picture.texel(level, x, y) };
    const finer = level <= lastLevel + ownTailLevels ? own : levels.at(-1);
    levels.push(level <= lastLevel ? own : shrunk(finer, Math.ceil(width), Math.ceil(height), weighsByAlpha));
  }
  return levels;
}

/** Gives the function from `u` and `v` to the trilinear colour at this level of detail. */
export function samplerOf(picture, wantedLod, { finestLevel = 0, wrap = "clamp", ...options }) {
  const levels = levelsOf(picture, options);
  const lod = Math.max(finestLevel, Math.min(wantedLod, levels.length - 1));
  const [fine, coarse] = [levels[Math.floor(lod)], levels[Math.ceil(lod)]];
  const wraps = Array.isArray(wrap) ? wrap : [wrap, wrap];
  return (u, v) => mix(bilinear(fine, u, v, wraps), bilinear(coarse, u, v, wraps), lod % 1);
}

/**
 * Renders a view without tilt, from no level finer than `finestLevel`. A view that is `stretch` times as long one way
 * is the mean of that many samples in a row, each of them square. Its `lod` is a bias.
 */
export function render(picture, view, options) {
  const { step = 1, stretch = 1, lod = 0 } = view;
  const matrix = lookAt(picture, view);
  const colorAt = samplerOf(picture, Math.log2(step) + lod, options);
  const sample = (column, row) =>
    colorAt(matrix[0] * column + matrix[3] * row + matrix[6], matrix[1] * column + matrix[4] * row + matrix[7]);
  const pixels = [];
  for (let row = 0; row < FRAME_SIDE; row++) {
    for (let column = 0; column < FRAME_SIDE; column++) {
      const taps = Array.from({ length: stretch }, (_, tap) => sample(column + 0.5, row + (tap + 0.5) / stretch));
      pixels.push(...taps.reduce((mean, tap, index) => mix(mean, tap, 1 / (index + 1))));
    }
  }
  return pixels;
}

/** The largest difference in any channel of any pixel, out of 255. */
export function largestError(actual, expected) {
  if (actual.length !== expected.length) throw new Error(`${actual.length} values for ${expected.length}`);
  return expected.reduce((largest, value, index) => Math.max(largest, Math.abs(value - actual[index])), 0);
}
