import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { bundle, launchChromium, openPage, serve } from "./harness.js";
import { openRemoteTab } from "./other-browsers/remote-tab.js";

const APIS_BY_BROWSER = { chromium: ["webgl2", "webgpu"], firefox: ["webgl2", "webgpu"], webkit: ["webgl2"] };

export const BROWSER = process.env.MIPTAIL_BROWSER ?? "chromium";
export const APIS = APIS_BY_BROWSER[BROWSER];
if (!APIS) throw new Error(`MIPTAIL_BROWSER is ${BROWSER}, but it must be one of ${Object.keys(APIS_BY_BROWSER)}`);

/** The most that any channel of any pixel may differ from the CPU's, out of 255. GPUs filter in fixed point. */
export const TOLERANCE = 3;

async function openChromiumTab(files) {
  const [browser, site] = await Promise.all([launchChromium(), serve(files)]);
  const { page, problems } = await openPage(browser, site.url);
  return {
    problems,
    evaluate: (script, argument) => page.evaluate(script, argument),
    close: () => Promise.all([browser.close(), site.close()]),
  };
}

/**
 * Opens `page` in `BROWSER` for a test file or a suite, and fails any test in which the browser reports an error.
 * Gives `run(script, argument)`, which runs in the page. Tests may add to `files`, which the page can fetch.
 * `expectedProblems` matches the errors that tests cause on purpose, such as Chromium's note of a 404.
 */
export function useLab(
  files = {},
  { page = "test/browser/page/lab.ts", firefoxPrefs = {}, expectedProblems = null } = {},
) {
  let tab = null;
  beforeAll(async () => {
    files["/page.js"] = await bundle(page);
    tab = await (BROWSER === "chromium" ? openChromiumTab(files) : openRemoteTab(BROWSER, files, firefoxPrefs));
  });
  afterEach(() => {
    const isExpected = (text) => text.includes("CONTEXT_LOST_WEBGL") || expectedProblems?.test(text);
    expect(tab.problems.splice(0).filter((text) => !isExpected(text))).toEqual([]);
  });
  afterAll(() => tab?.close());
  return (script, argument) => tab.evaluate(script, argument);
}
