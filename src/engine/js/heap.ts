// Growth of the JS engine's memory. The accessors of `assembly/heap.ts` are plain array reads here.
import type { Heap } from "../heap.js";
import { Control, Region } from "../layout.js";

export const INITIAL_WORDS = 1 << 15;

function tryGrow(heap: Heap, wordCount: number): boolean {
  try {
    const words = new Int32Array(wordCount);
    words.set(heap.words.subarray(0, heap.words[Control.Top]));
    heap.attach(words.buffer);
    return true;
  } catch {
    return false;
  }
}

/** Makes the heap at least this long. Tries doubling first, then the bare minimum. */
export function growTo(heap: Heap, wordCount: number): boolean {
  const length = heap.words.length;
  if (wordCount <= length) return true;
  return tryGrow(heap, Math.min(Math.max(wordCount, length * 2), Region.HeapLimit)) || tryGrow(heap, wordCount);
}
