// `node try-guest.mjs GUEST.wasm BYTE_ORDER TRACE`: the package's tests bundle this, and run it on the installed package.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { READ, WRITE } from "miptail/emulator";
import { wasmMachine } from "./machines.js";
import { runModel } from "./model-run.js";
import { linesOf, replayTwice } from "./replay.js";

const [file, byteOrder, trace] = process.argv.slice(2);
const module = new WebAssembly.Module(readFileSync(file));
const size = 4 * 2 ** 20;

const { ram, port, guest, counts, byteOffset } = wasmMachine(module, { size }, { throwFaults: false });
const space = ram.createSpace({ byteOrder });
space.map(4096, 4096, READ | WRITE);
for (const value of [1n, 2n, 3n]) port.store(space, 4100, 4, value);
assert.deepEqual([port.load(space, 4100, 4), space.getUint32(4100), counts.misses], [3n, 3, 2]);
assert.deepEqual([guest.translate(4100n, WRITE), guest.translate(0n, READ), guest.takeFault()], [byteOffset + 4, 0, 0]);
port.store(space, 8191, 2, 1n);
assert.deepEqual([guest.faultAddress(), guest.takeFault(), guest.takeFault()], [8192n, WRITE + 16, 0]);

runModel(module, { seed: 1, engine: "wasm", byteOrder, addressBits: 64, pageSize: 4096 }, 3000);
const lines = byteOrder === "little" ? linesOf(readFileSync(trace, "utf8")) : [];
console.log(replayTwice(wasmMachine(module, { size }), lines));
