// Compiles the wasm, embeds it, and bundles the package's code into dist/. build-types.ts adds the declarations.
import { copyFileSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { type BuildOptions, build, type OutputFile, type Plugin } from "esbuild";
import { arrangeChunk } from "./arrange-chunk.js";
import { compileWasm, embedWasm } from "./compile-wasm.js";
import { ENTRY_POINTS } from "./entry-points.js";
import { internalNames } from "./short-names.js";

/**
 * Entry points share chunks, so that a program has one copy of each class, whichever of them it imports.
 * There is no `minifySyntax`: webpack 5.114 inverts some of the `a && b && call()` statements that it would write.
 */
const ESM_OPTIONS = {
  entryPoints: ENTRY_POINTS.map(({ name, folder }) => ({ in: `src/${folder}/index.ts`, out: name })),
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  target: "es2022",
  define: { "Number.POSITIVE_INFINITY": "Infinity" },
  legalComments: "inline",
  write: false,
} satisfies BuildOptions;

async function bundleEsm(): Promise<OutputFile[]> {
  const code = (await build(ESM_OPTIONS)).outputFiles.map(({ text }) => text).join("");
  const mangleProps = internalNames(code, ["build/core.wasm", "build/streaming.wasm"]);
  const { outputFiles, mangleCache } = await build({ ...ESM_OPTIONS, mangleProps, mangleCache: {} });
  writeFileSync("build/short-names.json", JSON.stringify(mangleCache, null, 2));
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
for (const { path, text } of modules) writeFileSync(`dist/${basename(path)}`, arrangeChunk(text));
await convertToCjs(modules);
writeFileSync("build/stamp", "");
