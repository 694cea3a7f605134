// Compiles AssemblyScript, unless nothing that it reads has changed, and embeds the result in a TypeScript file.
import { createHash } from "node:crypto";
import { appendFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, posix, relative, resolve } from "node:path";
import { STAMP_SECTION } from "../src/engine/wasm/stamp.js";

const COMPILER_MANIFEST = "node_modules/assemblyscript/package.json";
const THIS_SCRIPT = "scripts/compile-wasm.ts";
const STAMP_LENGTH = 16;

/** What a module was compiled from. */
interface Inputs {
  files: string[];
  digest: string;
}

function digestOf(files: readonly string[]): string {
  const hash = createHash("sha256");
  for (const file of files) hash.update(existsSync(file) ? readFileSync(file) : "missing");
  return hash.digest("hex");
}

function isFresh(inputsFile: string): boolean {
  if (!existsSync(inputsFile)) return false;
  const { files, digest }: Inputs = JSON.parse(readFileSync(inputsFile, "utf8"));
  return digestOf([THIS_SCRIPT, ...files]) === digest;
}

/** Appends a custom section with a digest of the module, by which the library knows its own from another build's. */
function addStamp(wasmFile: string): void {
  const content = Buffer.from(STAMP_SECTION + digestOf([wasmFile]).slice(0, STAMP_LENGTH));
  appendFileSync(wasmFile, Buffer.concat([Buffer.from([0, content.length + 1, STAMP_SECTION.length]), content]));
}

/** Compiles an entry file with the options of asconfig.json, and `flags`. One `outFile` always takes the same flags. */
export async function compileWasm(entry: string, outFile: string, flags: readonly string[] = []): Promise<void> {
  const inputsFile = `${outFile}.inputs.json`;
  if (isFresh(inputsFile)) return;
  // Loading the compiler takes longer than the rest of the build.
  const { default: asc } = await import("assemblyscript/asc");
  const files = [COMPILER_MANIFEST, "asconfig.json", outFile];
  mkdirSync(dirname(outFile), { recursive: true });
  const { error, stderr } = await asc.main([entry, "--outFile", outFile, ...flags], {
    readFile(name, baseDir) {
      // A guest imports `miptail/assembly` as a user's would, and here the package is this tree.
      const file = relative(".", resolve(baseDir, name)).replace(/^node_modules[\\/]miptail[\\/]/, "");
      files.push(file);
      return existsSync(file) ? readFileSync(file, "utf8") : null;
    },
  });
  if (error) throw new Error(`${entry} does not compile:\n${stderr.toString()}`);
  addStamp(outFile);
  writeFileSync(inputsFile, JSON.stringify({ files, digest: digestOf([THIS_SCRIPT, ...files]) } satisfies Inputs));
}

/** Compiles a guest of `miptail/assembly`. Its TLB is static data, so the compiler chooses the size of its memory. */
export async function compileGuestWasm(entry: string, outFile: string, flags: readonly string[] = []): Promise<void> {
  await compileWasm(entry, outFile, ["--initialMemory", "0", ...flags]);
}

/** Writes a TypeScript file with the module's stamp, and a function that compiles it. */
export function embedWasm(wasmFile: string, functionName: string, outFile: string): void {
  const { version }: { version: string } = JSON.parse(readFileSync(COMPILER_MANIFEST, "utf8"));
  const bytes = readFileSync(wasmFile);
  writeFileSync(
    outFile,
    `import { decodeBase64 } from "./${posix.relative(dirname(outFile), "src/engine/wasm/base64.js")}";

export const WASM_STAMP = "${bytes.subarray(-STAMP_LENGTH)}";

/** Throws where wasm or SIMD is missing or forbidden. */
export function ${functionName}(): WebAssembly.Module {
  /*! Compiled by AssemblyScript ${version} */
  const base64 = "${bytes.toString("base64")}";
  return new WebAssembly.Module(decodeBase64(base64, ${bytes.length}));
}
`,
  );
}
