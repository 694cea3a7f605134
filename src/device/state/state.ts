// What a device and its objects hold. Users see only the classes of api/, which wrap these records.
import type { AddressMap } from "../../engine/address-map.js";
import type { CommandBuffer } from "../../engine/command-buffer.js";
import type { CommandList, Engine } from "../../engine/engine.js";
import type { Heap } from "../../engine/heap.js";
import type { OffsetReader } from "../../engine/offset-reader.js";
import type { PlannedSpan } from "../../engine/span-list.js";
import type { DeviceConfig } from "../../validation/device-config.js";
import type { ValidationError } from "../../validation/errors.js";
import type { ImageInfo } from "../../validation/image-info.js";
import type { MemoryTraits } from "../../validation/memory-fit.js";
import type { QueueCall } from "../../validation/queue-calls.js";
import type { AddressSpace } from "./address-space.js";
import type { ChangedRanges } from "./changed-ranges.js";
import type { ByValue, Fifo, SortedValues } from "./collections.js";
import type { Contents } from "./contents.js";
import type { ImageLayout } from "./image-layout.js";
import type { RunIndex } from "./run-index.js";

/** How the folders below api/ make and open the objects that users hold, without knowing their classes. */
export interface Wrappers {
  wrap(state: ObjectState): object;
  /** The state inside a user's value, if it is one of our objects. */
  stateOf(value: unknown): ObjectState | undefined;
  /** As `stateOf` for one kind, which is quicker. */
  resourceOf(value: unknown): ResourceState | undefined;
  memoryOf(value: unknown): MemoryState | undefined;
  /** The `Recording` inside a `BindBatch`. */
  recordingOf(value: unknown): CommandList | undefined;
}

export interface DeviceState {
  readonly wrappers: Wrappers;
  readonly config: DeviceConfig;
  engine: Engine;
  readonly onError: (error: ValidationError) => void;
  /** Live objects by handle, oldest first. A handle is never used again. */
  readonly objects: Map<number, ObjectState>;
  /** Live resources and allocations by the address of their record in the engine. */
  readonly resources: AddressMap<ResourceState>;
  readonly allocations: AddressMap<MemoryState>;
  /** How many of the allocations are `isRestricted`. While there is one, the facade looks at every sparse bind. */
  restrictedCount: number;
  readonly addressSpace: AddressSpace<MemoryInstance>;
  /** Blocks charged, by heap and device. */
  readonly heapBlocks: number[][];
  /** By family and index. */
  readonly queues: QueueState[][];
  /** Open trackers by table. */
  readonly trackers: AddressMap<ChangedRanges[]>;
  /** Made when the mappings of an aliased block are asked for, and dropped when binds have filled it. */
  runIndex: RunIndex | null;
  /** How often `freeMemory` has scanned the tables. */
  scanCount: number;
  readonly hostWaits: Set<HostWait>;
  /** Where the structs of the call in progress are encoded. */
  readonly commands: CommandBuffer;
  nextHandle: number;
  /** Required sizes of the live sparse resources, in all. */
  sparseBytes: number;
  /** While a call that changes the device runs, the caller's getters may not start another. */
  isBusy: boolean;
  isDestroyed: boolean;
}

interface Owned {
  readonly device: DeviceState;
  readonly handle: number;
  /** The object that users hold. */
  api: object;
  isDestroyed: boolean;
  /** How often waiting batches name the object. */
  useCount: number;
}

interface Bindable extends Owned {
  readonly record: number;
  /** The stamp of the last `BindBatch` that listed the object, so that a batch lists it about once. */
  batchStamp: number;
}

export interface MemoryInstance {
  readonly memory: MemoryState;
  readonly deviceIndex: number;
  readonly firstBlock: number;
  readonly endBlock: number;
  readonly contents: Contents;
}

export interface MemoryState extends Bindable, MemoryTraits {
  readonly kind: "memory";
  readonly allocationSize: number;
  readonly instanceMask: number;
  /** By device index, ascending. */
  readonly instances: Map<number, MemoryInstance>;
  /** The live non-sparse resources that are bound to it. Freeing finds them without a scan. */
  readonly wholeBinds: Set<ResourceState>;
  mapping: { readonly offset: number; readonly size: number } | null;
}

export interface ImageState {
  readonly info: ImageInfo;
  readonly layout: ImageLayout;
}

export interface ResourceState extends Bindable {
  readonly kind: "buffer" | "image";
  readonly flags: number;
  /** Of an image, that of any of its aspects. */
  readonly usage: number;
  /** The kinds of exported memory that it can be bound to. */
  readonly handleTypes: number;
  /** The size that a buffer was created with; for an image, the required size. */
  readonly createdBytes: number;
  /** The required size: whole blocks. */
  readonly sizeBytes: number;
  readonly blockCount: number;
  readonly image: ImageState | null;
  /** Whether a non-sparse resource has had its one bind. */
  isBound: boolean;
  /** The `wholeBinds` that list it. */
  listedIn: Set<ResourceState> | null;
  // Copies for single lookups, which follow as few pointers as they can.
  readonly heap: Heap;
  readonly firstTable: number;
  readonly blockBytes: number;
  readonly blocksPerByte: number;
  /** By device index. That of device 0 is made with the resource, and the others when they are first used. */
  readonly readers: OffsetReader[];
}

export interface SemaphoreOperation {
  readonly semaphore: SemaphoreState;
  /** 0 for a binary semaphore. */
  readonly value: bigint;
}

/** A wait or a signal of a batch that has not run. */
export interface PendingOperation {
  readonly batch: Batch;
  readonly isSignal: boolean;
  /** The highest value of this and the earlier operations on its queue. The counter reaches it before any later one. */
  readonly floor: bigint;
}

export interface SemaphoreState extends Owned, Awaitable {
  readonly kind: "semaphore";
  readonly isTimeline: boolean;
  /** The counter. A binary semaphore has 1 when it is signaled. */
  value: bigint;
  readonly pending: Map<QueueState, Fifo<PendingOperation>>;
  readonly pendingWaitValues: SortedValues;
  readonly pendingSignalValues: SortedValues;
  /** Those of `hostWaits` whose value the counter has not reached. Made by the first of them. */
  unmetWaits: ByValue<HostWait> | null;
}

export interface FenceState extends Owned, Awaitable {
  readonly kind: "fence";
  isSignaled: boolean;
}

export interface QueueState {
  readonly device: DeviceState;
  readonly familyIndex: number;
  readonly queueIndex: number;
  readonly pending: Fifo<Batch>;
  api: object;
}

export interface Batch extends CommandList {
  readonly queue: QueueState;
  /** `bindSparse` or `submit`, which names its errors. */
  call: QueueCall;
  /** Its place in that call. */
  readonly index: number;
  readonly waits: readonly SemaphoreOperation[];
  readonly signals: readonly SemaphoreOperation[];
  /** The last batch of a call carries the call's fence. */
  fence: FenceState | null;
  /** Where the commands came from, for the paths in errors. */
  readonly sections: Section[];
  /** Counts the waits of its queue, so two batches with the same number have no wait between them. */
  stretch: number;
  /** While held, it owns its commands, its nodes are pinned and its objects are counted as used. */
  isHeld: boolean;
  /** Made by the first `waitIdle` that ends with this batch. */
  hostWaits: Set<HostWait> | null;
  /** Its spans in the engine's list, during the call that planned them. */
  firstSpan: number;
  endSpan: number;
  /** A copy of the spans, kept only where the sparseResidencyAliased feature is off. */
  spans: readonly PlannedSpan[];
}

/** The commands of one bind-info struct, or of a `BindBatch`. */
export interface Section {
  /** Word offset from the batch's start. */
  readonly start: number;
  /** Of the array of binds. */
  readonly bindsPath: string;
  /** Null where each bind names its own resource. */
  readonly resourcePath: string | null;
}

export interface HostWait {
  /** Rises from wait to wait. Those that end together are settled in this order. */
  readonly order: number;
  /** Settles the promise if what it waits for has happened. */
  check(): void;
  abort(error: Error): void;
}

export interface Awaitable {
  readonly hostWaits: Set<HostWait>;
}

export type ObjectState = MemoryState | ResourceState | SemaphoreState | FenceState;
