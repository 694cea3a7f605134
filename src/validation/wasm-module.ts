// The `wasmModule` option.
import { STAMP_SECTION } from "../engine/wasm/stamp.js";
import { failType } from "./arguments.js";
import { Described } from "./errors.js";

function stampOf(module: WebAssembly.Module): string {
  const [section] = WebAssembly.Module.customSections(module, STAMP_SECTION);
  return section ? String.fromCharCode(...new Uint8Array(section.slice(0, 64))) : "";
}

/** A module of another build lays its memory out in another way, and would give wrong answers without an error. */
export function readWasmModule(
  value: unknown,
  path: string,
  file: string,
  stamp: string,
): WebAssembly.Module | undefined {
  if (value === undefined) return value;
  if (typeof WebAssembly !== "object" || !(value instanceof WebAssembly.Module))
    failType(path, value, "a WebAssembly.Module");
  if (stampOf(value) !== stamp)
    failType(path, new Described("another module, or one of another build"), `compiled from this package's ${file}`);
  return value;
}
