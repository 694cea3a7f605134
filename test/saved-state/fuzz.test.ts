// Mutated states with repaired checksums. Each is refused with an error of ours, or gives a sound device that can go on.
// MIPTAIL_FUZZ_RUNS and MIPTAIL_FUZZ_SEED ask for a longer or another run. It restores a lot, so it uses the build.
import { expect, it } from "vitest";
import * as vk from "../../dist/index.js";
import { ENGINES } from "../support/engines.js";
import { seededRandom } from "../support/random.js";
import { expectConsistent, stateOf } from "../support/self-check.js";
import { bodyOf, hexOf, sealed, tokensOf } from "./listing.js";
import { tokensOf as tokensOfVersion2 } from "./listing-2.js";

const RUNS = Number(process.env.MIPTAIL_FUZZ_RUNS ?? 300);
const SEED = Number(process.env.MIPTAIL_FUZZ_SEED ?? 1);
const EDGES = [10, 12, 16, 26, 31, 32, 40, 47, 52, 53, 64].map((bits) => 2n ** BigInt(bits));

/** The second has no aliasing, so that its batches go through the rule on shared memory. */
const SEED_STATES = [
  tokensOf(),
  tokensOf({
    features: [1, 1, 1, 1, 1, 1, 1, 1, 0],
    space: [5, 1, 3, 2 ** 47, 3],
    image: [6, 2, 3, 1, 37, 4, 2, 1, 0, 3, 128, 32, 1],
    hasContents: 0,
    localContents: [],
    ramContents: [],
    mappedContents: [],
  }),
];

function mutatedBody(random, states) {
  const pick = (list) => list[random(list.length)];
  const tokens = [...pick(states)];
  const near = (value) =>
    pick([
      value + 1n,
      value - 1n,
      value * 2n,
      value / 2n,
      value + 4096n,
      value - 4096n,
      value ^ (1n << BigInt(random(40))),
    ]);
  for (let left = 1 + random(2) * random(4); left > 0; left--) {
    const at = random(tokens.length);
    const old = tokens[at] instanceof Uint8Array ? 0n : BigInt(tokens[at]);
    const choice = random(12);
    if (choice < 5) tokens[at] = BigInt.asUintN(65, near(old));
    else if (choice < 7) tokens[at] = random(16);
    else if (choice < 9) tokens[at] = pick(EDGES) - BigInt(random(3));
    else if (choice < 10) tokens[at] = pick(tokens);
    else if (choice < 11) tokens.splice(at, 1 + random(6));
    else tokens.splice(at, 0, ...tokens.slice(at, at + 1 + random(8)));
  }
  const body = bodyOf(tokens);
  if (random(8) === 0) body[random(Math.min(body.length, 500))] ^= 1 << random(8);
  return body;
}

function isOurs(error) {
  if (error instanceof vk.VulkanError) return error.result === vk.VK_ERROR_OUT_OF_HOST_MEMORY;
  return error instanceof vk.ValidationError && error.vuid === "MIPTAIL-saved-state-inconsistent";
}

/** Signals what the first batch of each queue waits for, as far as the rules let the host. Gives how many batches ran. */
function release(device) {
  const queues = stateOf(device).queues.flat();
  const waiting = () => queues.reduce((sum, queue) => sum + queue.pending.length, 0);
  const before = waiting();
  for (const { semaphore, value } of queues.flatMap((queue) => queue.pending.at(0)?.waits ?? [])) {
    try {
      device.signalSemaphore({ semaphore: semaphore.api, value });
    } catch (error) {
      if (!(error instanceof vk.ValidationError)) throw error;
    }
  }
  return before - waiting();
}

function destroyUnused(device) {
  for (const { kind, api, useCount } of [...stateOf(device).objects.values()]) {
    if (useCount > 0) continue;
    if (kind === "memory") device.freeMemory(api);
    else if (kind === "image") device.destroyImage(api);
  }
}

/** Null if the bytes are refused. */
function exercise(bytes, engine) {
  const open = (state) => vk.restoreDevice(state, { engine, onError() {} });
  const save = (device) => vk.saveState(device, { contents: false });
  let device: vk.Device;
  try {
    device = open(bytes);
  } catch (error) {
    if (isOurs(error)) return null;
    throw error;
  }
  expectConsistent(device);
  const restored = save(device);
  expect(hexOf(save(open(restored)))).toBe(hexOf(restored));
  const batchesRun = release(device);
  const released = hexOf(save(device));
  destroyUnused(device);
  expectConsistent(device);
  return { batchesRun, released };
}

it.each([
  [1, SEED_STATES],
  [2, [tokensOfVersion2()]],
])(
  "both engines refuse a mutated state of version %i, or restore it to the same sound device",
  (version, states) => {
    const random = seededRandom(SEED);
    const totals = { refused: 0, restored: 0, batchesRun: 0 };
    for (let run = 0; run < RUNS; run++) {
      const bytes = sealed(mutatedBody(random, states), version);
      try {
        const [first, second] = ENGINES.map((engine) => exercise(bytes, engine));
        expect(first).toEqual(second);
        totals[first ? "restored" : "refused"]++;
        totals.batchesRun += first?.batchesRun ?? 0;
      } catch (cause) {
        throw new Error(`run ${run} of seed ${SEED}`, { cause });
      }
    }
    expect(Math.min(...Object.values(totals)), JSON.stringify(totals)).toBeGreaterThan(RUNS / 10);
  },
  0,
);
