// Imports run one way, and the library imports nothing from outside itself, but for each integration its engine.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import ts from "typescript";
import { expect, test } from "vitest";

/** A layer may import itself and those after it. */
const LAYERS = [
  "cli/",
  "integrations/babylon/",
  "integrations/three/",
  "integrations/common/",
  "gpu/",
  "streaming/",
  "emulator/index.ts",
  "emulator/api/",
  "emulator/saved/",
  "emulator/space/",
  "emulator/tlb/",
  "emulator/ram/",
  "emulator/",
  "index.ts",
  "device/api/",
  "device/saved-state/",
  "device/data/",
  "device/queue/",
  "device/memory/",
  "device/resource/",
  "device/state/",
  "validation/",
  "engine/",
  "vulkan/",
];

/** The packages that a folder may import. Users of `WebGLRenderer` never load `tsl/`, and so never the WebGPU build. */
const PEERS = { "integrations/three/": ["three"], "integrations/three/tsl/": ["three/tsl", "three/webgpu"] };

function isPeer(file, path, text) {
  if (file.startsWith("src/cli/")) return /^(node:.*|sharp|ktx2-encoder)$/.test(path);
  // Babylon.js is imported module by module, so that a program bundles only what it uses.
  if (file.startsWith("src/integrations/babylon/")) return path.startsWith("@babylonjs/core/");
  const hasOnlyTypes = !new RegExp(`^import (?!type )[^;]*"${path}";`, "m").test(text);
  const mayImport = ([folder, packages]) =>
    file.startsWith(`src/${folder}`) &&
    packages.some((name) => name === path || (hasOnlyTypes && path.startsWith(`${name}/`)));
  return Object.entries(PEERS).some(mayImport);
}

/** The emulator's layer stands beside those of textures: neither imports the other. */
function crossesOver(file, target) {
  return target.startsWith("src/emulator/") && !file.startsWith("src/emulator/");
}

function depthOf(file) {
  return LAYERS.findIndex((layer) => file.replace(/\.js$/, ".ts").startsWith(`src/${layer}`));
}

/** Type-only and dynamic imports count too. */
function wrongImports(file, text) {
  return ts
    .preProcessFile(text)
    .importedFiles.map(({ fileName }) => fileName)
    .filter((path) => !isPeer(file, path, text))
    .filter((path) => {
      const target = posix.join(posix.dirname(file), path);
      return !path.startsWith(".") || depthOf(target) < depthOf(file) || crossesOver(file, target);
    })
    .map((path) => `${file} imports ${path}`);
}

const FILES = readdirSync("src", { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts"))
  .map((file) => `src/${file.replaceAll("\\", "/")}`);

test("every source file is in a layer", () => {
  expect(FILES).toContain("src/device/state/state.ts");
  expect(FILES.filter((file) => depthOf(file) < 0)).toEqual([]);
});

test(`imports run ${LAYERS.join(" → ")}`, () => {
  expect(FILES.flatMap((file) => wrongImports(file, readFileSync(file, "utf8")))).toEqual([]);
});

test.each([
  ['import { a } from "../../vulkan/formats.js";', 0],
  ['import { a } from "../layout.js";', 0],
  ['import type { A } from "../../device/state/state.js";', 1],
  ['export * from "../../validation/errors.js";', 1],
  ['await import("../../index.js");', 1],
  ['import "../../../test/support/random.js";', 1],
  ['import "node:fs";', 1],
])("in the engine, %s has %i wrong imports", (text, count) => {
  expect(wrongImports("src/engine/js/tree.ts", text)).toHaveLength(count);
});

test.each([
  ['import { Fence } from "../api/sync.js";', 1],
  ['import type { Fence } from "../api/sync.js";', 1],
  ['import { a } from "../data/copies.js";', 1],
  ['import { a } from "../memory/mappings.js";', 0],
  ['import { a } from "../state/guards.js";', 0],
])("in device/queue/, %s has %i wrong imports", (text, count) => {
  expect(wrongImports("src/device/queue/submit.ts", text)).toHaveLength(count);
});

test.each([
  ["integrations/three/a.ts", 'import { Mesh } from "three";', 0],
  ["integrations/three/a.ts", 'import type { Node } from "three/webgpu";', 0],
  ["integrations/three/a.ts", 'import { Node } from "three/webgpu";', 1],
  ["integrations/three/tsl/a.ts", 'import { Node } from "three/webgpu";', 0],
  ["integrations/common/a.ts", 'import type { Mesh } from "three";', 1],
])("in %s, %s has %i wrong imports", (file, text, count) => {
  expect(wrongImports(`src/${file}`, text)).toHaveLength(count);
});

test.each([
  ["emulator/space/a.ts", 'import { a } from "../ram/ram.js";', 0],
  ["emulator/ram/a.ts", 'import { a } from "../space/space.js";', 1],
  ["emulator/api/a.ts", 'import { a } from "../../streaming/index.js";', 1],
  ["streaming/a.ts", 'import { a } from "../emulator/index.js";', 1],
  ["device/api/a.ts", 'import { a } from "../../emulator/index.js";', 1],
])("in %s, %s has %i wrong imports", (file, text, count) => {
  expect(wrongImports(`src/${file}`, text)).toHaveLength(count);
});
