// Drives one device on each engine and a plain model through the same random steps. After each step the
// lookups must agree and both devices must pass the self-check. A step draws its arguments from its own
// seed and from what exists at the time, so fast-check can drop any steps while it shrinks a failure.
//
// MIPTAIL_MODEL_RUNS sets the number of runs and makes the seed random. MIPTAIL_MODEL_SEED replays a seed.
import assert from "node:assert/strict";
import fc from "fast-check";
import { expect, it } from "vitest";
import { observe } from "./observe.js";
import { checkContents, copy, readAndWrite, touchFromHost } from "./steps/data.js";
import { copyMappings, evictCounters } from "./steps/mappings.js";
import { allocate, createBuffer, createBufferInSameBucket, createImage, destroy } from "./steps/objects.js";
import { saveAndRestore } from "./steps/restore.js";
import { bindDirectory, bindPastAbsentCounters, submit, submitMany } from "./steps/submit.js";
import { createFence, createSemaphore, hostTimelines, poll, resetFence, signal } from "./steps/sync.js";
import { changeTags, checkHazards, closeTracker, openTracker, takeChanges } from "./steps/watching.js";
import { bindWhole } from "./steps/whole-binds.js";
import { World } from "./world.js";

const { MIPTAIL_MODEL_RUNS: longRuns, MIPTAIL_MODEL_SEED: givenSeed } = process.env;

/** Name, weight, and what the step does. */
const STEPS = [
  ["bind many", 6, submitMany],
  ["bind", 24, (world) => submit(world, false)],
  ["bind with semaphores", 12, (world) => submit(world, true)],
  ["bind a non-sparse resource", 3, bindWhole],
  ["bind past absent counters", 1, bindPastAbsentCounters],
  ["allocate", 5, allocate],
  ["free", 4, (world) => destroy(world, world.pick(world.model.memories.filter(({ heapIndex }) => heapIndex < 2)))],
  ["create a buffer", 2, createBuffer],
  ["create a buffer in a used id bucket", 1, createBufferInSameBucket],
  ["create an image", 2, createImage],
  ["destroy a resource", 3, (world) => destroy(world, world.pick(world.model.resources))],
  ["create a semaphore", 2, createSemaphore],
  ["create a fence", 1, createFence],
  ["destroy a semaphore or fence", 1, (w) => destroy(w, w.pick([...w.model.semaphores, ...w.model.fences]))],
  ["signal", 6, (world) => signal(world, world.pick(hostTimelines(world)), world.pick([0, 1, 1, 1, 2, 2]))],
  ["reset a fence", 2, resetFence],
  ["poll", 1, poll],
  ["tag", 8, changeTags],
  ["copy or move mappings", 10, copyMappings],
  ["drop the counters", 2, evictCounters],
  ["open a tracker", 2, openTracker],
  ["take changes", 2, (world) => world.trackers.map((tracker) => takeChanges(world, tracker))],
  ["close a tracker", 2, (world) => closeTracker(world, world.pick(world.trackers))],
  ["list hazards", 1, checkHazards],
  ["read and write", 8, readAndWrite],
  ["copy", 6, copy],
  ["touch from the host", 2, touchFromHost],
  ["save and restore", 2, saveAndRestore],
];

/** What the runs must reach between them, or the dice have drifted from the cases that matter. */
const CASES = [
  "hashed batch accepted",
  "hashed batch refused",
  "sorted batch accepted",
  "sorted batch refused",
  "waiting batch",
  "released batch",
  "aliased block",
  "tracked change",
  "overlapping copyMappings",
  "overlapping moveMappings",
  "split image",
  "full directory",
  "bytes written",
  "copyBuffer",
  "copyBufferToImage",
  "copyImageToBuffer",
  "restored a waiting batch",
  "MIPTAIL-freed-memory",
  "VUID-vkFreeMemory-memory-00677",
];

const seeds = fc.noShrink(fc.noBias(fc.integer()));

const shapes = fc.record({
  blockBytes: fc.constantFrom(65536, 4096, 65536, 4096, 2 ** 21),
  deviceCount: fc.constantFrom(1, 1, 1, 2, 2, 3, 32),
  subsetAllocation: fc.boolean(),
  singleMipTail: fc.boolean(),
  /** Asking for aliases starts the counters, so some runs seldom do. */
  stepsPerAliasCheck: fc.constantFrom(1, 1, 8, 60),
  /** An allocation that pushes all others to the top of the physical address space. */
  hasBallast: fc.boolean(),
  /** A million bound blocks make each self-check slow, so such a run is rare and short. */
  hasDirectory: fc.nat(24).map((roll) => roll === 24),
  seed: seeds,
});

const steps = fc.array(
  fc.tuple(fc.noShrink(fc.oneof(...STEPS.map(([name, weight]) => ({ weight, arbitrary: fc.constant(name) })))), seeds),
  { maxLength: longRuns ? 200 : 80, size: "max" },
);

const PLAIN = { blockBytes: 65536, deviceCount: 1, subsetAllocation: true, stepsPerAliasCheck: 1, seed: 1 };
const inTurn = (...names) => names.map((name, seed) => [name, seed]);

/** Runs that are too rare to leave to the dice. */
const EXAMPLES = [
  [{ ...PLAIN, hasDirectory: true }, inTurn("bind", "tag", "bind")],
  [{ ...PLAIN, deviceCount: 3 }, inTurn(...Array(10).fill("bind a non-sparse resource"), "save and restore")],
  [PLAIN, inTurn("create a buffer in a used id bucket", "bind past absent counters", "bind", "bind", "bind")],
];

function setUp(world, hasDirectory) {
  if (world.model.heapBlocks.length > 2) allocate(world, 2, 2 ** 31 - 2 ** 26);
  allocate(world, 0, hasDirectory ? 2 ** 20 + 5000 : 5000);
  allocate(world);
  createBuffer(world, 7, hasDirectory ? 2 ** 22 : undefined);
  createImage(world);
  for (const owner of ["host", 0, "binary"]) createSemaphore(world, owner);
  createFence(world);
  if (hasDirectory) bindDirectory(world);
}

/** Runs what still waits and destroys everything. No table memory may be left. */
function tearDown(world) {
  const { model } = world;
  for (const semaphore of hostTimelines(world)) signal(world, semaphore, 2);
  assert.deepEqual(model.waiting, []);
  observe(world, true);
  checkContents(world);
  for (const object of world.shuffled([...model.memories, ...model.resources])) destroy(world, object);
  for (const tracker of world.trackers) closeTracker(world, tracker);
  observe(world);
  world.expect("tableBytes", 0, ({ device }) => device.getStats().tableBytes);
}

async function run(shape, list, seen) {
  const world = new World(shape, seen);
  try {
    world.reseed(shape.seed);
    const { hasDirectory } = shape;
    setUp(world, hasDirectory);
    observe(world);
    for (const [name, seed] of hasDirectory ? list.slice(0, 6) : list) {
      world.reseed(seed);
      STEPS.find((step) => step[0] === name)[2](world);
      observe(world);
    }
    tearDown(world);
    for (const check of world.promises) await check();
  } catch (cause) {
    throw new Error(`${cause.message}\nafter these calls (ranges are in blocks):\n${world.log.join("\n")}`, { cause });
  }
}

it("both engines agree with a plain model", { timeout: longRuns ? 0 : undefined }, async () => {
  const seen = new Map();
  const seed = Number(givenSeed ?? (longRuns ? Date.now() % 2 ** 31 : 1));
  await fc.assert(
    fc.asyncProperty(shapes, steps, (shape, list) => run(shape, list, seen)),
    { numRuns: Number(longRuns ?? 22), seed, examples: EXAMPLES, unbiased: true },
  );
  if (longRuns) console.log(`seed ${seed} reached`, seen);
  expect(CASES.filter((name) => !seen.has(name))).toEqual([]);
});
