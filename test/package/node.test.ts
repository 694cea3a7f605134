// The installed package in Node: its two formats, what importing it does, and hosts that restrict wasm.
import { beforeAll, expect, test } from "vitest";
import { ENTRY_POINTS } from "../../scripts/entry-points.js";
import { answerOn, refusalFor, WITH_WASM, withoutWasm } from "./answers.js";
import { createProject, run } from "./project.js";

let project: string;
const node = async (...args) => JSON.parse(await run(project, process.execPath, args));

beforeAll(async () => {
  project = await createProject();
});

// No game engine is installed here. engines.test.ts has the entry points that need one.
test.each(ENTRY_POINTS.filter(({ folder }) => !folder.startsWith("integrations/")))(
  "$specifier has the same exports in both formats, and does nothing on import",
  async ({ specifier }) => {
    const { imported, required, touched } = await node("watch-import.mjs", specifier);
    expect(imported.length).toBeGreaterThan(0);
    expect(required).toEqual(imported);
    expect(touched).toEqual([]);
  },
);

test.each([
  ["refused.mjs", 4],
  ["refused.cjs", 2],
])("in %s, a refused call's stack names the user's line, and with source maps ours in src/", async (file, line) => {
  expect(await node(file)).toContain(`${file}:${line}:`);
  const ownFrames = (await node("--enable-source-maps", file)).match(/node_modules.miptail.*/g);
  expect(ownFrames.filter((frame) => !/miptail.src.*\.ts:\d+/.test(frame))).toEqual([]);
  expect(ownFrames.at(-1)).toMatch(/src.device.api.device\.ts/);
});

test("errors work where Error is frozen", async () => {
  expect(await node("--frozen-intrinsics", "refused.mjs")).toContain("pCreateInfo.size is -1");
});

test("it needs no eval", async () => {
  expect(await node("--disallow-code-generation-from-strings", "main.mjs")).toEqual(WITH_WASM);
});

test("without WebAssembly, auto falls back and wasm names the cause", async () => {
  expect(await node("--jitless", "main.mjs")).toEqual(withoutWasm(/WebAssembly is not defined/));
});

test("wasmModule takes miptail/core.wasm and streaming.wasm where bytes cannot be compiled", async () => {
  expect(await node("precompiled.mjs")).toEqual({
    without: refusalFor(/the host compiles no bytes/),
    given: answerOn("wasm"),
  });
});
