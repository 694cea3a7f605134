/** A seeded source of integers from 0 up to a bound of at most 2^53. */
export function seededRandom(seed) {
  let state = seed | 0;
  const word = () => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (mixed ^ (mixed >>> 15)) >>> 0;
  };
  return (bound) => ((word() >>> 11) * 2 ** 32 + word()) % bound;
}
