// The numbers and raw bytes that a saved state's body is made of. A number is unsigned LEB128 in its shortest form.
import { Described, fail, outOfHostMemory } from "../../validation/errors.js";

const MAX_STATE_BYTES = 2147483648;
const MAX_NUMBER_BYTES = 10;

/** Runs a step whose only RangeError is that of an array for which there is no room. */
export function withHostMemory<Result>(step: () => Result): Result {
  try {
    return step();
  } catch (cause) {
    throw cause instanceof RangeError ? outOfHostMemory("the host has no room for the state", { cause }) : cause;
  }
}

export function failInconsistent(need: string): never {
  fail("MIPTAIL-saved-state-inconsistent", "bytes", new Described("a state that no program could have saved"), need);
}

/** Raw bytes are only listed until the end, so a state that is too large is refused before they are copied. */
export class ByteWriter {
  #numbers = new Uint8Array(1024);
  #numberBytes = 0;
  /** Each with the count of number bytes that come before it. */
  readonly #pieces: [position: number, bytes: Uint8Array][] = [];
  #otherBytes: number;

  constructor(envelopeBytes: number) {
    this.#otherBytes = envelopeBytes;
  }

  number(value: number): void {
    if (this.#numberBytes + MAX_NUMBER_BYTES > this.#numbers.length) this.#grow();
    let rest = value;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) this.#numbers[this.#numberBytes++] = (rest & 0x7f) | 0x80;
    this.#numbers[this.#numberBytes++] = rest;
  }

  numbers(...values: (number | boolean)[]): void {
    for (const value of values) this.number(Number(value));
  }

  uint64(value: bigint): void {
    if (this.#numberBytes + MAX_NUMBER_BYTES > this.#numbers.length) this.#grow();
    let rest = value;
    for (; rest >= 0x80n; rest >>= 7n) this.#numbers[this.#numberBytes++] = Number(rest & 0x7fn) | 0x80;
    this.#numbers[this.#numberBytes++] = Number(rest);
  }

  list<Item>(items: readonly Item[], write: (item: Item) => void): void {
    this.number(items.length);
    for (const item of items) write(item);
  }

  raw(bytes: Uint8Array): void {
    this.#pieces.push([this.#numberBytes, bytes]);
    this.#otherBytes += bytes.length;
    this.#checkedLength();
  }

  /** One array with the body at `bodyStart`, and room for the envelope around it. */
  assemble(bodyStart: number): Uint8Array {
    const out = new Uint8Array(this.#checkedLength());
    let at = bodyStart;
    let copied = 0;
    for (const [position, bytes] of this.#pieces) {
      if (position > copied) out.set(this.#numbers.subarray(copied, position), at);
      at += position - copied;
      copied = position;
      out.set(bytes, at);
      at += bytes.length;
    }
    out.set(this.#numbers.subarray(copied, this.#numberBytes), at);
    return out;
  }

  #checkedLength(): number {
    const length = this.#numberBytes + this.#otherBytes;
    if (length <= MAX_STATE_BYTES) return length;
    throw outOfHostMemory(
      "the state needs more than the 2 GiB that can be saved; saveState's { contents: false } leaves a device's bytes out",
    );
  }

  #grow(): void {
    this.#checkedLength();
    const numbers = new Uint8Array(this.#numbers.length * 2);
    numbers.set(this.#numbers);
    this.#numbers = numbers;
  }
}

export class ByteReader {
  readonly bytes: Uint8Array;
  position: number;
  readonly #end: number;

  constructor(bytes: Uint8Array, start: number, end: number) {
    this.bytes = bytes;
    this.position = start;
    this.#end = end;
  }

  /** Refuses the state unless the condition holds. */
  require(condition: unknown, need: string): asserts condition {
    if (!condition) failInconsistent(`${need}; see before byte ${this.position}`);
  }

  number(): number {
    let byte = this.bytes[this.skip(1)];
    let value = byte & 0x7f;
    for (let scale = 0x80; byte >= 0x80; scale *= 0x80) {
      byte = this.bytes[this.skip(1)];
      value += (byte & 0x7f) * scale;
      this.require(byte !== 0 && value <= Number.MAX_SAFE_INTEGER, "a number must be below 2^53, in its shortest form");
    }
    return value;
  }

  boolean(): boolean {
    const value = this.number();
    this.require(value <= 1, "a boolean must be 0 or 1");
    return value === 1;
  }

  uint64(): bigint {
    let value = 0n;
    for (let shift = 0n, byte = 0x80; byte >= 0x80; shift += 7n) {
      byte = this.bytes[this.skip(1)];
      value |= BigInt(byte & 0x7f) << shift;
      const isShortest = byte !== 0 || shift === 0n;
      this.require(
        isShortest && shift < 64n && value >> 64n === 0n,
        "a value must be below 2^64, in its shortest form",
      );
    }
    return value;
  }

  /** Of the elements that follow, each of which takes a byte or more. */
  count(most: number = Number.POSITIVE_INFINITY): number {
    const count = this.number();
    this.require(count <= Math.min(most, this.#end - this.position), "a list must fit its limit and the bytes left");
    return count;
  }

  list<Item>(most: number, read: () => Item): Item[] {
    const items: Item[] = [];
    for (let left = this.count(most); left > 0; left--) items.push(read());
    return items;
  }

  /** A struct of numbers, in the order of the names. */
  struct<Name extends string>(names: readonly Name[]): Record<Name, number> {
    const struct = {} as Record<Name, number>;
    for (const name of names) struct[name] = this.number();
    return struct;
  }

  /** Passes over bytes, and gives where they start. */
  skip(byteCount: number): number {
    this.require(byteCount <= this.#end - this.position, "the body must not end inside a section");
    this.position += byteCount;
    return this.position - byteCount;
  }

  requireEnd(): void {
    this.require(this.position === this.#end, "nothing may follow the last section");
  }

  /** A second reader, from where this one stands. */
  fork(): ByteReader {
    return new ByteReader(this.bytes, this.position, this.#end);
  }
}
