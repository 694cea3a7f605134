// The least that can stand behind as-bind: a flat table and no checks, so that its time is the marshalling.
const BLOCK_COUNT = 1 << 20;
const BLOCKS_PER_BYTE: f64 = 1.0 / 65536.0;

const entries = new StaticArray<u32>(BLOCK_COUNT);

export function bind(offset: f64, size: f64, memoryOffset: f64): void {
  const first = u32(offset * BLOCKS_PER_BYTE);
  const count = u32(size * BLOCKS_PER_BYTE);
  const entry = u32(memoryOffset * BLOCKS_PER_BYTE) + 1;
  for (let index: u32 = 0; index < count; index++)
    store<u32>(changetype<usize>(entries) + 4 * (first + index), entry + index);
}

/** Three numbers for each bind, as `bind` takes them. */
export function bindMany(binds: Float64Array): void {
  for (let at = 0; at < binds.length; at += 3) {
    bind(unchecked(binds[at]), unchecked(binds[at + 1]), unchecked(binds[at + 2]));
  }
}

export function translate(offset: f64): f64 {
  const entry = entries[u32(offset * BLOCKS_PER_BYTE)];
  return entry === 0 ? -1 : f64(entry - 1) * 65536.0 + f64(u64(offset) & 0xffff);
}
