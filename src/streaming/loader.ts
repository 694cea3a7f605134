// Calls `loadTile` and keeps track of what comes of it. It has no timers: each update looks at the clock.
// A source, an abort listener or `onError` may call back into the cache, so all counts are right before each is called.
import { BackOffs } from "./back-offs.js";
import { keysInRange } from "./id-range.js";
import { NO_TILE } from "./no-tile.js";
import { columnOfTile, levelOfTile, rowOfTile } from "./pyramid.js";
import type { Adapter, TextureState } from "./state.js";
import { TileWithTails } from "./tail-loads.js";
import type { Tile, TileCacheStats, TileUpload } from "./types.js";

/** Tiles that have failed get this share of the loads, so that ones which fail again cannot keep the others waiting. */
const RETRY_SHARE = 1 / 4;

/** A load has stalled once it has taken this long, and this many times as long as loads have lately. */
const MIN_STALL_MS = 1000;
const STALL_FACTOR = 4;
/** The weight of the newest load in the running mean of their times. */
const NEWEST_WEIGHT = 1 / 8;
/** The oldest stalled loads keep this share until they time out, so that a slow source still makes progress. */
const STALLED_SHARE = 1 / 2;

export interface LoaderOptions {
  readonly maxLoads: number;
  readonly loadTimeoutMs: number;
  readonly retryDelayMs: number;
  readonly onError: (error: unknown, tile: Tile) => void;
}

export interface Load {
  readonly id: number;
  readonly texture: TextureState;
  readonly tile: Tile;
  readonly controller: AbortController;
  readonly startMs: number;
  readonly isRetry: boolean;
  /** A stalled load holds no claim to a slot, and may have to make way for another. */
  status: "loading" | "stalled" | "ready";
  data: unknown;
  tails: TileUpload["tails"];
  /** Whether this update has found that the tile is still needed. */
  isKept: boolean;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";
}

export class Loader {
  /** By feedback id: the loads in flight and those that wait for their upload. */
  readonly loads = new Map<number, Load>();
  readonly backOffs: BackOffs;
  adapter: Adapter | undefined;
  readonly #options: LoaderOptions;
  readonly #stats: TileCacheStats;
  /** From the oldest. */
  readonly #stalled = new Set<Load>();
  readonly #stalledTextures = new Set<TextureState>();
  #meanLoadMs: number | undefined;
  #inFlight = 0;
  /** Without those that have stalled. */
  #retriesInFlight = 0;
  /** Shared, since making an exception costs more than the rest of an abort. */
  #abortReason: DOMException | undefined;

  constructor(options: LoaderOptions, stats: TileCacheStats) {
    this.#options = options;
    this.#stats = stats;
    this.backOffs = new BackOffs(options.retryDelayMs);
  }

  /** Finished loads count too once they are more than a frame can upload, which bounds the data that waits. */
  hasRoom(maxUploads: number): boolean {
    const { maxLoads } = this.#options;
    const canMakeWay = this.#stalled.size > Math.ceil(maxLoads * STALLED_SHARE);
    const freed = this.#inFlight >= maxLoads && canMakeWay ? 1 : 0;
    return this.#inFlight - freed < maxLoads && this.loads.size - freed < maxLoads + maxUploads;
  }

  /** Whether a load of this texture had stalled when the update began. */
  hasStalled(texture: TextureState): boolean {
    return this.#stalledTextures.has(texture);
  }

  /** Needs `hasRoom`. Gives whether the data came at once. */
  start(texture: TextureState, id: number, nowMs: number): boolean {
    const { maxLoads } = this.#options;
    const isRetry = this.backOffs.has(id);
    if (isRetry && this.#retriesInFlight >= maxLoads * RETRY_SHARE) return false;
    if (this.#inFlight >= maxLoads) this.#makeWay();
    if (texture.isDestroyed) return false;
    const index = id - texture.firstId;
    const level = levelOfTile(texture.levels, index);
    const x = columnOfTile(texture.levels[level], index);
    const y = rowOfTile(texture.levels[level], index);
    const load: Load = {
      id,
      texture,
      tile: { texture: texture.api, level, x, y },
      controller: new AbortController(),
      startMs: nowMs,
      isRetry,
      status: "loading",
      data: undefined,
      tails: undefined,
      isKept: false,
    };
    this.loads.set(id, load);
    this.#inFlight++;
    if (isRetry) this.#retriesInFlight++;
    this.#stats.loads++;
    let result: unknown;
    try {
      result = texture.loadTile(level, x, y, load.controller.signal);
      if (isThenable(result)) {
        Promise.resolve(result).then(
          (data) => {
            this.#time(load);
            this.#finish(load, data);
          },
          (error) => this.#fail(load, error),
        );
        return false;
      }
    } catch (error) {
      this.#fail(load, error);
      return false;
    }
    this.#finish(load, result);
    return load.status === "ready";
  }

  /** Begins an update: fails the loads that are overdue, and finds those that have stalled. */
  review(nowMs: number): void {
    const { loadTimeoutMs } = this.#options;
    const stallMs = Math.max(MIN_STALL_MS, STALL_FACTOR * (this.#meanLoadMs ?? 0));
    if (this.#stalledTextures.size > 0) this.#stalledTextures.clear();
    for (const load of this.loads.values()) {
      load.isKept = false;
      if (load.status === "ready") continue;
      const ageMs = nowMs - load.startMs;
      if (ageMs >= loadTimeoutMs) {
        this.#fail(load, new DOMException(`the tile did not load within ${loadTimeoutMs} ms`, "TimeoutError"));
      } else if (ageMs >= stallMs || load.status === "stalled") {
        if (load.status === "loading" && load.isRetry) this.#retriesInFlight--;
        load.status = "stalled";
        this.#stalled.add(load);
        this.#stalledTextures.add(load.texture);
      }
    }
    this.backOffs.sweep(nowMs, this.loads);
  }

  abortUnkept(): void {
    for (const load of this.loads.values()) if (!load.isKept && this.#remove(load)) this.#abort(load);
  }

  /** Drops the loads and the failures of a range of ids. */
  forget(firstId: number, count: number): void {
    this.backOffs.forget(firstId, count);
    const dropped = keysInRange(this.loads, firstId, count).map((id) => this.loads.get(id) as Load);
    // All are removed before any is aborted, since an abort listener may run an update that starts them again.
    for (const load of dropped) this.#remove(load);
    for (const load of dropped) this.#abort(load);
  }

  /** Gives up the newest stalled load. It may only be slow, so it backs off but is not reported. */
  #makeWay(): void {
    const load = [...this.#stalled][this.#stalled.size - 1];
    this.#remove(load);
    this.backOffs.add(load.id);
    this.#abort(load, new DOMException("the load has stalled, and other tiles are waiting", "TimeoutError"));
  }

  #abort(load: Load, reason?: DOMException): void {
    this.#stats.aborts++;
    this.#abortReason ??= new DOMException("the tile is no longer needed", "AbortError");
    load.controller.abort(reason ?? this.#abortReason);
  }

  #time(load: Load): void {
    if (!this.#isCurrent(load)) return;
    const tookMs = performance.now() - load.startMs;
    this.#meanLoadMs ??= tookMs;
    this.#meanLoadMs += (tookMs - this.#meanLoadMs) * NEWEST_WEIGHT;
  }

  #finish(load: Load, result: unknown): void {
    if (!this.#isCurrent(load)) return;
    const hasTails = result instanceof TileWithTails;
    load.data = hasTails ? result.data : result;
    load.tails = hasTails ? result.tails : undefined;
    try {
      if (load.data !== NO_TILE) this.adapter?.checkTile(load.tile, load.data, load.tails);
    } catch (error) {
      this.#fail(load, error);
      return;
    }
    this.#endFlight(load);
    this.backOffs.forget(load.id, 1);
    load.status = "ready";
  }

  #fail(load: Load, error: unknown): void {
    if (!this.#remove(load)) return;
    const { onError } = this.#options;
    this.backOffs.add(load.id);
    this.#stats.failures++;
    load.controller.abort(error);
    onError(error, load.tile);
  }

  /** False once it has been removed, so that whatever comes of it is ignored. */
  #isCurrent(load: Load): boolean {
    return this.loads.get(load.id) === load;
  }

  #remove(load: Load): boolean {
    if (!this.#isCurrent(load)) return false;
    if (load.status !== "ready") this.#endFlight(load);
    return this.loads.delete(load.id);
  }

  #endFlight(load: Load): void {
    this.#inFlight--;
    if (load.status === "stalled") this.#stalled.delete(load);
    else if (load.isRetry) this.#retriesInFlight--;
  }
}
