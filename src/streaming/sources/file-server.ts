// Fetches the files of a source, and tells one that is not there from a server that is in trouble.
import { hasText } from "./decode/bytes.js";
import { type Download, download, isHtml } from "./decode/download.js";
import { downloadAside } from "./decode/workers.js";

const WITNESS_TIMEOUT_MS = 10_000;

/** The server has answered that it has no such file. */
export class AbsentFile extends Error {}

/** The server has refused the request for another reason. Asking again is unlikely to help. */
export class RefusedFile extends Error {}

/** Leaves out the query, which may hold a token. */
export function nameOf(url: URL): string {
  return url.href.replace(/[?#].*/s, "");
}

export async function fetchOk(url: URL, init: RequestInit, name = nameOf(url)): Promise<Response> {
  const response = await fetch(url, init);
  if (response.ok) return response;
  await response.body?.cancel();
  failStatus(response.status, name);
}

function failStatus(status: number, name: string): never {
  const isPassing = status >= 500 || status === 408 || status === 429;
  const isAbsent = status === 404 || status === 410 || status === 204;
  throw new (isAbsent ? AbsentFile : isPassing ? Error : RefusedFile)(`${name} answered with status ${status}`);
}

/** The options of `fetch` for a URL that a descriptor names. It must not send the caller's headers to another site. */
export function initFor(url: URL, descriptorUrl: URL, init: RequestInit): RequestInit {
  return url.origin === descriptorUrl.origin ? init : {};
}

/**
 * Some servers have their own way to say that a file is not there: a 403, as S3 gives, the site's front page, or a 404
 * without CORS headers, which looks like a failure of the network. Those are believed only while the server still gives
 * a file that it gave before, the witness.
 */
export class FileServer {
  readonly #init: RequestInit;
  #witness: URL | undefined;
  #isWitnessServed: Promise<boolean> | undefined;

  constructor(init: RequestInit, witness?: URL) {
    this.#init = init;
    this.#witness = witness;
  }

  async read(url: URL, signal: AbortSignal, name = nameOf(url)): Promise<Uint8Array> {
    const file = await downloadAside(url, this.#init, signal).catch(() => this.#askAgain(url, signal, name));
    const { status, bytes } = file;
    if (status === 403 && (await this.#isInOrder())) throw new AbsentFile(`${name} answered with status 403`);
    if (!bytes) failStatus(status, name);
    if (file.isHtml && hasText(bytes, 0, "<"))
      throw new ((await this.#isInOrder()) ? AbsentFile : RefusedFile)(`${name} is not an image, but a web page`);
    this.#witness = url;
    return bytes;
  }

  /** From this thread, in case it was only a worker that could not ask. */
  async #askAgain(url: URL, signal: AbortSignal, name: string): Promise<Download> {
    signal.throwIfAborted();
    const isForeign = globalThis.location !== undefined && url.origin !== globalThis.location.origin;
    const isInOrder = isForeign && (await this.#isInOrder());
    const response = await fetch(url, { ...this.#init, signal }).catch((cause) => {
      if (!isForeign || signal.aborted) throw cause;
      if (isInOrder) throw new AbsentFile(`${name} answered without CORS headers, as a 404 often does`);
      throw new TypeError(`Failed to fetch ${name}: its server is out of reach, or sends no CORS headers`, { cause });
    });
    return download(response);
  }

  /** Questions that overlap share one request. */
  async #isInOrder(): Promise<boolean> {
    if (!this.#witness) return false;
    const signal = AbortSignal.timeout(WITNESS_TIMEOUT_MS);
    this.#isWitnessServed ??= fetch(this.#witness, { ...this.#init, cache: "no-store", signal })
      .then(async (response) => {
        await response.body?.cancel();
        return response.ok && !isHtml(response);
      })
      .catch(() => false)
      .finally(() => {
        this.#isWitnessServed = undefined;
      });
    return this.#isWitnessServed;
  }
}
