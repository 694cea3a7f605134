// Compiles AssemblyScript, unless nothing that it reads has changed, and embeds the result in a TypeScript file.
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, relative, resolve } from "node:path";

const COMPILER_MANIFEST = "node_modules/assemblyscript/package.json";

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
  return digestOf(files) === digest;
}

/** Compiles an entry file with the options of asconfig.json. */
export async function compileWasm(entry: string, outFile: string): Promise<void> {
  const inputsFile = `${outFile}.inputs.json`;
  if (isFresh(inputsFile)) return;
  // Loading the compiler takes longer than the rest of the build.
  const { default: asc } = await import("assemblyscript/asc");
  const files = [COMPILER_MANIFEST, "asconfig.json", outFile];
  mkdirSync(dirname(outFile), { recursive: true });
  const { error, stderr } = await asc.main([entry, "--outFile", outFile], {
    readFile(name, baseDir) {
      const file = relative(".", resolve(baseDir, name));
      files.push(file);
      return existsSync(file) ? readFileSync(file, "utf8") : null;
    },
  });
  if (error) throw new Error(`${entry} does not compile:\n${stderr.toString()}`);
  writeFileSync(inputsFile, JSON.stringify({ files, digest: digestOf(files) } satisfies Inputs));
}

/**
 * Writes a TypeScript file whose one function compiles the module. The bytes are in hex, which gzip and Brotli shrink
 * better than Base64, because a repeated run of bytes is always the same run of characters.
 */
export function embedWasm(wasmFile: string, functionName: string, outFile: string): void {
  const { version }: { version: string } = JSON.parse(readFileSync(COMPILER_MANIFEST, "utf8"));
  writeFileSync(
    outFile,
    `/** Throws where wasm or SIMD is missing or forbidden. */
export function ${functionName}(): WebAssembly.Module {
  /*! Compiled by AssemblyScript ${version} */
  const hex = "${readFileSync(wasmFile).toString("hex")}";
  const bytes = new Uint8Array(hex.length / 2);
  for (let at = 0; at < bytes.length; at++) bytes[at] = parseInt(hex.slice(at * 2, at * 2 + 2), 16);
  return new WebAssembly.Module(bytes);
}
`,
  );
}
