// The program of a worker that fetches and decodes. The build bundles it into a string, so that users have no file to serve.
import type { BasisModule } from "./basis.js";
import { decode } from "./decode.js";
import { download } from "./download.js";
import type { Answer, Question, Task } from "./workers.js";

interface WorkerScope {
  onmessage: (event: MessageEvent<Question>) => void;
  postMessage(answer: Answer | "ready", transfer?: Transferable[]): void;
  importScripts(url: string): void;
  /** What `basis_transcoder.js` defines. */
  BASIS(options: { locateFile(name: string): string }): Promise<BasisModule>;
}

const scope = globalThis as unknown as WorkerScope;
const transcoders = new Map<string, Promise<BasisModule>>();
const downloads = new Map<number, AbortController>();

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

async function answer(id: number, task: Task): Promise<void> {
  if ("job" in task) {
    const { transcoderUrl } = task.job;
    const pixels = await decode(
      task.job,
      transcoderUrl === undefined ? undefined : () => findTranscoder(transcoderUrl),
    );
    return scope.postMessage({ id, pixels }, [pixels.data.buffer]);
  }
  const controller = new AbortController();
  downloads.set(id, controller);
  const file = await fetch(task.url, { ...task.init, signal: controller.signal })
    .then(download)
    .finally(() => downloads.delete(id));
  scope.postMessage({ id, file }, file.bytes ? [file.bytes.buffer] : []);
}

scope.onmessage = ({ data: { id, task } }) => {
  if (!task) return downloads.get(id)?.abort();
  answer(id, task).catch((error) => {
    const { name, message = `${error}` } = error as Error;
    scope.postMessage({ id, error: { name, message } });
  });
};
scope.postMessage("ready");
