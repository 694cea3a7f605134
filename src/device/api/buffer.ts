import type { VkDeviceSize } from "../../vulkan/structs.js";
import { accessBuffer } from "../data/host-access.js";
import { Access } from "../data/operand.js";
import type { ResourceState } from "../state/state.js";
import { Resource } from "./resource.js";

/** A buffer, from `device.createBuffer`. */
export class BufferResource extends Resource {
  /** Tells a buffer from an image. */
  readonly kind = "buffer";
  /** The size that it was created with, in bytes. */
  readonly size: number;
  readonly #state: ResourceState;

  /** @internal */
  constructor(state: ResourceState) {
    super(state);
    this.size = state.createdBytes;
    this.#state = state;
  }

  /** Fills `out` with the bytes from `offset`. Holes read as 0, or as 0xCD without `residencyNonResidentStrict`. */
  read(offset: VkDeviceSize, out: Uint8Array, deviceIndex = 0): void {
    accessBuffer(this.#state, offset, out, deviceIndex, Access.Read);
  }

  /** Stores the bytes at `offset`. Those that fall in holes are dropped. */
  write(offset: VkDeviceSize, bytes: Uint8Array, deviceIndex = 0): void {
    accessBuffer(this.#state, offset, bytes, deviceIndex, Access.Write);
  }
}
