// Calls `loadTile` and keeps track of what comes of it. It has no timers: each update looks at the clock.
// A loader, an abort listener or `onError` may call back into the cache, so the books are settled before each.
import { columnOfTile, levelOfTile, rowOfTile } from "./pyramid.js";
import type { TextureState } from "./state.js";
import type { Tile, TileCacheStats } from "./types.js";

const MAX_BACK_OFF_FACTOR = 128;

/** Tiles that have failed get this share of the loads, so that ones which hang again cannot keep the others waiting. */
const RETRY_SHARE = 1 / 4;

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
  readonly deadlineMs: number;
  readonly isRetry: boolean;
  isReady: boolean;
  data: unknown;
  /** Whether this update has found that the tile is still needed. */
  isKept: boolean;
}

interface BackOff {
  readonly retryAtMs: number;
  readonly factor: number;
}

function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === "function";
}

export class Loader {
  /** By feedback id: the loads in flight and those that wait for their upload. */
  readonly loads = new Map<number, Load>();
  checkTile: ((data: unknown) => void) | undefined;
  readonly #options: LoaderOptions;
  readonly #stats: TileCacheStats;
  readonly #backOffs = new Map<number, BackOff>();
  #nextSweepMs = 0;
  #inFlight = 0;
  #retriesInFlight = 0;
  /** Shared, since making an exception costs more than the rest of an abort. */
  #abortReason: DOMException | undefined;

  constructor(options: LoaderOptions, stats: TileCacheStats) {
    this.#options = options;
    this.#stats = stats;
  }

  /** Finished loads count too once they are more than a frame can upload, which bounds the data that waits. */
  hasRoom(maxUploads: number): boolean {
    const { maxLoads } = this.#options;
    return this.#inFlight < maxLoads && this.loads.size < maxLoads + maxUploads;
  }

  isBackingOff(id: number, nowMs: number): boolean {
    return this.#backOffs.size > 0 && (this.#backOffs.get(id)?.retryAtMs ?? nowMs) > nowMs;
  }

  /** Gives whether the data came at once. */
  start(texture: TextureState, id: number, nowMs: number): boolean {
    const isRetry = this.#backOffs.has(id);
    if (isRetry && this.#retriesInFlight >= this.#options.maxLoads * RETRY_SHARE) return false;
    const index = id - texture.firstId;
    const level = levelOfTile(texture.levels, index);
    const x = columnOfTile(texture.levels[level], index);
    const y = rowOfTile(texture.levels[level], index);
    const load: Load = {
      id,
      texture,
      tile: { texture: texture.api, level, x, y },
      controller: new AbortController(),
      deadlineMs: nowMs + this.#options.loadTimeoutMs,
      isRetry,
      isReady: false,
      data: undefined,
      isKept: false,
    };
    this.loads.set(id, load);
    this.#countInFlight(load, 1);
    this.#stats.loads++;
    let result: unknown;
    try {
      result = texture.loadTile(level, x, y, load.controller.signal);
      if (isThenable(result)) {
        Promise.resolve(result).then(
          (data) => this.#finish(load, data),
          (error) => this.#fail(load, error),
        );
        return false;
      }
    } catch (error) {
      this.#fail(load, error);
      return false;
    }
    this.#finish(load, result);
    return load.isReady;
  }

  /** Fails the loads that are overdue, and forgets failures of long ago. */
  expire(nowMs: number): void {
    const { loadTimeoutMs, retryDelayMs } = this.#options;
    for (const load of this.loads.values()) {
      load.isKept = false;
      if (load.isReady || nowMs < load.deadlineMs) continue;
      const error = new DOMException(`the tile did not load within ${loadTimeoutMs} ms`, "TimeoutError");
      this.#fail(load, error);
    }
    if (nowMs < this.#nextSweepMs) return;
    const memoryMs = Math.max(retryDelayMs * MAX_BACK_OFF_FACTOR, 1000);
    this.#nextSweepMs = nowMs + memoryMs;
    for (const [id, { retryAtMs }] of this.#backOffs)
      if (retryAtMs + memoryMs < nowMs && !this.loads.has(id)) this.#backOffs.delete(id);
  }

  abortUnkept(): void {
    for (const load of this.loads.values()) if (!load.isKept) this.#abort(load);
  }

  /** Drops the loads and the failures of a range of ids. */
  forget(firstId: number, count: number): void {
    const isInside = (id: number): boolean => id >= firstId && id < firstId + count;
    for (const id of count === 1 ? [firstId] : this.#backOffs.keys()) if (isInside(id)) this.#backOffs.delete(id);
    for (const load of count === 1 ? [this.loads.get(firstId)] : this.loads.values())
      if (load && isInside(load.id)) this.#abort(load);
  }

  #abort(load: Load): void {
    if (!this.#remove(load)) return;
    this.#stats.aborts++;
    this.#abortReason ??= new DOMException("the tile is no longer needed", "AbortError");
    load.controller.abort(this.#abortReason);
  }

  #finish(load: Load, data: unknown): void {
    if (this.loads.get(load.id) !== load) return;
    try {
      this.checkTile?.(data);
    } catch (error) {
      this.#fail(load, error);
      return;
    }
    this.#countInFlight(load, -1);
    this.#backOffs.delete(load.id);
    load.isReady = true;
    load.data = data;
  }

  #fail(load: Load, error: unknown): void {
    if (!this.#remove(load)) return;
    const { retryDelayMs, onError } = this.#options;
    const factor = Math.min((this.#backOffs.get(load.id)?.factor ?? 0.5) * 2, MAX_BACK_OFF_FACTOR);
    this.#backOffs.set(load.id, { retryAtMs: performance.now() + retryDelayMs * factor, factor });
    this.#stats.failures++;
    load.controller.abort(error);
    onError(error, load.tile);
  }

  /** False if it has been removed already, so that whatever comes of it is ignored. */
  #remove(load: Load): boolean {
    if (this.loads.get(load.id) !== load) return false;
    if (!load.isReady) this.#countInFlight(load, -1);
    return this.loads.delete(load.id);
  }

  #countInFlight(load: Load, delta: number): void {
    this.#inFlight += delta;
    if (load.isRetry) this.#retriesInFlight += delta;
  }
}
