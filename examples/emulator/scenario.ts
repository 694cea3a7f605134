// The guest sums a file that is paged in on demand. It is rewound by two frames, saved, restored, and runs to the end.
import { readFileSync } from "node:fs";
import type { EngineKind } from "miptail";
import { type Checkpoint, type FaultHandler, READ, WRITE } from "miptail/emulator";
import { compileGuestWasm } from "../../scripts/compile-wasm.js";
import { Register } from "./assembly/protocol.js";
import { type Machine, startMachine } from "./machine.js";

const PAGE_BYTES = 4096;
const FILE = 0x1_0000_0000;
const HEAP = 0x7e00_0000_0000;
const [FRAME_COUNT, FRAME_WORDS] = [4, 250];
const WORD_COUNT = FRAME_COUNT * FRAME_WORDS;

/** Run it from the root of the project. */
export async function compileGuest(): Promise<WebAssembly.Module> {
  await compileGuestWasm("examples/emulator/assembly/guest.ts", "build/guest.wasm");
  return new WebAssembly.Module(readFileSync("build/guest.wasm"));
}

/** The file holds the words 1, 2, 3 and so on. Each page of it is mapped when the guest first reads there. */
function fileLoader(log: (line: string) => void): FaultHandler {
  return ({ address, reason }, space) => {
    if (reason !== "unmapped" || address < FILE || address >= FILE + WORD_COUNT * 8) return false;
    const page = Number(address) - (Number(address) % PAGE_BYTES);
    const words = BigUint64Array.from({ length: PAGE_BYTES / 8 }, (_, index) => BigInt((page - FILE) / 8 + index + 1));
    space.map(page, PAGE_BYTES, WRITE);
    space.write(page, new Uint8Array(words.buffer));
    space.protect(page, PAGE_BYTES, READ);
    log(`paged in 0x${page.toString(16)}`);
    return true;
  };
}

/** Starts on one engine and ends on the other. Gives the sums, as the guest's memory holds them. */
export function runScenario(
  guest: WebAssembly.Module,
  [firstEngine, secondEngine]: readonly [EngineKind, EngineKind],
  log: (line: string) => void,
): BigUint64Array {
  const sumOf = ({ space }: Machine): bigint => space.getBigUint64(Register.Sum);
  const first = startMachine(guest, firstEngine, fileLoader(log));
  first.space.map(Register.Source, PAGE_BYTES, READ | WRITE);
  first.space.map(HEAP, 2 ** 40, READ | WRITE); // Only the pages that are used take RAM.
  first.space.setBigUint64(Register.Source, BigInt(FILE));
  first.space.setBigUint64(Register.Target, BigInt(HEAP));

  const starts: Checkpoint[] = [];
  for (let frame = 0; frame < 3; frame++) {
    starts.push(first.ram.checkpoint());
    first.core.run(FRAME_WORDS);
    log(`frame ${frame}: the sum is ${sumOf(first)}`);
  }
  first.ram.rollback(starts[1]);
  log(`rewound to the start of frame 1: the sum is ${sumOf(first)}`);

  const second = startMachine(guest, secondEngine, fileLoader(log), first.ram.save());
  log(`saved on ${first.ram.engine}, restored on ${second.ram.engine}`);
  for (let frame = 1; frame < FRAME_COUNT; frame++) second.core.run(FRAME_WORDS);
  const sums = new BigUint64Array(WORD_COUNT);
  second.space.read(HEAP, new Uint8Array(sums.buffer));
  return sums;
}
