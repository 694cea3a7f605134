// guest-ram-1.bin spelt out from docs/saved-guest-ram.md, without the library's writer. A token is a number or raw bytes.
import { crc32 } from "node:zlib";

const pageOf = (first, last) =>
  Uint8Array.from({ length: 4096 }, (_, at) => (at === 0 ? first : at === 4095 ? last : 0));

export const TOKENS = [
  // Pages of 4 KiB: 8 in all, 2 reserved. The next id is 4.
  ...[4096, 8, 2, 4],
  // One set of 2 shared pages, whose second has frame 3.
  ...[1, 2, 1, 1, 3],
  2,
  // Space 1 has 47 bits, and four regions: private, shared, placed and I/O. Its pages 16 and 17 have frames 2 and 4.
  ...[1, 47, 0, 4],
  ...[16, 2, 3, 0, 0, 0, 0],
  ...[2 ** 20 - 18, 2, 7, 1, 1, 0, 0],
  ...[0, 1, 1, 0, 2, 1, 0],
  ...[1, 1, 3, 0, 3, 5, 1],
  ...[2, 16, 2, 0, 4],
  // Space 3 is big-endian, with 64 bits. It has the second shared page at 0, and shares frame 2 at its very top.
  ...[3, 64, 1, 2],
  ...[2 ** 39 - 1, 1, 3, 0, 0, 0, 0],
  ...[0, 1, 3, 1, 1, 1, 0],
  ...[1, 2 ** 39 - 1, 2],
  // Frames 1, 2 and 3 are not all zeros.
  ...[3, 1, pageOf(1, 2), 0, pageOf(3, 4), 0, pageOf(5, 6)],
];

function bytesOf(token) {
  if (token instanceof Uint8Array) return token;
  const bytes = [];
  for (let rest = BigInt(token); ; rest >>= 7n) {
    bytes.push(Number(rest & 127n) | (rest > 127n ? 128 : 0));
    if (rest <= 127n) return Uint8Array.from(bytes);
  }
}

export function sealed(tokens, version = 1) {
  const bytes = Buffer.concat([Buffer.from("miptailG"), Buffer.alloc(8), ...tokens.map(bytesOf), Buffer.alloc(4)]);
  bytes.writeUInt32LE(version, 8);
  bytes.writeUInt32LE(bytes.length, 12);
  bytes.writeUInt32LE(crc32(bytes.subarray(0, -4)), bytes.length - 4);
  return bytes;
}
