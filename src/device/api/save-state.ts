import { failType, readBoolean } from "../../validation/arguments.js";
import { StructReader } from "../../validation/struct-reader.js";
import { writeBatches } from "../saved-state/batches.js";
import { withHostMemory } from "../saved-state/byte-stream.js";
import { writeContents } from "../saved-state/contents.js";
import { seal } from "../saved-state/envelope.js";
import { writeObjects } from "../saved-state/objects.js";
import { writeOptions } from "../saved-state/options.js";
import { writeTables } from "../saved-state/tables.js";
import { versionFor } from "../saved-state/version.js";
import { assertDeviceLive } from "../state/guards.js";
import { Device } from "./device.js";

/** The options of `saveState`. */
export interface SaveStateOptions {
  /** Whether the bytes of all memory are saved, those of imported memory too. True by default. */
  contents?: boolean;
}

/**
 * The whole device as bytes for `restoreDevice`: options, objects, page tables, tags, waiting batches and contents.
 * Devices in the same state give the same bytes, on either engine. Past 2 GiB it is `VK_ERROR_OUT_OF_HOST_MEMORY`.
 */
export function saveState(device: Device, options: SaveStateOptions = {}): Uint8Array {
  const state = Device.stateOf(device) ?? failType("device", device, "a device");
  const hasContents = new StructReader(options, "options").only(["contents"]).read("contents", true, readBoolean);
  assertDeviceLive(state);
  const version = versionFor(state);
  return withHostMemory(() =>
    seal(version, (writer) => {
      writeOptions(writer, state.config, version);
      writeObjects(writer, state, version);
      writeTables(writer, state);
      writeBatches(writer, state, version);
      writeContents(writer, state, hasContents);
    }),
  );
}
