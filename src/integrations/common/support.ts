// The errors for what an integration cannot serve.
import { Described, fail } from "../../validation/errors.js";

/** `found` completes "`path` is …", and `need` completes "but …". */
export function failUnsupported(path: string, found: string, need: string): never {
  fail("MIPTAIL-unsupported-by-engine", path, new Described(found), need);
}

/**
 * Passes on what was read from a private part of an engine, unless this version no longer has it there.
 * `engine` holds the version, as in "three.js r188".
 */
export function requireInternal<Value>(value: Value | null | undefined, path: string, engine: string): Value {
  const need = "miptail relies on it: use a version of the engine that miptail's guide lists, or a newer miptail";
  return value ?? failUnsupported(path, `missing in ${engine}`, need);
}
