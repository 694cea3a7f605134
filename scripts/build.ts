// Compiles the wasm, embeds it, and bundles the package into dist/.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { compileWasm, embedWasm } from "./compile-wasm.js";

rmSync("dist", { recursive: true, force: true });

await compileWasm("assembly/index.ts", "dist/core.wasm");
embedWasm("dist/core.wasm", "CORE_BASE64", "src/engine/wasm/core.generated.ts");
if (existsSync("assembly/streaming/index.ts")) {
  await compileWasm("assembly/streaming/index.ts", "build/streaming.wasm");
  embedWasm("build/streaming.wasm", "KERNELS_BASE64", "src/streaming/kernels.generated.ts");
}

const entryPoints = {
  index: "src/index.ts",
  streaming: "src/streaming/index.ts",
  webgpu: "src/gpu/webgpu/index.ts",
  webgl2: "src/gpu/webgl2/index.ts",
};

await build({
  entryPoints: Object.fromEntries(Object.entries(entryPoints).filter(([, file]) => existsSync(file))),
  splitting: true,
  outdir: "dist",
  bundle: true,
  format: "esm",
  target: "es2022",
});

execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], { stdio: "inherit" });
mkdirSync("build", { recursive: true });
writeFileSync("build/stamp", "");
