// The example behind `npm start`: the kernel's answers on both engines, the forms a trace file may take, and its errors.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { replay } from "../../examples/start/replay.js";
import { drawPartlyResidentImage } from "../../examples/start/texture.js";
import { decodeTrace, parseTrace } from "../../examples/start/trace.js";
import { describeEngines } from "../support/engines.js";

const read = (bytes) => parseTrace(decodeTrace(bytes));
const PLAIN = "map 7f00a000 3000\nunmap 7f00b000 1000\nexpect 7f00a000-7f00b000 7f00c000-7f00d000\n";

describeEngines("trace replay", (_, engine) => {
  test("matches the kernel at all 8 checkpoints", () => {
    const steps = read(readFileSync("examples/start/node-compiler.trace"));
    const { device, matched, mismatch } = replay(steps, engine);
    expect([steps.length, device.engine, matched, mismatch]).toEqual([4416 + 8, engine, 8, null]);
  });

  test("stops at the first range that differs", () => {
    const { matched, mismatch } = replay(parseTrace(`${PLAIN}expect 7f00a000-7f00b000 7f00c000-7f00e000`), engine);
    expect(matched).toBe(1);
    expect(mismatch).toEqual({
      line: 4,
      expected: { start: 0x7f00c000, end: 0x7f00e000 },
      found: { start: 0x7f00c000, end: 0x7f00d000 },
    });
  });
});

test.each([
  ["a byte-order mark", Buffer.from(`\ufeff${PLAIN}`)],
  ["UTF-16LE", Buffer.from(`\ufeff${PLAIN}`, "utf16le")],
  ["UTF-16BE", Buffer.from(`\ufeff${PLAIN}`, "utf16le").swap16()],
  ["UTF-16LE without a mark", Buffer.from(PLAIN, "utf16le")],
  ["UTF-16BE without a mark", Buffer.from(PLAIN, "utf16le").swap16()],
  ["CRLF and blank lines", Buffer.from(`\r\n${PLAIN.replaceAll("\n", "\r\n \r\n")}`)],
  ["extra spaces", Buffer.from(PLAIN.replaceAll(" ", " \t ").replaceAll("-", " - ").replaceAll("\n", " \n "))],
  ["upper case and 0x", Buffer.from(PLAIN.replace(/\b(?=\d)/g, "0x").toUpperCase())],
])("%s makes no difference", (_, bytes) => {
  expect(read(bytes).map(({ line, ...step }) => step)).toEqual([
    { kind: "map", address: 0x7f00a000, size: 0x3000 },
    { kind: "unmap", address: 0x7f00b000, size: 0x1000 },
    {
      kind: "expect",
      ranges: [
        { start: 0x7f00a000, end: 0x7f00b000 },
        { start: 0x7f00c000, end: 0x7f00d000 },
      ],
    },
  ]);
});

test.each([
  ["remap 1000 1000", '"remap" is not map'],
  ["map 1000", "not 1 values"],
  ["map 10g0 1000", '"10g0" is not a hex number'],
  ["map 1001 1000", "not a multiple of the page size"],
  ["unmap 1000 0", "the size is 0"],
  ["map 7ffffffff000 2000", "past 2^47"],
  ["expect 2000-1000", "does not end after its start"],
  ["expect 2000", "not a range"],
])("the line %j is named by its number", (line, cause) => {
  expect(() => parseTrace(`map 0 1000\n\n${line}`)).toThrow(/^line 3: /);
  expect(() => parseTrace(line)).toThrow(cause);
});

test("the command exits non-zero on a mismatch, and shows the range", () => {
  const folder = mkdtempSync(join(tmpdir(), "miptail-"));
  const file = join(folder, "own.trace");
  writeFileSync(file, "map 1000 2000\nexpect 1000-2000\n");
  const { status, stdout, stderr } = spawnSync(process.execPath, ["--import", "tsx", "examples/start/main.ts", file], {
    encoding: "utf8",
  });
  rmSync(folder, { recursive: true });
  expect(status).toBe(1);
  expect(stdout).toMatch(/engine +wasm\ncheckpoints +0 of 1 matched/);
  expect(stderr).toContain("line 2: the first range that differs: expected 1000-2000, found 1000-3000");
});

test("the picture shows the patch of 22 × 16 tiles in level 0", () => {
  const lines = drawPartlyResidentImage();
  const rows = lines.slice(lines.indexOf("level 0") + 1).slice(0, 32);
  const patchRow = "·".repeat(18) + "█".repeat(22) + "·".repeat(24);
  expect(rows).toEqual(Array.from({ length: 32 }, (_, row) => (row >= 6 && row < 14 ? patchRow : "·".repeat(64))));
  expect(lines.at(-1)).toBe("levels 7 to 13, the mip tail: █ resident");
});
