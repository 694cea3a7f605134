// The stored form of a RAM. guest-ram-1.bin must open for ever: never write it again.
// MIPTAIL_FUZZ_RUNS and MIPTAIL_FUZZ_SEED ask for a longer or another run of the reader on mutated states.
import { readFileSync } from "node:fs";
import { createDevice, restoreDevice, saveState } from "miptail";
import { GuestRam, OutOfPagesError, PageFault } from "miptail/emulator";
import { describe, expect, test } from "vitest";
import { ENGINES, expectViolation, thrownBy } from "../../support/engines.js";
import { seededRandom } from "../../support/random.js";
import { sealed, TOKENS } from "./saved-listing.js";
import { expectNoLeak, PAGE, R, RW } from "./support.js";

const FIXTURE = readFileSync("test/emulator/spaces/guest-ram-1.bin");
const RUNS = Number(process.env.MIPTAIL_FUZZ_RUNS ?? 1500);
const SEED = Number(process.env.MIPTAIL_FUZZ_SEED ?? 1);
const EDGES = [12, 20, 21, 32, 35, 39, 40, 52, 53, 64].map((bits) => 2n ** BigInt(bits));
const io = [{ read: () => 0 }, { read: (offset) => offset, write() {} }];

function mutated(random) {
  const tokens = [...TOKENS];
  for (let left = 1 + random(2) * random(3); left > 0; left--) {
    const at = random(tokens.length);
    const old = tokens[at] instanceof Uint8Array ? 1n : BigInt(tokens[at]);
    const choice = random(10);
    if (choice < 4) tokens[at] = [old + 1n, old && old - 1n, old * 2n, old / 2n][choice];
    else if (choice < 6) tokens[at] = random(9);
    else if (choice < 8) tokens[at] = EDGES[random(EDGES.length)] - BigInt(random(3));
    else if (choice < 9) tokens.splice(at, 1 + random(7));
    else tokens.splice(at, 0, ...tokens.slice(at, at + 1 + random(7)));
  }
  return sealed(tokens);
}

/** A RAM that was let in must keep its spaces apart, roll back and leak nothing. */
function exercise(ram) {
  const checkpoint = ram.checkpoint();
  const before = ram.getStats();
  for (const space of ram.spaces()) {
    for (const { address, io } of space.regions()) {
      try {
        space.setUint8(address, 77);
        if (!io) expect(space.getUint8(address)).toBe(77);
      } catch (error) {
        if (!(error instanceof PageFault || error instanceof OutOfPagesError)) throw error;
      }
    }
    space.fork();
  }
  ram.rollback(checkpoint);
  expect(ram.getStats()).toEqual(before);
  expectNoLeak(ram);
}

test("the fixture is what the format's description spells out", () => {
  expect(sealed(TOKENS).equals(FIXTURE)).toBe(true);
});

describe.each(ENGINES)("a saved RAM (%s)", (engine) => {
  const restore = (bytes, options = {}) => GuestRam.restore(bytes, { engine, io, ...options });

  test("of version 1 opens, and is saved again as the same bytes", () => {
    const ram = restore(FIXTURE);
    expect(FIXTURE.equals(ram.save({ io }))).toBe(true);
    expect(ram).toMatchObject({ engine, size: 8 * PAGE, pageSize: PAGE, reservedBytes: 2 * PAGE });
    const [first, third] = ram.spaces();
    expect([first.id, third.id, ram.createSpace().id, ram.getStats().freePages]).toEqual([1, 3, 4, 3]);
    expect(first.regions()).toEqual([
      { address: 0x10000, size: 2 * PAGE, protection: RW, shared: false },
      { address: 2 ** 32, size: 2 * PAGE, protection: 7, shared: true },
      { address: 2 ** 32 + 2 * PAGE, size: PAGE, protection: R, shared: false, ramOffset: PAGE },
      { address: 2 ** 32 + 4 * PAGE, size: PAGE, protection: RW, shared: false, io: io[1], ioOffset: 5 * PAGE },
    ]);
    expect([0x10fff, 2 ** 32 + 2 * PAGE - 1, 2 ** 32 + 4 * PAGE].map((at) => first.getUint16(at))).toEqual([
      4,
      0x106,
      5 * PAGE,
    ]);
    expect(third.getUint16(2n ** 64n - 1n)).toBe(0x0405);
    third.setUint16(-1, 0x0708);
    expect([first.getUint8(0x10fff), first.getUint8(2 ** 32 + PAGE)]).toEqual([4, 8]);
  });

  test("overwrites the user's memory where it is in use, and gives its spaces an onFault", () => {
    const memory = new Uint8Array(9 * PAGE).fill(9);
    const onFault = (_, space) => space.map(0, PAGE, R) ?? true;
    const ram = restore(FIXTURE, { memory, byteOffset: PAGE, onFault });
    expect([0, 1, 2, 3, 4, 5].map((page) => memory[page * PAGE])).toEqual([9, 0, 1, 3, 5, 0]);
    expect(ram.spaces()[0].getUint8(0)).toBe(0);
  });

  test("is refused when it is foreign, cut, altered, newer or short of a handler, and the memory stays", () => {
    const memory = new Uint8Array(8 * PAGE).fill(9);
    const refuse = (bytes, id, options = {}) => expectViolation(() => restore(bytes, { memory, ...options }), id);
    refuse(saveState(createDevice()), "MIPTAIL-saved-state-foreign");
    expectViolation(() => restoreDevice(FIXTURE), "MIPTAIL-saved-state-foreign");
    for (const length of [0, 8, 19, 100, FIXTURE.length - 1])
      refuse(FIXTURE.subarray(0, length), "MIPTAIL-saved-state-truncated");
    refuse(Uint8Array.from(FIXTURE).fill(1, 200, 201), "MIPTAIL-saved-state-altered");
    refuse(sealed(TOKENS, 2), "MIPTAIL-saved-state-version");
    refuse(sealed([...TOKENS, 0]), "MIPTAIL-saved-state-inconsistent");
    refuse(FIXTURE, "MIPTAIL-guest-io-list", { io: [io[0]] });
    expectViolation(() => restore(FIXTURE).save(), "MIPTAIL-guest-io-list");
    expect(thrownBy(() => restore(FIXTURE, { memory, maxTableBytes: 20000 })).name).toBe("VulkanError");
    expect(memory.every((byte) => byte === 9)).toBe(true);
  });

  test("that is mutated is refused by name, or gives a sound RAM", () => {
    const random = seededRandom(SEED + 1000 * ENGINES.indexOf(engine));
    let accepted = 0;
    for (let run = 0; run < RUNS; run++) {
      let ram: GuestRam;
      try {
        ram = restore(mutated(random));
      } catch (error) {
        expect(error.vuid, error.stack).toMatch(/saved-state-inconsistent|guest-io-list/);
        continue;
      }
      accepted++;
      exercise(ram);
    }
    expect(Math.min(accepted, RUNS - accepted)).toBeGreaterThan(RUNS / 20);
  });
});
