// The core's twin. Each file beside this one mirrors the file of the same name in `assembly/`.
import type { Status } from "../command-format.js";
import type { CommandList, Engine, OffsetArray, Skip, TranslateResult, WasmImports } from "../engine.js";
import { formatHeap, Heap, type HeapShape } from "../heap.js";
import type { Scratch, SizeClass } from "../layout.js";
import { allocate, ensureScratch, release } from "./allocator.js";
import { countLeaf, nextCounted } from "./counters.js";
import { apply, execute, writeRange } from "./executor.js";
import { INITIAL_WORDS } from "./heap.js";
import { changeTags, copyEntries } from "./leaf.js";
import { checkOverlap } from "./overlap.js";
import { plan } from "./plan.js";
import { reserve } from "./reserve.js";
import { countResident, findMapping, findResidency, runEnd } from "./scans.js";
import { translateIf, translateMany } from "./translate.js";
import { createLeaf, nextLeaf, sweep } from "./tree.js";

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

  ensureScratch(scratch: Scratch, wordCount: number): number {
    return ensureScratch(this.heap, scratch, wordCount);
  }

  plan(list: CommandList, start: number, end: number): Status {
    return plan(this.heap, list, start, end);
  }

  checkOverlap(firstSpan: number): Status {
    return checkOverlap(this.heap, firstSpan);
  }

  reserve(firstSpan: number, endSpan: number): Status {
    return reserve(this.heap, firstSpan, endSpan);
  }

  apply(firstSpan: number, endSpan: number): void {
    apply(this.heap, firstSpan, endSpan);
  }

  sweep(): void {
    sweep(this.heap);
  }

  execute(list: CommandList, isOrdered: boolean): Status {
    return execute(this.heap, list, isOrdered);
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

  nextLeaf(table: number, leafIndex: number, lastLeaf: number): number {
    return nextLeaf(this.heap.words, table, leafIndex, lastLeaf);
  }

  createLeaf(table: number, leafIndex: number): number {
    return createLeaf(this.heap, table, leafIndex);
  }

  copyEntries(target: number, slot: number, source: number, sourceSlot: number, count: number): void {
    copyEntries(this.heap, target, slot, source, sourceSlot, count);
  }

  changeTags(leaf: number, slot: number, endSlot: number, kept: number, added: number): void {
    changeTags(this.heap.words, leaf, slot, endSlot, kept, added);
  }

  countLeaf(leaf: number): Status {
    return countLeaf(this.heap, leaf);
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
