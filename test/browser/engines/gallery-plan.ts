// The layout of an engine's gallery: a square of one unit for each exhibit.
import { confetti } from "./patterns.js";

const [COLUMNS, SQUARE_PIXELS] = [6, 64];

export const GALLERY_OPTIONS = {
  slotCount: 1600,
  tileSize: 16,
  anisotropy: 1,
  maxUploads: 256,
  maxLoads: 256,
  feedbackScale: 4,
};

/** A square has its corner in the scene, `x` and `y`, and its rectangle in the picture. */
export function galleryOf(exhibits) {
  const names = Object.keys(exhibits);
  const rows = Math.ceil(names.length / COLUMNS);
  const squares = names.map((name, index) => {
    const [x, row] = [index % COLUMNS, Math.floor(index / COLUMNS)];
    const [left, top] = [x * SQUARE_PIXELS, row * SQUARE_PIXELS];
    return { name, x, y: rows - 1 - row, left, top, width: SQUARE_PIXELS, height: SQUARE_PIXELS };
  });
  return { columns: COLUMNS, rows, size: [COLUMNS * SQUARE_PIXELS, rows * SQUARE_PIXELS], squares };
}

/** Gives a new image at each call. Another supply with the same `images` gives the same ones again. */
export function imageSupply(images) {
  let count = 0;
  return (pattern = confetti, side = 128) => {
    images[count] ??= pattern(side, side / 32, count);
    return images[count++];
  };
}
