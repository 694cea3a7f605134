// Rolls each entry point's declarations up into one file for each format, and writes its API report to build/api/.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { posix, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { CompilerState, Extractor, ExtractorConfig, ExtractorLogLevel } from "@microsoft/api-extractor";
import { ENTRY_POINTS, type EntryPoint } from "./entry-points.js";

const TYPES = "build/types";

/** The folders below src/ that belong to `miptail` itself. */
const CORE = /^(index\.|(device|engine|validation|vulkan)\/)/;

/** The entry point that a file below src/ belongs to. None for a folder that several share: each gets a copy. */
function entryPointOf(file: string): EntryPoint | undefined {
  const own = ENTRY_POINTS.find(({ folder }) => file.startsWith(`${folder}/`));
  return own ?? (CORE.test(file) ? ENTRY_POINTS[0] : undefined);
}

/**
 * A type of another entry point must be imported from it: a copy of a class with private members is another type.
 * API Extractor leaves alone only what comes from node_modules, so the declarations are put there as well.
 */
function separateEntryPoints(): void {
  const files = readdirSync(TYPES, { recursive: true, encoding: "utf8" }).map((file) => file.replaceAll("\\", "/"));
  for (const file of files.filter((name) => name.endsWith(".d.ts"))) {
    const text = readFileSync(`${TYPES}/${file}`, "utf8").replace(/"(\.\.?\/[^"]+\.js)"/g, (quoted, path: string) => {
      const owner = entryPointOf(posix.join(posix.dirname(file), path));
      return owner && owner !== entryPointOf(file) ? `"${owner.specifier}"` : quoted;
    });
    writeFileSync(`${TYPES}/${file}`, text);
  }
  cpSync(TYPES, "build/external/node_modules/miptail", { recursive: true });
}

function configOf({ name, folder }: EntryPoint): ExtractorConfig {
  const paths = ENTRY_POINTS.map((entry) => [
    entry.specifier,
    [resolve("build/external/node_modules/miptail", entry.folder, "index.d.ts")],
  ]);
  const compilerOptions = {
    target: "ES2022",
    module: "NodeNext",
    lib: ["ES2022", "DOM"],
    types: ["@webgpu/types"],
    strict: true,
    skipLibCheck: true,
    paths: Object.fromEntries(paths),
  };
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: resolve("package.json"),
    configObject: {
      projectFolder: resolve("."),
      mainEntryPointFilePath: `${TYPES}/${folder}/index.d.ts`,
      compiler: { overrideTsconfig: { compilerOptions, files: [`${TYPES}/index.d.ts`] } },
      newlineKind: "lf",
      dtsRollup: { enabled: true, untrimmedFilePath: `build/api/${name}.d.ts` },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportFolder: "build/api",
        reportTempFolder: "build/api",
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: ExtractorLogLevel.Error } },
        extractorMessageReporting: {
          default: { logLevel: ExtractorLogLevel.None },
          "ae-forgotten-export": { logLevel: ExtractorLogLevel.None, addToApiReportFile: true },
        },
      },
    },
  });
}

/** API Extractor turns `export type { SomeClass }` into an export of the class itself, which the code does not have. */
function exportOnlyAsTypes(declarations: string, values: object): string {
  const names: string[] = [];
  const text = declarations.replace(
    /^export (declare (?:abstract )?class (\w+))/gm,
    (line, bare: string, name: string) => {
      if (name in values) return line;
      names.push(name);
      return bare;
    },
  );
  return names.length > 0 ? `${text}\nexport type { ${names.join(", ")} };\n` : text;
}

function importSiblings(declarations: string, extension: string): string {
  return ENTRY_POINTS.reduce(
    (text, { specifier, name }) => text.replaceAll(`from '${specifier}';`, `from "./${name}${extension}";`),
    declarations,
  );
}

for (const folder of [TYPES, "build/external", "build/api"]) rmSync(folder, { recursive: true, force: true });
mkdirSync("build/api", { recursive: true });
execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.build.json"], { stdio: "inherit" });
separateEntryPoints();

const configs = ENTRY_POINTS.map(configOf);
const compilerState = CompilerState.create(configs[0], {
  additionalEntryPoints: configs.map((config) => config.mainEntryPointFilePath),
});
for (const [index, { specifier, name }] of ENTRY_POINTS.entries()) {
  const { succeeded } = Extractor.invoke(configs[index], {
    compilerState,
    localBuild: true,
    messageCallback(message) {
      message.handled = message.logLevel !== ExtractorLogLevel.Error;
    },
  });
  if (!succeeded) throw new Error(`the declarations of ${specifier} have errors`);
  const values: object = await import(pathToFileURL(`dist/${name}.js`).href);
  const declarations = exportOnlyAsTypes(readFileSync(`build/api/${name}.d.ts`, "utf8"), values);
  writeFileSync(`dist/${name}.d.ts`, importSiblings(declarations, ".js"));
  writeFileSync(`dist/${name}.d.cts`, importSiblings(declarations, ".cjs"));
}
