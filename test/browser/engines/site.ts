// Opens a page of an engine's tests in Chromium, with one of the engine's versions.
import { setTimeout as sleep } from "node:timers/promises";
import { build } from "esbuild";
import { afterAll, beforeAll, expect } from "vitest";
import { launchChromium, openPage, serve } from "../harness.js";

/** What the browser and the engines say when a test takes their context away. */
const ABOUT_A_LOSS = /context.(lost|successfully restored)/i;

/**
 * For the tests of a `describe` block. `alias` maps a package to the one that holds the version. It gives
 * `run(name, ...rest)`, which calls an export of `pageFile` in the page, and rejects if the page logs a problem.
 */
export function useEnginePage(pageFile: string, alias: Record<string, string> = {}) {
  let [browser, site, opened] = [null, null, null];

  beforeAll(async () => {
    const options = { bundle: true, format: "esm", target: "es2022", write: false, logLevel: "error" } as const;
    const { outputFiles } = await build({ ...options, entryPoints: [pageFile], alias });
    [browser, site] = await Promise.all([launchChromium(), serve({ "/page.js": outputFiles[0].text })]);
  });
  afterAll(() => Promise.all([browser?.close(), site?.close()]));

  return async (name: string, ...rest: unknown[]) => {
    opened ??= await openPage(browser, site.url);
    const { page, problems } = opened;
    const faults = () => problems.filter((text) => !ABOUT_A_LOSS.test(text));
    // As text, since vitest would rewrite the `import` of a function.
    const call = page.evaluate(`import("/page.js").then((page) => page.${name}(...${JSON.stringify(rest)}))`);
    const hasEnded = Promise.allSettled([call]).then(() => true);
    // An engine waits for ever for a shader that has failed to compile.
    while (!(await Promise.race([hasEnded, sleep(1000, false)])) && faults().length === 0);
    if (faults().length > 0) {
      opened = null;
      await page.close();
    }
    expect([...new Set(faults())]).toEqual([]);
    return call;
  };
}
