// The answers of Linux, line by line.
import { readFileSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { GuestRam } from "miptail/emulator";
import { describe, expect, test } from "vitest";
import { FROM_JS, jsMachine } from "./machines.js";
import { linesOf, playLine, replay, replayTwice } from "./replay.js";
import { compileGuest, describeMachines, PAGE } from "./support.js";

const read = (file) => linesOf(String(file.endsWith(".gz") ? gunzipSync(readFileSync(file)) : readFileSync(file)));
const FILES = ["test/emulator/traces/linux-mm.trace", "test/emulator/traces/linux-remap.trace.gz"];
const TRACES = [...FILES, process.env.MIPTAIL_KERNEL_TRACE].filter(Boolean).map((file) => [file, read(file)]);
const SIZE = 1024 * PAGE;
const guest = await compileGuest();

test("the traces are whole, and a wrong answer is noticed", () => {
  expect(TRACES.slice(0, 2).map(([, lines]) => lines.length)).toEqual([11523, 6000]);
  for (const wrong of ["1 load 1000 1 1", "1 load 1fff 2 fault 1fff", "1 store 1000 1 fault 1000", "1 regions"])
    expect(() => replay(jsMachine({ size: SIZE }), ["1 map 1000 1000 3 private", wrong])).toThrow(wrong);
});

describe.each(TRACES)("%s", (_file, lines) => {
  describeMachines("gives the kernel's answers", guest, (makeMachine) => {
    test("and leaks no page", () => {
      expect(replay(makeMachine({ size: SIZE }), lines)).toBe(lines.length);
    });

    test("when each stretch is played, rolled back and played again", () => {
      expect(replayTwice(makeMachine({ size: SIZE }), lines)).toBe(2 * lines.length);
    });
  });

  test("and when it is saved and restored on the other engine every 500 lines", () => {
    let ram = new GuestRam({ size: SIZE });
    const spaces = new Map([["1", ram.createSpace()]]);
    for (const [index, line] of lines.entries()) {
      playLine(FROM_JS, spaces, line);
      if (index % 500 !== 499) continue;
      const stats = ram.getStats();
      ram = GuestRam.restore(ram.save(), { engine: ram.engine === "js" ? "wasm" : "js" });
      expect(ram.getStats()).toEqual(stats);
      const live = [...spaces].filter(([, space]) => !space.isDestroyed);
      for (const [process, { id }] of live)
        spaces.set(
          process,
          ram.spaces().find((space) => space.id === id),
        );
    }
  });
});
