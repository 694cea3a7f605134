import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { bundle, launchChromium, openPage, serve } from "./harness.js";

export const APIS = ["webgl2", "webgpu"];

/** The most that any channel of any pixel may differ from the CPU's, out of 255. GPUs filter in fixed point. */
export const TOLERANCE = 3;

/**
 * Opens `page/lab.ts` for a test file, and fails any test in which the browser reports a GPU error.
 * Gives `run(script, argument)`, which runs in the page. Tests may add to `files`, which the page can fetch.
 */
export function useLab(files = {}) {
  let browser = null;
  let site = null;
  let tab = null;
  beforeAll(async () => {
    files["/page.js"] = await bundle("test/browser/page/lab.ts");
    [browser, site] = await Promise.all([launchChromium(), serve(files)]);
    tab = await openPage(browser, site.url);
  });
  afterEach(() => {
    const problems = tab.problems.splice(0).filter((text) => !text.includes("CONTEXT_LOST_WEBGL"));
    expect(problems).toEqual([]);
  });
  afterAll(() => Promise.all([browser?.close(), site?.close()]));
  return (script, argument) => tab.page.evaluate(script, argument);
}
