// Bundled with no set-up: that it runs in Chromium, how large it is, and what is left out.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, inject, test } from "vitest";
import { launchChromium } from "../browser/harness.js";
import { WITH_WASM } from "./answers.js";
import { answerInChromium, answerOf, filesIn, testPages } from "./pages.js";
import { bundleIn, createProject, run, writeFiles } from "./project.js";

const MAX_GZIPPED_BYTES = 80_000;
const SAVED_STATE_RULES = "MIPTAIL-saved-state-";

let project: string;
let browser: Awaited<ReturnType<typeof launchChromium>>;
const visit = (url) => answerInChromium(browser, url);

beforeAll(async () => {
  project = await createProject([inject("tarball"), "vite@8.4.4", "webpack@5.114.1"]);
  writeFiles(project, {
    "device.mjs": 'import { createDevice } from "miptail"; console.log(JSON.stringify(createDevice().engine));',
    "constant.mjs": 'import { VK_FORMAT_R8G8B8A8_UNORM } from "miptail"; console.log(VK_FORMAT_R8G8B8A8_UNORM);',
  });
  browser = await launchChromium();
});
afterAll(() => browser?.close());

/** Each makes a minified site of a file of the project. */
const BUNDLERS = {
  esbuild: async (file) => ({ "/page.js": await bundleIn(project, file, { minify: true }) }),
  async Vite(file) {
    writeFiles(project, { "index.html": `<script type="module" src="/${file}"></script>` });
    await run(project, join(project, "node_modules/.bin/vite"), ["build"]);
    return filesIn(join(project, "dist"));
  },
  async webpack(file) {
    expect(await run(project, process.execPath, ["run-webpack.cjs", `./${file}`])).toBe("");
    return { "/page.js": readFileSync(join(project, "dist/main.js")) };
  },
};

function scriptOf(site) {
  const scripts = Object.keys(site).filter((path) => path !== "/index.html");
  expect(scripts).toHaveLength(1);
  return site[scripts[0]].toString();
}

describe.each(Object.entries(BUNDLERS))("%s", (name, bundle) => {
  test("its bundle runs in Chromium", async () => {
    const site = await bundle("main.mjs");
    expect(scriptOf(site).includes(SAVED_STATE_RULES), "saved state is in it").toBe(true);
    expect(await answerOf(visit, site)).toEqual(WITH_WASM);
  });

  test(`createDevice takes at most ${MAX_GZIPPED_BYTES} bytes gzipped, with the wasm and without what is unused`, async () => {
    const site = await bundle("device.mjs");
    const script = scriptOf(site);
    const gzippedBytes = gzipSync(script).length;
    console.log(`${name}: createDevice takes ${gzippedBytes} bytes gzipped`);
    expect(script.includes(SAVED_STATE_RULES), "saved state is in it").toBe(false);
    expect(await answerOf(visit, site)).toBe("wasm");
    expect(gzippedBytes).toBeLessThanOrEqual(MAX_GZIPPED_BYTES);
  });

  test("a constant brings none of the library", async () => {
    // Vite adds a polyfill of 700 bytes to every page.
    expect(scriptOf(await bundle("constant.mjs")).length).toBeLessThan(1000);
  });
});

describe("Chromium", () => testPages(() => project, visit));
