// Builds what the contestants' processes load.
import { execSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { AS_BIND_LOADER, AS_BIND_MODULE } from "../rivals/as-bind-table.js";

export function fromRoot(path: string): string {
  return join(fileURLToPath(new URL("../../", import.meta.url)), path);
}

/** Plain JavaScript, free of tsx's wrappers. miptail stays outside it, and is loaded from dist/ as it is shipped. */
export async function bundleEntry(name: "node-entry" | "page-entry"): Promise<string> {
  const outfile = fromRoot(`build/bench/${name}.js`);
  await build({
    entryPoints: [fromRoot(`bench/harness/${name}.ts`)],
    outfile,
    bundle: true,
    format: "esm",
    target: "es2022",
    external: ["miptail", "miptail/*", "node:*"],
  });
  return outfile;
}

function isStale(output: string, input: string): boolean {
  return !existsSync(output) || statSync(output).mtimeMs < statSync(input).mtimeMs;
}

/** Installs and compiles bench/as-bind/, where that has not been done. */
export async function prepareAsBind(): Promise<void> {
  const cwd = fromRoot("bench/as-bind");
  const run = (command: string): void => {
    console.error(`bench/as-bind: ${command}`);
    execSync(command, { cwd, stdio: ["ignore", "ignore", "inherit"] });
  };
  if (isStale(join(cwd, "node_modules/.package-lock.json"), join(cwd, "package-lock.json"))) {
    run("npm ci --include=dev --no-audit --no-fund");
  }
  if (isStale(fromRoot(AS_BIND_MODULE), join(cwd, "assembly/table.ts"))) run("npm run build");
  await build({
    entryPoints: [join(cwd, "node_modules/as-bind/dist/as-bind.esm.js")],
    outfile: fromRoot(AS_BIND_LOADER),
    bundle: true,
    format: "esm",
    logLevel: "error",
  });
}
