import type { VkDeviceSize } from "../../vulkan/structs.js";
import type { Recording } from "../queue/recording.js";
import type { ImageResource } from "./image.js";
import type { DeviceMemory } from "./memory.js";
import type { Resource } from "./resource.js";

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
    this.#recording.addRange(resource, resourceOffset, size, memory, memoryOffset, flags);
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
    this.#recording.addRegion(
      image,
      mipLevel,
      arrayLayer,
      x,
      y,
      z,
      width,
      height,
      depth,
      memory,
      memoryOffset,
      aspectMask,
    );
  }

  /** Empties the batch and keeps its room. It is safe at once, even if a submission of it still waits. */
  reset(): void {
    this.#recording.reset();
  }
}
