const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

/** Decodes the embedded wasm. `atob` would do, but audio worklets and bare JavaScript engines lack it. */
export function decodeBase64(text: string, byteCount: number): Uint8Array<ArrayBuffer> {
  const digits = new Uint8Array(128);
  for (let digit = 0; digit < ALPHABET.length; digit++) digits[ALPHABET.charCodeAt(digit)] = digit;
  const bytes = new Uint8Array(byteCount);
  for (let from = 0, to = 0; to < byteCount; to += 3) {
    let group = 0;
    for (let count = 0; count < 4; count++) group = (group << 6) | digits[text.charCodeAt(from++)];
    // Stores past the end, which padding causes, are dropped.
    bytes[to] = group >> 16;
    bytes[to + 1] = group >> 8;
    bytes[to + 2] = group;
  }
  return bytes;
}
