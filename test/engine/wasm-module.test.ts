import { readFileSync } from "node:fs";
import { createDevice, restoreDevice, saveState } from "miptail";
import { expect, test } from "vitest";
import { expectViolation } from "../support/engines.js";

const distFile = (name) => readFileSync(new URL(`../../dist/${name}`, import.meta.url));

test("a wasmModule must be this build's core", () => {
  const bytes = distFile("core.wasm");
  // The stamp is the module's last section.
  const ofAnotherBuild = bytes.map((byte, at) => (at === bytes.length - 1 ? byte ^ 1 : byte));
  const empty = bytes.subarray(0, 8);
  const saved = saveState(createDevice({ wasmModule: new WebAssembly.Module(bytes) }));
  for (const other of [ofAnotherBuild, distFile("streaming.wasm"), empty]) {
    const options = { wasmModule: new WebAssembly.Module(other) };
    for (const call of [() => createDevice(options), () => restoreDevice(saved, options)]) {
      const { message } = expectViolation(call, "MIPTAIL-argument-type", "options.wasmModule");
      expect(message).toContain("this package's miptail/core.wasm");
    }
  }
});
