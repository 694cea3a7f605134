// Runs each call out of pages, and then out of table memory, at every point on its way. A refusal changes nothing, the
// same call works once there is room, and a rollback works however little is left.
import { VK_ERROR_OUT_OF_HOST_MEMORY } from "miptail";
import { OutOfPagesError } from "miptail/emulator";
import { expect, test } from "vitest";
import { BASE, describeRams, expectNoLeak, PAGE, R, RW, stateOf, W } from "./support.js";

/** Here every level of a table has a boundary. */
const EDGE = 2 ** 42;
const SHARED = 2 ** 32;
const ONES = new Uint8Array(4 * PAGE).fill(1);

/** Each with the pages that it takes. The two pages below `BASE` are shared with a fork; the others are not yet present. */
const CALLS = {
  "a first store": [1, (space) => space.setUint8(EDGE, 1)],
  "a first load": [1, (space) => space.getUint8(EDGE)],
  "a translation": [1, (space) => space.translate(EDGE, R | W)],
  "a store across tables": [2, (space) => space.setBigUint64(EDGE - 4, 1n)],
  "a read across tables": [4, (space) => space.read(EDGE - 2 * PAGE, ONES.slice())],
  "a write of copied and new pages": [4, (space) => space.write(BASE - 2 * PAGE, ONES)],
  "a write of private and shared pages": [4, (space) => space.write(SHARED - 2 * PAGE, ONES)],
  "a fork": [0, (space) => space.fork()],
  "a move across tables, onto a present page": [0, (space) => space.remap(BASE - 2 * PAGE, 2 * PAGE, 2 ** 44 - PAGE)],
};

function setUp(ram) {
  const space = ram.createSpace();
  space.map(0, 2 ** 47, RW);
  space.map(SHARED, 2 * PAGE, RW, { shared: true });
  space.setUint32(BASE - PAGE - 2, 0x1122_3344);
  space.setUint8(2 ** 44, 5);
  space.fork();
  const ballast = ram.createSpace();
  ballast.map(0, 2 ** 47, RW);
  return { space, ballast };
}

/** The error of a call that ran out, or null. */
function attempt(call) {
  try {
    call();
    return null;
  } catch (error) {
    if (error instanceof OutOfPagesError || error.result === VK_ERROR_OUT_OF_HOST_MEMORY) return error;
    throw error;
  }
}

describeRams("running out", (makeRam) => {
  /** `fill` uses up room in another space. Gives the call's error. */
  function tryWith(options, fill, call) {
    const ram = makeRam(options);
    const { space, ballast } = setUp(ram);
    fill(ballast, ram);
    const [before, checkpoint] = [stateOf(ram), ram.checkpoint()];
    const error = attempt(() => call(space));
    if (error) {
      expect(stateOf(ram)).toEqual(before);
      expect(space.getUint32(BASE - PAGE - 2)).toBe(0x1122_3344);
      ballast.destroy();
      call(space);
    }
    expect(stateOf(ram)).not.toEqual(before);
    ram.rollback(checkpoint);
    expect(stateOf(ram)).toEqual(before);
    expectNoLeak(ram);
    return error;
  }

  test.each(Object.entries(CALLS))("of pages, in %s", (_name, [neededPages, call]) => {
    for (let left = 0; left <= neededPages; left++) {
      const fill = (ballast, ram) => ballast.write(0, new Uint8Array((ram.getStats().freePages - left) * PAGE));
      expect(tryWith({ size: 16 * PAGE }, fill, call)?.name).toBe(left < neededPages ? "OutOfPagesError" : undefined);
    }
  });

  test.each(Object.entries(CALLS))("of table memory, in %s", (_name, [, call]) => {
    const fill = (ballast) => {
      for (let index = 0; index < 8; index++) ballast.setUint8(index * EDGE, 1);
    };
    const roomy = makeRam();
    fill(setUp(roomy).ballast);
    let refusals = 0;
    // The steps are smaller than a node, and at first smaller than a table's record.
    for (let spare = 0; ; spare += spare < 256 ? 64 : 2000, refusals++) {
      const error = tryWith({ maxTableBytes: roomy.getStats().tableBytes + spare }, fill, call);
      if (!error) break;
      expect(error.message).toContain("maxTableBytes");
    }
    expect(refusals).toBeGreaterThan(4);
  });

  test("the last use of a page needs no copy, so a full RAM can still be written", () => {
    const space = makeRam({ size: PAGE }).createSpace();
    space.map(0, PAGE, RW);
    space.setUint8(0, 1);
    const child = space.fork();
    expect(() => child.setUint8(0, 2)).toThrow(OutOfPagesError);
    space.destroy();
    child.setUint8(1, 2);
    expect(child.getUint16(0)).toBe(0x0201);
  });
});
