// From the tarball and from a git URL, into an empty project: what a new user tries first.
import { cpSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildSync, transformSync } from "esbuild";
import { beforeAll, describe, expect, inject, test } from "vitest";
import { samplesOf } from "../docs/samples.js";
import { WITH_WASM } from "./answers.js";
import { createProject, run, scratchFolder, writeFiles } from "./project.js";

/** A repository of the tree as it is now, so that uncommitted work is checked too. */
async function gitUrl() {
  const folder = scratchFolder();
  const isSource = (path) => ![".git", "node_modules", "build", "dist"].includes(basename(path));
  cpSync(".", folder, { recursive: true, filter: isSource });
  const git = (...args) => run(folder, "git", ["-c", "user.name=test", "-c", "user.email=test@localhost", ...args]);
  await git("init");
  await git("add", ".");
  await git("commit", "--no-gpg-sign", "--message", "Snapshot");
  return `git+${pathToFileURL(folder)}`;
}

describe.each([
  ["the tarball", () => inject("tarball")],
  ["a git URL", gitUrl],
])("installed from %s", (_source, locate) => {
  let project: string;
  const node = (file) => run(project, process.execPath, [file]);

  beforeAll(async () => {
    project = await createProject([await locate()]);
  });

  test("it brings no other package", () => {
    expect(readdirSync(join(project, "node_modules")).filter((name) => !name.startsWith("."))).toEqual(["miptail"]);
  });

  test.each(["main.mjs", "main.cjs"])("%s runs on both engines", async (file) => {
    expect(JSON.parse(await node(file))).toEqual(WITH_WASM);
  });

  test("the README's first example runs", async () => {
    const { code } = samplesOf("README.md").find(({ fence }) => fence === "ts");
    expect(code).toContain('from "miptail"');
    writeFiles(project, { "readme.mjs": transformSync(code, { loader: "ts" }).code });
    await node("readme.mjs");
  });

  test("the trace replay matches every checkpoint", async () => {
    buildSync({
      entryPoints: ["examples/start/main.ts"],
      outfile: join(project, "replay.mjs"),
      bundle: true,
      platform: "node",
      format: "esm",
      external: ["miptail"],
      tsconfigRaw: {},
    });
    cpSync("examples/start/node-compiler.trace", join(project, "node-compiler.trace"));
    expect(await node("replay.mjs")).toMatch(/engine +wasm\ncheckpoints +([1-9]\d*) of \1 matched/);
  });
});
