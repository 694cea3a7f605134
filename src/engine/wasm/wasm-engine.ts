// The boundary: copies input into the core's memory, calls it, and renews the views when the memory has grown.
import type { CommandBuffer } from "../command-buffer.js";
import { Command, Opcode, RangeCommand, Status } from "../command-format.js";
import { type CommandList, type Engine, type OffsetArray, TranslateResult, type WasmImports } from "../engine.js";
import { formatHeap, Heap, type HeapShape } from "../heap.js";
import { Control, Region, Scratch, type SizeClass } from "../layout.js";
import { compileCore } from "./core.generated.js";
import type { CoreExports, TranslateFunction } from "./core-exports.js";

const enum ShortCopy {
  /** Up to here, a loop copies faster than `TypedArray.set` starts. */
  Ranges = 4,
}

let embeddedModule: WebAssembly.Module | undefined;

function resultsView(heap: Heap): Float64Array {
  return heap.floats.subarray(Region.Results / 2, Region.Results / 2 + Region.ResultCount);
}

export class WasmEngine implements Engine {
  readonly kind = "wasm";
  declare readonly heap: Heap;
  declare readonly wasmImports: WasmImports;
  declare readonly release: Engine["release"];
  declare readonly apply: Engine["apply"];
  declare readonly sweep: Engine["sweep"];
  declare readonly writeRange: Engine["writeRange"];
  declare readonly copyEntries: Engine["copyEntries"];
  declare readonly changeTags: Engine["changeTags"];
  declare readonly nextLeaf: Engine["nextLeaf"];
  declare readonly countResident: Engine["countResident"];
  declare readonly findResidency: Engine["findResidency"];
  declare readonly runEnd: Engine["runEnd"];
  declare readonly findMapping: Engine["findMapping"];
  declare readonly nextCounted: Engine["nextCounted"];
  readonly #core: CoreExports;
  #results: Float64Array;

  constructor(shape: HeapShape, module?: WebAssembly.Module) {
    if (!module) embeddedModule ??= compileCore();
    const tree = { rootChanged: (table: number, root: number): void => this.heap.rootChanged(table, root) };
    const core = new WebAssembly.Instance(module ?? (embeddedModule as WebAssembly.Module), { tree })
      .exports as unknown as CoreExports;
    this.#core = core;
    this.heap = new Heap(core.memory.buffer);
    this.#results = resultsView(this.heap);
    formatHeap(this.heap, shape);
    this.wasmImports = Object.freeze({ translate: core.translate, translateIf: core.translateIf });
    // These cannot grow the memory, so nothing stands between the facade and the core.
    this.release = core.release;
    this.apply = core.apply;
    this.sweep = core.sweep;
    this.writeRange = core.writeRange;
    this.copyEntries = core.copyEntries;
    this.changeTags = core.changeTags;
    this.nextLeaf = core.nextLeaf;
    this.countResident = core.countResident;
    this.findResidency = core.findResidency;
    this.runEnd = core.runEnd;
    this.findMapping = core.findMapping;
    this.nextCounted = core.nextCounted;
  }

  allocate(sizeClass: SizeClass): number {
    return this.#afterGrowth(this.#core.allocate(sizeClass));
  }

  ensureScratch(scratch: Scratch, wordCount: number): number {
    return this.#afterGrowth(this.#core.ensureScratch(scratch, wordCount));
  }

  plan(list: CommandList, start: number, end: number): Status {
    if (!this.#stageCommands(list.commands, start, end)) return Status.OutOfMemory;
    return this.#afterGrowth(this.#core.plan(start, end, list.resourceDeviceIndex, list.memoryDeviceIndex));
  }

  checkOverlap(firstSpan: number): Status {
    return this.#afterGrowth(this.#core.checkOverlap(firstSpan));
  }

  reserve(firstSpan: number, endSpan: number): Status {
    return this.#afterGrowth(this.#core.reserve(firstSpan, endSpan));
  }

  execute(list: CommandList, isOrdered: boolean): Status {
    const { start, end } = list;
    if (!this.#stageCommands(list.commands, start, end)) return Status.OutOfMemory;
    return this.#afterGrowth(
      this.#core.execute(start, end, list.resourceDeviceIndex, list.memoryDeviceIndex, isOrdered ? 1 : 0),
    );
  }

  createLeaf(table: number, leafIndex: number): number {
    return this.#afterGrowth(this.#core.createLeaf(table, leafIndex));
  }

  countLeaf(leaf: number): Status {
    return this.#afterGrowth(this.#core.countLeaf(leaf));
  }

  translateMany(table: number, offsets: OffsetArray, out: Float64Array): TranslateResult {
    const count = offsets.length;
    const offsetWords = offsets.BYTES_PER_ELEMENT >> 2;
    const input = this.#inputFor((count + 3) * offsetWords);
    if (input === 0) return TranslateResult.OutOfMemory;
    const translate = this.#stageOffsets(offsets, input);
    const results = this.#results;
    for (let done = 0; done < count; done += Region.ResultCount) {
      const chunk = Math.min(count - done, Region.ResultCount);
      if (translate(table, input + done * offsetWords, chunk) === 0) return TranslateResult.Fraction;
      if (chunk === Region.ResultCount) out.set(results, done);
      else for (let index = 0; index < chunk; index++) out[done + index] = results[index];
    }
    return TranslateResult.Ok;
  }

  #stageOffsets(offsets: OffsetArray, input: number): TranslateFunction {
    const { floats, words, longs } = this.heap;
    if (offsets instanceof Float64Array) {
      floats.set(offsets, input >> 1);
      // The core takes four at a time, and what lies after the last must not be a fraction.
      for (let lane = 0; lane < 3; lane++) floats[(input >> 1) + offsets.length + lane] = 0;
      return this.#core.translateFloats;
    }
    if (offsets instanceof Uint32Array) {
      words.set(offsets, input);
      return this.#core.translateWords;
    }
    longs.set(offsets, input >> 1);
    return this.#core.translateLongs;
  }

  #stageCommands(commands: CommandBuffer, start: number, end: number): boolean {
    const wordCount = end - start;
    // Always room for the longest prefix view, so that a batch that once fitted never needs more.
    const input = this.#inputFor(wordCount + (wordCount >> 3) + 1);
    if (input === 0) return false;
    if (wordCount > ShortCopy.Ranges * RangeCommand.Words || !this.#copyRanges(commands, start, end, input))
      this.heap.words.set(start === 0 ? commands.prefix(wordCount) : commands.words.subarray(start, end), input);
    return true;
  }

  /**
   * False if it meets a region. Each field is copied at its own width: a load that spans two stores has to wait until
   * they reach the cache, behind the last bind's cache miss.
   */
  #copyRanges(
    { words: sourceWords, floats: sourceFloats }: CommandBuffer,
    start: number,
    end: number,
    input: number,
  ): boolean {
    const { words, floats } = this.heap;
    for (let from = start, to = input; from < end; from += RangeCommand.Words, to += RangeCommand.Words) {
      if (sourceWords[from + Command.Opcode] === Opcode.Region) return false;
      for (let at = 0; at < Command.MemoryOffset; at++) words[to + at] = sourceWords[from + at];
      for (let at = Command.MemoryOffset; at < RangeCommand.Words; at += 2)
        floats[(to + at) >> 1] = sourceFloats[(from + at) >> 1];
    }
    return true;
  }

  #inputFor(wordCount: number): number {
    const words = this.heap.words;
    if (wordCount <= words[Control.ScratchCapacities + Scratch.Input])
      return words[Control.ScratchAddresses + Scratch.Input];
    return this.ensureScratch(Scratch.Input, wordCount);
  }

  #afterGrowth<T>(result: T): T {
    if (this.#results.length === 0) {
      this.heap.attach(this.#core.memory.buffer);
      this.#results = resultsView(this.heap);
    }
    return result;
  }
}
