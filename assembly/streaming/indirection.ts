// Mirrors src/streaming/kernels/js-indirection.ts.
import { Area, IndirectionEntry } from "../../src/streaming/kernels/layout";
import { setVector, vectorAt, words } from "../heap";

function inheritOne(at: i32, out: i32, inherited: i32, ownMark: i32): void {
  const old = words[at];
  const entry = old >> IndirectionEntry.LevelShift === ownMark ? old : inherited;
  words[at] = entry;
  words[out] = entry;
}

function inheritFour(at: i32, out: i32, inherited: v128, ownMarks: v128): void {
  const old = vectorAt(at);
  const entries = v128.bitselect(old, inherited, i32x4.eq(i32x4.shr_u(old, IndirectionEntry.LevelShift), ownMarks));
  setVector(at, entries);
  setVector(out, entries);
}

/**
 * In a rectangle that starts at an even column and row, gives each tile that is not resident its parent's entry.
 * The rows of the result are also packed into staging.
 */
export function inheritEntries(first: i32, firstParent: i32, columns: i32, width: i32, height: i32, level: i32): void {
  const ownMarks = i32x4.splat(level + 1);
  const parentColumns = (columns + 1) >> 1;
  for (let y = 0; y < height; y++) {
    const row = first + y * columns;
    const parents = firstParent + (y >> 1) * parentColumns;
    const out = Area.Staging + y * width;
    let x = 0;
    for (; x + 8 <= width; x += 8) {
      const four = vectorAt(parents + (x >> 1));
      inheritFour(row + x, out + x, v128.shuffle<i32>(four, four, 0, 0, 1, 1), ownMarks);
      inheritFour(row + x + 4, out + x + 4, v128.shuffle<i32>(four, four, 2, 2, 3, 3), ownMarks);
    }
    for (; x < width; x++) inheritOne(row + x, out + x, words[parents + (x >> 1)], level + 1);
  }
}
