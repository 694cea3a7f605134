// What the programs in programs/ must print.
import { expect } from "vitest";

const BLOCK = 65536;
const VK_ERROR_INITIALIZATION_FAILED = -3;

export function answerOn(engine) {
  return {
    device: {
      engine,
      memoryOffsets: [BLOCK + 5, -1, 99 * BLOCK],
      restoredResidentBytes: 99 * BLOCK,
      refusedPath: "pBindInfo[0].pBufferBinds[0].pBinds[0].resourceOffset",
    },
    cache: { engine, uploads: ["1,0,0", "0,1,0"], refusedPath: "level" },
  };
}

export function refusalFor(cause) {
  const refusal = { result: VK_ERROR_INITIALIZATION_FAILED, message: expect.stringMatching(cause) };
  return { device: refusal, cache: refusal };
}

export const WITH_WASM = { auto: answerOn("wasm"), wasm: answerOn("wasm"), js: answerOn("js") };

export function withoutWasm(cause) {
  return { auto: answerOn("js"), wasm: refusalFor(cause), js: answerOn("js") };
}
