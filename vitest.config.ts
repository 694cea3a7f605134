import { resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { ENTRY_POINTS } from "./scripts/entry-points.js";

const ROOT = fileURLToPath(new URL(".", import.meta.url));
/** The package's tests put a minified copy in its place. */
const DIST = resolve(ROOT, process.env.MIPTAIL_DIST ?? "dist");

/** `miptail` is the source, or with `--mode built` the code that is shipped. */
export default defineConfig(({ mode }) => ({
  resolve: {
    alias: ENTRY_POINTS.map(({ specifier, name, folder }) => ({
      find: new RegExp(`^${specifier}$`),
      replacement: mode === "built" ? resolve(DIST, `${name}.js`) : resolve(ROOT, "src", folder, "index.ts"),
    })),
  },
  test: {
    include: ["test/**/*.test.ts"],
    exclude: [
      "test/browser/**",
      "test/package/**",
      "test/validation/thrown/**",
      ...(mode === "built" ? ["test/cut/**", "test/docs/**", "test/structure/**"] : []),
    ],
    setupFiles: "test/support/thrown-ids.ts",
    // Node loads the built code itself, without the wrapper that slows the source down.
    server: { deps: { external: [/\/dist\/[^/]+\.js$/] } },
    isolate: false,
    testTimeout: 120_000,
  },
}));
