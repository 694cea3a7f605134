// The CRC-32 of zlib and PNG, eight bytes at a time.

let tables: Int32Array | undefined;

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

/** Of the bytes before `end`. */
export function crc32(view: DataView, end: number): number {
  tables ??= makeTables();
  const table = tables;
  let crc = -1;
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
  return ~crc >>> 0;
}
