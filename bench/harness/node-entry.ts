// A contestant's process. It is bundled into build/bench/.
import { readFile } from "node:fs/promises";
import { dispatch, Runner, type RunnerCall } from "./runner.js";

const root = new URL("../../", import.meta.url);

const runner = new Runner({
  urlOf: (path) => new URL(path, root).href,
  readBytes: (path) => readFile(new URL(path, root)),
  usedBytes() {
    const { heapUsed, external } = process.memoryUsage();
    return heapUsed + external;
  },
});

// An error is left uncaught: Node prints it, and the parent sees the process end.
process.on("message", async (call: RunnerCall) => process.send?.({ value: await dispatch(runner, call) }));
