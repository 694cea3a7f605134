// What the readers of descriptors share.
import { Described, fail, type RuleId } from "../../validation/errors.js";

const MAX_DESCRIPTOR_BYTES = 1 << 20;

/** A descriptor starts with an ASCII character, so UTF-16 shows even without a byte-order mark. */
function decode(bytes: Uint8Array): string {
  const isLittleEndian = (bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0;
  const isBigEndian = (bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0;
  return new TextDecoder(isBigEndian ? "utf-16be" : isLittleEndian ? "utf-16le" : "utf-8").decode(bytes).trim();
}

/** Stops at the limit, since a wrong URL may be that of the image itself. */
export async function readText({ body }: Response, rule: RuleId): Promise<string> {
  const reader = body?.getReader();
  const bytes = new Uint8Array(MAX_DESCRIPTOR_BYTES);
  for (let length = 0; ; ) {
    const chunk = (await reader?.read())?.value;
    if (!chunk) return decode(bytes.subarray(0, length));
    if (length + chunk.length > bytes.length) {
      await reader?.cancel();
      fail(rule, "descriptor", new Described("longer than 1 MiB"), "that is the most for a descriptor");
    }
    bytes.set(chunk, length);
    length += chunk.length;
  }
}

export function parseJson(text: string, rule: RuleId): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    fail(rule, "descriptor", text, `it is not valid JSON: ${(error as Error).message}`);
  }
}

/** A number, or its digits as text. */
export function readInteger(value: unknown, path: string, min: number, rule: RuleId): number {
  const integer = typeof value === "string" && /^\s*[+-]?\d+\s*$/.test(value) ? Number(value) : value;
  if (Number.isSafeInteger(integer) && (integer as number) >= min) return integer as number;
  fail(
    rule,
    path,
    value,
    min > Number.NEGATIVE_INFINITY ? `it must be an integer from ${min} up` : "it must be an integer",
  );
}

/** Some tools write a list of one item as that item. */
export function listOf(value: unknown): readonly unknown[] {
  return Array.isArray(value) ? value : value === undefined || value === null ? [] : [value];
}
