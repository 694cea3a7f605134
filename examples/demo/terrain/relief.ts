// The shape of the land. Positions and heights are in texels of level 0.
import { noise, ramp } from "./noise.js";

export const TERRAIN_SIDE = 131072;

/** Each octave is turned against the last, so that their grids do not line up. */
const TURN_COS = 0.8 * 2;
const TURN_SIN = 0.6 * 2;

/** A sum of octaves from `wavelength` down to `finest`, each `gain` times as strong as the last. */
export function clouds(x: number, y: number, wavelength: number, finest: number, gain: number): number {
  let sum = 0;
  let u = x / wavelength;
  let v = y / wavelength;
  for (let size = wavelength, strength = 1; size >= finest; size /= 2, strength *= gain) {
    sum += strength * noise(u, v);
    const turned = TURN_COS * u - TURN_SIN * v + 17.3;
    v = TURN_SIN * u + TURN_COS * v + 5.1;
    u = turned;
  }
  return sum;
}

/** Sharp crests from 0 to about 1.5. Each octave is rough only where the last was high, which leaves smooth valleys. */
function ridges(x: number, y: number, finest: number): number {
  let sum = 0;
  let u = x / 3800 + 40;
  let v = y / 3800;
  let weight = 1;
  for (let size = 3800, strength = 1; size >= finest; size /= 2, strength *= 0.5) {
    const crest = (1 - Math.min(Math.abs(noise(u, v)) * 1.9, 1)) ** 2;
    sum += crest * strength * weight;
    weight = Math.min(weight * (0.45 + crest * 0.95), 1);
    const turned = TURN_COS * u - TURN_SIN * v + 3.7;
    v = TURN_SIN * u + TURN_COS * v + 9.2;
    u = turned;
  }
  return sum;
}

/** The height above the sea, without features smaller than `finest`. The land sinks towards the texture's edges. */
export function heightAt(x: number, y: number, finest: number): number {
  const fromCenter = Math.sqrt((x / TERRAIN_SIDE - 0.5) ** 2 + (y / TERRAIN_SIDE - 0.5) ** 2);
  const land = clouds(x + 9000, y, 19_000, Math.max(finest, 8), 0.54) + 0.07 - 2.2 * ramp(0.33, 0.56, fromCenter);
  if (land <= 0.02) return land * 500;
  return land * 500 + ramp(0.02, 0.3, land) * 700 * ridges(x, y, finest);
}
