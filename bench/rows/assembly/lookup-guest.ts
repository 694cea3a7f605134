// A user's wasm module that looks addresses up through `device.wasmImports`. Its memory holds the offsets, as i64.

/** AssemblyScript takes an import from the module that has the name of this file. */
declare function translate(table: i32, offset: i64): i64;

export function sumAddresses(table: i32, start: usize, end: usize): f64 {
  let sum: i64 = 0;
  for (let at = start; at < end; at += 8) sum += translate(table, load<i64>(at));
  return <f64>sum;
}
