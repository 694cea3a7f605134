import { readFileSync } from "node:fs";
import { GuestRam } from "miptail/emulator";
import { describe, expect } from "vitest";
import { compileGuestWasm } from "../../../scripts/compile-wasm.js";
import { ENGINES } from "../../support/engines.js";
import { jsMachine, wasmMachine } from "./machines.js";

export const PAGE = 4096;
export const [R, W, X, RW, RX, RWX] = [1, 2, 4, 3, 5, 7];
export const BASE = 0x7f00_0000_0000;

/** The big-endian guest also has the smallest TLB, so that its entries push each other out. */
const GUEST_OPTIONS = { little: [], big: ["--use", "MIPTAIL_BIG_ENDIAN=1", "--use", "MIPTAIL_TLB_ENTRIES=16"] };

export async function compileGuest(byteOrder = "little") {
  // Each of vitest's workers has its own file, since they run at once.
  const file = `build/guests/${byteOrder}-${process.env.VITEST_POOL_ID}.wasm`;
  await compileGuestWasm("test/emulator/spaces/assembly/guest.ts", file, GUEST_OPTIONS[byteOrder]);
  return new WebAssembly.Module(readFileSync(file));
}

/** Runs a suite on each engine. `makeRam` gives 64 pages unless it is told otherwise. */
export function describeRams(title, suite) {
  describe.each(ENGINES)(`${title} (%s)`, (engine) => {
    suite((options = {}) => {
      const ram = new GuestRam({ size: 64 * PAGE, ...options, engine });
      expect(ram.engine).toBe(engine);
      return ram;
    }, engine);
  });
}

/** Runs a suite on each engine, with its accesses made from JavaScript and through a wasm guest's TLB. */
export function describeMachines(title, guest, suite) {
  const cases = ENGINES.flatMap((engine) => ["JavaScript", "wasm"].map((from) => [engine, from]));
  describe.each(cases)(`${title} (%s engine, from %s)`, (engine, from) => {
    suite((given = {}) => {
      const options = { size: 64 * PAGE, ...given, engine };
      return from === "wasm" ? wasmMachine(guest, options) : jsMachine(options);
    });
  });
}

/** A space with one private mapping at `BASE`. */
export function spaceWith(ram, pageCount, protection = RW, options = {}) {
  const space = ram.createSpace(options);
  space.map(BASE, pageCount * PAGE, protection);
  return space;
}

/** All that a RAM holds. Equal states save as equal bytes. */
export function stateOf(ram, io = []) {
  const { checkpointBytes: _, ...stats } = ram.getStats();
  return { ...stats, saved: Buffer.from(ram.save({ io })).toString("base64") };
}

export function expectNoLeak(ram) {
  for (const space of ram.spaces()) space.destroy();
  const stats = ram.getStats();
  expect(stats).toMatchObject({ freePages: stats.poolPages, tableBytes: 0, spaceCount: 0 });
}
