// The program of a decoding worker. The build bundles it into a string, so that users have no file to serve.
import type { BasisModule } from "./basis.js";
import { decode } from "./decode.js";
import type { Answer, Question } from "./workers.js";

interface WorkerScope {
  onmessage: (event: MessageEvent<Question>) => void;
  postMessage(answer: Answer | "ready", transfer?: Transferable[]): void;
  importScripts(url: string): void;
  /** What `basis_transcoder.js` defines. */
  BASIS(options: { locateFile(name: string): string }): Promise<BasisModule>;
}

const scope = globalThis as unknown as WorkerScope;
const transcoders = new Map<string, Promise<BasisModule>>();

async function loadTranscoder(folder: string): Promise<BasisModule> {
  scope.importScripts(new URL("basis_transcoder.js", folder).href);
  const basis = await scope.BASIS({ locateFile: (name) => new URL(name, folder).href });
  basis.initializeBasis();
  return basis;
}

function findTranscoder(folder: string): Promise<BasisModule> {
  const transcoder =
    transcoders.get(folder) ??
    loadTranscoder(folder).catch((error) => {
      transcoders.delete(folder);
      throw new Error(
        `needs basis_transcoder.js and basis_transcoder.wasm, which did not load from ${folder}: ${error}`,
      );
    });
  transcoders.set(folder, transcoder);
  return transcoder;
}

scope.onmessage = async ({ data: { id, job } }) => {
  const { transcoderUrl } = job;
  try {
    const pixels = await decode(job, transcoderUrl === undefined ? undefined : () => findTranscoder(transcoderUrl));
    scope.postMessage({ id, pixels }, [pixels.data.buffer]);
  } catch (error) {
    const { name, message = `${error}` } = error as Error;
    scope.postMessage({ id, error: { name, message } });
  }
};
scope.postMessage("ready");
