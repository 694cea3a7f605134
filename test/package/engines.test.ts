// Installed beside a game engine: its example type-checks, bundles with Vite and streams, and only the engine's own
// entry point imports it.
import { cpSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { beforeAll, describe, expect, inject, test } from "vitest";
import { ENTRY_POINTS } from "../../scripts/entry-points.js";
import { launchChromium } from "../browser/harness.js";
import { BUNDLER_PACKAGES, BUNDLERS } from "./bundlers.js";
import { answerInChromium, answerOf } from "./pages.js";
import { createProject, run, writeFiles } from "./project.js";

/** Each has `examples/NAME/main.ts`, which exports its `vt`. */
const ENGINES = [
  { name: "three", packages: ["three", "@types/three"] },
  { name: "babylon", packages: ["@babylonjs/core"] },
];

const VITE = BUNDLER_PACKAGES.find((name) => name.startsWith("vite@"));
const pinned = (name) => `${name}@${JSON.parse(readFileSync(`node_modules/${name}/package.json`, "utf8")).version}`;

/** Answers once a third tile has come: the two textures load one each without feedback. */
const watcherOf = (name) => `
  Object.assign(globalThis, { innerWidth: 128, innerHeight: 96 });
  const answer = console.log;
  console.log = () => {}; // Babylon.js logs its version.
  document.head.innerHTML = "<style>canvas { width: 128px; height: 96px }</style>";
  import("./${name}/main.ts").then(async ({ vt }) => {
    await vt.ready;
    do await new Promise(requestAnimationFrame);
    while (vt.getStats().uploads < 3);
    answer(JSON.stringify({ isStreaming: true }));
  });`;

describe.each(ENGINES)("miptail/$name", ({ name, packages }) => {
  let project: string;

  beforeAll(async () => {
    project = await createProject([inject("tarball"), VITE, ...packages.map(pinned)]);
    for (const folder of [name, "engines"]) cpSync(`examples/${folder}`, join(project, folder), { recursive: true });
  });

  test("its example type-checks", async () => {
    const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, types: [] };
    Object.assign(compilerOptions, { target: "es2022", module: "esnext", moduleResolution: "bundler" });
    writeFiles(project, { "tsconfig.json": JSON.stringify({ compilerOptions, files: [`${name}/main.ts`] }) });
    expect(await run(project, resolve("node_modules/.bin/tsc"), [])).toBe("");
  });

  test("its example bundles with Vite, and streams", async () => {
    writeFiles(project, { "watcher.mjs": watcherOf(name) });
    const site = await BUNDLERS.Vite(project, "watcher.mjs");
    const browser = await launchChromium();
    try {
      for (const query of ["", "?webgpu"])
        expect(await answerOf((url) => answerInChromium(browser, url + query), site)).toEqual({ isStreaming: true });
    } finally {
      await browser.close();
    }
  });

  test("it has the same exports in both formats", async () => {
    const answer = await run(project, process.execPath, ["watch-import.mjs", `miptail/${name}`]);
    expect(JSON.parse(answer)).toMatchObject({ imported: ["VirtualTexturing"], required: ["VirtualTexturing"] });
  });

  test("no other entry point imports the engine", async () => {
    const importers = [];
    for (const { specifier } of ENTRY_POINTS) {
      const { metafile } = await build({
        stdin: { contents: `export * from "${specifier}";`, resolveDir: project },
        external: Object.keys(JSON.parse(readFileSync("package.json", "utf8")).peerDependencies),
        bundle: true,
        format: "esm",
        write: false,
        metafile: true,
      });
      const imports = Object.values(metafile.inputs).flatMap(({ imports }) => imports);
      if (imports.some(({ path, external }) => external && path.startsWith(packages[0]))) importers.push(specifier);
    }
    expect(importers).toEqual([`miptail/${name}`]);
  });

  if (name === "three") {
    test("Vite keeps three.js's WebGPU build out of what a page with WebGLRenderer loads", async () => {
      const text = `import { VirtualTexturing } from "miptail/three"; import { WebGLRenderer } from "three";
        new VirtualTexturing(new WebGLRenderer());`;
      writeFiles(project, { "plain.mjs": text });
      const site = await BUNDLERS.Vite(project, "plain.mjs");
      const hasNodes = (path) => site[path].includes("updateBeforeType");
      const [loaded, deferred] = [true, false].map((isLoaded) =>
        Object.keys(site).filter((path) => path.endsWith(".js") && site["/index.html"].includes(path) === isLoaded),
      );
      expect(loaded.filter(hasNodes)).toEqual([]);
      expect(deferred.filter(hasNodes)).toHaveLength(1);
    });
  }
});
