import type { Pixels } from "./pixels.js";

const MAX_KEPT_BYTES = 32 << 20;

interface SharedFile {
  readonly pixels: Promise<Pixels>;
  readonly controller: AbortController;
  waiterCount: number;
  /** 0 until it has loaded. */
  bytes: number;
}

/** Neighbouring tiles are cut from the same files, so each file is fetched once and the most recent are kept decoded. */
export class SharedFiles {
  readonly #load: (name: string, signal: AbortSignal) => Promise<Pixels>;
  /** From the least recently used. */
  readonly #files = new Map<string, SharedFile>();
  #keptBytes = 0;

  constructor(load: (name: string, signal: AbortSignal) => Promise<Pixels>) {
    this.#load = load;
  }

  /** The fetch is aborted once all who wait for it have been. */
  get(name: string, signal: AbortSignal | undefined): Promise<Pixels> {
    signal?.throwIfAborted();
    const file = this.#files.get(name) ?? this.#start(name);
    this.#files.delete(name);
    this.#files.set(name, file);
    file.waiterCount++;
    return new Promise((resolve, reject) => {
      const leave = (): void => {
        reject(signal?.reason);
        file.waiterCount--;
        // A fetch that has timed out for one tile is not to be joined by its retry, even while others wait for it.
        if (file.bytes === 0 && (file.waiterCount === 0 || signal?.reason?.name === "TimeoutError"))
          this.#forget(name, file);
        if (file.waiterCount === 0) file.controller.abort();
      };
      signal?.addEventListener("abort", leave, { once: true });
      file.pixels.then(resolve, reject).then(() => signal?.removeEventListener("abort", leave));
    });
  }

  /** The next `get` fetches it again. */
  drop(name: string): void {
    const file = this.#files.get(name);
    if (file) this.#forget(name, file);
  }

  #start(name: string): SharedFile {
    const controller = new AbortController();
    const file = { pixels: this.#load(name, controller.signal), controller, waiterCount: 0, bytes: 0 };
    file.pixels.then(
      ({ data }) => this.#keep(name, file, data.length),
      () => this.#forget(name, file),
    );
    return file;
  }

  #keep(name: string, file: SharedFile, bytes: number): void {
    if (this.#files.get(name) !== file) return;
    file.bytes = bytes;
    this.#keptBytes += bytes;
    for (const [oldName, old] of this.#files) {
      if (this.#keptBytes <= MAX_KEPT_BYTES) return;
      if (old.bytes > 0 && old !== file) this.#forget(oldName, old);
    }
  }

  #forget(name: string, file: SharedFile): void {
    if (this.#files.get(name) !== file) return;
    this.#files.delete(name);
    this.#keptBytes -= file.bytes;
  }
}
