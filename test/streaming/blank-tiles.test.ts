// Plan: a tile that its source does not have is no failure, is asked for once, takes no slot and shows its ancestor,
// until it is invalidated. That holds for the coarsest tile and for one that was resident too.
import { NO_TILE } from "miptail/streaming";
import { expect, it, vi } from "vitest";
import { describeCaches, nameOf, PlainGpu, settlePromises, squareTexture } from "./support.js";

describeCaches("NO_TILE", (makeCache) => {
  function stage(blankNames, slotCount = 8) {
    const onError = vi.fn();
    const cache = makeCache({ slotCount, onError });
    const [gpu, blanks, asked] = [new PlainGpu(), new Set(blankNames), []];
    const loadTile = (level, x, y) => {
      const name = nameOf({ level, x, y });
      asked.push(name);
      return blanks.has(name) ? NO_TILE : null;
    };
    const texture = gpu.add(squareTexture(cache, 4, loadTile));
    const update = () => gpu.apply(cache.update()).uploads.map(nameOf);
    return { cache, gpu, blanks, asked, texture, update, onError };
  }

  it("settles quietly on the coarser level, while null stays data", () => {
    const { cache, gpu, asked, texture, update, onError } = stage(["0/3/3"]);
    texture.request(0, 3, 3);
    expect(update()).toEqual(["2/0/0", "1/1/1"]);
    const settled = { wantedTiles: 2, missingTiles: 0, residentTiles: 2, pendingLoads: 0, failures: 0, loads: 3 };
    expect(cache.getStats()).toMatchObject(settled);
    vi.advanceTimersByTime(600_000);
    texture.request(0, 3, 3);
    expect(update()).toEqual([]);
    expect(cache.getStats()).toMatchObject(settled);
    expect(asked).toHaveLength(3);
    expect(texture.resolve(0, 3, 3).level).toBe(1);
    expect(onError).not.toHaveBeenCalled();
    gpu.check(texture);
  });

  it("may come from a promise", async () => {
    const cache = makeCache({ slotCount: 2 });
    squareTexture(cache, 1, async () => NO_TILE);
    cache.update();
    await settlePromises();
    expect(cache.update().uploads).toEqual([]);
    expect(cache.getStats()).toMatchObject({ missingTiles: 0, pendingLoads: 0, loads: 1 });
  });

  it.each([[["1/1/1"]], [["2/0/0"]], [["2/0/0", "1/1/1"]]])("loads what lies under %j, in the slots saved", (names) => {
    const { cache, gpu, texture, update } = stage(names, 3 - names.length);
    texture.request(0, 3, 3);
    expect([1, 2, 3].flatMap(update)).toEqual(["2/0/0", "1/1/1", "0/3/3"].filter((name) => !names.includes(name)));
    expect(cache.getStats().missingTiles).toBe(0);
    gpu.check(texture);
  });

  it.each(["0/3/3", "1/1/1", "2/0/0"])("%s goes and comes back with invalidate, in a view that stands", (name) => {
    const { cache, gpu, blanks, texture, update } = stage([]);
    const tile = name.split("/").map(Number);
    texture.request(0, 3, 3);
    update();
    for (const named of [tile, []]) {
      gpu.slots.delete(texture.resolve(...tile).slot);
      blanks.add(name);
      texture.invalidate(...named);
      expect([1, 2, 3].flatMap(update)).not.toContain(name);
      expect(cache.getStats()).toMatchObject({ residentTiles: 2, missingTiles: 0, evictions: 0 });
      gpu.check(texture);
      blanks.clear();
      texture.invalidate(...named);
      expect(update()).toContain(name);
      expect(cache.getStats()).toMatchObject({ residentTiles: 3, missingTiles: 0, wantedTiles: 3 });
      gpu.check(texture);
    }
  });

  it("is remembered through a reset", () => {
    const { cache, asked, texture, update } = stage(["2/0/0", "0/3/3"]);
    texture.request(0, 3, 3);
    update();
    cache.reset();
    asked.length = 0;
    expect(update()).toEqual(["1/1/1"]);
    expect(asked).toEqual(["1/1/1"]);
  });
});
