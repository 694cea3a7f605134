// Accepts the API of the last build as the one that is meant, and lists the entry points in the manifests.
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, writeFileSync } from "node:fs";
import { posix } from "node:path";
import { ASSETS, COMMANDS, ENTRY_POINTS, GUEST_HEADERS } from "./entry-points.js";

const subpathOf = (specifier: string): string => specifier.replace("miptail", ".");

function manifestFields(): object {
  const modules = ENTRY_POINTS.map(({ specifier, name }) => [
    subpathOf(specifier),
    {
      import: { types: `./dist/${name}.d.ts`, default: `./dist/${name}.js` },
      require: { types: `./dist/${name}.d.cts`, default: `./dist/${name}.cjs` },
    },
  ]);
  const assets = Object.keys(ASSETS).map((file) => [`./${file}`, `./dist/${file}`]);
  const headers = Object.entries(GUEST_HEADERS).map(([name, file]) => [`./${name}`, `./${file}`]);
  const types = ENTRY_POINTS.slice(1).map(({ specifier, name }) => [
    posix.normalize(subpathOf(specifier)),
    [`./dist/${name}.d.cts`],
  ]);
  const commands = Object.keys(COMMANDS).map((name) => [name, `dist/bin/${name}.js`]);
  return {
    typesVersions: { "*": Object.fromEntries(types) },
    exports: Object.fromEntries([...modules, ...assets, ...headers, ["./package.json", "./package.json"]]),
    bin: commands.length > 0 ? Object.fromEntries(commands) : undefined,
  };
}

function updateJson(file: string, update: (json: Record<string, object>) => void): void {
  const json = JSON.parse(readFileSync(file, "utf8"));
  update(json);
  writeFileSync(file, JSON.stringify(json, null, 2));
  execFileSync(process.execPath, ["node_modules/@biomejs/biome/bin/biome", "format", "--write", file]);
}

for (const { name } of ENTRY_POINTS) cpSync(`build/api/${name}.api.md`, `api/${name}.api.md`);
updateJson("package.json", (manifest) => Object.assign(manifest, manifestFields()));
updateJson("tsconfig.json", ({ compilerOptions }) => {
  const paths = ENTRY_POINTS.map(({ specifier, folder }) => [
    specifier,
    [`./${posix.join("src", folder, "index.ts")}`],
  ]);
  Object.assign(compilerOptions, { paths: Object.fromEntries(paths) });
});
