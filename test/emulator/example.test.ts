// The example's AssemblyScript guest, from each engine to the other.
import { expect, it } from "vitest";
import { compileGuest, runScenario } from "../../examples/emulator/scenario.js";

it.each([
  ["wasm", "js"],
  ["js", "wasm"],
])("the guest faults, is put right, and goes on after a save on %s and a restore on %s", async (first, second) => {
  const log = [];
  const sums = runScenario(await compileGuest(), [first, second], (line) => log.push(line));
  // The source crosses a page after 512 words; the target after 256 and 768.
  expect(log).toEqual([
    "missing page at 0x100000000",
    "read-only page at 0x7fffffff0800",
    "read-only page at 0x7fffffff1000",
    `saved on ${first}, restored on ${second}`,
    "missing page at 0x100001000",
    "read-only page at 0x7fffffff2000",
  ]);
  expect([...sums].map(Number)).toEqual(Array.from({ length: 1000 }, (_, index) => ((index + 1) * (index + 2)) / 2));
});
