// The guest sums a file that is paged in on demand, into copy-on-write pages. Halfway, it is saved and restored.
import { readFileSync } from "node:fs";
import type { EngineKind } from "miptail";
import { compileWasm } from "../../scripts/compile-wasm.js";
import { Register, Stop } from "./assembly/protocol.js";
import { Machine, PAGE_BYTES } from "./machine.js";

const SOURCE = 0x1_0000_0000;
/** In the middle of a page, so that the two arrays fault at different times. */
const TARGET = 0x7fff_ffff_0800;
const WORD_COUNT = 1000;
const FAULTS_BEFORE_SAVE = 3;

/** Run it from the root of the project. */
export async function compileGuest(): Promise<WebAssembly.Module> {
  await compileWasm("examples/emulator/assembly/guest.ts", "build/guest.wasm");
  return new WebAssembly.Module(readFileSync("build/guest.wasm"));
}

/** The file holds the words 1, 2, 3 and so on. */
function loadPage(address: number): Uint8Array {
  const firstWord = (address - SOURCE) / 8 + 1;
  return new Uint8Array(BigInt64Array.from({ length: PAGE_BYTES / 8 }, (_, index) => BigInt(firstWord + index)).buffer);
}

/** Starts on one engine and ends on the other. Gives the sums, as the guest's memory holds them. */
export function runScenario(
  guest: WebAssembly.Module,
  [firstEngine, secondEngine]: readonly [EngineKind, EngineKind],
  log: (line: string) => void,
): BigInt64Array {
  let machine = Machine.boot(guest, firstEngine);
  for (let page = TARGET - (TARGET % PAGE_BYTES); page < TARGET + WORD_COUNT * 8; page += PAGE_BYTES)
    machine.map(page, 0, 0);
  machine.registers[Register.Source] = BigInt(SOURCE);
  machine.registers[Register.Target] = BigInt(TARGET);
  machine.registers[Register.WordsLeft] = BigInt(WORD_COUNT);

  for (let faults = 1; ; faults++) {
    const { stop, address } = machine.step(loadPage);
    if (stop === Stop.Done) break;
    log(`${stop === Stop.MissingPage ? "missing" : "read-only"} page at 0x${address.toString(16)}`);
    if (faults !== FAULTS_BEFORE_SAVE) continue;
    const snapshot = machine.save();
    const saver = machine.device;
    saver.destroy();
    machine = Machine.resume(guest, secondEngine, snapshot);
    log(`saved on ${saver.engine}, restored on ${machine.device.engine}`);
  }
  const sums = new BigInt64Array(WORD_COUNT);
  machine.space.read(TARGET, new Uint8Array(sums.buffer));
  return sums;
}
