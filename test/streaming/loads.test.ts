// Loads that take time: budgets, aborts, failures, timeouts, and user code that calls back into the cache.
import { expect, it, vi } from "vitest";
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
