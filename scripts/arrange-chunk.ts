// Rearranges the declarations of a bundled file, as esbuild prints them, for the sake of users' bundlers.

/** A top-level constant whose value is a plain number. */
const NUMBER_CONSTANT = /^var ([A-Z][A-Z\d_]* = -?\d[\d.e]*;\n)/gm;
/** The function of embedWasm, which is hoisted. */
const EMBEDDED_WASM = /^\/\/ .*\.generated\.ts\nfunction [\s\S]*?^}\n/gm;
const FUNCTION = /^function (\w+)(\(.*\)) (\{\n[\s\S]*?^})$/gm;

/**
 * webpack 5.114 pastes a function that returns nothing and declares variables only in inner blocks into its caller,
 * where those variables can hide the arguments. It leaves an arrow function alone.
 */
function shieldFromInlining(declaration: string, name: string, parameters: string, body: string): string {
  const isAtRisk = /\b(const|let) /.test(body) && !/^ {2}(const|let|return) /m.test(body);
  return isAtRisk ? `var ${name} = ${parameters} => ${body};` : declaration;
}

/**
 * Numbers go first, as `const`: only there does esbuild put their values where they are used.
 * The wasm goes last, where it does not push the code before it out of gzip's window.
 */
export function arrangeChunk(code: string): string {
  const constants = Array.from(code.matchAll(NUMBER_CONSTANT), ([, declaration]) => `const ${declaration}`);
  const wasm = code.match(EMBEDDED_WASM) ?? [];
  const rest = code.replace(NUMBER_CONSTANT, "").replace(EMBEDDED_WASM, "").replace(FUNCTION, shieldFromInlining);
  return [...constants, rest, ...wasm].join("");
}
