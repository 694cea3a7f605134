// Bundles the program of a worker into a string, so that users have no file to serve and no bundler to configure.
import { writeFileSync } from "node:fs";
import { build } from "esbuild";

/** Writes a TypeScript file that exports the program as `WORKER_CODE`. */
export async function embedWorker(entry: string, outFile: string): Promise<void> {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    format: "iife",
    target: "es2022",
    minify: true,
    write: false,
  });
  writeFileSync(outFile, `export const WORKER_CODE: string = ${JSON.stringify(outputFiles[0].text)};\n`);
}
