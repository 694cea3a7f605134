// The pages that each browser must run. A page logs its answer as one line of JSON.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { serve } from "../browser/harness.js";
import { WITH_WASM, withoutWasm } from "./answers.js";
import { bundleIn } from "./project.js";

/** Rejects if the page throws before it answers. */
export async function answerInChromium(browser, url) {
  const page = await browser.newPage();
  const answer = new Promise((resolve, reject) => {
    page.on("pageerror", reject);
    page.on("console", (message) => message.type() === "log" && resolve(JSON.parse(message.text())));
  });
  return (await Promise.all([answer, page.goto(url)]).finally(() => page.close()))[0];
}

export async function answerOf(visit, files, headers = {}) {
  const site = await serve(files, headers);
  return visit(site.url).finally(() => site.close());
}

/** The files of a folder, as `serve` takes them. */
export function filesIn(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const paths = files.map((entry) => join(entry.parentPath, entry.name));
  return Object.fromEntries(paths.map((path) => [path.slice(folder.length), readFileSync(path)]));
}

const POLICIES = [
  ["no policy", undefined, WITH_WASM],
  ["a policy that allows wasm but no eval", "script-src 'self' 'wasm-unsafe-eval'", WITH_WASM],
  ["a policy that forbids wasm", "script-src 'self'", withoutWasm(/Content Security Policy|CSP/i)],
];

/** `visit(url)` resolves to the answer of a page. */
export function testPages(getProject, visit) {
  for (const [place, page] of [
    ["a page", "main.mjs"],
    ["a worker", "start-worker.mjs"],
  ]) {
    test.each(POLICIES)(`${place} under %s`, async (_title, policy, expected) => {
      const files = {
        "/page.js": await bundleIn(getProject(), page),
        "/worker.js": await bundleIn(getProject(), "worker.mjs"),
      };
      expect(await answerOf(visit, files, policy && { "content-security-policy": policy })).toEqual(expected);
    });
  }
}
