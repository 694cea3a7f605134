// Mirrors src/streaming/kernels/js-indirection.ts. Addresses here are in bytes, which saves a shift at each access.
import { Area, IndirectionEntry } from "../../src/streaming/kernels/layout";

function inheritOne(at: usize, out: usize, parent: usize, ownMark: i32): void {
  const old = load<i32>(at);
  const entry = old >> IndirectionEntry.LevelShift === ownMark ? old : load<i32>(parent);
  store<i32>(at, entry);
  store<i32>(out, entry);
}

/** The bias turns the entries of this level into the lowest integers, so that one comparison finds them. */
function ownOr(old: v128, inherited: v128, bias: v128): v128 {
  return v128.bitselect(
    inherited,
    old,
    i32x4.gt_s(i32x4.add(old, bias), i32x4.splat(i32.MIN_VALUE + IndirectionEntry.SlotMask)),
  );
}

function inheritEight(at: usize, out: usize, four: v128, bias: v128, keeps: bool): void {
  const first = ownOr(v128.load(at), v128.shuffle<i32>(four, four, 0, 0, 1, 1), bias);
  const second = ownOr(v128.load(at, 16), v128.shuffle<i32>(four, four, 2, 2, 3, 3), bias);
  v128.store(out, first);
  v128.store(out, second, 16);
  if (!keeps) return;
  v128.store(at, first);
  v128.store(at, second, 16);
}

/**
 * In a rectangle that starts at an even column and row, gives each tile that is not resident its parent's entry.
 * The rows of the result are packed into staging. Level 0 has no children, so its table need not keep them.
 */
export function inheritEntries(first: i32, firstParent: i32, columns: i32, width: i32, height: i32, level: i32): void {
  const bias = i32x4.splat(i32.MIN_VALUE - ((level + 1) << IndirectionEntry.LevelShift));
  const rowBytes = (<usize>width) << 2;
  for (let y = 0; y < height; y++) {
    let at = (<usize>(first + y * columns)) << 2;
    let parent = (<usize>(firstParent + (y >> 1) * ((columns + 1) >> 1))) << 2;
    let out = (<usize>(Area.Staging + y * width)) << 2;
    const end = at + rowBytes;
    const vectorsEnd = at + (rowBytes & ~31);
    if (level > 0)
      for (; at < vectorsEnd; at += 32, out += 32, parent += 16) inheritEight(at, out, v128.load(parent), bias, true);
    else
      for (; at < vectorsEnd; at += 32, out += 32, parent += 16) inheritEight(at, out, v128.load(parent), bias, false);
    for (let x: usize = 0; at + x < end; x += 4) inheritOne(at + x, out + x, parent + ((x >> 3) << 2), level + 1);
  }
}
