// Pairs each kind of state with the class that users see.
import type { ObjectState, Wrappers } from "../state/state.js";
import { BindBatch } from "./bind-batch.js";
import { BufferResource } from "./buffer.js";
import { ImageResource } from "./image.js";
import { DeviceMemory } from "./memory.js";
import { Resource } from "./resource.js";
import { Fence, Semaphore } from "./sync.js";

export const WRAPPERS: Wrappers = {
  wrap(state: ObjectState): object {
    switch (state.kind) {
      case "buffer":
        return new BufferResource(state);
      case "image":
        return new ImageResource(state);
      case "memory":
        return new DeviceMemory(state);
      case "semaphore":
        return new Semaphore(state);
      case "fence":
        return new Fence(state);
    }
  },
  stateOf: (value: unknown) =>
    DeviceMemory.stateOf(value) ?? Resource.stateOf(value) ?? Fence.stateOf(value) ?? Semaphore.stateOf(value),
  resourceOf: (value: unknown) => Resource.stateOf(value),
  memoryOf: (value: unknown) => DeviceMemory.stateOf(value),
  recordingOf: (value: unknown) => BindBatch.recordingOf(value),
};
