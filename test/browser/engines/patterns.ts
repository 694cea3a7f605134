// Images for the engines' tests, as rows of RGBA bytes from the top. None looks the same when it is flipped.

export function paint(width, height, texelAt) {
  const data = new Uint8Array(width * height * 4);
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) {
      const [red, green, blue, alpha = 255] = texelAt(x, y);
      data.set([red, green, blue, alpha], (y * width + x) * 4);
    }
  }
  return { width, height, data };
}

function noise(x, y, seed) {
  const mixed = Math.imul(x * 73856093 + y * 19349663 + seed * 83492791, 0x9e3779b1);
  return Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 24;
}

/** Squares of random colours, `cellSide` texels wide: a coarser level than the right one shows at once. */
export function confetti(side, cellSide, seed) {
  return paint(side, side, (x, y) =>
    [0, 1, 2].map((channel) => noise(Math.floor(x / cellSide), Math.floor(y / cellSide), 3 * seed + channel)),
  );
}

/** Normals that lean a random way in each square. */
export function facets(side, cellSide, seed) {
  return paint(side, side, (x, y) => {
    const lean = (axis) => (noise(Math.floor(x / cellSide), Math.floor(y / cellSide), 3 * seed + axis) - 128) / 256;
    const [u, v] = [lean(0), lean(1)];
    return [u, v, Math.sqrt(1 - u * u - v * v)].map((value) => Math.round(127.5 + 127.5 * value));
  });
}

/** Bars that cover a quarter of it, so that its coarse levels are all below an alpha test of 0.5. */
export function fence(side, barWidth) {
  return paint(side, side, (x, y) => [
    230,
    200,
    40,
    (x + Math.floor(y / 64) * barWidth) % (4 * barWidth) < barWidth ? 255 : 0,
  ]);
}

/** The three maps of a brick floor, 512 texels a side. */
export function bricks() {
  const brickAt = (x, y) => {
    const row = y >> 5;
    const shifted = (x + (row % 2) * 32) % 512;
    return { shade: noise(shifted >> 6, row, 1), across: shifted % 64, down: y % 32 };
  };
  const isMortar = ({ across, down }) => across < 4 || down < 4;
  const slope = (place, size) => (place < 8 ? -50 : 0) + (place >= size - 4 ? 50 : 0);
  const map = (texelOf) => paint(512, 512, (x, y) => texelOf(brickAt(x, y)));
  return {
    color: map((brick) => (isMortar(brick) ? [200, 195, 185] : [140 + brick.shade / 4, 60 + brick.shade / 8, 45])),
    normal: map((brick) =>
      isMortar(brick) ? [128, 128, 255] : [128 + slope(brick.across, 64), 128 - slope(brick.down, 32), 245],
    ),
    roughness: map((brick) => Array(3).fill(isMortar(brick) ? 255 : 130 + brick.shade / 3)),
  };
}

/** One tile of BC1 blocks of one colour each, which is 5, 6 and 5 bits of `colorAt(column, row)`. */
export function bc1Source({ tileSize, border }, colorAt) {
  const blockCount = (tileSize + 2 * border) / 4;
  function loadTile() {
    const blocks = new Uint16Array(blockCount * blockCount * 4);
    for (let index = 0; index < blockCount ** 2; index++) {
      const [red, green, blue] = colorAt(
        (index % blockCount) - border / 4,
        Math.floor(index / blockCount) - border / 4,
      );
      blocks.fill(((red >> 3) << 11) | ((green >> 2) << 5) | (blue >> 3), 4 * index, 4 * index + 2);
    }
    return new Uint8Array(blocks.buffer);
  }
  return { width: tileSize, height: tileSize, tileFormat: "bc1-rgba-unorm", loadTile, loadTail: () => [] };
}
