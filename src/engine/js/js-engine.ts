// The core's twin. Each file beside this one mirrors the file of the same name in `assembly/`.
import type { Status } from "../command-format.js";
import type { CommandList, Engine, OffsetArray, Skip, TranslateResult, WasmImports } from "../engine.js";
import { formatHeap, Heap, type HeapShape } from "../heap.js";
import type { SizeClass } from "../layout.js";
import { allocate, release } from "./allocator.js";
import { nextCounted } from "./counters.js";
import { apply, execute, writeRange } from "./executor.js";
import { INITIAL_WORDS } from "./heap.js";
import { plan } from "./plan.js";
import { reserve } from "./reserve.js";
import { countResident, findMapping, findResidency, runEnd } from "./scans.js";
import { translateIf, translateMany } from "./translate.js";
import { sweep } from "./tree.js";

export class JsEngine implements Engine {
  readonly kind = "js";
  declare readonly heap: Heap;
  declare readonly wasmImports: WasmImports;

  constructor(shape: HeapShape) {
    const heap = new Heap(new ArrayBuffer(INITIAL_WORDS * 4));
    formatHeap(heap, shape);
    this.heap = heap;
    this.wasmImports = Object.freeze({
      translate: (table: number, offset: bigint): bigint => translateIf(heap, table, offset, 0),
      translateIf: (table: number, offset: bigint, mask: number): bigint => translateIf(heap, table, offset, mask),
    });
  }

  allocate(sizeClass: SizeClass): number {
    return allocate(this.heap, sizeClass);
  }

  release(address: number, sizeClass: SizeClass): void {
    release(this.heap.words, address, sizeClass);
  }

  plan(list: CommandList): Status {
    return plan(this.heap, list);
  }

  reserve(firstSpan: number, endSpan: number, pinDelta: number): Status {
    return reserve(this.heap, firstSpan, endSpan, pinDelta);
  }

  apply(firstSpan: number, endSpan: number): void {
    apply(this.heap, firstSpan, endSpan);
  }

  sweep(): void {
    sweep(this.heap.words);
  }

  execute(list: CommandList): Status {
    return execute(this.heap, list);
  }

  writeRange(
    table: number,
    firstLeaf: number,
    firstSlot: number,
    lastLeaf: number,
    endSlot: number,
    entry: number,
  ): void {
    writeRange(this.heap, table, firstLeaf, firstSlot, lastLeaf, endSlot, entry);
  }

  countResident(table: number, firstBlock: number, endBlock: number): number {
    return countResident(this.heap, table, firstBlock, endBlock);
  }

  findResidency(table: number, firstBlock: number, endBlock: number, skipped: Skip): number {
    return findResidency(this.heap, table, firstBlock, endBlock, skipped);
  }

  runEnd(table: number, firstBlock: number, endBlock: number): number {
    return runEnd(this.heap.words, table, firstBlock, endBlock);
  }

  findMapping(
    table: number,
    firstBlock: number,
    endBlock: number,
    firstPhysical: number,
    lastPhysical: number,
  ): number {
    return findMapping(this.heap.words, table, firstBlock, endBlock, firstPhysical, lastPhysical);
  }

  nextCounted(firstPhysical: number, lastPhysical: number, minCount: number): number {
    return nextCounted(this.heap.words, firstPhysical, lastPhysical, minCount);
  }

  translateMany(table: number, offsets: OffsetArray, out: Float64Array): TranslateResult {
    return translateMany(this.heap, table, offsets, out);
  }
}
