// Finds the state behind an argument, and gives out and takes back handles.
import { DeviceMemory } from "./api/memory.js";
import { Resource } from "./api/resource.js";
import { Fence, Semaphore } from "./api/sync.js";
import { type ObjectIds, requireObject } from "./guards.js";
import type { DeviceState, FenceState, MemoryState, ObjectState, ResourceState, SemaphoreState } from "./state.js";

export function bufferArgument(value: unknown, path: string, device: DeviceState, ids: ObjectIds): ResourceState {
  return requireObject(device, Resource.stateOf(value), "buffer", value, path, ids);
}

export function imageArgument(value: unknown, path: string, device: DeviceState, ids: ObjectIds): ResourceState {
  return requireObject(device, Resource.stateOf(value), "image", value, path, ids);
}

export function memoryArgument(value: unknown, path: string, device: DeviceState, ids: ObjectIds): MemoryState {
  return requireObject(device, DeviceMemory.stateOf(value), "memory", value, path, ids);
}

export function semaphoreArgument(value: unknown, path: string, device: DeviceState, ids: ObjectIds): SemaphoreState {
  return requireObject(device, Semaphore.stateOf(value), "semaphore", value, path, ids);
}

export function fenceArgument(value: unknown, path: string, device: DeviceState, ids: ObjectIds): FenceState {
  return requireObject(device, Fence.stateOf(value), "fence", value, path, ids);
}

/** Gives the state its public face and lists it. Its handle must be at least `device.nextHandle`. */
export function register<State extends ObjectState>(
  fields: Omit<State, "api">,
  wrap: (state: State) => State["api"],
): State {
  const state = fields as State;
  state.api = wrap(state);
  state.device.objects.set(state.handle, state);
  state.device.nextHandle = state.handle + 1;
  return state;
}

export function unregister(state: ObjectState): void {
  state.isDestroyed = true;
  state.device.objects.delete(state.handle);
}
