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
import type { ImageResource } from "./image.js";
import { DeviceMemory } from "./memory.js";
import { Resource } from "./resource.js";

/** A number goes in as it is: the engine judges it at the submission. */
function sizeOf(value: unknown, path: string): number {
  return typeof value === "number" ? value : readSize(value, path);
}

/** Checks the objects of the next bind, and that it has room. */
function select(recording: Recording, resource: unknown, memory: unknown, memoryId: RuleId): void {
  const target = Resource.stateOf(resource) ?? failType("resource", resource, "a buffer or an image");
  const source = DeviceMemory.stateOf(memory);
  if (!source && memory !== null && memory !== undefined)
    fail(memoryId, "memory", memory, "it must be an allocation or null");
  if (recording.bindCount === MAX_LIST_LENGTH) failTooMany("batch", new Described("full"));
  recording.select(target, source);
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
    const offsetBytes = sizeOf(resourceOffset, "resourceOffset");
    const sizeBytes = sizeOf(size, "size");
    const memoryBytes = memory ? sizeOf(memoryOffset, "memoryOffset") : 0;
    const bits = flags === 0 ? 0 : readMask(flags, "flags");
    if (
      resource !== recording.lastResource ||
      memory !== recording.lastMemory ||
      recording.bindCount === MAX_LIST_LENGTH
    ) {
      select(recording, resource, memory, RANGE_MEMORY_ID);
    }
    recording.bindCount++;
    recording.commands.pushRange(
      Opcode.Range,
      recording.resourceRecord,
      offsetBytes,
      sizeBytes,
      recording.memoryRecord,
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
    const layout =
      Resource.stateOf(image)?.image?.layout ??
      fail("VUID-VkSparseImageMemoryBindInfo-image-parameter", "image", image, "it must be an image");
    const aspects = aspectMask === undefined ? layout.defaultAspectMask : readUint32(aspectMask, "aspectMask");
    const memoryBytes = memory ? sizeOf(memoryOffset, "memoryOffset") : 0;
    readUint32(mipLevel, "mipLevel");
    readUint32(arrayLayer, "arrayLayer");
    readInt32(x, "x");
    readInt32(y, "y");
    readInt32(z, "z");
    readUint32(width, "width");
    readUint32(height, "height");
    readUint32(depth, "depth");
    select(recording, image, memory, REGION_MEMORY_ID);
    recording.bindCount++;
    recording.commands.pushRegion(
      recording.resourceRecord,
      aspects,
      mipLevel,
      arrayLayer,
      x,
      y,
      z,
      width,
      height,
      depth,
      recording.memoryRecord,
      memoryBytes,
      0,
    );
  }

  /** Empties the batch and keeps its room. It is safe at once, even if a submission of it still waits. */
  reset(): void {
    this.#recording.reset();
  }
}
