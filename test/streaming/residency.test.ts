// Which tiles get slots, and what a frame reports: order, pinning, eviction, rectangles, invalidation and destruction.
import { expect, it } from "vitest";
import { seededRandom } from "../support/random.js";
import { describeCaches, loadAtOnce, nameOf, PlainGpu, squareTexture } from "./support.js";

const NOTHING = { uploads: [], indirectionUpdates: [] };
const uploadsOf = (cache, options?) => cache.update(options).uploads.map(nameOf);

describeCaches("residency", (makeCache) => {
  it("rounds levels up, and ends with one tile", () => {
    const cache = makeCache({ slotCount: 4 });
    const texture = cache.createTexture({ width: 513, height: 3, loadTile: loadAtOnce });
    expect([cache.tileSize, cache.border, texture.levelCount]).toEqual([128, 4, 4]);
    expect(texture.levels).toEqual([
      { width: 513, height: 3, columns: 5, rows: 1, firstTile: 0 },
      { width: 257, height: 2, columns: 3, rows: 1, firstTile: 5 },
      { width: 129, height: 1, columns: 2, rows: 1, firstTile: 8 },
      { width: 65, height: 1, columns: 1, rows: 1, firstTile: 10 },
    ]);
    expect(texture.feedbackId(1, 2, 0)).toBe(texture.firstFeedbackId + 7);
  });

  it("loads coarse before fine within the budget, and then uploads nothing", () => {
    const cache = makeCache({ slotCount: 8 });
    const texture = squareTexture(cache, 8);
    texture.request(0, 7, 2);
    expect(texture.resolve(0, 7, 2)).toBeNull();
    expect(uploadsOf(cache, { maxUploads: 3 })).toEqual(["3/0/0", "2/1/0", "1/3/1"]);
    expect(texture.resolve(0, 7, 2)).toEqual({ slot: 2, level: 1 });
    expect(cache.getStats()).toMatchObject({ loads: 3, wantedTiles: 4, missingTiles: 1 });
    expect(uploadsOf(cache, { maxUploads: 0 })).toEqual([]);
    expect(uploadsOf(cache)).toEqual(["0/7/2"]);
    texture.request(0, 7, 2);
    expect(cache.update()).toEqual(NOTHING);
    expect(cache.getStats()).toEqual({
      ...{ wantedTiles: 4, missingTiles: 0, residentTiles: 4, pendingLoads: 0 },
      ...{ hits: 10, misses: 6, loads: 4, uploads: 4, evictions: 0, aborts: 0, failures: 0 },
    });
  });

  it("stops uploading for a still view that needs 70 tiles in an atlas of 8, in whatever order they come", () => {
    const cache = makeCache({ slotCount: 8 });
    const texture = squareTexture(cache, 16);
    const counts = Array.from({ length: 30 }, (_, frame) => {
      for (let index = 0; index < 70; index++) {
        const tile = (index + frame * 13) % 70;
        texture.request(0, tile % 10, Math.floor(tile / 10));
      }
      return cache.update({ maxUploads: 3 }).uploads.length;
    });
    expect(counts).toEqual([3, 3, 2, ...new Array(27).fill(0)]);
    expect(cache.getStats()).toMatchObject({ loads: 8, evictions: 0 });
    for (let tile = 0; tile < 70; tile++)
      expect([2, 3]).toContain(texture.resolve(0, tile % 10, (tile / 10) | 0).level);
  });

  it("evicts the tile that was wanted longest ago, and a child before its parent", () => {
    const cache = makeCache({ slotCount: 5 });
    const texture = squareTexture(cache, 4);
    for (const [level, x, y] of [
      [0, 0, 0],
      [0, 2, 0],
      [1, 0, 1],
    ]) {
      texture.request(level, x, y);
      cache.update();
    }
    expect([texture.resolve(0, 0, 0).level, texture.resolve(0, 2, 0).level]).toEqual([1, 0]);
    texture.request(1, 1, 1);
    cache.update();
    expect([texture.resolve(0, 0, 0).level, texture.resolve(0, 2, 0).level]).toEqual([2, 0]);
  });

  it("gives each texture's last level a slot that nothing takes", () => {
    const cache = makeCache({ slotCount: 3 });
    const large = squareTexture(cache, 64);
    large.request(0, 0, 0);
    cache.update();
    const small = [squareTexture(cache, 1), squareTexture(cache, 2)];
    expect(uploadsOf(cache)).toEqual(["0/0/0", "1/0/0"]);
    large.request(0, 63, 63);
    expect(cache.update()).toEqual(NOTHING);
    expect([large, ...small].map((texture) => texture.resolve(0, 0, 0).level)).toEqual([6, 0, 1]);
  });

  it("reports only what a tile covers, and nested changes once", () => {
    const cache = makeCache({ slotCount: 8 });
    const texture = cache.createTexture({ width: 15 * 128, height: 16 * 128, loadTile: loadAtOnce });
    texture.request(3, 1, 0);
    cache.update();
    texture.request(0, 14, 4);
    const updates = cache.update().indirectionUpdates;
    expect(updates.map((update) => `${nameOf(update)} ${update.width}x${update.height}`)).toEqual([
      "2/3/1 1x1",
      "1/6/2 2x2",
      "0/12/4 3x4",
    ]);
    expect([...updates[1].data]).toEqual([0x03000002, 0x02000003, 0x03000002, 0x03000002]);
  });

  it("reaches the far corner of the largest texture", () => {
    const cache = makeCache({ slotCount: 12 });
    const texture = squareTexture(cache, 2048);
    texture.request(0, 2047, 2047);
    const { data } = cache.update().indirectionUpdates.at(-1);
    expect(texture.resolve(0, 2047, 2047)).toEqual({ slot: 11, level: 0 });
    expect([data.length, data[0], data.at(-1)]).toEqual([2048 * 2048, 0x0c000000, 0x0100000b]);
  });

  it("loads an invalidated tile into the same slot, once it is wanted", () => {
    const cache = makeCache({ slotCount: 3 });
    const texture = squareTexture(cache, 2);
    texture.request(0, 0, 0);
    texture.request(0, 1, 0);
    cache.update();
    texture.invalidate(0, 1, 0);
    expect(texture.resolve(0, 1, 0)).toEqual({ slot: 2, level: 0 });
    expect(cache.update()).toMatchObject({ uploads: [{ level: 0, x: 1, slot: 2 }], indirectionUpdates: [] });
    texture.invalidate();
    cache.addFeedback(new Uint32Array(0));
    expect(uploadsOf(cache)).toEqual(["1/0/0"]);
    texture.request(0, 0, 0);
    expect(uploadsOf(cache)).toEqual(["0/0/0"]);
    expect(cache.update()).toEqual(NOTHING);
  });

  it("frees a destroyed texture's slots, and ignores feedback that still names it", () => {
    const cache = makeCache({ slotCount: 4 });
    const old = squareTexture(cache, 8);
    const late = Uint32Array.of(old.feedbackId(0, 3, 3));
    cache.addFeedback(late);
    cache.update();
    old.destroy();
    old.destroy();
    const gpu = new PlainGpu();
    const next = gpu.add(squareTexture(cache, 8));
    cache.addFeedback(late);
    expect(gpu.apply(cache.update()).uploads.map(nameOf)).toEqual(["3/0/0"]);
    gpu.check(next);
    expect(cache.getStats()).toMatchObject({ residentTiles: 1, evictions: 0 });
  });

  it("loads the view again after a reset", () => {
    const cache = makeCache({ slotCount: 4 });
    const texture = squareTexture(cache, 4);
    texture.request(0, 3, 3);
    cache.update();
    cache.reset();
    expect(texture.resolve(0, 3, 3)).toBeNull();
    expect(uploadsOf(cache)).toEqual(["2/0/0", "1/1/1", "0/3/3"]);
  });

  it.each([1, 3, 15, 16, 17, 8191, 8192, 8193, 32_400])("finds exactly the tiles in %i feedback ids", (length) => {
    const random = seededRandom(length);
    const cache = makeCache({ slotCount: 30_000 });
    const texture = squareTexture(cache, 128);
    const expected = new Set(["7/0/0"]);
    const ids = new Uint32Array(length + 2).fill(texture.feedbackId(0, 127, 127)).subarray(1, -1);
    for (let at = 0; at < length; ) {
      const [x, y, run] = [random(127), random(128), at === length - 1 ? 1 : Math.min(1 + random(9), length - 1 - at)];
      const isTile = random(4) > 0 || at === length - 1;
      const other = [0, 2 ** 32 - 1, 2 ** 31, texture.feedbackId(7, 0, 0) + 1][random(4)];
      ids.fill(isTile ? texture.feedbackId(0, x, y) : other, at, at + run);
      for (let level = 0; level < 7 && isTile; level++) expected.add(`${level}/${x >> level}/${y >> level}`);
      at += run;
    }
    const before = ids.slice();
    cache.addFeedback(ids);
    expect(uploadsOf(cache, { maxUploads: Number.POSITIVE_INFINITY }).sort().join()).toBe([...expected].sort().join());
    expect(ids.join()).toBe(before.join());
    cache.addFeedback(ids);
    cache.update();
    expect(cache.getStats().wantedTiles).toBe(expected.size);
  });
});
