// The three maps of a paved floor, which an application would load from files.
const SIDE = 1024;
const [STONE_WIDTH, STONE_HEIGHT] = [128, 64];
const JOINT_WIDTH = 3;
const BEVEL_WIDTH = 6;

/** A number from 0 to 1. */
function noise(x: number, y: number): number {
  const mixed = Math.imul(x * 73856093 + y * 19349663, 0x9e3779b1);
  return (Math.imul(mixed ^ (mixed >>> 15), 0x85ebca6b) >>> 24) / 255;
}

/** How steeply a stone rises at `place`, which is counted from its near edge. */
function slopeAt(place: number, size: number): number {
  if (place < JOINT_WIDTH + BEVEL_WIDTH) return 0.5;
  return place >= size - BEVEL_WIDTH ? -0.5 : 0;
}

export const paving = {
  color: new ImageData(SIDE, SIDE),
  normal: new ImageData(SIDE, SIDE),
  roughness: new ImageData(SIDE, SIDE),
};

for (let y = 0; y < SIDE; y++) {
  for (let x = 0; x < SIDE; x++) {
    const row = Math.floor(y / STONE_HEIGHT);
    const shifted = (x + ((row % 2) * STONE_WIDTH) / 2) % SIDE;
    const [across, down] = [shifted % STONE_WIDTH, y % STONE_HEIGHT];
    const [shade, grain] = [noise(Math.floor(shifted / STONE_WIDTH), row), noise(x, y)];
    const isJoint = across < JOINT_WIDTH || down < JOINT_WIDTH;
    const grey = isJoint ? 60 : 120 + 50 * shade + 20 * grain;
    const [slopeX, slopeY] = isJoint ? [0, 0] : [slopeAt(across, STONE_WIDTH), slopeAt(down, STONE_HEIGHT)];
    const roughness = isJoint ? 255 : 110 + 90 * shade;
    const offset = (y * SIDE + x) * 4;
    paving.color.data.set([1.1 * grey, grey, 0.88 * grey, 255], offset);
    paving.normal.data.set([128 - 127 * slopeX, 128 + 127 * slopeY, 240, 255], offset);
    paving.roughness.data.set([roughness, roughness, roughness, 255], offset);
  }
}
