import { thinFeedback } from "./js-feedback.js";
import { inheritEntries } from "./js-indirection.js";
import type { Kernels, Rectangle } from "./kernels.js";
import { Area } from "./layout.js";

export class JsKernels implements Kernels {
  readonly kind = "js";
  words = new Int32Array(Area.Tables);

  growTo(wordCount: number): void {
    const grown = new Int32Array(wordCount);
    grown.set(this.words);
    this.words = grown;
  }

  thinFeedback(ids: Uint32Array, start: number, end: number): number {
    return thinFeedback(this.words, ids, start, end);
  }

  inheritEntries(rectangle: Rectangle, out: Int32Array, outStart: number): void {
    inheritEntries(this.words, rectangle, out, outStart);
  }
}
