// Installs and builds whatever is missing or out of date. Plain JavaScript, since it runs before any install.
import { execSync } from "node:child_process";
import { existsSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";

/**
 * @param {string} path
 * @returns {number} when the file, or any in the folder, last changed; 0 if it is missing
 */
function changedAtMs(path) {
  if (!existsSync(path)) return 0;
  const stats = statSync(path);
  return stats.isDirectory()
    ? Math.max(0, ...readdirSync(path).map((name) => changedAtMs(join(path, name))))
    : stats.mtimeMs;
}

/** @param {string} command */
function run(command) {
  console.error(`> ${command}`);
  execSync(command, { stdio: ["ignore", process.stderr, process.stderr] });
}

if (changedAtMs("node_modules/.package-lock.json") < changedAtMs("package-lock.json")) {
  run("npm ci --include=dev --ignore-scripts");
}
const inputs = ["assembly", "src", "scripts", "asconfig.json", "package.json"];
if (!existsSync("dist") || changedAtMs("build/stamp") < Math.max(...inputs.map(changedAtMs))) {
  run("npm run --silent build:code");
}
