// The terrain as a tile source. Workers paint the tiles, so the page never waits for one.
import type { TileLayout, TileSource } from "miptail/streaming";
import type { PaintedTile, TileJob } from "./paint.js";
import { TERRAIN_SIDE } from "./relief.js";

/** Enough to keep a worker busy through a slow frame. The rest wait here, where an abort still saves their work. */
const ORDERS_PER_WORKER = 8;

interface Order {
  job: TileJob;
  signal: AbortSignal;
  resolve(maps: PaintedTile): void;
  reject(reason: unknown): void;
}

export function terrainSource({ tileSize, border }: TileLayout): TileSource<PaintedTile> {
  const waiting: Order[] = [];
  const painters = Array.from({ length: Math.min(Math.max(navigator.hardwareConcurrency - 1, 2), 8) }, () => {
    const worker = new Worker("worker.js", { type: "module" });
    const orders: Order[] = [];
    worker.onmessage = worker.onerror = (event: Event): void => {
      if (event instanceof MessageEvent) orders.shift()?.resolve(event.data);
      else orders.shift()?.reject(new Error("a terrain worker failed", { cause: event }));
      dispatch();
    };
    return { worker, orders };
  });

  function dispatch(): void {
    while (waiting.length > 0) {
      const { worker, orders } = painters.reduce((a, b) => (b.orders.length < a.orders.length ? b : a));
      if (orders.length === ORDERS_PER_WORKER) return;
      const order = waiting.shift() as Order;
      if (order.signal.aborted) {
        order.reject(order.signal.reason);
        continue;
      }
      orders.push(order);
      worker.postMessage(order.job);
    }
  }

  return {
    width: TERRAIN_SIDE,
    height: TERRAIN_SIDE,
    tileLayers: [{ tileFormat: "rgba8unorm" }, { tileFormat: "rg8unorm" }],
    loadTile: (level, x, y, signal) =>
      new Promise((resolve, reject) => {
        waiting.push({ job: { level, x, y, tileSize, border }, signal, resolve, reject });
        dispatch();
      }),
  };
}
