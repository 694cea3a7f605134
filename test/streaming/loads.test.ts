// Loads that take time: budgets, aborts, failures, timeouts, and user code that calls back into the cache.
import { expect, it, vi } from "vitest";
import { IdSet } from "../../src/streaming/id-set.js";
import { describeCaches, loadAtOnce, manualLoader, nameOf, settlePromises, squareTexture } from "./support.js";

describeCaches("loads", (makeCache) => {
  it("keeps to maxLoads, and passes data through untouched", async () => {
    const cache = makeCache({ slotCount: 8, maxLoads: 2 });
    const loader = manualLoader();
    squareTexture(cache, 8, loader.loadTile).request(0, 0, 0);
    cache.update();
    cache.update();
    expect(loader.names()).toEqual(["3/0/0", "2/0/0"]);
    const data = {};
    loader.calls[0].resolve(data);
    await settlePromises();
    expect(cache.update().uploads[0].data).toBe(data);
    expect(loader.names()).toEqual(["3/0/0", "2/0/0", "1/0/0"]);
    expect(loader.calls.map(({ signal }) => signal.aborted)).toEqual([false, false, false]);
  });

  it("stops loading while finished loads pile up", async () => {
    const cache = makeCache({ slotCount: 50, maxLoads: 3 });
    squareTexture(cache, 64, async () => 0).request(0, 0, 0);
    for (let frame = 0; frame < 5; frame++) {
      cache.update({ maxUploads: 0 });
      await settlePromises();
    }
    expect(cache.getStats()).toMatchObject({ loads: 3, pendingLoads: 3 });
  });

  it("aborts what is no longer wanted, and ignores what comes of it", async () => {
    const onError = vi.fn();
    const cache = makeCache({ slotCount: 8, onError });
    const loader = manualLoader();
    const texture = squareTexture(cache, 4, loader.loadTile);
    texture.request(0, 0, 0);
    cache.update();
    texture.request(1, 1, 1);
    cache.update();
    expect(loader.calls.filter(({ signal }) => signal.aborted).map(({ name }) => name)).toEqual(["1/0/0", "0/0/0"]);
    loader.calls[1].resolve("late");
    loader.calls[2].reject(loader.calls[2].signal.reason);
    await settlePromises();
    texture.request(0, 0, 0);
    expect(cache.update().uploads).toEqual([]);
    expect(onError).not.toHaveBeenCalled();
    expect(cache.getStats()).toMatchObject({ aborts: 3, failures: 0 });
  });

  it.each([
    ["invalidate", (texture) => texture.invalidate()],
    ["invalidate of the tile", (texture) => texture.invalidate(0, 0, 0)],
    ["reset", (texture) => texture.cache.reset()],
    ["destroy", (texture) => texture.destroy()],
  ])("drops a load that was in flight at %s", async (_, act) => {
    const cache = makeCache({ slotCount: 1 });
    const loader = manualLoader();
    const texture = squareTexture(cache, 1, loader.loadTile);
    cache.update();
    act(texture);
    expect(loader.calls[0].signal.aborted).toBe(true);
    loader.calls[0].resolve("old");
    await settlePromises();
    expect(cache.update().uploads).toEqual([]);
    expect(loader.calls).toHaveLength(texture.isDestroyed ? 1 : 2);
  });

  it("aborts every load when the cache is destroyed", () => {
    const cache = makeCache({ slotCount: 4 });
    const loader = manualLoader();
    squareTexture(cache, 2, loader.loadTile).request(0, 0, 0);
    cache.update();
    cache.destroy();
    expect(loader.calls.map(({ signal }) => signal.aborted)).toEqual([true, true]);
  });

  const error = new Error("no tile");
  const failures = {
    throws() {
      throw error;
    },
    rejects: () => Promise.reject(error),
  };

  it.each(["throws", "rejects"])("reports a load that %s, backs off, and loads its child meanwhile", async (kind) => {
    const onError = vi.fn();
    const cache = makeCache({ slotCount: 4, retryDelayMs: 100, onError });
    const triesMs = [];
    const startMs = performance.now();
    const texture = squareTexture(cache, 4, (level) => {
      return level === 1 && triesMs.push(performance.now() - startMs) < 5 ? failures[kind]() : 0;
    });
    texture.request(0, 3, 0);
    for (let frame = 0; frame < 40; frame++) {
      cache.update();
      expect(texture.resolve(0, 3, 0).level).toBe(0);
      await settlePromises();
      vi.advanceTimersByTime(50);
    }
    expect(triesMs).toEqual([0, 100, 300, 700, 1500]);
    expect(onError.mock.calls).toEqual(new Array(4).fill([error, { texture, level: 1, x: 1, y: 0 }]));
    expect(texture.resolve(0, 2, 0).level).toBe(1);
  });

  it("times out loads that never end, and keeps their retries from using up the budget", async () => {
    const onError = vi.fn();
    const cache = makeCache({ slotCount: 20, maxLoads: 4, loadTimeoutMs: 1000, retryDelayMs: 0, onError });
    const hanging = manualLoader();
    const texture = squareTexture(cache, 4, (level, ...rest) => (level === 1 ? hanging.loadTile(level, ...rest) : 0));
    for (const corner of [0, 1, 2, 3]) texture.request(0, (corner & 1) * 2, corner & 2);
    cache.update();
    vi.advanceTimersByTime(999);
    cache.update();
    expect(onError).not.toHaveBeenCalled();
    vi.advanceTimersByTime(1);
    expect(cache.update().uploads).toHaveLength(4);
    expect(onError.mock.calls.map(([reason]) => reason.name)).toEqual(new Array(4).fill("TimeoutError"));
    expect(hanging.calls.map(({ signal }) => signal.aborted)).toEqual([true, true, true, true, false]);
  });

  /** Frames of 100 ms until `isDone`. Gives the time that it took. */
  async function runUntil(cache, isDone, eachFrame = () => {}) {
    for (let elapsedMs = 0; elapsedMs < 60_000; elapsedMs += 100) {
      cache.update();
      if (isDone()) return elapsedMs;
      vi.advanceTimersByTime(100);
      eachFrame();
      await settlePromises();
    }
    return Number.POSITIVE_INFINITY;
  }
  const inFlight = ({ calls }) => calls.filter(({ signal }) => !signal.aborted).length;
  const requestAll = (texture, level) => {
    const { columns, rows } = texture.levels[level];
    for (let tile = 0; tile < columns * rows; tile++)
      texture.request(level, tile % columns, Math.floor(tile / columns));
  };

  it("lets no number of hanging loads hold up another texture, within the default budget", async () => {
    const onError = vi.fn();
    const cache = makeCache({ slotCount: 900, onError });
    const dead = manualLoader();
    requestAll(squareTexture(cache, 64, dead.loadTile), 2);
    const healthy = squareTexture(cache, 4);
    healthy.request(0, 0, 0);
    const keepsBudget = () => expect(inFlight(dead)).toBeLessThanOrEqual(16);
    expect(await runUntil(cache, () => healthy.resolve(0, 0, 0)?.level === 0, keepsBudget)).toBe(1000);
    expect(await runUntil(cache, () => onError.mock.calls.length > 0, keepsBudget)).toBe(14_000);
    expect(onError.mock.calls[0][1].level).toBe(6);
  });

  it("gives the loads and the slots of hanging tiles to finer ones of the same texture", async () => {
    const cache = makeCache({ slotCount: 5 + 16 });
    const hanging = manualLoader();
    const texture = squareTexture(cache, 8, (level, ...rest) => (level === 1 ? hanging.loadTile(level, ...rest) : 0));
    requestAll(texture, 0);
    expect(await runUntil(cache, () => cache.getStats().residentTiles === 21)).toBeLessThanOrEqual(1200);
    hanging.calls[0].resolve("late");
    await settlePromises();
    expect(cache.update().uploads.map(({ data }) => data)).toEqual(["late"]);
  });

  it("retries a tile that failed once, although coarser ones hang again and again", async () => {
    const cache = makeCache({ slotCount: 100, onError() {} });
    const hanging = manualLoader();
    let tries = 0;
    const texture = squareTexture(cache, 8, (level, ...rest) => {
      if (level > 0) return hanging.loadTile(level, ...rest);
      return tries++ === 0 ? failures.throws() : 0;
    });
    requestAll(texture, 1);
    texture.request(0, 0, 0);
    expect(await runUntil(cache, () => texture.resolve(0, 0, 0))).toBeLessThan(15_000);
  });

  it("learns that a source is only slow, and then aborts nothing and reports nothing", async () => {
    const cache = makeCache({ slotCount: 100 });
    const slow = manualLoader();
    requestAll(squareTexture(cache, 8, slow.loadTile), 0);
    const answerAfter3s = () => {
      for (const call of slow.calls) {
        call.frames = (call.frames ?? 0) + 1;
        if (call.frames === 30) call.resolve(0);
      }
    };
    expect(await runUntil(cache, () => cache.getStats().uploads > 0, answerAfter3s)).toBe(3000);
    const { aborts } = cache.getStats();
    // 85 tiles at 16 in 3 s take 18 s. The first round runs at half that rate, and retries at a quarter.
    expect(await runUntil(cache, () => cache.getStats().missingTiles === 0, answerAfter3s)).toBeLessThanOrEqual(18_000);
    expect(cache.getStats()).toMatchObject({ aborts, failures: 0 });
  });

  it("lands no old data when an abort listener runs an update during invalidate", async () => {
    const cache = makeCache({ slotCount: 4 });
    const loader = manualLoader();
    const texture = squareTexture(cache, 2, loader.loadTile);
    texture.request(0, 0, 0);
    cache.update();
    loader.calls[1].resolve("old");
    await settlePromises();
    const uploads = [];
    loader.calls[0].signal.addEventListener("abort", () => uploads.push(...cache.update().uploads));
    texture.invalidate();
    expect(uploads).toEqual([]);
    expect(loader.calls.map(({ signal }) => signal.aborted)).toEqual([true, true, false, false]);
  });

  it("keeps nothing of textures that come and go while no frame names a tile", () => {
    const cache = makeCache({ slotCount: 4 });
    const kept = squareTexture(cache, 2);
    kept.request(0, 1, 1);
    const add = vi.spyOn(IdSet.prototype, "add");
    for (let round = 0; round < 50; round++) {
      const texture = squareTexture(cache, 1);
      cache.update();
      texture.destroy();
    }
    const largest = Math.max(...add.mock.contexts.map(({ size }) => size));
    add.mockRestore();
    expect(largest).toBeLessThanOrEqual(4);
    expect(cache.getStats().wantedTiles).toBe(3);
  });

  it("logs a failure if there is no onError", () => {
    const log = vi.spyOn(console, "error").mockImplementation(() => {});
    const cache = makeCache({ slotCount: 1 });
    squareTexture(cache, 1, failures.throws);
    cache.update();
    expect(log.mock.calls).toEqual([[expect.stringContaining("tile (0, 0) of level 0"), error]]);
    log.mockRestore();
  });

  it("loses no tile when onError throws", () => {
    const cache = makeCache({ slotCount: 4, onError: failures.throws });
    squareTexture(cache, 4, (level) => (level === 1 ? failures.throws() : 0)).request(0, 0, 0);
    expect(() => cache.update()).toThrow(error);
    expect(cache.update().uploads.map(nameOf)).toEqual(["2/0/0", "0/0/0"]);
  });

  it("lets a loader destroy its texture and make another", () => {
    const cache = makeCache({ slotCount: 4 });
    const texture = squareTexture(cache, 4, (level) => {
      if (level > 1) return;
      texture.destroy();
      squareTexture(cache, 512);
    });
    texture.request(0, 0, 0);
    expect(cache.update().uploads).toEqual([]);
    expect(cache.update().uploads.map(nameOf)).toEqual(["9/0/0"]);
  });

  it.each(["update", "reset", "destroy"])("refuses %s from inside a loader", (method) => {
    const onError = vi.fn();
    const cache = makeCache({ slotCount: 2, onError });
    squareTexture(cache, 1, () => cache[method]());
    squareTexture(cache, 2, loadAtOnce);
    expect(cache.update().uploads.map(nameOf)).toEqual(["1/0/0"]);
    expect(onError.mock.calls[0][0].vuid).toBe("MIPTAIL-reentrant-call");
  });
});
