// Mirrors assembly/streaming/indirection.ts.
import type { Rectangle } from "./kernels.js";
import { IndirectionEntry } from "./layout.js";

/** A row of level 0, four tiles at a time. Gives how many tiles it took. */
function inheritFinest(
  words: Int32Array,
  first: number,
  firstParent: number,
  width: number,
  out: Int32Array,
  outStart: number,
): number {
  const count = width & ~3;
  for (let x = 0; x < count; x = (x + 4) | 0) {
    const at = (first + x) | 0;
    const to = (outStart + x) | 0;
    const parent = (firstParent + (x >> 1)) | 0;
    const left = words[parent];
    const right = words[(parent + 1) | 0];
    out[to] = words[at] || left;
    out[(to + 1) | 0] = words[(at + 1) | 0] || left;
    out[(to + 2) | 0] = words[(at + 2) | 0] || right;
    out[(to + 3) | 0] = words[(at + 3) | 0] || right;
  }
  return count;
}

/** A row of a coarser level, two tiles at a time. Gives how many tiles it took. */
function inheritPairs(
  words: Int32Array,
  first: number,
  firstParent: number,
  width: number,
  out: Int32Array,
  outStart: number,
  ownMark: number,
): number {
  const count = width & ~1;
  for (let x = 0; x < count; x = (x + 2) | 0) {
    const at = (first + x) | 0;
    const inherited = words[(firstParent + (x >> 1)) | 0];
    let left = words[at];
    let right = words[(at + 1) | 0];
    if (left >> IndirectionEntry.LevelShift !== ownMark) words[at] = left = inherited;
    if (right >> IndirectionEntry.LevelShift !== ownMark) words[(at + 1) | 0] = right = inherited;
    out[(outStart + x) | 0] = left;
    out[(outStart + x + 1) | 0] = right;
  }
  return count;
}

/**
 * Gives each tile of the rectangle that is not resident its parent's entry, and packs the rows into `out`.
 * Level 0 has no children, so its table keeps only resident tiles.
 */
export function inheritEntries(words: Int32Array, rectangle: Rectangle, out: Int32Array, outStart: number): void {
  const { level, first, firstParent, columns, width, height } = rectangle;
  const parentColumns = (columns + 1) >> 1;
  for (let y = 0; y < height; y++) {
    const at = (first + Math.imul(y, columns)) | 0;
    const parent = (firstParent + Math.imul(y >> 1, parentColumns)) | 0;
    const to = (outStart + Math.imul(y, width)) | 0;
    let x =
      level === 0
        ? inheritFinest(words, at, parent, width, out, to)
        : inheritPairs(words, at, parent, width, out, to, level + 1);
    for (; x < width; x++) {
      const old = words[at + x];
      out[to + x] = old >> IndirectionEntry.LevelShift === level + 1 ? old : words[parent + (x >> 1)];
      if (level > 0) words[at + x] = out[to + x];
    }
  }
}
