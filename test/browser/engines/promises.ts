// The tests that every engine passes. Its page draws the scenes, with its own textures and with virtual ones.
import { expect, test } from "vitest";
import { difference, expectFloorFigures } from "./figures.js";

/** `lacking` names the squares of the gallery that this version of the engine cannot draw. */
export function testCommonPromises(run, kind, decode, lacking = []) {
  test("a lit floor with three repeating maps matches the engine's own textures", async () => {
    const { pictures, settledAfter } = await run("drawFloor", kind);
    expectFloorFigures(await decode(pictures, "floor"), settledAfter);
  });

  test("what real scenes have matches the engine's own textures", async () => {
    const { pictures, squares, hiddenLevel } = await run("drawGallery", kind);
    const { native, virtual } = await decode(pictures, "gallery");
    const differences = squares
      .filter(({ name }) => !lacking.includes(name))
      .map((square) => [square.name, difference(native, virtual, square)]);
    expect(differences.filter(([, amount]) => amount > 1)).toEqual([]);
    // 128 texels in tiles of 16: level 3 is one tile, which every texture loads.
    expect(hiddenLevel).toBe(3);
  });

  test("200 textures settle, with one feedback pass a frame", async () => {
    const { pictures, settledAfter, passCount, stats } = await run("drawCrowd", kind);
    const { native, virtual } = await decode(pictures, "crowd");
    if (process.env.MIPTAIL_PICTURES) console.log({ settledAfter });
    expect(difference(native, virtual)).toBeLessThan(1);
    expect(passCount).toBe(1);
    expect(stats).toMatchObject({ residentTiles: 200 * 5, uploads: 200 * 5, missingTiles: 0 });
    // 16 uploads a frame would take 63.
    expect(settledAfter).toBeLessThanOrEqual(150);
  });

  test("it follows a resize and a lost context", async () => {
    const { pictures, levels } = await run("resizeAndLose", kind);
    const { native, ...others } = await decode(pictures, "resize");
    expect(levels[0]).toBeGreaterThan(0);
    expect(levels[1]).toBe(0);
    for (const picture of Object.values(others)) expect(difference(native, picture)).toBeLessThan(1);
  });

  test("compressed maps and those of fewer channels are drawn, and can be invalidated", async () => {
    const { native, virtual, changedNative, changed } = await decode(await run("drawFormats", kind), "formats");
    expect(difference(native, virtual)).toBeLessThan(1);
    expect(difference(changedNative, changed)).toBeLessThan(1);
  });
}

export const unsupported = (text) => expect.stringContaining(`MIPTAIL-unsupported-by-engine: ${text}`);
