// Plan: on both APIs, each engine's example shows a lit globe in its texture's colours, and streams finer tiles as the
// camera nears. With an entry point it has a paved floor too, and takes at most ten lines of miptail.
import { readFileSync } from "node:fs";
import sharp from "sharp";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { bundle, launchChromium, openPage, serve } from "../harness.js";

const [WIDTH, HEIGHT] = [160, 120];

/** Waits until the cache has uploaded that much and missed nothing for five frames, then gives its figures. */
function settle(page, leastUploads) {
  return page.evaluate(async (leastUploads) => {
    const cache = example.vt ?? example.cache;
    for (let calm = 0; calm < 5; ) {
      await new Promise(requestAnimationFrame);
      const { missingTiles, uploads } = cache.getStats();
      calm = missingTiles === 0 && uploads >= leastUploads ? calm + 1 : 0;
    }
    return cache.getStats();
  }, leastUploads);
}

describe.each(["three", "babylon", "playcanvas"])("examples/%s", (name) => {
  const hasEntryPoint = name !== "playcanvas";
  let [browser, site] = [null, null];

  beforeAll(async () => {
    const files = {
      "/index.html": readFileSync(`examples/${name}/index.html`),
      "/main.js": await bundle(`examples/${name}/main.ts`),
    };
    [browser, site] = await Promise.all([launchChromium(), serve(files)]);
  });
  afterAll(() => Promise.all([browser?.close(), site?.close()]));

  if (hasEntryPoint) {
    test("it takes at most ten lines of miptail", () => {
      const lines = readFileSync(`examples/${name}/main.ts`, "utf8").split("\n");
      const own = lines.filter((line) => /\bvt\b|"miptail/.test(line));
      expect(own.length).toBeGreaterThanOrEqual(4);
      expect(own.length).toBeLessThanOrEqual(10);
    });
  }

  test.each(["", "?webgpu"])("it renders at /%s", async (query) => {
    const { page, problems } = await openPage(browser, site.url + query, { width: WIDTH, height: HEIGHT });
    await page.evaluate('import("/main.js").then((module) => { globalThis.example = module; })');

    // Each texture loads its coarsest tile without feedback.
    const far = await settle(page, 3);
    const png = await page.screenshot({ style: "p { display: none }" });
    const pixels = await sharp(png).removeAlpha().raw().toBuffer();
    const colorAt = (x, y) => [...pixels.subarray((y * WIDTH + x) * 3, (y * WIDTH + x + 1) * 3)];
    const strongestChannelAt = (x, y) => colorAt(x, y).indexOf(Math.max(...colorAt(x, y)));
    expect(colorAt(2, 2)).toEqual([0xa9, 0xc4, 0xdd]);
    // The globe's hue grows with its rows: on this side it is green in the north and blue in the south.
    expect([strongestChannelAt(70, 36), strongestChannelAt(70, 80)]).toEqual([1, 2]);
    if (hasEntryPoint) {
      // The stones are reddish, and differ in shade.
      const reds = Array.from({ length: 40 }, (_, x) => colorAt(x, HEIGHT - 3)[0]);
      expect(strongestChannelAt(10, HEIGHT - 3)).toBe(0);
      expect(Math.max(...reds) - Math.min(...reds)).toBeGreaterThan(10);
    }

    await page.evaluate(() => {
      const zoomIn = { deltaY: -200, cancelable: true, bubbles: true };
      for (let turn = 0; turn < 60; turn++)
        document.querySelector("canvas").dispatchEvent(new WheelEvent("wheel", zoomIn));
    });
    // From the globe's 12 levels, the far view needed only the coarsest three.
    await settle(page, far.uploads + 8);
    // A load that a software GPU has held up for that long is tried again.
    expect(problems.filter((text) => !text.includes("TimeoutError"))).toEqual([]);
    await page.close();
  });
});
