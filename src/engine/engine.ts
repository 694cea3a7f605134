import type { CommandBuffer } from "./command-buffer.js";
import type { Status } from "./command-format.js";
import type { Heap } from "./heap.js";
import type { Scratch, SizeClass } from "./layout.js";

/** Which implementation runs a device's page tables. */
export type EngineKind = "wasm" | "js";

export type OffsetArray = Float64Array | Uint32Array | BigUint64Array;

/** Functions for another WebAssembly module to import. Neither traps: whatever is not resident gives -1. */
export type WasmImports = {
  /** `(table: i32, offset: i64) => i64`: as `resource.translate`, for the table that `resource.tableId()` names. */
  readonly translate: (table: number, offset: bigint) => bigint;
  /** `(table: i32, offset: i64, mask: i32) => i64`: as `resource.translateIf`. */
  readonly translateIf: (table: number, offset: bigint, mask: number) => bigint;
};

/** The commands of one batch: the words from `start` up to `end` of a buffer. */
export interface CommandList {
  commands: CommandBuffer;
  start: number;
  end: number;
  resourceDeviceIndex: number;
  memoryDeviceIndex: number;
  /** The commands before this word may not bind a range twice. The rest may, and the last bind wins. */
  orderedFrom: number;
}

export const enum Skip {
  Holes = 0,
  Resident = -1,
}

export const enum TranslateResult {
  Ok,
  OutOfMemory,
  Fraction,
}

/**
 * The work that is done for each bind or block. Tables are addresses in `heap`. Block ranges are half
 * open and never empty. Physical ranges include their last block, so that both ends fit an i32.
 */
export interface Engine {
  readonly kind: EngineKind;
  readonly heap: Heap;
  readonly wasmImports: WasmImports;

  /** Zeroed words, or 0. */
  allocate(sizeClass: SizeClass): number;
  release(address: number, sizeClass: SizeClass): void;
  /** The address of a scratch buffer of at least this size, or 0. */
  ensureScratch(scratch: Scratch, wordCount: number): number;

  /** Checks the list's commands from word `start` up to `end`, and appends their spans. */
  plan(list: CommandList, start: number, end: number): Status;
  /** Looks for a range that the spans from this one on bind twice. */
  checkOverlap(firstSpan: number): Status;
  /** Makes the nodes that the spans need. `sweep` undoes a failure. */
  reserve(firstSpan: number, endSpan: number): Status;
  apply(firstSpan: number, endSpan: number): void;
  /** Gives back empty nodes. It ends every call that reserves or writes. */
  sweep(): void;
  /** The five steps above, on a new list of spans. */
  execute(list: CommandList, isOrdered: boolean): Status;
  /** Writes holes, or makes bound blocks dangle. It allocates nothing. */
  writeRange(
    table: number,
    firstLeaf: number,
    firstSlot: number,
    lastLeaf: number,
    endSlot: number,
    entry: number,
  ): void;
  /** Makes a leaf that the table lacks, or gives 0. A sweep takes it back unless it is written to. */
  createLeaf(table: number, leafIndex: number): number;
  /** Copies entries with their tags from leaf to leaf. The target has a chunk of tags if the source has. */
  copyEntries(target: number, slot: number, source: number, sourceSlot: number, count: number): void;
  /** The tag of each resident entry becomes `(tag & kept) | added`. The leaf has a chunk of tags. */
  changeTags(leaf: number, slot: number, endSlot: number, kept: number, added: number): void;
  /** Adds a leaf to counters that do not have it yet. */
  countLeaf(leaf: number): Status;

  /** The first leaf that exists from `leafIndex` to `lastLeaf`, or 0. */
  nextLeaf(table: number, leafIndex: number, lastLeaf: number): number;
  countResident(table: number, firstBlock: number, endBlock: number): number;
  /** The first block that is not of the skipped kind, or -1. */
  findResidency(table: number, firstBlock: number, endBlock: number, skipped: Skip): number;
  /** Where the run at `firstBlock` ends: of holes, of dangling entries, or of consecutive physical blocks. */
  runEnd(table: number, firstBlock: number, endBlock: number): number;
  /** The first block that maps into the physical range, or -1. It looks at the whole last leaf. */
  findMapping(table: number, firstBlock: number, endBlock: number, firstPhysical: number, lastPhysical: number): number;
  /** The first physical block that at least `minCount` entries name, or -1. */
  nextCounted(firstPhysical: number, lastPhysical: number, minCount: number): number;
  translateMany(table: number, offsets: OffsetArray, out: Float64Array): TranslateResult;
}
