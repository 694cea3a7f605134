// Mirrors assembly/streaming/feedback.ts.
import { Area, Filter } from "./layout.js";

/** Stages the ids from `start` to `end` without nearly every repeat, and gives how many are left. */
export function thinFeedback(words: Int32Array, ids: Uint32Array, start: number, end: number): number {
  let staged: number = Area.Staging;
  let previous = 0;
  for (let at = start; at < end; at++) {
    const id = ids[at] | 0;
    if (id === previous) continue;
    previous = id;
    const recent = Area.RecentIds + (Math.imul(id, Filter.Multiplier) >>> (32 - Filter.Bits));
    if (words[recent] === id) continue;
    words[recent] = id;
    words[staged++] = id;
  }
  return staged - Area.Staging;
}
