// Every ```ts block of the manual is type-checked, and run against the built package in a process of its own.
// A ```ts browser block is only type-checked.
import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { promisify } from "node:util";
import { transformSync } from "esbuild";
import { beforeAll, describe, expect, test } from "vitest";
import { ENTRY_POINTS } from "../../scripts/entry-points.js";
import { PAGES, samplesOf, typeErrorsOf } from "./samples.js";

const FOLDER = resolve("build/samples");
const SAMPLES = PAGES.flatMap((page) => samplesOf(page));
const [WRONG] = samplesOf(
  "wrong.md",
  'Text.\n```ts\nimport { createDevice } from "miptail";\ncreateDevice({ engine: "gpu" });\n```\n',
);

let typeErrors: Map<unknown, string[]>;

beforeAll(() => {
  const samples = [WRONG, ...SAMPLES];
  const paths = ENTRY_POINTS.map(({ specifier, folder }) => [specifier, [resolve("src", folder, "index.ts")]]);
  const errors = typeErrorsOf(samples, FOLDER, { paths: Object.fromEntries(paths) });
  typeErrors = new Map(samples.map((sample, index) => [sample, errors[index]]));
}, 120_000);

function run({ name, code }) {
  const file = `${FOLDER}/${name}.mjs`;
  writeFileSync(file, transformSync(code, { loader: "ts", sourcemap: "inline", sourcefile: `${name}.mts` }).code);
  return promisify(execFile)(process.execPath, ["--enable-source-maps", file], { timeout: 60_000 });
}

test("a wrong sample fails both checks, at its line of the page", async () => {
  expect(typeErrors.get(WRONG)).toEqual([expect.stringMatching(/^line 4: .*"gpu"/)]);
  await expect(run(WRONG)).rejects.toThrow(/options\.engine is "gpu"[\s\S]*wrong-2\.mts:4/);
});

describe("the sample at", () => {
  test.each(SAMPLES.map((sample) => [sample.place, sample]))("%s", async (_place, sample) => {
    expect(["ts", "ts browser"]).toContain(sample.fence);
    expect(typeErrors.get(sample)).toEqual([]);
    if (sample.fence === "ts") await run(sample);
  });
});
