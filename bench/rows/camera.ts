// Feedback buffers as a GPU would draw them: 1080p at one eighth, from a camera that flies a circle over a plane.
import type { VirtualTexture } from "miptail/streaming";

export const FLIGHT_FRAMES = 120;

const WIDTH = 240;
const HEIGHT = 135;
const SCREEN_PIXELS_PER_SAMPLE = 8;
const TILE_TEXELS = 128;
const ALTITUDE_TEXELS = 600;
const RADIUS_TEXELS = 3000;
const PITCH_RADIANS = (35 * Math.PI) / 180;
/** In samples, for a vertical field of view of 60°. The horizon is just out of sight, so every sample sees ground. */
const FOCAL_LENGTH = HEIGHT / 2 / Math.tan(Math.PI / 6);

/** Where a row of samples meets the ground: how far ahead, and how many texels lie between two samples. */
function groundOf(row: number): { aheadTexels: number; stepTexels: number } {
  const below = row - HEIGHT / 2;
  const [sin, cos] = [Math.sin(PITCH_RADIANS), Math.cos(PITCH_RADIANS)];
  const stepTexels = ALTITUDE_TEXELS / (FOCAL_LENGTH * sin + below * cos);
  return { aheadTexels: stepTexels * (FOCAL_LENGTH * cos - below * sin), stepTexels };
}

function renderFrame(texture: VirtualTexture, sideTexels: number, angle: number): Uint32Array {
  const ids = new Uint32Array(WIDTH * HEIGHT);
  const [sin, cos] = [Math.sin(angle), Math.cos(angle)];
  for (let row = 0; row < HEIGHT; row++) {
    const { aheadTexels, stepTexels } = groundOf(row + 0.5);
    const depthTexels = groundOf(row).aheadTexels - groundOf(row + 1).aheadTexels;
    const footprint = Math.max(stepTexels, depthTexels) / SCREEN_PIXELS_PER_SAMPLE;
    const level = Math.min(Math.max(Math.floor(Math.log2(footprint)), 0), texture.levelCount - 1);
    const tileTexels = TILE_TEXELS << level;
    for (let column = 0; column < WIDTH; column++) {
      const outward = RADIUS_TEXELS + (column + 0.5 - WIDTH / 2) * stepTexels;
      const x = sideTexels / 2 + outward * cos - aheadTexels * sin;
      const y = sideTexels / 2 + outward * sin + aheadTexels * cos;
      ids[row * WIDTH + column] = texture.feedbackId(level, Math.floor(x / tileTexels), Math.floor(y / tileTexels));
    }
  }
  return ids;
}

/** The last frame leads into the first. */
export function renderFlight(texture: VirtualTexture, sideTexels: number): Uint32Array[] {
  return Array.from({ length: FLIGHT_FRAMES }, (_, frame) =>
    renderFrame(texture, sideTexels, (2 * Math.PI * frame) / FLIGHT_FRAMES),
  );
}
