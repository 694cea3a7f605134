import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import asc from "assemblyscript/asc";

/** Compiles an AssemblyScript entry file with the options of asconfig.json. */
export async function compileWasm(entry: string, outFile: string): Promise<void> {
  mkdirSync(dirname(outFile), { recursive: true });
  const { error, stderr } = await asc.main([entry, "--outFile", outFile]);
  if (error) throw new Error(`${entry} does not compile:\n${stderr.toString()}`);
}

/** Writes a TypeScript file that exports a module's bytes as Base64. */
export function embedWasm(wasmFile: string, constantName: string, outFile: string): void {
  const base64 = readFileSync(wasmFile).toString("base64");
  writeFileSync(
    outFile,
    `/*! Compiled by AssemblyScript ${asc.version} */\nexport const ${constantName}: string = "${base64}";\n`,
  );
}
