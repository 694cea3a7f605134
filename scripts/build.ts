// Compiles the wasm, embeds it, and bundles the package's code into dist/. build-types.ts adds the declarations.
import { cpSync, mkdirSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { type BuildOptions, build, type Plugin } from "esbuild";
import { compileWasm, embedWasm } from "./compile-wasm.js";
import { embedWorker } from "./embed-worker.js";
import { ASSETS, COMMANDS, ENTRY_POINTS } from "./entry-points.js";

/** Only optional peers are imported by name, and they stay the user's own copies. */
const SHARED_OPTIONS = {
  outdir: "dist",
  bundle: true,
  packages: "external",
  target: "es2022",
  sourcemap: true,
  legalComments: "inline",
} satisfies BuildOptions;

/** Entry points share chunks, so that a program has one copy of each class, whichever of them it imports. */
async function bundleEsm(): Promise<string[]> {
  const { metafile } = await build({
    ...SHARED_OPTIONS,
    entryPoints: [
      ...ENTRY_POINTS.map(({ name, folder }) => ({ in: `src/${folder}/index.ts`, out: name })),
      // Nobody imports this one. It gives the constants chunks of their own, since webpack keeps much of any that it uses.
      { in: "src/vulkan/all-constants.ts", out: "constants" },
    ],
    format: "esm",
    splitting: true,
    metafile: true,
  });
  return Object.keys(metafile.outputs).filter((file) => file.endsWith(".js"));
}

const importCjsChunks: Plugin = {
  name: "import-cjs-chunks",
  setup(bundler) {
    bundler.onResolve({ filter: /^\.\/.*\.js$/ }, ({ kind, path }) =>
      kind === "entry-point" ? undefined : { path: path.replace(/\.js$/, ".cjs"), external: true },
    );
  },
};

/** esbuild cannot split CommonJS, so each ES module is converted by itself. */
async function convertToCjs(files: string[]): Promise<void> {
  await build({
    ...SHARED_OPTIONS,
    entryPoints: files,
    outExtension: { ".js": ".cjs" },
    format: "cjs",
    // Lets Node find the names of the exports.
    platform: "node",
    tsconfigRaw: { compilerOptions: { alwaysStrict: true } },
    ignoreAnnotations: true,
    plugins: [importCjsChunks],
  });
}

async function bundleCommands(): Promise<void> {
  await build({
    ...SHARED_OPTIONS,
    entryPoints: Object.entries(COMMANDS).map(([name, file]) => ({ in: file, out: `bin/${name}` })),
    format: "esm",
    platform: "node",
  });
}

await compileWasm("assembly/index.ts", "build/core.wasm");
embedWasm("build/core.wasm", "compileCore", "src/engine/wasm/core.generated.ts");
await compileWasm("assembly/checksum/index.ts", "build/checksum.wasm");
embedWasm("build/checksum.wasm", "compileChecksum", "src/device/saved-state/checksum.generated.ts");
await compileWasm("assembly/streaming/index.ts", "build/streaming.wasm");
embedWasm("build/streaming.wasm", "compileKernels", "src/streaming/kernels.generated.ts");
await embedWorker("src/streaming/sources/decode/worker.ts", "src/streaming/sources/decode/worker.generated.ts");

mkdirSync("dist", { recursive: true });
for (const name of readdirSync("dist")) {
  if (!/\.d\.c?ts$/.test(name)) rmSync(`dist/${name}`, { recursive: true });
}
for (const [file, source] of Object.entries(ASSETS)) cpSync(source, `dist/${file}`);
await convertToCjs(await bundleEsm());
await bundleCommands();
writeFileSync("build/stamp", "");
