// Compiles the wasm, embeds it, and bundles the package's code into dist/. build-types.ts adds the declarations.
import { copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { build, type OutputFile, type Plugin } from "esbuild";
import { compileWasm, embedWasm } from "./compile-wasm.js";
import { ENTRY_POINTS } from "./entry-points.js";

/** Entry points share chunks, so that a program has one copy of each class, whichever of them it imports. */
async function bundleEsm(): Promise<OutputFile[]> {
  const { outputFiles } = await build({
    entryPoints: ENTRY_POINTS.map(({ name, folder }) => ({ in: `src/${folder}/index.ts`, out: name })),
    outdir: "dist",
    bundle: true,
    splitting: true,
    format: "esm",
    target: "es2022",
    // Puts the values of constants where they are used. Names and layout stay, so stack traces can be read.
    minifySyntax: true,
    legalComments: "inline",
    write: false,
  });
  return outputFiles;
}

const importCjsChunks: Plugin = {
  name: "import-cjs-chunks",
  setup(bundler) {
    bundler.onResolve({ filter: /\.js$/ }, ({ kind, path }) =>
      kind === "entry-point" ? undefined : { path: path.replace(/\.js$/, ".cjs"), external: true },
    );
  },
};

/** esbuild cannot split CommonJS, so each ES module is converted by itself. */
async function convertToCjs(files: readonly OutputFile[]): Promise<void> {
  await build({
    entryPoints: files.map(({ path }) => path),
    outdir: "dist",
    outExtension: { ".js": ".cjs" },
    bundle: true,
    format: "cjs",
    // Lets Node find the names of the exports.
    platform: "node",
    target: "es2022",
    legalComments: "inline",
    tsconfigRaw: { compilerOptions: { alwaysStrict: true } },
    ignoreAnnotations: true,
    plugins: [importCjsChunks],
  });
}

await compileWasm("assembly/index.ts", "build/core.wasm");
embedWasm("build/core.wasm", "compileCore", "src/engine/wasm/core.generated.ts");
await compileWasm("assembly/streaming/index.ts", "build/streaming.wasm");
embedWasm("build/streaming.wasm", "compileKernels", "src/streaming/kernels.generated.ts");

const modules = await bundleEsm();
mkdirSync("dist", { recursive: true });
for (const name of readdirSync("dist")) {
  if (!/\.d\.c?ts$/.test(name)) rmSync(`dist/${name}`, { recursive: true });
}
copyFileSync("build/core.wasm", "dist/core.wasm");
for (const { path, contents } of modules) writeFileSync(`dist/${basename(path)}`, contents);
await convertToCjs(modules);
writeFileSync("build/stamp", "");
