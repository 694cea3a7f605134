// Seeded inputs, digests of answers, and averages.

/** Gives an integer from 0 up to, but not including, a bound of at most 2^53. */
export type Random = (bound: number) => number;

export function seededRandom(seed: number): Random {
  let state = seed | 0;
  const word = (): number => {
    state = (state + 0x9e3779b9) | 0;
    return scramble(state) >>> 0;
  };
  return (bound) => Math.floor((((word() >>> 11) * 2 ** 32 + word()) / 2 ** 53) * bound);
}

function scramble(word: number): number {
  const once = Math.imul(word ^ (word >>> 16), 0x21f0aaad);
  const twice = Math.imul(once ^ (once >>> 15), 0x735a2d97);
  return twice ^ (twice >>> 15);
}

/** The first `count` of a shuffle of the integers below `bound`. */
export function distinct(random: Random, count: number, bound: number): Uint32Array {
  const values = new Uint32Array(bound);
  for (let index = 0; index < bound; index++) values[index] = index;
  for (let index = 0; index < count; index++) {
    const other = index + random(bound - index);
    const value = values[other];
    values[other] = values[index];
    values[index] = value;
  }
  return values.slice(0, count);
}

/** Adds an integer of up to 53 bits to a digest. Order matters. */
export function mix(digest: number, value: number): number {
  return scramble((scramble(digest ^ value) + Math.floor(value / 2 ** 32) + 1) | 0);
}

export function digestOf(values: ArrayLike<number>, digest = 0): number {
  let result = digest;
  for (let index = 0; index < values.length; index++) result = mix(result, values[index]);
  return result;
}

export function quantile(values: readonly number[], fraction: number): number {
  const sorted = [...values].sort((a, b) => a - b);
  const position = (sorted.length - 1) * fraction;
  const below = Math.floor(position);
  return sorted[below] + (sorted[Math.ceil(position)] - sorted[below]) * (position - below);
}

export function median(values: readonly number[]): number {
  return quantile(values, 0.5);
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
