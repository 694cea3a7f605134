// Runs the built command in a folder of its own.
import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { filesBelow } from "../support/images.js";

export const COMMAND = resolve("dist/bin/miptail.js");

export function start(folder, args) {
  let child = null;
  const ended = new Promise((done) => {
    child = execFile(process.execPath, [COMMAND, ...args], { cwd: folder }, (error, stdout, stderr) =>
      done({ status: error?.signal ?? error?.code ?? 0, stdout, stderr }),
    );
  });
  return { child, ended };
}

/** Gives what `use` does, with a folder that holds `inputs` by path. */
export async function inFolder(inputs, use) {
  const folder = mkdtempSync(join(tmpdir(), "miptail-"));
  try {
    for (const [path, bytes] of Object.entries(inputs)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), bytes);
    }
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** How it ended, and all the files that are then in the folder. */
export function runCommand(inputs, args) {
  return inFolder(inputs, async (folder) => ({ ...(await start(folder, args).ended), files: filesBelow(folder) }));
}

/** Cuts the bytes of an image to `/NAME.dzi`. */
export async function cutImage(bytes, flags = "", name = "out") {
  const result = await runCommand({ "/image": bytes }, ["cut", "image", name, ...flags.split(" ").filter(Boolean)]);
  if (result.status !== 0) throw new Error(result.stderr);
  return result;
}
