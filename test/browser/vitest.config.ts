import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";

const FOLDER = fileURLToPath(new URL(".", import.meta.url));

/** Tests that drive Chromium themselves, and not through `useLab`, have no place in a run on another browser. */
function chromiumOnlyFiles(): string[] {
  return readdirSync(FOLDER, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".test.ts") && !readFileSync(FOLDER + file, "utf8").includes("useLab("))
    .map((file) => `test/browser/${file}`);
}

export default defineConfig({
  root: fileURLToPath(new URL("../..", import.meta.url)),
  test: {
    include: ["test/browser/**/*.test.ts"],
    exclude: (process.env.MIPTAIL_BROWSER ?? "chromium") === "chromium" ? [] : chromiumOnlyFiles(),
    // The software GPU takes every core, so files gain nothing by running side by side.
    fileParallelism: false,
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
