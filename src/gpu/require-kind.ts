import { failType } from "../validation/arguments.js";

/**
 * Refuses a value unless `isKind` says true of it without throwing. That lets in an object of another realm and a
 * debugger's wrapper, which `instanceof` would not. It keeps out a framework's `Proxy`, whose members throw when used.
 */
export function requireKind<Value>(value: Value, path: string, need: string, isKind: (value: Value) => boolean): void {
  try {
    if (isKind(value)) return;
  } catch {
    // The error below says more than "Illegal invocation" does.
  }
  failType(path, value, need);
}
