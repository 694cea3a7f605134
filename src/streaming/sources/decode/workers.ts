// Keeps fetching and decoding off the calling thread, in a few workers that all sources share. They start when there is
// work and end when there is none. Where workers are missing or forbidden, the calling thread does the work.
import type { BasisModule } from "./basis.js";
import { BadFile } from "./bytes.js";
import { type Decoded, decode, type Job } from "./decode.js";
import { type Download, download } from "./download.js";
import { isKtx2 } from "./ktx2.js";
import { WORKER_CODE } from "./worker.generated.js";

export type Task = { readonly job: Job } | { readonly url: string; readonly init: RequestInit };

export interface Question {
  readonly id: number;
  /** With none, it aborts the download of this id. */
  readonly task?: Task;
}

export interface Answer {
  readonly id: number;
  readonly pixels?: Decoded;
  readonly file?: Download;
  readonly error?: { readonly name: string; readonly message: string };
}

const MAX_WORKERS = 4;
/** Another worker starts once each has this many jobs. */
const JOBS_PER_WORKER = 4;
const IDLE_MS = 10_000;

const workers = new Set<DecodeWorker>();
let areWorkersRefused = false;
let workerUrl: string | undefined;

class DecodeWorker {
  jobCount = 0;
  readonly #worker: Worker;
  readonly #hasStarted: Promise<boolean>;
  readonly #waiting = new Map<number, (answer: Omit<Answer, "id">) => void>();
  #nextId = 0;
  #idleTimer: ReturnType<typeof setTimeout> | undefined;

  constructor() {
    workerUrl ??= URL.createObjectURL(new Blob([WORKER_CODE], { type: "text/javascript" }));
    this.#worker = new Worker(workerUrl, { name: "miptail" });
    this.#hasStarted = new Promise((resolve) => {
      this.#worker.onmessage = ({ data }: MessageEvent<Answer | "ready">) =>
        data === "ready" ? resolve(true) : this.#waiting.get(data.id)?.(data);
      this.#worker.onerror = (event) => {
        event.preventDefault();
        resolve(false);
        this.#end();
      };
    });
  }

  /** The answer is empty if the worker could not start, and then the task is untouched. */
  async run(task: Task, transfer: Transferable[], signal?: AbortSignal): Promise<Omit<Answer, "id">> {
    const id = this.#nextId++;
    const abort = (): void => this.#worker.postMessage({ id } satisfies Question);
    this.jobCount++;
    clearTimeout(this.#idleTimer);
    try {
      if (!(await this.#hasStarted)) {
        areWorkersRefused = true;
        return {};
      }
      signal?.throwIfAborted();
      signal?.addEventListener("abort", abort);
      this.#worker.postMessage({ id, task } satisfies Question, transfer);
      return await new Promise((resolve) => this.#waiting.set(id, resolve));
    } finally {
      signal?.removeEventListener("abort", abort);
      this.#waiting.delete(id);
      if (--this.jobCount === 0) this.#idleTimer = setTimeout(() => this.#end(), IDLE_MS);
    }
  }

  #end(): void {
    workers.delete(this);
    this.#worker.terminate();
    for (const answer of this.#waiting.values())
      answer({ error: { name: "Error", message: "was not decoded, because its worker failed" } });
  }
}

function findWorker(): DecodeWorker | undefined {
  if (areWorkersRefused || typeof Worker !== "function" || typeof OffscreenCanvas !== "function") return undefined;
  let best: DecodeWorker | undefined;
  for (const worker of workers) if (!best || worker.jobCount < best.jobCount) best = worker;
  const mayGrow = (): boolean => workers.size < Math.min(MAX_WORKERS, navigator.hardwareConcurrency - 1);
  if (best && (best.jobCount < JOBS_PER_WORKER || !mayGrow())) return best;
  try {
    best = new DecodeWorker();
    workers.add(best);
  } catch {
    areWorkersRefused = true;
  }
  return best;
}

function failWithoutWorker(): never {
  throw new Error(
    "needs a worker to load the transcoder from its URL, and none can start here. Pass its module instead",
  );
}

/**
 * Takes the job's input away. A transcoder that is given as a module can run only on this thread. Messages of errors go
 * after the file's name.
 */
export async function decodeAside(job: Job, transcoder?: BasisModule): Promise<Decoded> {
  const { input } = job;
  if (transcoder && !("close" in input) && isKtx2(input)) return decode(job, async () => transcoder);
  const { pixels, error } = (await findWorker()?.run({ job }, ["close" in input ? input : input.buffer])) ?? {};
  if (pixels) return pixels;
  if (error) throw new (error.name === "BadFile" ? BadFile : Error)(error.message);
  return decode(job, job.transcoderUrl === undefined ? undefined : failWithoutWorker);
}

function hasServiceWorker(): boolean {
  try {
    return Boolean(navigator.serviceWorker?.controller);
  } catch {
    // A sandboxed frame may not ask.
    return false;
  }
}

/**
 * It would not if the page has wrapped `fetch`. In some browsers it would also pass a service worker by, and tell another
 * site the page's address against the page's referrer policy, which no script can read.
 */
function wouldWorkerFetchTheSame({ protocol, origin }: URL, { referrerPolicy }: RequestInit): boolean {
  const isNative = fetch.name === "fetch" && Function.prototype.toString.call(fetch).includes("[native code]");
  const mayRefer = origin === globalThis.location?.origin || Boolean(referrerPolicy);
  return isNative && mayRefer && /^https?:$/.test(protocol) && !hasServiceWorker();
}

/** A request costs a thread more than all the rest of a tile's work. */
export async function downloadAside(url: URL, init: RequestInit, signal: AbortSignal): Promise<Download> {
  const worker = wouldWorkerFetchTheSame(url, init) ? findWorker() : undefined;
  if (!worker) return download(await fetch(url, { ...init, signal }));
  // A worker's own address is no referrer.
  const referrer = init.referrer ? new URL(init.referrer, location.href).href : (init.referrer ?? location.href);
  const headers = init.headers && [...new Headers(init.headers)];
  const { file, error } = await worker.run(
    { url: url.href, init: { ...init, referrer, headers, signal: null } },
    [],
    signal,
  );
  signal.throwIfAborted();
  if (error) throw new TypeError(error.message);
  return file ?? download(await fetch(url, { ...init, signal }));
}
