import { Resource } from "./resource.js";

/** A buffer, from `device.createBuffer`. */
export class BufferResource extends Resource {
  /** Tells a buffer from an image. */
  readonly kind = "buffer";
}
