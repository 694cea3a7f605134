// Builds what the contestants' processes load.
import { execSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, realpathSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build, type Plugin } from "esbuild";
import { AS_BIND_LOADER, AS_BIND_MODULE } from "../rivals/as-bind-table.js";
import { C_ADDON, C_SOURCE } from "../rivals/c-table.js";
import type { Contestant } from "../row.js";

type EntryName = "node-entry" | "page-entry";

export function fromRoot(path: string): string {
  return join(fileURLToPath(new URL("../../", import.meta.url)), path);
}

export const RELEASE_FOLDER = "build/release";

/** Takes `miptail` and `miptail/streaming` from the release. A name that it lacks is undefined, and no error. */
const FROM_RELEASE: Plugin = {
  name: "from-release",
  setup(bundler) {
    bundler.onResolve({ filter: /^miptail(\/streaming)?$/ }, ({ path }) => ({ path, namespace: "release" }));
    bundler.onResolve({ filter: /./, namespace: "release" }, ({ path }) => ({ path, external: true }));
    bundler.onLoad({ filter: /./, namespace: "release" }, ({ path }) => ({
      contents: `export * from "../../${RELEASE_FOLDER}/dist/${path.split("/")[1] ?? "index"}.js";`,
    }));
  },
};

export function entryOf(name: EntryName, contestant: Contestant): string {
  return `build/bench/${name}${contestant === "release" ? "-release" : ""}.js`;
}

/** Plain JavaScript, free of tsx's wrappers. miptail stays outside it, and is loaded from dist/ as it is shipped. */
export async function bundleEntries(name: EntryName): Promise<void> {
  for (const contestant of ["wasm", "release"] as const) {
    await build({
      entryPoints: [fromRoot(`bench/harness/${name}.ts`)],
      outfile: fromRoot(entryOf(name, contestant)),
      plugins: contestant === "release" ? [FROM_RELEASE] : [],
      bundle: true,
      format: "esm",
      target: "es2022",
      external: ["miptail", "miptail/*", "node:*"],
    });
  }
}

function isStale(output: string, input: string): boolean {
  return !existsSync(output) || statSync(output).mtimeMs < statSync(input).mtimeMs;
}

/** False where there is no C compiler, or Node came without its headers. */
export function prepareC(): boolean {
  const [source, addon] = [C_SOURCE, C_ADDON].map(fromRoot);
  if (!isStale(addon, source)) return true;
  mkdirSync(dirname(addon), { recursive: true });
  const headers = join(realpathSync(process.execPath), "../../include/node");
  const linking = process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : [];
  const options = ["-O3", "-shared", "-fPIC", ...linking, `-I${headers}`, "-o", addon, source];
  return spawnSync(process.env.CC ?? "cc", options, { stdio: "inherit" }).status === 0;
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
