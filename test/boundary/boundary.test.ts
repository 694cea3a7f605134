// Gives both engines every integer argument of every call at the edges, alone and in pairs whose sum wraps. They must
// give the same answer or the same error, end in the same state, and pass the self-check.
//
// MIPTAIL_BOUNDARY_ROUNDS repeats it from random seeds. MIPTAIL_BOUNDARY_SEED replays a seed.
import { createDevice } from "miptail";
import { describe, expect, test } from "vitest";
import { CALLS, OPTIONS } from "../bad-input/calls.js";
import { slotsOf } from "../bad-input/slots.js";
import { seededRandom } from "../support/random.js";
import { World } from "../validation/world.js";
import { EDGES, inSomeForm, wrappingPair } from "./edges.js";
import { SCALES, Twins } from "./twins.js";

const { MIPTAIL_BOUNDARY_ROUNDS: rounds, MIPTAIL_BOUNDARY_SEED: givenSeed } = process.env;
const SEEDS = rounds
  ? Array.from({ length: Number(rounds) }, () => Math.floor(Math.random() * 2 ** 31))
  : [Number(givenSeed ?? 1)];
const PAIRS_FOR_EACH_PLACE = 40;

const sample = new World(createDevice, OPTIONS);

function scalesOf(owner, name) {
  const slots = slotsOf(CALLS[owner][name](sample));
  if (!slots.some(({ value }) => typeof value === "number")) return [];
  if (name === "bindSparse" || owner === "batch") return ["small", "unbinding", "vast"];
  return owner === "buffer" || owner === "image" || name.startsWith("copy") || name.startsWith("move")
    ? ["small", "vast"]
    : ["small"];
}

const ROWS = Object.entries(CALLS).flatMap(([owner, methods]) =>
  Object.keys(methods).flatMap((name) => scalesOf(owner, name).map((scale) => [owner, name, scale])),
);

/** An offset and its size are near each other in the arguments. In a region they are three apart. */
function partnerOf(index, count, random) {
  return (index + [1, 1, 2, 3, 3, 1 + random(count - 1)][random(6)]) % count;
}

describe.each(SEEDS)("integers at their edges, from seed %i", (seed) => {
  test.each(ROWS)("%s.%s, %s", async (owner, name, scale) => {
    const random = seededRandom(seed);
    const twins = new Twins(owner, name, SCALES[scale]);
    const { places } = twins;
    await twins.compare([]);
    expect(twins.acceptedCount, "the call as it is staged").toBe(1);
    for (const [index, place] of places.entries()) {
      for (const edge of EDGES) await twins.compare([[place, inSomeForm(edge, random)]]);
      for (let pair = 0; places.length > 1 && pair < PAIRS_FOR_EACH_PLACE; pair++) {
        const values = wrappingPair(random).map((value) => inSomeForm(value, random));
        const partner = places[partnerOf(index, places.length, random)];
        await twins.compare([
          [place, values[0]],
          [partner, values[1]],
        ]);
      }
    }
    twins.close();
  });
});
