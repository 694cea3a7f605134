// Minifiers have bugs. So the Node tests, with the conformance cases and the traces, run on what each makes of the package.
// If one miscompiles a function, change that function in the source and say why.
import { join, resolve } from "node:path";
import { beforeAll, expect, inject, test } from "vitest";
import { ENTRY_POINTS } from "../../scripts/entry-points.js";
import { BUNDLER_PACKAGES, BUNDLERS, scriptOf } from "./bundlers.js";
import { createProject, run, writeFiles } from "./project.js";

/** The others need a GPU. */
const TESTED = ENTRY_POINTS.filter(({ name }) => ["index", "streaming", "emulator"].includes(name));
const FOLDERS = ["conformance", "data", "emulator", "engine", "groups", "images", "model", "queues", "saved-state"];
const TESTS = [...FOLDERS, "streaming", "validation/rules"].map((path) => `test/${path}`);
/** They measure memory or start processes of their own, which load dist/. */
const LEFT_OUT = ["**/footprint.test.ts", "**/example.test.ts"];

let project: string;

beforeAll(async () => {
  project = await createProject([inject("tarball"), ...BUNDLER_PACKAGES]);
  const imports = TESTED.map(({ specifier, name }) => `import * as ${name} from "${specifier}";\n`);
  writeFiles(project, {
    "everything.mjs": `${imports.join("")}globalThis.minified = { ${TESTED.map(({ name }) => name)} };`,
  });
});

/** Modules that stand in for dist/, and take their exports from the bundle. */
async function standIns(script) {
  const files = { "minified/dist/bundle.js": script, "minified/package.json": '{ "type": "module" }' };
  for (const { name } of TESTED) {
    const names = Object.keys(await import(resolve(`dist/${name}.js`)));
    files[`minified/dist/${name}.js`] =
      `import "./bundle.js";\nexport const { ${names} } = globalThis.minified.${name};`;
  }
  return files;
}

test.each(Object.entries(BUNDLERS))("the tests pass on the minified output of %s", async (_name, bundle) => {
  // Vite's polyfill for preloading asks the document whether it is needed.
  const page = "var document = { createElement: () => ({ relList: { supports: () => true } }) };";
  writeFiles(project, await standIns(`${page}\n${scriptOf(await bundle(project, "everything.mjs"))}`));
  const vitest = ["run", "--mode", "built", "--reporter=dot", ...LEFT_OUT.map((glob) => `--exclude=${glob}`), ...TESTS];
  const environment = { MIPTAIL_DIST: join(project, "minified/dist"), NO_COLOR: "1" };
  expect(await run(".", resolve("node_modules/.bin/vitest"), vitest, environment)).toMatch(/Tests +\d{4,} passed/);
});
