// The two loops that run for each feedback pixel and each indirection entry, and the memory that they work in.
import type { EngineKind } from "../../engine/engine.js";

/** Part of one level of an indirection table. It starts at an even column and row. */
export interface Rectangle {
  level: number;
  /** The word address of its top left entry. */
  first: number;
  /** The word address of that entry's parent. */
  firstParent: number;
  /** Of the whole level. */
  columns: number;
  width: number;
  height: number;
}

export interface Kernels {
  readonly kind: EngineKind;
  /** Laid out as `Area` says. Growth replaces it. */
  readonly words: Int32Array;
  /** Throws a `RangeError`, with nothing changed, if there is no memory for it. */
  growTo(wordCount: number): void;
  /** Stages the ids of a range of at most `Area.StagingWords`, less nearly every repeat. Gives how many are left. */
  thinFeedback(ids: Uint32Array, start: number, end: number): number;
  /** Gives each tile of the rectangle that is not resident its parent's entry, and packs the rows into `out`. */
  inheritEntries(rectangle: Rectangle, out: Int32Array, outStart: number): void;
}
