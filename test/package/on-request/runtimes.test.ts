// `npm run test:runtimes`: Bun and Deno, which it installs from npm, and Firefox, which must be on the machine.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { beforeAll, describe, expect, inject, test } from "vitest";
import { WITH_WASM } from "../answers.js";
import { testPages } from "../pages.js";
import { createProject, run, scratchFolder, writeFiles } from "../project.js";

/** Prints what pages log, and keeps Firefox off the network. */
const FIREFOX_PREFERENCES = {
  "devtools.console.stdout.content": true,
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
};

let project: string;

beforeAll(async () => {
  project = await createProject([inject("tarball"), "bun@1.5.0", "deno@2.9.6"]);
});

test.each([
  ["bun", "main.mjs"],
  ["bun", "main.cjs"],
  ["deno", "run main.mjs"],
  ["deno", "run --allow-read main.cjs"],
])("%s %s", async (runtime, args) => {
  const offline = { DO_NOT_TRACK: "1", DENO_NO_UPDATE_CHECK: "1" };
  const output = await run(project, join(project, "node_modules/.bin", runtime), args.split(" "), offline);
  expect(JSON.parse(output)).toEqual(WITH_WASM);
});

/** Playwright drives only its own build of Firefox, so the answer is read from the browser's output. */
async function answerInFirefox(url) {
  const profile = scratchFolder();
  const preferences = Object.entries(FIREFOX_PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});`);
  writeFiles(profile, { "user.js": preferences.join("\n") });
  const firefox = spawn(
    process.env.FIREFOX_PATH ?? "firefox-esr",
    ["--headless", "--no-remote", "--profile", profile, url],
    {
      stdio: ["ignore", "pipe", "ignore"],
      timeout: 120_000,
    },
  );
  await once(firefox, "spawn");
  const exited = once(firefox, "exit");
  try {
    for await (const line of createInterface(firefox.stdout)) {
      const logged = /^console\.log: (".*")$/.exec(line);
      if (logged) return JSON.parse(JSON.parse(logged[1]));
    }
    throw new Error("Firefox ended without an answer");
  } finally {
    firefox.kill();
    await exited;
  }
}

describe("Firefox", () => testPages(() => project, answerInFirefox));
