// Builds the first release from git, as a rival.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { fromRoot, RELEASE_FOLDER } from "./prepare.js";

export const RELEASE_COMMIT = "8b3f803";

/** False where there is no git, or the clone is too shallow to have the commit. */
export function prepareRelease(): boolean {
  const cwd = fromRoot(RELEASE_FOLDER);
  if (existsSync(join(cwd, "build/stamp"))) return true;
  const archive = spawnSync("git", ["archive", RELEASE_COMMIT], { cwd: fromRoot("."), maxBuffer: 2 ** 28 });
  if (archive.status !== 0) return false;
  console.error(`building commit ${RELEASE_COMMIT} in ${RELEASE_FOLDER}`);
  rmSync(cwd, { recursive: true, force: true });
  mkdirSync(cwd, { recursive: true });
  execFileSync("tar", ["-x"], { cwd, input: archive.stdout });
  symlinkSync(fromRoot("node_modules"), join(cwd, "node_modules"), "junction");
  execFileSync(process.execPath, ["--import", "tsx", "scripts/build.ts"], {
    cwd,
    stdio: ["ignore", "ignore", "inherit"],
  });
  return true;
}
