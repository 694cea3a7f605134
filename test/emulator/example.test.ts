// The example's AssemblyScript guest, from each engine to the other.
import { expect, it } from "vitest";
import { compileGuest, runScenario } from "../../examples/emulator/scenario.js";

it.each([
  ["wasm", "js"],
  ["js", "wasm"],
])("the guest faults, is rewound, and goes on after a save on %s and a restore on %s", async (first, second) => {
  const log = [];
  const sums = runScenario(await compileGuest(), [first, second], (line) => log.push(line));
  // A frame adds 250 words, and a page holds 512. The rollback unmaps the second page, so it is paged in again.
  const sumTo = (count) => (count * (count + 1)) / 2;
  expect(log).toEqual([
    "paged in 0x100000000",
    `frame 0: the sum is ${sumTo(250)}`,
    `frame 1: the sum is ${sumTo(500)}`,
    "paged in 0x100001000",
    `frame 2: the sum is ${sumTo(750)}`,
    `rewound to the start of frame 1: the sum is ${sumTo(250)}`,
    `saved on ${first}, restored on ${second}`,
    "paged in 0x100001000",
  ]);
  expect([...sums].map(Number)).toEqual(Array.from({ length: 1000 }, (_, index) => sumTo(index + 1)));
});
