// Reads single values of the caller's, and refuses those of the wrong kind.
import { VK_WHOLE_SIZE } from "../vulkan/constants.js";
import { fail, hex, type RuleId } from "./errors.js";

export function failType(path: string, value: unknown, kind: string): never {
  fail("MIPTAIL-argument-type", path, value, `it must be ${kind}`);
}

export function isUint32(value: unknown): value is number {
  return typeof value === "number" && value >>> 0 === value;
}

export function isInt32(value: unknown): value is number {
  return typeof value === "number" && (value | 0) === value;
}

export function readUint32(value: unknown, path: string): number {
  return isUint32(value) ? value >>> 0 : failType(path, value, "an integer from 0 to 2^32 - 1");
}

export function readInt32(value: unknown, path: string): number {
  return isInt32(value) ? value | 0 : failType(path, value, "an integer from -2^31 to 2^31 - 1");
}

/** A mask that JavaScript's `1 << 31` or `~0` has made negative counts as its 32 bits. */
export function readMask(value: unknown, path: string): number {
  return isInt32(value) ? value >>> 0 : readUint32(value, path);
}

export function isUint64(value: unknown): value is number | bigint {
  return typeof value === "bigint"
    ? value >= 0n && value <= VK_WHOLE_SIZE
    : Number.isSafeInteger(value) && (value as number) >= 0;
}

export function failUint64(path: string, value: unknown): never {
  failType(path, value, "an integer from 0 to 2^53 - 1, or a bigint from 0 to 2^64 - 1");
}

export function readUint64(value: unknown, path: string): bigint {
  return isUint64(value) ? BigInt(value) : failUint64(path, value);
}

/** A bigint past 2^53 is rounded. It is past every limit either way, but a message needs `unrounded`. */
export function readSize(value: unknown, path: string): number {
  return isUint64(value) ? Number(value) + 0 : failUint64(path, value);
}

/** The size to show in a message: the argument itself, where reading it may have rounded it. */
export function unrounded(size: number, argument: unknown): unknown {
  return size > Number.MAX_SAFE_INTEGER ? argument : size;
}

/** As `readSize`, with infinity for `VK_WHOLE_SIZE`. */
export function readSizeOrWhole(value: unknown, path: string): number {
  return value === VK_WHOLE_SIZE ? Number.POSITIVE_INFINITY : readSize(value, path);
}

/** An offset for a lookup. One outside the resource is no error, whatever it is, but one inside must be whole. */
export function readProbe(value: unknown, path: string, sizeBytes: number): number {
  if (typeof value === "bigint") return Number(value);
  const isBad = typeof value !== "number" || (value >= 0 && value < sizeBytes && Math.floor(value) !== value);
  return isBad ? failType(path, value, "an integer or a bigint") : value;
}

export function readBoolean(value: unknown, path: string): boolean {
  return typeof value === "boolean" || value === 0 || value === 1
    ? Boolean(value)
    : failType(path, value, "true or false");
}

export function readIntegerIn(value: unknown, path: string, min: number, max: number): number {
  const integer = typeof value === "bigint" ? Number(value) : value;
  if (Number.isInteger(integer) && (integer as number) >= min && (integer as number) <= max)
    return (integer as number) + 0;
  fail("MIPTAIL-argument-range", path, value, `it must be an integer from ${min} to ${max}`);
}

export function readFlags(value: unknown, path: string, knownBits: number, vuid: RuleId): number {
  const flags = readMask(value, path);
  if ((flags & ~knownBits) !== 0)
    fail(vuid, path, hex(flags), knownBits ? `only the bits of ${hex(knownBits).text} are known` : "it must be 0");
  return flags;
}

/** For a `VkFlags64`. No known bit is past 2^53, so the result is exact. */
export function readFlags64(value: unknown, path: string, knownBits: number, vuid: RuleId): number {
  const flags = readUint64(isInt32(value) ? value >>> 0 : value, path);
  if ((flags & ~BigInt(knownBits)) !== 0n)
    fail(vuid, path, hex(flags), `only the bits of ${hex(BigInt(knownBits)).text} are known`);
  return Number(flags);
}

/** For an enum whose values are 0 to `last`. */
export function readEnum(value: unknown, path: string, last: number, vuid: RuleId): number {
  return isUint32(value) && value <= last
    ? value >>> 0
    : fail(vuid, path, value, `it must be one of the values 0 to ${last}`);
}

export function readDeviceIndex(value: unknown, path: string, deviceCount: number): number {
  if (isUint32(value) && value < deviceCount) return value >>> 0;
  fail("MIPTAIL-device-index", path, value, `it must be a device index from 0 to ${deviceCount - 1}`);
}

/** The built-in name of a typed array or a `DataView`, of this realm or another. */
export function typedArrayName(value: unknown): string | undefined {
  return ArrayBuffer.isView(value) ? (value as Uint8Array)[Symbol.toStringTag] : undefined;
}

export function readBytes(value: unknown, path: string): Uint8Array {
  return typedArrayName(value) === "Uint8Array" ? (value as Uint8Array) : failType(path, value, "a Uint8Array");
}

/** The most elements in any array of a call, and the most binds in a batch. */
export const MAX_LIST_LENGTH = 1 << 22;

export function failTooMany(path: string, count: unknown): never {
  fail("MIPTAIL-list-length", path, count, `a list or a batch holds at most ${MAX_LIST_LENGTH} elements`);
}

/** A plain or typed array of any length. */
export function readArray(value: unknown, path: string, vuid: RuleId): ArrayLike<unknown> {
  if (!Array.isArray(value) && !typedArrayName(value)?.endsWith("Array"))
    fail(vuid, path, value, "it must be an array");
  return value as ArrayLike<unknown>;
}

/** An array of which every element is used. */
export function readList(value: unknown, path: string, vuid: RuleId): ArrayLike<unknown> {
  const list = readArray(value, path, vuid);
  if (list.length > MAX_LIST_LENGTH) failTooMany(`${path}.length`, list.length);
  return list;
}

/** Reads each element once, holes too. */
export function mapList<T>(
  list: ArrayLike<unknown>,
  path: string,
  read: (value: unknown, path: string, index: number) => T,
): T[] {
  const results: T[] = [];
  for (let index = 0, length = list.length; index < length; index++)
    results.push(read(list[index], `${path}[${index}]`, index));
  return results;
}

export function requireElements(list: ArrayLike<unknown>, path: string, vuid: RuleId): void {
  if (list.length === 0) fail(vuid, `${path}.length`, 0, "there must be at least one element");
}
