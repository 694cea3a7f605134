// The checksum of long states, which wasm folds from 256 KiB on, against zlib's.
import { execFileSync } from "node:child_process";
import { gzipSync } from "node:zlib";
import * as vk from "miptail";
import { it } from "vitest";
import { expectViolation } from "../support/engines.js";
import { expectBytes, importMemory, noise, sequence } from "../support/resources.js";

function stateOf(contentBytes) {
  const device = vk.createDevice({ engine: "js" });
  importMemory(device, noise(contentBytes, contentBytes));
  return vk.saveState(device);
}

/** A gzip stream ends with the CRC-32 and the length of its data. */
const zlibChecksum = (bytes) => gzipSync(bytes, { level: 0 }).subarray(-8, -4);

it("is zlib's at every length around the first that is folded, and around the end of a chunk", () => {
  const envelopeBytes = stateOf(2 ** 18).length - 2 ** 18 - 4;
  const around = (length) => sequence(40).map((step) => length - envelopeBytes - 20 + step);
  for (const contentBytes of [...around(2 ** 18), ...around(2 ** 18 + 16384), 2 ** 18 + 4800, 3_000_001]) {
    const state = stateOf(contentBytes);
    expectBytes(state.subarray(-4), zlibChecksum(state.subarray(0, -4)), `with ${contentBytes} bytes`);
  }
});

it("opens a long state at any alignment, and refuses it with any one bit changed", () => {
  const saved = stateOf(300_007);
  const state = new Uint8Array(saved.length + 3).subarray(3);
  state.set(saved);
  expectBytes(vk.saveState(vk.restoreDevice(state)), saved);
  const places = [
    8,
    ...sequence(300).map((step) => 16 + step * 1001),
    ...sequence(40).map((step) => state.length - 1 - step),
  ];
  for (const at of places) {
    state[at] ^= 1 << (at % 8);
    expectViolation(() => vk.restoreDevice(state), "MIPTAIL-saved-state-altered");
    state[at] = saved[at];
  }
});

it("is the same where there is no WebAssembly", () => {
  const program = `delete globalThis.WebAssembly;
    const { restoreDevice, saveState } = require("./dist/index.cjs");
    process.stdout.write(saveState(restoreDevice(require("node:fs").readFileSync(0))));`;
  const state = stateOf(300_007);
  expectBytes(execFileSync(process.execPath, ["-e", program], { input: state }), state);
});
