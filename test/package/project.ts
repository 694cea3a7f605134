// Empty projects that install the package, as a user's would.
import { execFile } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { build } from "esbuild";
import { inject } from "vitest";

/** npm tells its scripts where this tree is, and vitest sets NODE_ENV. A user's shell has neither. */
const USER_ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_(config_local_prefix|package_)|NODE_(ENV|PATH)$)/.test(name)),
);

/** Resolves to what the command printed. It rejects, with all the output, unless the command succeeds. */
export function run(cwd, command, args, env = {}): Promise<string> {
  return new Promise((resolve, reject) => {
    execFile(command, args, { cwd, env: { ...USER_ENV, ...env }, timeout: 500_000 }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    );
  });
}

export function scratchFolder() {
  return mkdtempSync(join(inject("scratch"), "project-"));
}

export function writeFiles(folder, files) {
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
}

/** A project with the packages, the tarball by default, and a copy of programs/. */
export async function createProject(packages = [inject("tarball")], folder = scratchFolder()) {
  writeFiles(folder, { "package.json": '{ "private": true }' });
  await run(folder, "npm", ["install", "--no-audit", "--no-fund", "--prefer-offline", ...packages]);
  cpSync("test/package/programs", folder, { recursive: true });
  return folder;
}

/** What `esbuild --bundle` makes of a file of the project. */
export async function bundleIn(project, file, options = {}) {
  const result = await build({ absWorkingDir: project, entryPoints: [file], bundle: true, write: false, ...options });
  return result.outputFiles[0].text;
}
