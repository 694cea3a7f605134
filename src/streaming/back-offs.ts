import { keysInRange } from "./id-range.js";

const MAX_FACTOR = 128;
const MIN_MEMORY_MS = 1000;

/** The tiles whose last load came to nothing, by feedback id, and when each may be tried again. */
export class BackOffs {
  readonly #delayMs: number;
  readonly #byId = new Map<number, { readonly retryAtMs: number; readonly factor: number }>();
  #nextSweepMs = 0;

  constructor(delayMs: number) {
    this.#delayMs = delayMs;
  }

  has(id: number): boolean {
    return this.#byId.has(id);
  }

  isWaiting(id: number, nowMs: number): boolean {
    return this.#byId.size > 0 && (this.#byId.get(id)?.retryAtMs ?? nowMs) > nowMs;
  }

  /** Each call for the same tile doubles its wait. */
  add(id: number): void {
    const factor = Math.min((this.#byId.get(id)?.factor ?? 0.5) * 2, MAX_FACTOR);
    this.#byId.set(id, { retryAtMs: performance.now() + this.#delayMs * factor, factor });
  }

  forget(firstId: number, count: number): void {
    if (this.#byId.size > 0) for (const id of keysInRange(this.#byId, firstId, count)) this.#byId.delete(id);
  }

  /** Forgets tiles that were due long ago and are not loading, so that the list does not grow for ever. */
  sweep(nowMs: number, loading: ReadonlyMap<number, unknown>): void {
    if (nowMs < this.#nextSweepMs) return;
    const memoryMs = Math.max(this.#delayMs * MAX_FACTOR, MIN_MEMORY_MS);
    this.#nextSweepMs = nowMs + memoryMs;
    for (const [id, { retryAtMs }] of this.#byId)
      if (retryAtMs + memoryMs < nowMs && !loading.has(id)) this.#byId.delete(id);
  }
}
