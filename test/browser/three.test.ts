// Plan: the three.js example shows a lit globe in the texture's colours, streams finer tiles as the camera nears,
// and shows the same picture after its context was lost.
import { readFileSync } from "node:fs";
import sharp from "sharp";
import { afterAll, beforeAll, expect, test } from "vitest";
import { bundle, launchChromium, openPage, serve } from "./harness.js";
import { TOLERANCE } from "./lab.js";
import { largestError } from "./reference.js";

const [WIDTH, HEIGHT] = [320, 240];
let browser = null;
let site = null;

beforeAll(async () => {
  const files = {
    "/index.html": readFileSync("examples/three/index.html"),
    "/main.js": await bundle("examples/three/main.ts"),
  };
  [browser, site] = await Promise.all([launchChromium(), serve(files)]);
});
afterAll(() => Promise.all([browser?.close(), site?.close()]));

/** Waits until the cache has uploaded that much, and missed nothing for ten frames, then gives its figures and the picture. */
async function settle(page, leastUploads) {
  const stats = await page.evaluate(async (leastUploads) => {
    for (let calm = 0; calm < 10; ) {
      await new Promise(requestAnimationFrame);
      const { missingTiles, uploads } = example.cache.getStats();
      calm = missingTiles === 0 && uploads >= leastUploads ? calm + 1 : 0;
    }
    return example.cache.getStats();
  }, leastUploads);
  const png = await page.screenshot({ style: "p { display: none }" });
  return { stats, pixels: await sharp(png).removeAlpha().raw().toBuffer() };
}

const colorAt = (pixels, x, y) => [...pixels.subarray((y * WIDTH + x) * 3, (y * WIDTH + x + 1) * 3)];

function patchOf(pixels, left, top, side) {
  return Array.from({ length: side * side }, (_, index) =>
    colorAt(pixels, left + (index % side), top + Math.floor(index / side)),
  );
}

const brightness = (colors) => colors.flat().reduce((sum, value) => sum + value, 0) / colors.length / 3;

test("the three.js example renders", async () => {
  const { page, problems } = await openPage(browser, site.url, { width: WIDTH, height: HEIGHT });
  await page.evaluate('import("/main.js").then((module) => { globalThis.example = module; })');

  const far = await settle(page, 4);
  expect(colorAt(far.pixels, 2, 2)).toEqual([0, 0, 0]);
  // The sun is at the upper left.
  expect(brightness(patchOf(far.pixels, 95, 60, 30))).toBeGreaterThan(
    2 * brightness(patchOf(far.pixels, 205, 160, 20)),
  );
  // The texture's hue grows with its rows: on this side it is green in the north and blue in the south.
  const strongestChannelAt = (y) => {
    const color = colorAt(far.pixels, 130, y);
    return color.indexOf(Math.max(...color));
  };
  expect([55, 185].map(strongestChannelAt)).toEqual([1, 2]);

  await page.evaluate(async () => {
    const canvas = document.querySelector("canvas");
    const loser = canvas.getContext("webgl2").getExtension("WEBGL_lose_context");
    const next = (name) => new Promise((resolve) => canvas.addEventListener(name, resolve, { once: true }));
    loser.loseContext();
    await next("webglcontextlost");
    // The event has to end before a context may be restored.
    await new Promise((resolve) => setTimeout(resolve));
    loser.restoreContext();
    await next("webglcontextrestored");
  });
  const restored = await settle(page, 2 * far.stats.uploads);
  expect(largestError(restored.pixels, [...far.pixels])).toBeLessThanOrEqual(TOLERANCE);

  await page.evaluate(() => {
    const zoomIn = { deltaY: -200, cancelable: true };
    for (let turn = 0; turn < 40; turn++)
      document.querySelector("canvas").dispatchEvent(new WheelEvent("wheel", zoomIn));
  });
  const near = await settle(page, restored.stats.uploads + 1);
  // Close to the surface the view is at level 0, so it wants a tile on each of the 12 levels.
  expect(near.stats.wantedTiles).toBeGreaterThanOrEqual(12);
  expect(near.stats.uploads - restored.stats.uploads).toBeGreaterThanOrEqual(8);
  expect(near.stats.failures).toBe(0);
  expect(problems.filter((text) => !text.includes("CONTEXT_LOST_WEBGL"))).toEqual([]);
});
