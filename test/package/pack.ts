// Builds and packs the package once, for all the checks in this folder.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export default function setup({ provide }) {
  // Outside the tree, so that nothing finds its node_modules.
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), "miptail-")));
  execFileSync("npm", ["pack", "--pack-destination", scratch], { stdio: "pipe" });
  provide("scratch", scratch);
  provide("tarball", join(scratch, readdirSync(scratch)[0]));
  return () => rmSync(scratch, { recursive: true, force: true });
}
