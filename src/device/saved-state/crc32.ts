// The CRC-32 of zlib and PNG. Tables take eight bytes at a time; where wasm runs, it first shortens a long message.
import { compileChecksum } from "./checksum.generated.js";
import { Fold } from "./checksum-layout.js";

/** Below this, the tables are done before the wasm has started. */
const LEAST_FOLDED_BYTES = 262144;

/** What `assembly/checksum/index.ts` exports. */
interface Folder {
  readonly memory: WebAssembly.Memory;
  divide(byteCount: number): void;
  finish(): void;
}

let tables: Int32Array | undefined;
/** Null where wasm or SIMD is missing or forbidden. */
let folder: Folder | null | undefined;

function startFolder(): Folder | null {
  try {
    return new WebAssembly.Instance(compileChecksum()).exports as unknown as Folder;
  } catch {
    return null;
  }
}

/** Entry `256 * n + byte` is the remainder of that byte followed by n zero bytes. */
function makeTables(): Int32Array {
  const made = new Int32Array(8 * 256);
  for (let byte = 0; byte < 256; byte++) {
    let remainder = byte;
    for (let bit = 0; bit < 8; bit++) remainder = (remainder >>> 1) ^ (remainder & 1 ? 0xedb88320 : 0);
    made[byte] = remainder;
  }
  for (let index = 256; index < made.length; index++)
    made[index] = (made[index - 256] >>> 8) ^ made[made[index - 256] & 0xff];
  return made;
}

/** The CRC's register after these bytes. */
function advance(register: number, bytes: Uint8Array): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = bytes.length;
  tables ??= makeTables();
  const table = tables;
  let crc = register;
  let at = 0;
  for (; at + 8 <= end; at += 8) {
    const low = crc ^ view.getInt32(at, true);
    const high = view.getInt32(at + 4, true);
    crc =
      table[0x700 | (low & 0xff)] ^
      table[0x600 | ((low >>> 8) & 0xff)] ^
      table[0x500 | ((low >>> 16) & 0xff)] ^
      table[0x400 | (low >>> 24)] ^
      table[0x300 | (high & 0xff)] ^
      table[0x200 | ((high >>> 8) & 0xff)] ^
      table[0x100 | ((high >>> 16) & 0xff)] ^
      table[high >>> 24];
  }
  for (; at < end; at++) crc = (crc >>> 8) ^ table[(crc ^ view.getUint8(at)) & 0xff];
  return crc;
}

/** The CRC's register after a whole number of vectors. */
function fold({ memory, divide, finish }: Folder, bytes: Uint8Array): number {
  const heap = new Uint8Array(memory.buffer);
  // The register starts as all ones. From the start of the history, they reach the message's first four bytes alone.
  heap.fill(0, 0, Fold.HistoryBytes).fill(0xff, 0, 4);
  for (let at = 0; at < bytes.length; at += Fold.ChunkBytes) {
    const chunk = bytes.subarray(at, at + Fold.ChunkBytes);
    heap.set(chunk, Fold.Chunk);
    divide(chunk.length);
  }
  finish();
  return advance(0, heap.subarray(0, Fold.HistoryBytes));
}

export function crc32(bytes: Uint8Array): number {
  if (bytes.length >= LEAST_FOLDED_BYTES && folder === undefined) folder = startFolder();
  if (bytes.length < LEAST_FOLDED_BYTES || !folder) return ~advance(-1, bytes) >>> 0;
  const foldedBytes = bytes.length - (bytes.length % Fold.VectorBytes);
  return ~advance(fold(folder, bytes.subarray(0, foldedBytes)), bytes.subarray(foldedBytes)) >>> 0;
}
