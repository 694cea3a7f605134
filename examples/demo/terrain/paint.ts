// Paints any tile of an archipelago from nothing but its position. It gives colours and normals, for a shader to light.
import { hash, mix, ramp } from "./noise.js";
import { clouds, heightAt } from "./relief.js";

export interface TileJob {
  level: number;
  x: number;
  y: number;
  tileSize: number;
  border: number;
}

/** Rows of texels with the tile's border: RGBA, and the x and y of a unit normal from 1 to 255. */
export type PaintedTile = [colors: Uint8ClampedArray<ArrayBuffer>, normals: Uint8ClampedArray<ArrayBuffer>];

type Color = readonly [red: number, green: number, blue: number];

const DEEP_SEA: Color = [9, 44, 84];
const SHELF: Color = [14, 104, 148];
const LAGOON: Color = [72, 200, 196];
const FOAM: Color = [232, 246, 240];
const SAND: Color = [226, 208, 160];
const MEADOW: Color = [112, 146, 62];
const HEATH: Color = [168, 152, 88];
const FOREST: Color = [36, 82, 48];
const ROCK: Color = [128, 114, 104];
const SNOW: Color = [222, 228, 238];

const TREE_SPACING = 7;

/** The texel being painted. */
const color = new Float64Array(3);
const slope = { x: 0, y: 0 };

function blend(layer: Color, share: number): void {
  for (let channel = 0; channel < 3; channel++) color[channel] = mix(color[channel], layer[channel], share);
}

function paintSea(x: number, y: number, step: number, depth: number): void {
  slope.x = slope.y = 0;
  blend(DEEP_SEA, 1);
  if (depth > 170) return;
  const reef = clouds(x, y, 420, Math.max(step * 2, 6), 0.68);
  blend(SHELF, ramp(170, 10, depth));
  blend(LAGOON, ramp(48, -4, depth * (1 + reef * 0.7)));
  blend(FOAM, ramp(2.2, -0.5, depth) * 0.7);
}

/** Adds `share` of a canopy of round crowns, which are dark towards their edges. */
function paintCanopy(x: number, y: number, share: number): void {
  const column = Math.floor(x / TREE_SPACING - 0.5);
  const row = Math.floor(y / TREE_SPACING - 0.5);
  let nearest = 9;
  let [light, crownX, crownY] = [0, 0, 0];
  for (let corner = 0; corner < 4; corner++) {
    const bits = hash(column + (corner & 1), row + (corner >> 1));
    const dx = x / TREE_SPACING - column - (corner & 1) - 0.1 - (bits & 255) / 320;
    const dy = y / TREE_SPACING - row - (corner >> 1) - 0.1 - ((bits >> 8) & 255) / 320;
    if (dx * dx + dy * dy > nearest) continue;
    nearest = dx * dx + dy * dy;
    light = 1.15 + ((bits >> 16) & 255) / 800 - nearest * 1.1;
    crownX = dx;
    crownY = dy;
  }
  for (let channel = 0; channel < 3; channel++) color[channel] *= mix(1, Math.max(light, 0.4), share);
  slope.x -= crownX * share * 1.4;
  slope.y -= crownY * share * 1.4;
}

function paintLand(x: number, y: number, step: number, height: number): void {
  const steepness = Math.sqrt(slope.x * slope.x + slope.y * slope.y);
  const damp = clouds(x + 70_000, y, 2600, Math.max(step * 2, 4), 0.7);
  const climate = height - damp * 170;
  const trees = ramp(-0.03, 0.05, damp + 0.16 - ramp(330, 800, height) * 1.2 - ramp(45, 0, height) * 0.7);
  blend(MEADOW, 1);
  blend(HEATH, ramp(0.1, -0.8, damp) * 0.7 + ramp(300, 650, climate) * 0.3);
  blend(SAND, ramp(7, 3, height + damp * 3));
  blend(FOREST, trees * 0.9);
  blend(ROCK, ramp(0.9, 1.5, steepness + ramp(400, 800, climate)) * (1 - trees * 0.7));
  blend(SNOW, ramp(900, 960, climate - steepness * 110 - slope.x * 70));
  if (trees > 0 && step < 4) paintCanopy(x, y, trees / step);
}

export function paintTile({ level, x, y, tileSize, border }: TileJob): PaintedTile {
  const step = 2 ** level;
  const side = tileSize + 2 * border;
  const left = (x * tileSize - border) * step;
  const top = (y * tileSize - border) * step;
  // Heights are taken at the texels' corners, so each texel has four for its slope.
  const stride = side + 1;
  const heights = new Float64Array(stride * stride);
  for (let at = 0; at < heights.length; at++)
    heights[at] = heightAt(left + (at % stride) * step, top + Math.floor(at / stride) * step, step * 3);
  const colors = new Uint8ClampedArray(side * side * 4).fill(255);
  const normals = new Uint8ClampedArray(side * side * 2);
  for (let row = 0; row < side; row++) {
    for (let column = 0; column < side; column++) {
      const at = row * stride + column;
      const [a, b, c, d] = [heights[at], heights[at + 1], heights[at + stride], heights[at + stride + 1]];
      const height = (a + b + c + d) / 4;
      const [atX, atY] = [left + (column + 0.5) * step, top + (row + 0.5) * step];
      slope.x = (b + d - a - c) / (2 * step);
      slope.y = (c + d - a - b) / (2 * step);
      if (height <= 0) paintSea(atX, atY, step, -height);
      else paintLand(atX, atY, step, height);
      const texel = row * side + column;
      for (let channel = 0; channel < 3; channel++) colors[texel * 4 + channel] = color[channel];
      const scale = 127 / Math.sqrt(1 + slope.x * slope.x + slope.y * slope.y);
      normals[texel * 2] = 128 - slope.x * scale;
      normals[texel * 2 + 1] = 128 - slope.y * scale;
    }
  }
  return [colors, normals];
}
