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

/** Digits are the printable characters from `#` on. */
const FIRST_DIGIT_CODE = 35;
const TOP_DIGIT = 91;

/**
 * Writes each byte as digits that add up to it: the top digit as often as it fits, then the rest. Most bytes take one
 * character, and equal runs stay equal, so gzip makes this 0.7 KB smaller than hex and 2 KB smaller than Base64.
 */
function toDigits(bytes: Uint8Array): string {
  const digit = (value: number): string => String.fromCharCode(FIRST_DIGIT_CODE + value);
  return Array.from(bytes, (byte) => digit(TOP_DIGIT).repeat(byte / TOP_DIGIT) + digit(byte % TOP_DIGIT)).join("");
}

/** Writes a TypeScript file whose one function compiles the module. */
export function embedWasm(wasmFile: string, functionName: string, outFile: string): void {
  const { version }: { version: string } = JSON.parse(readFileSync(COMPILER_MANIFEST, "utf8"));
  const bytes = readFileSync(wasmFile);
  writeFileSync(
    outFile,
    `/** Throws where wasm or SIMD is missing or forbidden. */
export function ${functionName}(): WebAssembly.Module {
  /*! Compiled by AssemblyScript ${version} */
  const digits = ${JSON.stringify(toDigits(bytes))};
  const bytes = new Uint8Array(${bytes.length});
  for (let from = 0, to = 0; from < digits.length; from++) {
    const digit = digits.charCodeAt(from) - ${FIRST_DIGIT_CODE};
    bytes[to] += digit;
    if (digit < ${TOP_DIGIT}) to++;
  }
  return new WebAssembly.Module(bytes);
}
`,
  );
}
