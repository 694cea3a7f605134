// The three bundlers, each with its defaults for production.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { filesIn } from "./pages.js";
import { bundleIn, run, writeFiles } from "./project.js";

export const BUNDLER_PACKAGES = ["vite@8.4.4", "webpack@5.114.1"];

/** Each makes a minified site of a file of the project. */
export const BUNDLERS = {
  esbuild: async (project, file) => ({ "/page.js": await bundleIn(project, file, { minify: true }) }),
  async Vite(project, file) {
    writeFiles(project, { "index.html": `<script type="module" src="/${file}"></script>` });
    await run(project, join(project, "node_modules/.bin/vite"), ["build"]);
    return filesIn(join(project, "dist"));
  },
  async webpack(project, file) {
    expect(await run(project, process.execPath, ["run-webpack.cjs", `./${file}`])).toBe("");
    return { "/page.js": readFileSync(join(project, "dist/main.js")) };
  },
};

export function scriptOf(site) {
  const scripts = Object.keys(site).filter((path) => path !== "/index.html");
  expect(scripts).toHaveLength(1);
  return site[scripts[0]].toString();
}
