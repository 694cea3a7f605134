const MAX_DIGIT_BITS = 11;

/** A radix sort of whole numbers up to 2^53. It is several times as fast as a typed array's own, and makes no garbage. */
export class IntegerSorter {
  #spare = new Float64Array(0);
  #places = new Int32Array(0);

  /** Sorts the first `count` values. */
  sort(values: Float64Array, count: number): void {
    let largest = 0;
    let isSorted = true;
    for (let at = 0; at < count; at++) {
      if (values[at] >= largest) largest = values[at];
      else isSorted = false;
    }
    if (isSorted) return;
    // Fewer values get fewer buckets, since each bucket has to be cleared.
    const digitCount = 1 << Math.min(Math.max(32 - Math.clz32(count), 4), MAX_DIGIT_BITS);
    if (this.#spare.length < count) this.#spare = new Float64Array(values.length);
    if (this.#places.length < digitCount) this.#places = new Int32Array(digitCount);
    const places = this.#places;
    const mask = digitCount - 1;
    let source = values;
    let target: Float64Array = this.#spare;
    for (let scale = 1; largest * scale >= 1; scale /= digitCount) {
      places.fill(0, 0, digitCount);
      for (let at = 0; at < count; at++) places[(source[at] * scale) & mask]++;
      for (let digit = 0, place = 0; digit < digitCount; digit++) {
        place += places[digit];
        places[digit] = place;
      }
      for (let at = count - 1; at >= 0; at--) target[--places[(source[at] * scale) & mask]] = source[at];
      const sorted = target;
      target = source;
      source = sorted;
    }
    if (source !== values) for (let at = 0; at < count; at++) values[at] = source[at];
  }
}
