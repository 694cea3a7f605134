// Bundled with no set-up: that it runs in Chromium, how large it is, and what is left out.
import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, inject, test } from "vitest";
import { ENTRY_POINTS } from "../../scripts/entry-points.js";
import { launchChromium } from "../browser/harness.js";
import { WITH_WASM } from "./answers.js";
import { BUNDLER_PACKAGES, BUNDLERS, scriptOf } from "./bundlers.js";
import { answerInChromium, answerOf, testPages } from "./pages.js";
import { bundleIn, createProject, writeFiles } from "./project.js";

/** A tripwire for accidents. Where honest code passes it, raise it. */
const MAX_GZIPPED_BYTES = 80_000;
const SAVED_STATE_RULES = "MIPTAIL-saved-state-";
const PROFILE_RULE = "MIPTAIL-profile";

let project: string;
let browser: Awaited<ReturnType<typeof launchChromium>>;
const visit = (url) => answerInChromium(browser, url);

beforeAll(async () => {
  project = await createProject([inject("tarball"), ...BUNDLER_PACKAGES]);
  writeFiles(project, {
    "device.mjs": 'import { createDevice } from "miptail"; console.log(JSON.stringify(createDevice().engine));',
    "constant.mjs": 'import { VK_FORMAT_R8G8B8A8_UNORM } from "miptail"; console.log(VK_FORMAT_R8G8B8A8_UNORM);',
  });
  browser = await launchChromium();
});
afterAll(() => browser?.close());

describe.each(Object.entries(BUNDLERS))("%s", (name, bundle) => {
  test("its bundle runs in Chromium", async () => {
    const site = await bundle(project, "main.mjs");
    expect(scriptOf(site).includes(SAVED_STATE_RULES), "saved state is in it").toBe(true);
    expect(await answerOf(visit, site)).toEqual(WITH_WASM);
  });

  test(`createDevice takes at most ${MAX_GZIPPED_BYTES} bytes gzipped, with the wasm and without what is unused`, async () => {
    const site = await bundle(project, "device.mjs");
    const script = scriptOf(site);
    const gzippedBytes = gzipSync(script).length;
    console.log(`${name}: createDevice takes ${gzippedBytes} bytes gzipped`);
    expect(script.includes(SAVED_STATE_RULES), "saved state is in it").toBe(false);
    expect(script.includes(PROFILE_RULE), "optionsFromProfile is in it").toBe(false);
    expect(await answerOf(visit, site)).toBe("wasm");
    expect(gzippedBytes).toBeLessThanOrEqual(MAX_GZIPPED_BYTES);
  });

  test("a constant brings none of the library", async () => {
    // Vite adds a polyfill of 700 bytes to every page.
    expect(scriptOf(await bundle(project, "constant.mjs")).length).toBeLessThan(1000);
  });
});

test.each(ENTRY_POINTS)("$specifier bundles for a page, with nothing but its peers", async ({ specifier, name }) => {
  writeFiles(project, { [`all-${name}.mjs`]: `export * from "${specifier}";` });
  const { peerDependencies = {} } = JSON.parse(readFileSync("package.json", "utf8"));
  const external = Object.keys(peerDependencies);
  const script = await bundleIn(project, `all-${name}.mjs`, { minify: true, format: "esm", external });
  console.log(`all of ${specifier}, with what it imports, takes ${gzipSync(script).length} bytes gzipped`);
  expect(script).toContain("export{");
});

describe("Chromium", () => testPages(() => project, visit));
