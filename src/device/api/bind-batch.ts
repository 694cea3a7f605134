import { Opcode } from "../../engine/command-format.js";
import {
  failTooMany,
  failType,
  MAX_LIST_LENGTH,
  readInt32,
  readMask,
  readSize,
  readUint32,
} from "../../validation/arguments.js";
import { Described, fail, type RuleId } from "../../validation/errors.js";
import type { VkDeviceSize } from "../../vulkan/structs.js";
import { RANGE_MEMORY_ID, REGION_MEMORY_ID, type Recording } from "../queue/recording.js";
import type { MemoryState, ResourceState } from "../state.js";
import type { ImageResource } from "./image.js";
import { DeviceMemory } from "./memory.js";
import { Resource } from "./resource.js";

/** A number goes in as it is: the engine judges it at the submission. */
function sizeOf(value: unknown, path: string): number {
  return typeof value === "number" ? value : readSize(value, path);
}

function memoryOf(memory: unknown, vuid: RuleId): MemoryState | null {
  if (memory === null || memory === undefined) return null;
  return DeviceMemory.stateOf(memory) ?? fail(vuid, "memory", memory, "it must be an allocation or null");
}

/**
 * Binds, recorded without an object for each, from `device.createBindBatch`. Submit it as `queue.bindSparse([{ batch }])`,
 * as often as you like. An argument of the wrong type throws here; Vulkan's rules are checked at the submission.
 */
export class BindBatch {
  readonly #recording: Recording;

  /** @internal */
  constructor(recording: Recording) {
    this.#recording = recording;
  }

  /** @internal */
  static recordingOf(value: unknown): Recording | undefined {
    return typeof value === "object" && value !== null && #recording in value ? value.#recording : undefined;
  }

  /** Records a bind of a buffer's range, or an opaque bind of an image's. Null memory unbinds. */
  bind(
    resource: Resource,
    resourceOffset: VkDeviceSize,
    size: VkDeviceSize,
    memory: DeviceMemory | null,
    memoryOffset: VkDeviceSize = 0,
    flags = 0,
  ): void {
    const recording = this.#recording;
    const target = Resource.stateOf(resource) ?? failType("resource", resource, "a buffer or an image");
    const source = memoryOf(memory, RANGE_MEMORY_ID);
    const offsetBytes = sizeOf(resourceOffset, "resourceOffset");
    const sizeBytes = sizeOf(size, "size");
    const memoryBytes = source ? sizeOf(memoryOffset, "memoryOffset") : 0;
    const bits = flags === 0 ? 0 : readMask(flags, "flags");
    this.#count();
    recording.commands.pushRange(
      Opcode.Range,
      recording.use(target),
      offsetBytes,
      sizeBytes,
      source ? recording.use(source) : 0,
      memoryBytes,
      bits,
    );
  }

  /** Records a bind of a region, in texels. Null memory unbinds. `aspectMask` is the image's only aspect by default. */
  bindImage(
    image: ImageResource,
    mipLevel: number,
    arrayLayer: number,
    x: number,
    y: number,
    z: number,
    width: number,
    height: number,
    depth: number,
    memory: DeviceMemory | null,
    memoryOffset: VkDeviceSize = 0,
    aspectMask?: number,
  ): void {
    const recording = this.#recording;
    const target = Resource.stateOf(image) as ResourceState;
    const layout =
      target?.image?.layout ??
      fail("VUID-VkSparseImageMemoryBindInfo-image-parameter", "image", image, "it must be an image");
    const source = memoryOf(memory, REGION_MEMORY_ID);
    const aspects = aspectMask === undefined ? layout.defaultAspectMask : readUint32(aspectMask, "aspectMask");
    const memoryBytes = source ? sizeOf(memoryOffset, "memoryOffset") : 0;
    readUint32(mipLevel, "mipLevel");
    readUint32(arrayLayer, "arrayLayer");
    readInt32(x, "x");
    readInt32(y, "y");
    readInt32(z, "z");
    readUint32(width, "width");
    readUint32(height, "height");
    readUint32(depth, "depth");
    this.#count();
    recording.commands.pushRegion(
      recording.use(target),
      aspects,
      mipLevel,
      arrayLayer,
      x,
      y,
      z,
      width,
      height,
      depth,
      source ? recording.use(source) : 0,
      memoryBytes,
      0,
    );
  }

  /** Empties the batch and keeps its room. It is safe at once, even if a submission of it still waits. */
  reset(): void {
    this.#recording.reset();
  }

  #count(): void {
    if (this.#recording.bindCount === MAX_LIST_LENGTH) failTooMany("batch", new Described("full"));
    this.#recording.bindCount++;
  }
}
