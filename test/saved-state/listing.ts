// The rich device in version 1, worked out from docs/saved-state.md, and an encoder that shares no code with the library.
import { gzipSync } from "node:zlib";
import { PAGE } from "../emulator/support.js";

const bytesWith = (length, at, ...values) => {
  const bytes = new Uint8Array(length);
  bytes.set(values, at);
  return bytes;
};

/** In the order of the format. The parts have names so that a test can replace one. */
// biome-ignore format: a listing
export const LISTING = {
  device: [PAGE, 2, 1, 0, 0, 1, 2 ** 20],
  features: [1, 1, 1, 1, 1, 1, 1, 0, 1],
  sparseProperties: [0, 0, 0, 0, 0],
  limits: [2 ** 20, 2 ** 20, 16384, 2 ** 20, 12, 2 ** 48, 2 ** 52, 2 ** 20, 2 ** 31 - 1],
  heaps: [2, [2 ** 30, 3], [2 ** 24, 0]],
  types: [2, [1, 0], [6, 1]],
  families: [2, [4, 1], [8, 2]],
  shapes: [1, [37, 1, 1, 1, 64, 16, 1]],
  peers: [1, [0, 1, 0, 3]],

  nextHandle: 15,
  objectCount: 12,
  local: [1, 0, 16 * PAGE, 0, 3, [0, 16], 0, 0, 0],
  ram: [3, 0, 3 * PAGE, 1, 1, [36], 1, 0, 0],
  mapped: [4, 0, PAGE + 10, 1, 1, [39], 0, 16, PAGE - 6],
  space: [5, 1, 7, 2 ** 47, 3],
  image: [6, 2, 7, 1, 37, 4, 2, 1, 0, 3, 128, 32, 1],
  plain: [7, 1, 0, PAGE + 1, 3],
  unbound: [8, 1, 0, 5, 3],
  gate: [9, 4, 5],
  done: [10, 4, 2n ** 63n],
  binary: [11, 3, 1],
  fence: [12, 5, 0],
  signaledFence: [13, 5, 1],

  danglingRun: [2, 7, 0],
  mappedRun: [1, 11, 4, 0, 0, [0]],
  localRun: [4, 1001, 1, 0, 2, [[2, 1, 0x81], 0]],
  ramRun: [3, 2 ** 34 - 1026, 3, 0, 0, [[1, 2, 3], 0]],
  spaceEnd: 0,
  spaceOn1: [[1, 3, 1, 1, 2, [0]], 0],
  imageOn0: [[1, 9, 1, 0, 8, [0]], 0],
  imageOn1: 0,
  plainOn0: [[2, 0, 1, 0, 14, [0]], 0],
  plainOn1: [[2, 0, 1, 1, 14, [0]], 0],
  unboundTables: [0, 0],

  transferQueue: 0,
  firstQueue: 2,
  structHead: [0, 0, 0, 0],
  structWaits: [2, [9, 6], [11]],
  structSignals: 0,
  bufferBinds: [1, [5, 2, [1022 * PAGE, PAGE, 0, 0], [40 * PAGE, PAGE, 0, 1, 11 * PAGE]]],
  opaqueBinds: [1, [6, 1, [12 * PAGE, PAGE, 1, 1, 12 * PAGE]]],
  imageBinds: [1, [6, 1, [1, 0, 0, 0, 16, 0, 64, 16, 1, 1, 13 * PAGE]]],
  structRecorded: 0,
  recordedHead: [1, 1, 0, 12],
  recordedSemaphores: [0, 1, [10, 2n ** 63n + 1n]],
  recordedStructs: [0, 0, 0],
  recordedBinds: [
    3,
    [5, 0, 50 * PAGE, 2 * PAGE, 0, 1, 0],
    [5, 0, 51 * PAGE, PAGE, 0, 1, 9 * PAGE],
    [6, 1, 1, 1, 0, 0, 0, 0, 64, 16, 1, 1, 10 * PAGE],
  ],
  secondQueue: [1, [0, 0, 0, 0], [1, [9, 7]], 0, [1, [5, 1, [7 * PAGE, PAGE, 0, 3, PAGE]]], 0, 0, 0],

  hasContents: 1,
  localContents: [0, 0],
  ramContents: [[1, 2, bytesWith(PAGE, 5, 1, 2, 3)], 0],
  mappedContents: [[1, 1, bytesWith(10, 9, 0x77)], 0],
};

/** Numbers, and arrays of raw bytes. */
export const tokensOf = (changes = {}) => Object.values({ ...LISTING, ...changes }).flat(Number.POSITIVE_INFINITY);

function leb128(number) {
  const value = BigInt(number);
  return value < 128n ? [Number(value)] : [Number(value % 128n) + 128, ...leb128(value / 128n)];
}

export const bodyOf = (tokens) =>
  Buffer.concat(tokens.map((token) => (token instanceof Uint8Array ? token : Uint8Array.from(leb128(token)))));

export function sealed(body, version = 1) {
  const header = Buffer.alloc(16, 0);
  header.write("miptail");
  header.writeUInt32LE(version, 8);
  header.writeUInt32LE(body.length + 20, 12);
  const checked = Buffer.concat([header, body]);
  // A gzip stream ends with the CRC-32 and the length of its data.
  return Buffer.concat([checked, gzipSync(checked, { level: 0 }).subarray(-8, -4)]);
}

export const stateWith = (changes) => sealed(bodyOf(tokensOf(changes)));

export const hexOf = (bytes) => Buffer.from(bytes).toString("hex");
