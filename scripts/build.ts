// Compiles the wasm, embeds it, and bundles the package into dist/.
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { compileWasm, embedWasm } from "./compile-wasm.js";

rmSync("dist", { recursive: true, force: true });

await compileWasm("assembly/index.ts", "dist/core.wasm");
embedWasm("dist/core.wasm", "CORE_BASE64", "src/engine/wasm/core.generated.ts");

await build({
  entryPoints: ["src/index.ts"],
  outdir: "dist",
  bundle: true,
  format: "esm",
  target: "es2022",
});

execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], { stdio: "inherit" });
writeFileSync("node_modules/.miptail-built", "");
