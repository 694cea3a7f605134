// Plan: on both adapters, a repeating floor is as calm in the distance, as sharp at a slant and as seamless up close
// as the GPU's own mipmapped texture. The same floor without its tail shows that the figure for calm can fail.
import { describe, expect, test } from "vitest";
import { decodePictures, difference, expectFloorFigures } from "./engines/figures.js";
import { APIS, BROWSER, useLab } from "./lab.js";

const run = useLab({}, { page: "test/browser/page/floor.ts" });
const FAR_ROWS = { top: 130, height: 10 };

async function drawFloor(options) {
  const { pictures, settledAfter } = await run((options) => lab.drawFloor(options), options);
  return { ...(await decodePictures(pictures, [BROWSER, ...Object.values(options)].join("-"))), settledAfter };
}

describe.each(APIS)("%s", (api) => {
  test("at 8×, it holds the figures", async () => {
    const floor = await drawFloor({ api, anisotropy: 8 });
    // Mesa's own 16× filter is a blurrier Gaussian, so only SwiftShader's is a standard to meet.
    if (BROWSER === "chromium") expectFloorFigures(floor, floor.settledAfter);
    expectFloorFigures({ ...floor, native: floor.supersampled }, floor.settledAfter);
  });

  test("by default it is native trilinear filtering, and the tail is what keeps it calm", async () => {
    const { virtual, stepped, trilinear } = await drawFloor({ api, anisotropy: 1 });
    expect(difference(virtual, stepped, FAR_ROWS)).toBeLessThanOrEqual(0.5);
    expect(difference(virtual, trilinear, { top: FAR_ROWS.top })).toBeLessThan(1);
    const tailless = await drawFloor({ api, anisotropy: 1, hasTail: false });
    expect(difference(tailless.virtual, tailless.stepped, FAR_ROWS)).toBeGreaterThan(2);
  });
});
