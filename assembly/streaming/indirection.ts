// Mirrors src/streaming/kernels/js-indirection.ts. Addresses here are in bytes, which saves a shift at each access.
import { Area, IndirectionEntry } from "../../src/streaming/kernels/layout";

function inheritOne(at: usize, out: usize, parent: usize, level: i32): void {
  const old = load<i32>(at);
  const entry = old >> IndirectionEntry.LevelShift === level + 1 ? old : load<i32>(parent);
  store<i32>(out, entry);
  if (level > 0) store<i32>(at, entry);
}

/** The bias turns the entries of this level into the lowest integers, so that one comparison finds them. */
function inheritFour(at: usize, out: usize, inherited: v128, bias: v128): void {
  const old = v128.load(at);
  const isForeign = i32x4.gt_s(i32x4.add(old, bias), i32x4.splat(i32.MIN_VALUE + IndirectionEntry.SlotMask));
  const entries = v128.bitselect(inherited, old, isForeign);
  v128.store(at, entries);
  v128.store(out, entries);
}

function ownOr(own: v128, inherited: v128): v128 {
  return v128.or(own, v128.and(inherited, i32x4.eq(own, i32x4.splat(0))));
}

/** Sixteen tiles of level 0. */
function inheritFinest(at: usize, out: usize, parent: usize): void {
  const left = v128.load(parent);
  const right = v128.load(parent, 16);
  v128.store(out, ownOr(v128.load(at), v128.shuffle<i32>(left, left, 0, 0, 1, 1)));
  v128.store(out, ownOr(v128.load(at, 16), v128.shuffle<i32>(left, left, 2, 2, 3, 3)), 16);
  v128.store(out, ownOr(v128.load(at, 32), v128.shuffle<i32>(right, right, 0, 0, 1, 1)), 32);
  v128.store(out, ownOr(v128.load(at, 48), v128.shuffle<i32>(right, right, 2, 2, 3, 3)), 48);
}

/**
 * In a rectangle that starts at an even column and row, gives each tile that is not resident its parent's entry.
 * The rows of the result are packed into staging. Level 0 has no children, so its table keeps only resident tiles.
 */
export function inheritEntries(first: i32, firstParent: i32, columns: i32, width: i32, height: i32, level: i32): void {
  const bias = i32x4.splat(i32.MIN_VALUE - ((level + 1) << IndirectionEntry.LevelShift));
  const rowBytes = (<usize>width) << 2;
  for (let y = 0; y < height; y++) {
    let at = (<usize>(first + y * columns)) << 2;
    let parent = (<usize>(firstParent + (y >> 1) * ((columns + 1) >> 1))) << 2;
    let out = (<usize>(Area.Staging + y * width)) << 2;
    const end = at + rowBytes;
    if (level === 0) {
      for (const stop = at + (rowBytes & ~63); at < stop; at += 64, out += 64, parent += 32)
        inheritFinest(at, out, parent);
    } else {
      for (const stop = at + (rowBytes & ~31); at < stop; at += 32, out += 32, parent += 16) {
        const four = v128.load(parent);
        inheritFour(at, out, v128.shuffle<i32>(four, four, 0, 0, 1, 1), bias);
        inheritFour(at + 16, out + 16, v128.shuffle<i32>(four, four, 2, 2, 3, 3), bias);
      }
    }
    for (let x: usize = 0; at + x < end; x += 4) inheritOne(at + x, out + x, parent + ((x >> 3) << 2), level);
  }
}
