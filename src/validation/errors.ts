import { VK_ERROR_OUT_OF_DEVICE_MEMORY, VK_ERROR_OUT_OF_HOST_MEMORY } from "../vulkan/constants.js";

/** A Vulkan valid-usage id, or a stable id of miptail's for a rule that has none. */
export type RuleId = `VUID-${string}` | `MIPTAIL-${string}`;

/** More than the deepest chain of calls between a public method and the error that it throws. */
const OWN_FRAMES = 32;

/**
 * V8 keeps ten frames by default, and ours alone can fill them. So the stack is taken again with room for both ours
 * and the caller's. Calls that do not throw pay nothing.
 */
function keepCallerInStack(error: Error): void {
  const host: { stackTraceLimit?: number; captureStackTrace?(error: Error, above: unknown): void } = Error as object;
  const limit = host.stackTraceLimit;
  // The limit is missing where stacks are whole, 0 where they are turned off, and read-only where Error is frozen.
  if (!limit || !Reflect.set(Error, "stackTraceLimit", limit + OWN_FRAMES)) return;
  try {
    host.captureStackTrace?.(error, error.constructor);
  } finally {
    host.stackTraceLimit = limit;
  }
}

/** The caller broke a rule. The call has changed nothing. */
export class ValidationError extends Error {
  override readonly name = "ValidationError";
  /** The rule that was broken. */
  readonly vuid: string;
  /** The argument or member that broke it, such as `pBindInfo[0].pImageBinds[1].pBinds[3].offset.x`. */
  readonly path: string;

  /** @internal */
  constructor(vuid: RuleId, path: string, message: string) {
    super(`${message} (${vuid})`);
    this.vuid = vuid;
    this.path = path;
    keepCallerInStack(this);
  }
}

/** A valid call could not be carried out. It has changed nothing. */
export class VulkanError extends Error {
  override readonly name = "VulkanError";
  /** The `VkResult`, such as `VK_ERROR_OUT_OF_DEVICE_MEMORY`. */
  readonly result: number;

  /** @internal */
  constructor(result: number, message: string, options?: ErrorOptions) {
    super(message, options);
    this.result = result;
    keepCallerInStack(this);
  }
}

/** Takes the place of a value in a message, with words such as "destroyed". */
export class Described {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** Prints a value without calling its `toString` or its getters, which could throw or change the device. */
function show(value: unknown): string {
  if (value instanceof Described) return value.text;
  if (typeof value === "string") return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  if (typeof value === "function") return "a function";
  if (typeof value === "object" && value !== null) return Array.isArray(value) ? "an array" : "an object";
  // From 2^53 on, `String` pads a number with zeros instead of giving its digits.
  if (typeof value === "number" && Number.isInteger(value) && Math.abs(value) < 1e21) return String(BigInt(value));
  return typeof value === "bigint" ? `${value}n` : String(value);
}

/** A computed size for a message. From 2^53 on it has been rounded, so its digits are not shown. */
export function showBytes(byteCount: number): string {
  return Number.isSafeInteger(byteCount) ? `${byteCount} bytes` : "2^53 bytes or more";
}

/** `need` ends the sentence "<path> is <value>, but …". */
export function violation(vuid: RuleId, path: string, value: unknown, need: string): ValidationError {
  return new ValidationError(vuid, path, `${path} is ${show(value)}, but ${need}`);
}

export function fail(vuid: RuleId, path: string, value: unknown, need: string): never {
  throw violation(vuid, path, value, need);
}

/** For what Vulkan allows and miptail does not model. No rule of Vulkan's is broken, so none is named. */
export function failUnsupported(path: string, value: unknown, what: string): never {
  fail("MIPTAIL-not-supported", path, value, `${what} is not supported by miptail`);
}

export function hex(bits: number | bigint): Described {
  return new Described(`0x${(typeof bits === "bigint" ? bits : bits >>> 0).toString(16)}`);
}

export function outOfDeviceMemory(reason: string): VulkanError {
  return new VulkanError(VK_ERROR_OUT_OF_DEVICE_MEMORY, `${reason} (VK_ERROR_OUT_OF_DEVICE_MEMORY)`);
}

export function outOfHostMemory(reason: string, options?: ErrorOptions): VulkanError {
  return new VulkanError(VK_ERROR_OUT_OF_HOST_MEMORY, `${reason} (VK_ERROR_OUT_OF_HOST_MEMORY)`, options);
}

export function outOfTableMemory(maxTableBytes: number): VulkanError {
  return outOfHostMemory(
    `the page tables cannot get the memory that this call needs; maxTableBytes is ${maxTableBytes}`,
  );
}
