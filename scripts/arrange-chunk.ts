// Moves declarations within a bundled file, so that a user's bundle comes out smaller. None depends on its place.

/** As esbuild prints a top-level constant whose value is a plain number. */
const NUMBER_CONSTANT = /^var ([A-Z][A-Z\d_]* = -?\d[\d.e]*;\n)/gm;
/** The function of embedWasm, which is hoisted. */
const EMBEDDED_WASM = /^\/\/ .*\.generated\.ts\nfunction [\s\S]*?^}\n/gm;

/**
 * Numbers go first, as `const`: only there does esbuild put their values where they are used.
 * The wasm goes last, where it does not push the code before it out of gzip's window.
 */
export function arrangeChunk(code: string): string {
  const constants = Array.from(code.matchAll(NUMBER_CONSTANT), ([, declaration]) => `const ${declaration}`);
  const wasm = code.match(EMBEDDED_WASM) ?? [];
  return [...constants, code.replace(NUMBER_CONSTANT, "").replace(EMBEDDED_WASM, ""), ...wasm].join("");
}
