// Finds the state behind an argument, and gives out and takes back handles.
import { type ObjectIds, requireObject } from "./guards.js";
import type { DeviceState, FenceState, MemoryState, ObjectState, ResourceState, SemaphoreState } from "./state.js";

function readObject<State extends ObjectState>(
  device: DeviceState,
  kind: State["kind"],
  value: unknown,
  path: string,
  ids: ObjectIds,
): State {
  return requireObject(device, device.wrappers.stateOf(value) as State | undefined, kind, value, path, ids);
}

export function bufferArgument(value: unknown, path: string, device: DeviceState, ids: ObjectIds): ResourceState {
  return readObject(device, "buffer", value, path, ids);
}

export function imageArgument(value: unknown, path: string, device: DeviceState, ids: ObjectIds): ResourceState {
  return readObject(device, "image", value, path, ids);
}

export function resourceArgument(
  value: unknown,
  path: string,
  device: DeviceState,
  kind: ResourceState["kind"],
  ids: ObjectIds,
): ResourceState {
  return readObject(device, kind, value, path, ids);
}

export function memoryArgument(value: unknown, path: string, device: DeviceState, ids: ObjectIds): MemoryState {
  return readObject(device, "memory", value, path, ids);
}

export function semaphoreArgument(value: unknown, path: string, device: DeviceState, ids: ObjectIds): SemaphoreState {
  return readObject(device, "semaphore", value, path, ids);
}

export function fenceArgument(value: unknown, path: string, device: DeviceState, ids: ObjectIds): FenceState {
  return readObject(device, "fence", value, path, ids);
}

/** Gives the state its public object and lists it. Its handle must be at least `device.nextHandle`. */
export function register<State extends ObjectState>(fields: Omit<State, "api">): State {
  const state = fields as State;
  state.api = state.device.wrappers.wrap(state);
  state.device.objects.set(state.handle, state);
  state.device.nextHandle = state.handle + 1;
  return state;
}

export function unregister(state: ObjectState): void {
  state.isDestroyed = true;
  state.device.objects.delete(state.handle);
}
