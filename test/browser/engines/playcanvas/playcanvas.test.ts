// Plan: on both APIs, the example's adapter draws what PlayCanvas's own texture does, and loads just the tiles in view.
import { expect, test } from "vitest";
import { decodePictures, difference } from "../figures.js";
import { useEnginePage } from "../site.js";

const run = useEnginePage("test/browser/engines/playcanvas/page.ts");

test.each(["webgl2", "webgpu"])("on %s, a square matches PlayCanvas's own texture", async (deviceType) => {
  const { pictures, loaded, api } = await run("drawSquare", deviceType);
  const { native, virtual } = await decodePictures(pictures, `playcanvas-${deviceType}`);
  expect(api).toBe(deviceType);
  expect(difference(native, virtual)).toBeLessThan(1);
  // The levels have 8², 4², 2² and 1 tiles, of which the left half is in view.
  expect(loaded).toEqual([
    [2, 2 + 1],
    [0, 32 + 8 + 2 + 1],
  ]);
});
