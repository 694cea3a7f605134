// The integers at which a widening, a narrowing or a sum can go wrong.

const POWERS = [31n, 32n, 52n, 53n, 63n, 64n].map((bits) => 2n ** bits);
/** One, and one block in texels and in bytes. */
const STEPS = [0n, 1n, -1n, 128n, -128n, 65536n, -65536n];

export const EDGES = [0n, -(2n ** 31n), ...POWERS].flatMap((power) => STEPS.map((step) => power + step));

/** As a number where that is exact and the dice say so, or else as a bigint. */
export function inSomeForm(value, random) {
  const isExact = BigInt(Number(value)) === value;
  return isExact && random(4) > 0 ? Number(value) : value;
}

/** Sums that a check would pass: nothing, and the ends of the blocks, levels and resources that are staged. */
const SMALL_SUMS = [0n, 1n, 2n, 128n, 256n, 512n, 65536n, 8n * 65536n];

/** Two integers whose sum is small once it has wrapped, in 32 or 64 bits, signed or not. */
export function wrappingPair(random) {
  const pick = (list) => list[random(list.length)];
  const modulus = pick([2n ** 31n, 2n ** 32n, 2n ** 32n, 2n ** 53n, 2n ** 64n]);
  const first = random(2) ? pick(EDGES) : pick(SMALL_SUMS) * pick([1n, 2n]);
  return [first, (((pick(SMALL_SUMS) - first) % modulus) + modulus) % modulus];
}
