// Mirrors assembly/streaming/indirection.ts.
import type { Rectangle } from "./kernels.js";
import { IndirectionEntry } from "./layout.js";

/** Gives each tile of the rectangle that is not resident its parent's entry, and packs the rows into `out`. */
export function inheritEntries(words: Int32Array, rectangle: Rectangle, out: Int32Array, outStart: number): void {
  const { first, firstParent, columns, width, height } = rectangle;
  const ownMark = (rectangle.level + 1) | 0;
  const parentColumns = (columns + 1) >> 1;
  let to = outStart | 0;
  for (let y = 0; y < height; y++) {
    let at = (first + Math.imul(y, columns)) | 0;
    let parent = (firstParent + Math.imul(y >> 1, parentColumns)) | 0;
    for (const pairsEnd = (at + (width & ~1)) | 0; at < pairsEnd; at = (at + 2) | 0) {
      const inherited = words[parent];
      let left = words[at];
      let right = words[(at + 1) | 0];
      if (left >> IndirectionEntry.LevelShift !== ownMark) left = inherited;
      if (right >> IndirectionEntry.LevelShift !== ownMark) right = inherited;
      // Level 0 has no children, so its table need not keep what it inherits.
      if (ownMark > 1) {
        words[at] = left;
        words[(at + 1) | 0] = right;
      }
      out[to] = left;
      out[(to + 1) | 0] = right;
      to = (to + 2) | 0;
      parent = (parent + 1) | 0;
    }
    if (width & 1) {
      if (words[at] >> IndirectionEntry.LevelShift !== ownMark) words[at] = words[parent];
      out[to++] = words[at];
    }
  }
}
