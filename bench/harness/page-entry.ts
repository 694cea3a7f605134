// A contestant's page. It is bundled into build/bench/.
import { dispatch, Runner, type RunnerCall } from "./runner.js";

if (!crossOriginIsolated) throw new Error("the page is not cross-origin isolated, so its clock is too coarse");

const runner = new Runner({
  urlOf: (path) => `/${path}`,
  async readBytes(path) {
    const response = await fetch(`/${path}`);
    if (!response.ok) throw new Error(`${path}: status ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  },
  usedBytes: () => (performance as Performance & { memory: { usedJSHeapSize: number } }).memory.usedJSHeapSize,
});

export function call(request: RunnerCall): Promise<unknown> {
  return dispatch(runner, request);
}
