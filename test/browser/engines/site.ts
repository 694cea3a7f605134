// Opens a page of an engine's tests in Chromium, with one of the engine's versions.
import { build } from "esbuild";
import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { launchChromium, openPage, serve } from "../harness.js";

/**
 * For the tests of a `describe` block. `alias` maps a package to the one that holds the version. `run(name, ...rest)`
 * calls an export of `pageFile` in the page. A test fails if the page logs a problem that it has not taken.
 */
export function useEnginePage(pageFile: string, alias: Record<string, string> = {}, files = {}) {
  let [browser, site, opened] = [null, null, null];

  beforeAll(async () => {
    const options = { bundle: true, format: "esm", target: "es2022", write: false, logLevel: "error" } as const;
    const { outputFiles } = await build({ ...options, entryPoints: [pageFile], alias });
    [browser, site] = await Promise.all([launchChromium(), serve({ "/page.js": outputFiles[0].text, ...files })]);
    opened = await openPage(browser, site.url);
  });
  afterEach(() => expect([...new Set(opened.problems.splice(0))]).toEqual([]));
  afterAll(() => Promise.all([browser?.close(), site?.close()]));

  return {
    // As text, since vitest would rewrite the `import` of a function.
    run: (name: string, ...rest: unknown[]) =>
      opened.page.evaluate(`import("/page.js").then((page) => page.${name}(...${JSON.stringify(rest)}))`),
    takeProblems: (): string[] => opened.problems.splice(0),
  };
}
