// Random requests, feedback, failures, invalidations, destroys and resets, against a GPU that only applies frames.
import { expect, it, vi } from "vitest";
import { seededRandom } from "../support/random.js";
import { describeCaches, gridsOf, loadAtOnce, nameOf, PlainGpu, settlePromises } from "./support.js";

const TILE_SIZE = 10;

function randomWorld(makeCache, seed) {
  const random = seededRandom(seed);
  const cache = makeCache({ slotCount: 3 + random(16), tileSize: TILE_SIZE, maxLoads: 1 + random(12), onError() {} });
  const world = { random, cache, gpu: new PlainGpu(), textures: [], waiting: [], view: [], isReliable: false };
  world.addTexture = () => {
    const side = () => [1 + random(10), 1 + random(60), 1 + random(210)][random(3)];
    const loadTile = (level, x, y) => {
      const fate = world.isReliable ? 9 : random(10);
      if (fate === 0) throw new Error("no tile");
      const data = loadAtOnce(level, x, y);
      if (fate > 4) return data;
      return new Promise((resolve, reject) => {
        if (fate > 1) world.waiting.push(fate === 2 ? () => reject(new Error("no tile")) : () => resolve(data));
      });
    };
    world.textures.push(world.gpu.add(cache.createTexture({ width: side(), height: side(), loadTile })));
  };
  world.randomTile = () => {
    const texture = world.textures[random(world.textures.length)];
    const grids = gridsOf(texture.width, texture.height, TILE_SIZE);
    const level = random(2) ? 0 : random(grids.length);
    return { texture, level, x: random(grids[level].columns), y: random(grids[level].rows) };
  };
  world.addTexture();
  return world;
}

function disturb(world) {
  const { random, cache, gpu, textures, waiting } = world;
  const action = random(40);
  const { texture, level, x, y } = world.randomTile();
  if (action < 3 && textures.length < 3) world.addTexture();
  else if (action < 5 && textures.length > 1) {
    texture.destroy();
    gpu.remove(textures.splice(textures.indexOf(texture), 1)[0]);
  } else if (action === 5) {
    cache.reset();
    gpu.slots.clear();
    for (const each of textures) gpu.add(each);
  } else if (action === 6) texture.invalidate();
  else if (action < 12) texture.invalidate(level, x, y);
  else if (action < 26) {
    world.view = Array.from({ length: random(25) }, world.randomTile);
    const byRequest = random(world.view.length + 1);
    for (const tile of world.view.slice(0, byRequest)) tile.texture.request(tile.level, tile.x, tile.y);
    const ids = world.view.slice(byRequest).map((tile) => tile.texture.feedbackId(tile.level, tile.x, tile.y));
    cache.addFeedback(Uint32Array.from(ids));
  }
  for (let count = random(waiting.length + 1); count > 0; count--) waiting.splice(random(waiting.length), 1)[0]();
}

const keyOf = (tile) => `${tile.texture.firstFeedbackId}:${nameOf(tile)}`;
const rankOf = ({ texture, level }) => (level === texture.levelCount - 1 ? 99 : level);

function wantedTiles({ view, textures }) {
  const wanted = new Map();
  const roots = textures.map((texture) => ({ texture, level: texture.levelCount - 1, x: 0, y: 0 }));
  for (const { texture, level, x, y } of [...view, ...roots]) {
    for (let up = 0; level + up < texture.levelCount && !texture.isDestroyed; up++) {
      const tile = { texture, level: level + up, x: x >> up, y: y >> up };
      wanted.set(keyOf(tile), tile);
    }
  }
  return wanted;
}

function checkFrame(world, maxUploads) {
  const { cache, gpu } = world;
  const wanted = wantedTiles(world);
  const frame = cache.update({ maxUploads });
  expect(frame.uploads.length).toBeLessThanOrEqual(maxUploads);
  for (const upload of frame.uploads) {
    const old = gpu.slots.get(upload.slot);
    expect(upload.data).toBe(nameOf(upload));
    expect(wanted.has(keyOf(upload)) && upload.slot >= 0 && upload.slot < cache.slotCount).toBe(true);
    if (old && keyOf(old) !== keyOf(upload) && wanted.has(keyOf(old))) expect(rankOf(old)).toBeLessThan(rankOf(upload));
  }
  gpu.apply(frame);
  for (const texture of world.textures) gpu.check(texture);
  expect(cache.getStats()).toMatchObject({ residentTiles: gpu.slots.size, wantedTiles: wanted.size });
  return frame;
}

describeCaches("a cache against a plain model", (makeCache) => {
  it.each([1, 2, 3, 4, 5, 6, 7, 8])(
    "agrees after each frame, then settles on the coarsest tiles: seed %i",
    async (seed) => {
      const world = randomWorld(makeCache, seed);
      for (let frame = 0; frame < 200; frame++) {
        disturb(world);
        await settlePromises();
        vi.advanceTimersByTime(world.random(4000));
        checkFrame(world, world.random(7));
      }
      expect(world.cache.getStats().evictions).toBeGreaterThan(0);
      expect(world.cache.getStats().failures).toBeGreaterThan(0);

      world.isReliable = true;
      for (let frame = 0; frame < 6; frame++) {
        vi.advanceTimersByTime(60_000);
        checkFrame(world, 100);
      }
      expect(checkFrame(world, 100)).toEqual({ uploads: [], indirectionUpdates: [] });
      const wanted = wantedTiles(world);
      const descending = (tiles) => tiles.map(rankOf).sort((a, b) => b - a);
      expect(descending([...world.gpu.slots.values()].filter((tile) => wanted.has(keyOf(tile))))).toEqual(
        descending([...wanted.values()]).slice(0, world.cache.slotCount),
      );
    },
  );

  it.each([
    [2048, 1],
    [1, 2048],
    [2047, 11],
    [131, 133],
  ])("keeps the table of %i by %i tiles, which takes several passes through staging", (columns, rows) => {
    const random = seededRandom(columns);
    const cache = makeCache({ slotCount: 30, tileSize: 2 });
    const gpu = new PlainGpu();
    const texture = gpu.add(cache.createTexture({ width: columns * 2 - 1, height: rows * 2, loadTile: loadAtOnce }));
    for (let frame = 0; frame < 4; frame++) {
      texture.request(0, columns - 1, rows - 1);
      for (let count = 0; count < 3; count++) texture.request(0, random(columns), random(rows));
      gpu.apply(cache.update({ maxUploads: 25 }));
      gpu.check(texture);
    }
    expect(cache.getStats().evictions).toBeGreaterThan(0);
  });
});
