// Calls the wasm kernels. Data is copied in and out through staging, so no view of the wasm memory reaches users.
import { compileKernels } from "../kernels.generated.js";
import type { Kernels, Rectangle } from "./kernels.js";
import { Area } from "./layout.js";

const PAGE_WORDS = 1 << 14;

const enum Copy {
  /** Up to this, a loop copies faster than `TypedArray.set` starts. */
  ShortWords = 64,
}

/** What `assembly/streaming/index.ts` exports. */
interface KernelExports {
  readonly memory: WebAssembly.Memory;
  prepareFeedback(): void;
  thinFeedback(count: number): number;
  inheritEntries(first: number, parent: number, columns: number, width: number, height: number, level: number): void;
}

let embeddedModule: WebAssembly.Module | undefined;

function compileOnce(): WebAssembly.Module {
  embeddedModule ??= compileKernels();
  return embeddedModule;
}

export class WasmKernels implements Kernels {
  readonly kind = "wasm";
  words: Int32Array;
  #staging: Int32Array;
  readonly #exports: KernelExports;

  constructor(module: WebAssembly.Module = compileOnce()) {
    this.#exports = new WebAssembly.Instance(module).exports as unknown as KernelExports;
    this.#exports.prepareFeedback();
    this.words = new Int32Array(this.#exports.memory.buffer);
    this.#staging = this.#staged(Area.StagingWords);
  }

  growTo(wordCount: number): void {
    const { memory } = this.#exports;
    memory.grow(Math.ceil((wordCount - this.words.length) / PAGE_WORDS));
    this.words = new Int32Array(memory.buffer);
    this.#staging = this.#staged(Area.StagingWords);
  }

  thinFeedback(ids: Uint32Array, start: number, end: number): number {
    this.#staging.set(end - start === ids.length ? ids : ids.subarray(start, end));
    return this.#exports.thinFeedback(end - start);
  }

  inheritEntries(
    { level, first, firstParent, columns, width, height }: Rectangle,
    out: Int32Array,
    start: number,
  ): void {
    const bandRows = Math.floor(Area.StagingWords / width) & ~1;
    const parentColumns = (columns + 1) >> 1;
    const staging = this.#staging;
    for (let y = 0; y < height; y += bandRows) {
      const rows = Math.min(bandRows, height - y);
      const count = rows * width;
      const to = start + y * width;
      const parent = firstParent + (y >> 1) * parentColumns;
      this.#exports.inheritEntries(first + y * columns, parent, columns, width, rows, level);
      if (count <= Copy.ShortWords) for (let at = 0; at < count; at++) out[to + at] = staging[at];
      else out.set(count === Area.StagingWords ? staging : this.#staged(count), to);
    }
  }

  #staged(wordCount: number): Int32Array {
    return this.words.subarray(Area.Staging, Area.Staging + wordCount);
  }
}
