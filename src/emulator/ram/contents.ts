// The bytes of RAM, wherever they live.
import { readIntegerIn, typedArrayName } from "../../validation/arguments.js";
import { Described, fail, outOfHostMemory } from "../../validation/errors.js";
import type { StructReader } from "../../validation/struct-reader.js";

function isWasmMemory(value: unknown): value is WebAssembly.Memory {
  return Object.prototype.toString.call(value) === "[object WebAssembly.Memory]";
}

function allocate(size: number): Uint8Array {
  try {
    return new Uint8Array(size);
  } catch (cause) {
    throw outOfHostMemory(`the host has no room for ${size} bytes of RAM`, { cause });
  }
}

export class Contents {
  readonly size: number;
  /** Whether it was made here, and so started as zeros. */
  readonly isOwn: boolean;
  /** Null unless RAM lies in one. */
  readonly wasmMemory: WebAssembly.Memory | null;
  /** Where RAM starts in its buffer. */
  readonly byteOffset: number;
  #bytes: Uint8Array;
  #view: DataView;

  /** Reads the options `memory` and `byteOffset`. */
  constructor(size: number, options: StructReader) {
    const memory = options.members.memory;
    const byteOffset = options.read("byteOffset", 0, readIntegerIn, 0, memory ? Number.MAX_SAFE_INTEGER : 0);
    this.wasmMemory = isWasmMemory(memory) ? memory : null;
    if (memory !== undefined && !this.wasmMemory && typedArrayName(memory) !== "Uint8Array")
      options.fail("MIPTAIL-argument-type", "memory", memory, "it must be a WebAssembly.Memory or a Uint8Array");
    const whole = this.wasmMemory ? new Uint8Array(this.wasmMemory.buffer) : ((memory as Uint8Array) ?? allocate(size));
    if (byteOffset + size > whole.length) {
      const need = `RAM needs ${size} from byteOffset ${byteOffset}`;
      options.fail("MIPTAIL-host-pointer-size", "memory", new Described(`of ${whole.length} bytes`), need);
    }
    this.size = size;
    this.isOwn = memory === undefined;
    this.byteOffset = whole.byteOffset + byteOffset;
    this.#bytes = new Uint8Array(whole.buffer, this.byteOffset, size);
    this.#view = new DataView(whole.buffer, this.byteOffset, size);
  }

  /** A wasm memory that grows detaches its views, so none may be kept across a call of the user's code. */
  get bytes(): Uint8Array {
    if (this.#bytes.length === 0) this.#followGrowth();
    return this.#bytes;
  }

  get view(): DataView {
    if (this.#bytes.length === 0) this.#followGrowth();
    return this.#view;
  }

  #followGrowth(): void {
    if (!this.wasmMemory) {
      const need = "RAM can only follow a growing memory that is given as the WebAssembly.Memory itself";
      fail("MIPTAIL-host-pointer-detached", "options.memory", new Described("detached"), need);
    }
    this.#bytes = new Uint8Array(this.wasmMemory.buffer, this.byteOffset, this.size);
    this.#view = new DataView(this.wasmMemory.buffer, this.byteOffset, this.size);
  }
}
