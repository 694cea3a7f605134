// The headers for wasm guests, from the installed package: C and C++ with clang and lld, and AssemblyScript.
import { copyFileSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { transformSync } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import { samplesOf } from "../docs/samples.js";
import { bundleIn, createProject, run, writeFiles } from "./project.js";

const GUIDE = readFileSync("docs/wasm-guests.md", "utf8");
const TRACE = resolve("test/emulator/traces/linux-mm.trace");
const WARNINGS = ["-Wall", "-Wextra", "-Wconversion", "-Wpedantic", "-Werror"];
const BIG_ENDIAN_MACROS = ["MIPTAIL_BIG_ENDIAN=1", "MIPTAIL_TLB_ENTRIES=16"];

let project: string;
const node = (...args) => run(project, process.execPath, args);

beforeAll(async () => {
  project = await createProject();
  mkdirSync(join(project, "node_modules/.bin"), { recursive: true });
  symlinkSync(resolve("node_modules/assemblyscript/bin/asc.js"), join(project, "node_modules/.bin/asc"));
  copyFileSync("test/emulator/spaces/assembly/guest.ts", join(project, "guest.ts"));
  const options = { platform: "node", format: "esm", external: ["miptail/emulator"] };
  writeFiles(project, {
    "try-guest.mjs": await bundleIn(project, resolve("test/emulator/spaces/try-guest.ts"), options),
  });
});

async function compileWithClang(language, macros) {
  const target = ["--target=wasm32", "-mmutable-globals", "-ffreestanding", "-nostdlib"];
  const flags = [
    ...target,
    ...language,
    ...WARNINGS,
    "-Inode_modules/miptail/include",
    ...macros.map((it) => `-D${it}`),
  ];
  await run(project, "clang", [...flags, "-c", "guest.c", "-o", "loads.o"]);
  await run(project, "clang", [...flags, "-DSTORES", "-c", "guest.c", "-o", "stores.o"]);
  await run(project, "clang", [
    "--target=wasm32",
    "-nostdlib",
    "-Wl,--no-entry,--export=__stack_pointer",
    "loads.o",
    "stores.o",
    "-o",
    "guest.wasm",
  ]);
}

const compileWithAsc = (flags, macros) =>
  run(project, "npx", ["asc", "guest.ts", ...flags, ...macros.flatMap((it) => ["--use", it]), "-o", "guest.wasm"]);

describe("a guest agrees with the model, and if little-endian with the kernel", () => {
  test.each([
    ["C", "little", compileWithClang, ["-std=c99", "-O2"]],
    ["C", "big", compileWithClang, ["-std=c11", "-O0"]],
    ["C++", "little", compileWithClang, ["-xc++", "-std=c++11", "-O0"]],
    ["C++", "big", compileWithClang, ["-xc++", "-std=c++20", "-O2"]],
    ["AssemblyScript", "little", compileWithAsc, ["-O3"]],
    ["AssemblyScript", "big", compileWithAsc, ["--debug"]],
  ])("in %s, %s-endian", async (_language, byteOrder, compile, flags) => {
    await compile(flags, byteOrder === "big" ? BIG_ENDIAN_MACROS : []);
    expect(Number(await node("try-guest.mjs", "guest.wasm", byteOrder, TRACE))).toBe(
      byteOrder === "big" ? 0 : 2 * 11523,
    );
  });
});

test.each([
  ["c", "core.c"],
  ["assemblyscript", "core.ts"],
])("the guide's core in %s builds with its command, and runs with its host", async (fence, file) => {
  const [, source, command] = GUIDE.match(new RegExp(`\`\`\`${fence}\n([^\`]*)\`\`\`\\s*\`\`\`sh\n(.*)`));
  const fetchFile = `import { readFileSync } from "node:fs";
    const fetch = (path) => new Response(readFileSync(path), { headers: { "content-type": "application/wasm" } });`;
  const host = transformSync(samplesOf("docs/wasm-guests.md")[0].code, { loader: "ts" }).code;
  writeFiles(project, { [file]: source, "core.wasm": "", "host.mjs": fetchFile + host });
  const [program, ...args] = command.split(" ");
  await run(project, program, args);
  expect(await node("host.mjs")).toContain("42");
});

test.each(["docs/emulators.md", "docs/saved-guest-ram.md"])("the samples of %s run", async (page) => {
  const samples = samplesOf(page);
  expect(samples.length).toBeGreaterThan(0);
  for (const { code } of samples) {
    writeFiles(project, { "sample.mjs": transformSync(code, { loader: "ts" }).code });
    await node("sample.mjs");
  }
});
