/** 32 well-mixed bits for a point of the integer grid. */
export function hash(x: number, y: number): number {
  let bits = Math.imul(x, 0x27d4eb2d) ^ Math.imul(y, 0x165667b1);
  bits = Math.imul(bits ^ (bits >>> 15), 0x2c1b3c6d);
  bits = Math.imul(bits ^ (bits >>> 13), 0x297a2d39);
  return bits ^ (bits >>> 16);
}

const PER_HALF_WORD = 1 / 32768;

/** Gradient noise, from about -1 to 1. */
export function noise(x: number, y: number): number {
  const column = Math.floor(x) | 0;
  const row = Math.floor(y) | 0;
  const u = x - column;
  const v = y - row;
  const a = hash(column, row);
  const b = hash(column + 1, row);
  const c = hash(column, row + 1);
  const d = hash(column + 1, row + 1);
  // The halves of a corner's hash are its slopes.
  const atA = (a >> 16) * u + ((a << 16) >> 16) * v;
  const atB = (b >> 16) * (u - 1) + ((b << 16) >> 16) * v;
  const atC = (c >> 16) * u + ((c << 16) >> 16) * (v - 1);
  const atD = (d >> 16) * (u - 1) + ((d << 16) >> 16) * (v - 1);
  const s = u * u * (3 - 2 * u);
  const t = v * v * (3 - 2 * v);
  return (atA + (atB - atA) * s + (atC - atA) * t + (atA - atB - atC + atD) * s * t) * PER_HALF_WORD;
}

export function mix(from: number, to: number, share: number): number {
  return from + (to - from) * share;
}

/** Rises smoothly from 0 at `low` to 1 at `high`. */
export function ramp(low: number, high: number, value: number): number {
  const share = Math.min(Math.max((value - low) / (high - low), 0), 1);
  return share * share * (3 - 2 * share);
}
