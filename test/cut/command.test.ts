// Plan: the command explains itself, refuses bad input with nothing changed, never leaves half a pyramid, and prints
// code that compiles.
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { describe, expect, test } from "vitest";
import { ENTRY_POINTS } from "../../scripts/entry-points.js";
import { typeErrorsOf } from "../docs/samples.js";
import { filesBelow, imageOf, opaqueNoise, openImage, plainPng } from "../support/images.js";
import { cutImage, inFolder, runCommand, start } from "./support.js";

const PNG = plainPng(opaqueNoise(40, 40));
const OLD = { "/old.dzi": Buffer.from("old"), "/old_files/0/0_0.png": PNG };
const INPUTS = {
  ...OLD,
  "/a.png": PNG,
  "/half.png": PNG.subarray(0, PNG.length / 2),
  "/clear.png": plainPng(imageOf(2, 1, (x) => [0, 0, 0, 254 + x])),
  "/wide.png": plainPng(opaqueNoise(2049, 1)),
};

test.each([[[]], [["--help"]], [["cut", "-h"]]])("%j shows the help", async (args) => {
  expect(await runCommand({}, args)).toMatchObject({ status: 0, stdout: expect.stringMatching(/^Usage: miptail cut/) });
});

test.each([
  ["slice a.png out", 2, '"slice" is not a command'],
  ["cut a.png", 2, "two paths"],
  ["cut a.png out --sizes 3", 2, "--sizes"],
  ["cut a.png out --tile-size 1e2", 2, '--tile-size is "1e2"'],
  ["cut a.png out --quality 101", 2, '--quality is "101"'],
  ["cut a.png out --format gif", 2, '--format is "gif"'],
  ["cut a.png out --format png --quality 50", 2, "no effect"],
  ["cut a.png out --etc1s", 2, "needs --format ktx2"],
  ["cut a.png out --format ktx2 --border 1", 2, "is 130, but for ktx2"],
  ["cut none.png out", 1, "none.png does not exist"],
  ["cut old.dzi out", 1, "old.dzi cannot be decoded"],
  ["cut half.png old --force", 1, "half.png cannot be decoded"],
  ["cut clear.png out --format jpeg", 1, "has alpha"],
  ["cut wide.png out --tile-size 1", 1, "--tile-size must be at least 2"],
  ["cut a.png old", 1, "old.dzi is there already. --force"],
  ["cut old_files/0/0_0.png old --force", 1, "would delete"],
])("%s ends with %i, says why and changes nothing", async (line, status, reason) => {
  const result = await runCommand(INPUTS, line.split(" "));
  expect(result).toEqual({ status, stdout: "", stderr: expect.stringContaining(reason), files: INPUTS });
});

test.each([
  ["b.dzi", "/b", "b.dzi"],
  ["old_files", "/old_files/a", "old_files/a.dzi"],
  ["public/new maps/", "/public/new maps/a", "/new%20maps/a.dzi"],
])("OUT %s is written to %s", async (out, stem, url) => {
  const { files, stdout } = await runCommand(INPUTS, ["cut", "a.png", out]);
  const made = Object.keys(files).filter((path) => !(path in INPUTS));
  expect(made.sort()).toEqual([`${stem}.dzi`, ...[0, 1, 2, 3, 4, 5, 6].map((n) => `${stem}_files/${n}/0_0.jpeg`)]);
  expect(stdout).toContain(`deepZoomSource("${url}", cache)`);
});

test("--force leaves nothing of the old pyramid, and --quiet shows no progress", async () => {
  const { files, stderr } = await runCommand(INPUTS, ["cut", "a.png", "old", "--force", "--quiet"]);
  expect(stderr).toBe("");
  expect(`${files["/old.dzi"]}`).toContain('Width="40"');
  expect(Object.keys(files).filter((path) => /0_0\.png|partial/.test(path))).toEqual([]);
});

test.each(["SIGINT", "SIGTERM", "SIGKILL"])("%s in the middle leaves the old pyramid", (signal) =>
  inFolder({ ...OLD, "/a.png": plainPng(opaqueNoise(200, 200)) }, async (folder) => {
    const { child, ended } = start(folder, ["cut", "a.png", "old", "--force", "--tile-size", "4"]);
    while (!/Cutting [1-9]/.test((await once(child.stderr, "data"))[0]));
    child.kill(signal);
    expect((await ended).status).toBe(signal);
    expect(Object.entries(filesBelow(folder)).filter(([path]) => path.startsWith("/old"))).toEqual(Object.entries(OLD));
    expect(readdirSync(folder).filter((name) => name.startsWith("."))).toHaveLength(+(signal === "SIGKILL"));
  }),
);

describe("what it prints", () => {
  const heights = () =>
    openImage(imageOf(2, 2, (x) => [x], Uint16Array))
      .png()
      .toBuffer();

  test("says when 16 bits are lost", async () => {
    expect((await cutImage(await heights())).stdout).toContain("rounded to 8");
  });

  test("ends with code that compiles", async () => {
    const results = await Promise.all([
      cutImage(PNG, "--wrap --tile-size 256 --border 8"),
      cutImage(PNG, "--format ktx2"),
      cutImage(await heights(), "--data"),
    ]);
    const given = `declare const gl: WebGL2RenderingContext, renderer: import("three").WebGLRenderer;
      declare const material: import("three").Material, scene: import("three").Scene, camera: import("three").Camera;`;
    const blocks = results.flatMap(({ stdout }) => stdout.match(/(^ {2}.*\n)+/gm));
    expect(blocks).toHaveLength(6);
    for (const block of blocks.slice(0, 2)) expect(block).toMatch(/tileSize: 256, border: 8 .*wrap: "repeat"/s);
    const samples = blocks.map((code, index) => ({ name: `printed-${index}`, code: code + given }));
    const paths = ENTRY_POINTS.map(({ specifier, folder }) => [specifier, [resolve("src", folder, "index.ts")]]);
    expect(typeErrorsOf(samples, resolve("build/printed"), { paths: Object.fromEntries(paths) }).flat()).toEqual([]);
  });
});
