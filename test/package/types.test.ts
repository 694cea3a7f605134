// The package's manifest, its declarations, and the checked-in reports of its API.
import { readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import ts from "typescript";
import { beforeAll, describe, expect, inject, test } from "vitest";
import { ASSETS, ENTRY_POINTS, GUEST_HEADERS } from "../../scripts/entry-points.js";
import { PAGES, samplesOf, typeErrorsOf } from "../docs/samples.js";
import { createProject, run, scratchFolder, writeFiles } from "./project.js";

const tool = (name, ...args) => run(".", resolve("node_modules/.bin", name), args);
let project: string;

beforeAll(async () => {
  // The types of Node, WebGPU and three.js come from the folder above the project.
  const parent = scratchFolder();
  symlinkSync(resolve("node_modules"), join(parent, "node_modules"));
  project = await createProject(undefined, join(parent, "project"));
});

test("publint finds nothing", async () => {
  expect(await tool("publint", "run", inject("tarball"), "--strict", "--level", "warning")).toContain("All good");
});

test("attw finds nothing", async () => {
  expect(
    await tool("attw", inject("tarball"), "--exclude-entrypoints", ...Object.keys({ ...ASSETS, ...GUEST_HEADERS })),
  ).toContain("No problems found");
});

test("the manual's samples type-check against the installed declarations", () => {
  const samples = PAGES.flatMap((page) => samplesOf(page));
  const errors = typeErrorsOf(samples, join(project, "samples"));
  expect(samples.flatMap(({ place }, index) => errors[index].map((error) => `${place}: ${error}`))).toEqual([]);
});

/** What each entry point's declarations may assume of their user. One that is not listed may assume nothing. */
const HOST_TYPES = {
  streaming: { lib: ["ES2022"], types: ["node"] },
  webgpu: { lib: ["ES2022", "DOM"], types: ["@webgpu/types"] },
  // The engines' own declarations do not pass the check.
  three: { lib: ["ES2022", "DOM"], types: [], module: "nodenext", skipLibCheck: true },
  babylon: { lib: ["ES2022", "DOM"], types: [], module: "nodenext", skipLibCheck: true },
  webgl2: { lib: ["ES2022", "DOM"], types: [] },
};

/** The exports, and the members of classes, that have no doc comment. The members of structs are the spec's. */
function undocumentedIn(declarations) {
  const { statements } = ts.createSourceFile("api.d.ts", declarations, ts.ScriptTarget.Latest, true);
  const isExported = (node) => ts.canHaveModifiers(node) && ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Export;
  return statements
    .flatMap((node) => (ts.isClassDeclaration(node) ? [node, ...node.members] : isExported(node) ? [node] : []))
    .filter((node) => !/^(#private|name|constructor)$/.test(node.name?.getText() ?? node.getFirstToken().getText()))
    .filter((node) => !node.jsDoc?.some(({ comment }) => comment))
    .map((node) => node.getText().split("\n")[0]);
}

test("a missing doc comment is found", () => {
  const declarations = "/** A. */\ndeclare class A {\n#private;\nb(): void;\n}\nexport declare const c = 1;";
  expect(undocumentedIn(declarations)).toEqual(["b(): void;", "export declare const c = 1;"]);
});

describe.each(ENTRY_POINTS)("$specifier", ({ specifier, name }) => {
  test("its API is the one in api/; if the change is meant, run `npm run api`", () => {
    expect(readFileSync(`build/api/${name}.api.md`, "utf8")).toBe(readFileSync(`api/${name}.api.md`, "utf8"));
  });

  test("every export has a doc comment", () => {
    expect(undocumentedIn(readFileSync(`dist/${name}.d.ts`, "utf8"))).toEqual([]);
  });

  test("its declarations compile in both formats, and promise only values that exist", async () => {
    const values = Object.keys(await import(resolve(`dist/${name}.js`))).map((value) => `${value}: 0`);
    const text = `import * as api from "${specifier}";\nexport const all: Record<keyof typeof api, 0> = { ${values} };`;
    const files = [`${name}.mts`, `${name}.cts`];
    const compilerOptions = {
      lib: ["ES2022"],
      types: [],
      module: "node16",
      ...HOST_TYPES[name],
      strict: true,
      noEmit: true,
      skipDefaultLibCheck: true,
    };
    writeFiles(project, {
      [files[0]]: text,
      [files[1]]: text,
      [`${name}.json`]: JSON.stringify({ compilerOptions, files }),
    });
    expect(await tool("tsc", "--project", join(project, `${name}.json`))).toBe("");
  });
});
