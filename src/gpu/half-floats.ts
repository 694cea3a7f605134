// 16-bit floats, which not every runtime has an array for.
//
//     15   14       10 9         0
//     | sign | exponent | fraction |

const SIGN_BIT = 0x8000;
const INFINITY_BITS = 0x7c00;
const NAN_BITS = 0x7e00;
/** Added to a number below 2^52 and taken off again, it rounds that to the nearest integer, with ties to even. */
const ROUNDER = 2 ** 52;

/** By exponent field: the value of the fraction's last bit. */
const STEPS = /* @__PURE__ */ Float64Array.from({ length: 31 }, (_, exponent) => 2 ** (Math.max(exponent, 1) - 25));

export function halfToNumber(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  const sign = bits & SIGN_BIT ? -1 : 1;
  if (exponent === 31) return fraction === 0 ? sign * Number.POSITIVE_INFINITY : Number.NaN;
  return sign * (exponent === 0 ? fraction : fraction + 1024) * STEPS[exponent];
}

/** The bits of the nearest 16-bit float to each value. */
export function toHalves(values: Float32Array): Uint16Array {
  const words = new Uint32Array(values.buffer, values.byteOffset, values.length);
  const halves = new Uint16Array(values.length);
  for (let at = 0; at < values.length; at++) {
    const magnitude = Math.abs(values[at]);
    const exponent = Math.max(((words[at] >> 23) & 255) - 127 + 15, 1);
    let bits = Number.isNaN(magnitude) ? NAN_BITS : INFINITY_BITS;
    // The count of steps includes the leading 1, so a fraction that rounds up carries into the exponent.
    if (exponent < 31) bits = ((exponent - 1) << 10) + (magnitude / STEPS[exponent] + ROUNDER - ROUNDER);
    halves[at] = ((words[at] >>> 16) & SIGN_BIT) | bits;
  }
  return halves;
}
