// Mirrors src/streaming/kernels/js-feedback.ts.
import { Area, Filter } from "../../src/streaming/kernels/layout";
import { setVector, vectorAt, words } from "../heap";

/** For each set of four lanes, writes the swizzle that moves those lanes to the front. */
export function prepareFeedback(): void {
  for (let lanes = 0; lanes < 16; lanes++) {
    let at = Area.Swizzles + lanes * 4;
    for (let lane = 0; lane < 4; lane++) if (lanes & (1 << lane)) words[at++] = 0x03020100 + lane * 0x04040404;
  }
}

/** Appends the ids that differ from the one before them, with no branch: where a run ends is hard to predict. */
function appendRunStarts(ids: v128, before: v128, end: i32): i32 {
  const lanes = i32x4.bitmask(i32x4.eq(ids, before)) ^ 15;
  setVector(end, i8x16.swizzle(ids, vectorAt(Area.Swizzles + (lanes << 2))));
  return end + popcnt(lanes);
}

/** Keeps one id of each run, in place. The ids after the last are zeros up to a multiple of 16. */
function dropRuns(count: i32): i32 {
  let end: i32 = Area.Staging;
  let previous = i32x4.splat(0);
  for (let at: i32 = Area.Staging; at < Area.Staging + count; at += 16) {
    const a = vectorAt(at);
    const b = vectorAt(at + 4);
    const c = vectorAt(at + 8);
    const d = vectorAt(at + 12);
    end = appendRunStarts(a, v128.shuffle<i32>(previous, a, 3, 4, 5, 6), end);
    end = appendRunStarts(b, v128.shuffle<i32>(a, b, 3, 4, 5, 6), end);
    end = appendRunStarts(c, v128.shuffle<i32>(b, c, 3, 4, 5, 6), end);
    end = appendRunStarts(d, v128.shuffle<i32>(c, d, 3, 4, 5, 6), end);
    previous = d;
  }
  return end;
}

/** Drops nearly every repeat from the staged ids, and gives how many are left. */
export function thinFeedback(count: i32): i32 {
  for (let at = 0; at < 16; at += 4) setVector(Area.Staging + count + at, i32x4.splat(0));
  const runsEnd = dropRuns(count);
  let end: i32 = Area.Staging;
  for (let at: i32 = Area.Staging; at < runsEnd; at++) {
    const id = words[at];
    const recent = Area.RecentIds + ((id * Filter.Multiplier) >>> (32 - Filter.Bits));
    words[end] = id;
    end += i32(words[recent] !== id);
    words[recent] = id;
  }
  return end - Area.Staging;
}
