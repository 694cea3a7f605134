import { Skip } from "../../engine/engine.js";
import { TableId } from "../../engine/layout.js";
import type { OffsetReader } from "../../engine/offset-reader.js";
import { RESOURCE_ID_LIMIT } from "../../engine/records.js";
import type { BlockRange } from "../../engine/span-list.js";
import { readDeviceIndex, readIntegerIn, readSize, readSizeOrWhole, unrounded } from "../../validation/arguments.js";
import { fail } from "../../validation/errors.js";
import { VK_WHOLE_SIZE } from "../../vulkan/constants.js";
import type { VkDeviceSize } from "../../vulkan/structs.js";
import {
  areResident,
  blocksTouched,
  findOffset,
  isPlainOffset,
  probe,
  readerAt,
  residentBytes,
  tableAt,
  translateMany,
} from "../resource/lookups.js";
import { changeTags } from "../resource/tags.js";
import { assertLive, assertMutable } from "../state/guards.js";
import type { ResourceState } from "../state/state.js";
import { bindingsOf } from "./bindings.js";
import { openTracker } from "./tracker.js";
import type { Binding, ChangeTracker } from "./types.js";

/** Infinity for `VK_WHOLE_SIZE`. */
function sizeOf(size: unknown): number {
  const isPlain = typeof size === "number" && size >= 0 && size <= Number.MAX_SAFE_INTEGER && Math.floor(size) === size;
  return isPlain ? size : readSizeOrWhole(size, "size");
}

/** For an offset that has failed the fast test: its value, or infinity if it is outside the resource. */
function insideOrPast(resource: ResourceState, offset: unknown): number {
  const value = probe(resource, offset);
  return value >= 0 && value < resource.sizeBytes ? value : Number.POSITIVE_INFINITY;
}

/**
 * What buffers and images share: one run of blocks, with a page table for each device.
 * Offsets are bytes. One outside the resource is no error in a lookup: it is not resident.
 */
export abstract class Resource {
  /** Names the object in `device.fromHandle`, after a restore too. */
  readonly handle: number;
  readonly #state: ResourceState;
  readonly #reader: OffsetReader;

  /** @internal */
  constructor(state: ResourceState) {
    this.handle = state.handle;
    this.#state = state;
    this.#reader = readerAt(state, 0);
  }

  /** @internal */
  static stateOf(value: unknown): ResourceState | undefined {
    return typeof value === "object" && value !== null && #state in value ? value.#state : undefined;
  }

  /** Whether the byte is bound to live memory. */
  isResident(offset: VkDeviceSize, deviceIndex = 0): boolean {
    return this.#readerAt(deviceIndex).entry(this.#whole(offset)) < 0;
  }

  /** The byte's physical address, or -1 if it is not resident. */
  translate(offset: VkDeviceSize, deviceIndex = 0): number {
    return this.#readerAt(deviceIndex).address(this.#whole(offset));
  }

  /** As `translate`, but -1 unless the block's tag has every bit of the mask. */
  translateIf(offset: VkDeviceSize, mask: number, deviceIndex = 0): number {
    const reader = this.#readerAt(deviceIndex);
    const at = this.#whole(offset);
    const isByte = typeof mask === "number" && (mask & 0xff) === mask;
    return reader.addressIf(at, isByte ? mask : readIntegerIn(mask, "mask", 0, 0xff));
  }

  /** Translates each offset into `out`, which may be the same array. If an offset is a fraction, `out` may be partly written. */
  translateMany(offsets: Float64Array | Uint32Array | BigUint64Array, out: Float64Array, deviceIndex = 0): void {
    translateMany(assertLive(this.#state), tableAt(this.#state, deviceIndex), offsets, out);
  }

  /** Whether the range is inside the resource and all of it is resident. */
  isRangeResident(offset: VkDeviceSize, size: VkDeviceSize, deviceIndex = 0): boolean {
    // Small enough to be inlined, and it passes on block indices: a byte offset would be boxed.
    const resource = this.#state;
    const table = tableAt(resource, deviceIndex);
    const start = isPlainOffset(resource, offset) ? offset : +insideOrPast(resource, offset);
    const length = sizeOf(size);
    const end = length === Number.POSITIVE_INFINITY ? resource.sizeBytes : start + length;
    if (start >= resource.sizeBytes || end > resource.sizeBytes) return false;
    const { blocksPerByte } = resource;
    return (
      length === 0 || areResident(resource, table, Math.floor(start * blocksPerByte), Math.ceil(end * blocksPerByte))
    );
  }

  /** How many bytes of the range are resident. The default is the whole resource. */
  residentBytes(offset: VkDeviceSize = 0, size: VkDeviceSize = VK_WHOLE_SIZE, deviceIndex = 0): number {
    const resource = this.#state;
    return residentBytes(resource, tableAt(resource, deviceIndex), probe(resource, offset), sizeOf(size));
  }

  /** The first resident offset at or after this one, or -1. */
  nextResident(offset: VkDeviceSize, deviceIndex = 0): number {
    const resource = this.#state;
    const table = tableAt(resource, deviceIndex);
    const from = Math.max(probe(resource, offset), 0);
    return from < resource.sizeBytes ? findOffset(resource, table, from, Skip.Holes) : -1;
  }

  /** The first offset at or after this one that is not resident; at most the required size. */
  nextHole(offset: VkDeviceSize, deviceIndex = 0): number {
    const resource = this.#state;
    const table = tableAt(resource, deviceIndex);
    const from = probe(resource, offset);
    if (from < 0) return from;
    const hole = from < resource.sizeBytes ? findOffset(resource, table, from, Skip.Resident) : -1;
    return hole < 0 ? resource.sizeBytes : hole;
  }

  /** The blocks that the range touches, as longest runs, in order and with the holes. The default is the whole resource. */
  bindings(offset: VkDeviceSize = 0, size: VkDeviceSize = VK_WHOLE_SIZE, deviceIndex = 0): Binding[] {
    const resource = this.#state;
    const range = blocksTouched(resource, probe(resource, offset), sizeOf(size));
    return bindingsOf(resource, tableAt(resource, deviceIndex), range);
  }

  /**
   * Starts to collect the ranges whose binding changes. Freed memory counts; a rebind to the same block does not.
   * With `tags`, a block whose tag changes counts too.
   */
  trackChanges(options: { maxRanges?: number; deviceIndex?: number; tags?: boolean } = {}): ChangeTracker {
    return openTracker(this.#state, options);
  }

  /** Gives 8 bits of your own to each resident block that the range touches. A bind clears them. */
  setTag(offset: VkDeviceSize, size: VkDeviceSize, tag: number, deviceIndex = 0): void {
    const [table, range] = this.#tagRange(offset, size, deviceIndex);
    changeTags(this.#state.device, table, range, 0, readIntegerIn(tag, "tag", 0, 0xff));
  }

  /** Sets these bits in the tag of each resident block that the range touches, and leaves the others. */
  setTagBits(offset: VkDeviceSize, size: VkDeviceSize, bits: number, deviceIndex = 0): void {
    const [table, range] = this.#tagRange(offset, size, deviceIndex);
    changeTags(this.#state.device, table, range, 0xff, readIntegerIn(bits, "bits", 0, 0xff));
  }

  /** Clears these bits in the tag of each block that the range touches, and leaves the others. It needs no memory. */
  clearTagBits(offset: VkDeviceSize, size: VkDeviceSize, bits: number, deviceIndex = 0): void {
    const [table, range] = this.#tagRange(offset, size, deviceIndex);
    changeTags(this.#state.device, table, range, 0xff - readIntegerIn(bits, "bits", 0, 0xff), 0);
  }

  /** The tag of the block at this offset; 0 if it is not resident. */
  getTag(offset: VkDeviceSize, deviceIndex = 0): number {
    return this.#readerAt(deviceIndex).tag(this.#whole(offset));
  }

  /** The i32 that names this page table in `device.wasmImports`. It survives a restore. */
  tableId(deviceIndex = 0): number {
    const { device, handle } = assertLive(this.#state);
    return (
      ((handle % RESOURCE_ID_LIMIT) << TableId.DeviceBits) |
      readDeviceIndex(deviceIndex, "deviceIndex", device.config.physicalDeviceCount)
    );
  }

  #readerAt(deviceIndex: unknown): OffsetReader {
    return deviceIndex === 0 ? this.#reader : readerAt(this.#state, deviceIndex);
  }

  /** The offset as a reader takes it. The plus tells V8 that both branches give a number, so that it boxes neither. */
  #whole(offset: unknown): number {
    return typeof offset === "number" && offset >= 0 && Math.floor(offset) === offset
      ? offset
      : +insideOrPast(this.#state, offset);
  }

  #tagRange(offset: unknown, size: unknown, deviceIndex: unknown): [table: number, range: BlockRange] {
    const resource = assertLive(this.#state);
    assertMutable(resource.device);
    const [start, length] = [readSize(offset, "offset"), sizeOf(size)];
    if (start + (Number.isFinite(length) ? length : 0) > resource.sizeBytes) {
      const need = `the range must lie in the resource's ${resource.sizeBytes} bytes`;
      if (start > resource.sizeBytes) fail("MIPTAIL-tag-range", "offset", unrounded(start, offset), need);
      fail("MIPTAIL-tag-range", "size", unrounded(length, size), need);
    }
    return [tableAt(resource, deviceIndex), blocksTouched(resource, start, length)];
  }
}

/** @internal */
export function liveStateOf(resource: Resource): ResourceState {
  return assertLive(Resource.stateOf(resource) as ResourceState);
}
