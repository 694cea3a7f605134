// The KTX2 encoder is slow and blocks its thread, so each core gets one.
import { once } from "node:events";
import { availableParallelism } from "node:os";
import { parentPort, Worker, workerData } from "node:worker_threads";
import type { encodeToKTX2 } from "ktx2-encoder";
import type { Pixels } from "../streaming/sources/pixels.js";

type EncodeOptions = Parameters<typeof encodeToKTX2>[1];

/** Each takes about 75 MiB. */
const MAX_WORKERS = 6;

export async function serveKtx2Jobs(): Promise<void> {
  const encoder = await import("ktx2-encoder");
  parentPort?.on("message", async (tile: Pixels<Uint8Array>) => {
    parentPort?.postMessage(await encoder.encodeToKTX2(tile.data, { ...workerData, imageDecoder: async () => tile }));
  });
}

export class Ktx2Workers {
  /** The caller keeps at most this many tiles in flight. */
  readonly maxCount = Math.min(availableParallelism(), MAX_WORKERS);
  readonly #options: EncodeOptions;
  readonly #all: Worker[] = [];
  readonly #idle: Worker[] = [];

  constructor(options: EncodeOptions) {
    this.#options = options;
  }

  async encode(tile: Pixels): Promise<Uint8Array> {
    const worker = this.#idle.pop() ?? this.#start();
    worker.postMessage(tile);
    const [bytes] = await once(worker, "message");
    this.#idle.push(worker);
    return bytes;
  }

  async close(): Promise<void> {
    await Promise.all(this.#all.map((worker) => worker.terminate()));
  }

  #start(): Worker {
    const worker = new Worker(new URL(import.meta.url), { workerData: this.#options, stdout: true });
    // The encoder prints a few lines for each tile.
    worker.stdout.resume();
    this.#all.push(worker);
    return worker;
  }
}
