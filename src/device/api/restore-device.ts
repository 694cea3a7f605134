// Restoring has three steps: check all of the bytes, ask the caller for its RAM, and only then fill tables and memory.
import { readHostBytes } from "../../validation/allocate-info.js";
import { readBytes } from "../../validation/arguments.js";
import { Described, fail, ValidationError, VulkanError } from "../../validation/errors.js";
import { StructReader } from "../../validation/struct-reader.js";
import { VK_ERROR_OUT_OF_DEVICE_MEMORY } from "../../vulkan/constants.js";
import { firstInstance } from "../memory/host-mapping.js";
import { checkBatches, holdBatches, readBatches } from "../saved-state/batches.js";
import { type ByteReader, failInconsistent, withHostMemory } from "../saved-state/byte-stream.js";
import { readContents, restoreContents, type SavedContents } from "../saved-state/contents.js";
import { unseal } from "../saved-state/envelope.js";
import { objectsOf, readObjects } from "../saved-state/objects.js";
import { readOptions } from "../saved-state/options.js";
import { checkTables, restoreTables } from "../saved-state/tables.js";
import type { DeviceState, MemoryInstance } from "../state/state.js";
import { createDeviceState, HOST_OPTION_NAMES, type HostOptions } from "./create-device.js";
import { Device } from "./device.js";

/** The options of `restoreDevice`. All other options of the device come from the saved state. */
export interface RestoreDeviceOptions extends HostOptions {
  /**
   * Gives the array for each imported allocation. Saved contents overwrite it, once nothing else can fail; without
   * them it is used as it is. Where there is no array, the device holds the saved contents itself, or, if there are
   * none, the memory counts as detached until `setHostPointer`.
   */
  hostMemory?: (handle: number, allocationSize: number) => Uint8Array | null | undefined;
}

/** The readers of the API judge what was saved. What they refuse is a fault of the bytes, not of this call. */
function blamingBytes<Result>(read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    const isRefusal =
      error instanceof ValidationError
        ? error.path !== "bytes"
        : error instanceof VulkanError && error.result === VK_ERROR_OUT_OF_DEVICE_MEMORY;
    if (isRefusal) failInconsistent(`every rule must hold in it: ${(error as Error).message}`);
    throw error;
  }
}

function checkBody(
  reader: ByteReader,
  device: DeviceState,
  version: number,
): { tables: ByteReader; contents: SavedContents } {
  readObjects(reader, device, version);
  const tables = reader.fork();
  checkTables(reader, device);
  readBatches(reader, device, version);
  const contents = readContents(reader, device);
  reader.requireEnd();
  // Last, since planning a large region takes scratch memory.
  checkBatches(device);
  return { tables, contents };
}

function importHostMemory(
  device: DeviceState,
  hostMemory: RestoreDeviceOptions["hostMemory"],
  hasContents: boolean,
): Map<MemoryInstance, Uint8Array> {
  const answers = objectsOf(device, "memory")
    .filter((memory) => firstInstance(memory).contents.isImported)
    .map((memory) => ({ memory, answer: hostMemory?.(memory.handle, memory.allocationSize) }));
  // They are checked after the last call, which may have grown a WebAssembly.Memory and detached the earlier ones.
  const arrays = new Map<MemoryInstance, Uint8Array>();
  for (const { memory, answer } of answers) {
    const instance = firstInstance(memory);
    if (answer !== undefined && answer !== null) {
      arrays.set(instance, readHostBytes(answer, `options.hostMemory(${memory.handle})`, memory.allocationSize));
      instance.contents.import(answer);
    } else if (!hasContents) {
      instance.contents.import(new Uint8Array(0));
    }
  }
  return arrays;
}

/**
 * A new device in the state that `saveState` wrote, in this release or an earlier one. Handles, table ids and physical
 * addresses are the same; `device.fromHandle` gives the objects. Bytes that are truncated, altered, foreign, newer or
 * inconsistent are refused with a `ValidationError` that says which.
 */
export function restoreDevice(bytes: Uint8Array, options: RestoreDeviceOptions = {}): Device {
  readBytes(bytes, "bytes");
  const hostOptions = new StructReader(options, "options").only([...HOST_OPTION_NAMES, "hostMemory"]);
  const hostMemory = hostOptions.callback<RestoreDeviceOptions["hostMemory"]>("hostMemory");
  const [reader, version] = unseal(bytes);
  const length = bytes.length;
  const device = createDeviceState(
    blamingBytes(() => readOptions(reader, version)),
    hostOptions,
  );
  const { tables, contents } = blamingBytes(() => checkBody(reader, device, version));

  const hostArrays = importHostMemory(device, hostMemory, contents !== null);
  if (bytes.length < length)
    fail("MIPTAIL-saved-state-truncated", "bytes", new Described("detached"), "hostMemory must leave it as it is");

  withHostMemory(() => {
    holdBatches(device);
    restoreTables(tables, device);
    if (contents) restoreContents(bytes, contents, hostArrays);
  });
  return new Device(device);
}
