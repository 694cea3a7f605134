// A brick floor of 200 m that repeats every 2.5 m, drawn as a virtual texture and as the GPU's own.
import { bricks } from "../engines/patterns.js";
import { boxFiltered } from "../reference.js";
import { lab } from "./lab.js";

const [WIDTH, HEIGHT] = [400, 260];
const [FLOOR_METRES, PATTERN_METRES, PATTERN_SIDE] = [200, 2.5, 512];
/** For 60° from the top of the frame to its bottom. */
const FOCAL_PIXELS = HEIGHT / 2 / Math.tan(Math.PI / 6);

/** A level camera 1 m above this point of the floor. */
function standingAt(x, z) {
  const horizon = HEIGHT / 2;
  const columns = [
    [1, 0, 0],
    [x, z, 1],
    [-WIDTH / 2 - x * horizon, FOCAL_PIXELS - z * horizon, -horizon],
  ];
  const matrix = columns.flatMap(([u, v, w]) => [u / PATTERN_METRES, v / PATTERN_METRES, w]);
  return { width: WIDTH, height: HEIGHT, matrix, reach: FLOOR_METRES / 2 / PATTERN_METRES };
}

/** The corner where the pattern repeats, at 16 pixels to a texel. */
function magnified() {
  const step = 1 / 16 / PATTERN_SIDE;
  return {
    width: WIDTH,
    height: HEIGHT,
    matrix: [step, 0, 0, 0, step, 0, (-step * WIDTH) / 2, (-step * HEIGHT) / 2, 1],
  };
}

function nativeLevels({ data }) {
  const { texel } = boxFiltered(PATTERN_SIDE, PATTERN_SIDE, data);
  return Array.from({ length: Math.log2(PATTERN_SIDE) + 1 }, (_, level) => {
    const side = PATTERN_SIDE >> level;
    const bytes = new Uint8ClampedArray(side * side * 4);
    for (let at = 0; at < side * side; at++) bytes.set(texel(level, at % side, Math.floor(at / side)), at * 4);
    return { side, bytes };
  });
}

/** A reference that owes nothing to how a GPU does anisotropy: the mean of 2 × 8 trilinear samples in each pixel. */
async function supersampled(draw, view) {
  const [across, down] = [2, 8];
  const matrix = view.matrix.map((value, at) => value / [across, down, 1][Math.floor(at / 3)]);
  const samples = await draw({ ...view, matrix, width: WIDTH * across, height: HEIGHT * down });
  const pixels = new Float32Array(WIDTH * HEIGHT * 4);
  for (let at = 0; at < samples.length; at++) {
    const [x, y] = [(at >> 2) % (WIDTH * across), Math.floor((at >> 2) / (WIDTH * across))];
    pixels[(Math.floor(y / down) * WIDTH + Math.floor(x / across)) * 4 + (at & 3)] += samples[at] / (across * down);
  }
  return pixels;
}

function toDataUrl(pixels) {
  const canvas = Object.assign(document.createElement("canvas"), { width: WIDTH, height: HEIGHT });
  canvas.getContext("2d").putImageData(new ImageData(Uint8ClampedArray.from(pixels), WIDTH), 0, 0);
  return canvas.toDataURL();
}

/** Counts the updates until the view is complete and stays so. Each waits for its frame, as on a screen. */
async function countUpdates(rig, view) {
  let lastBusy = 0;
  for (let update = 1; update <= lastBusy + 8 && update <= 200; update++) {
    const { writes } = await rig.frame(view);
    await rig.render({ ...view, width: 1, height: 1 });
    await new Promise(requestAnimationFrame);
    if (writes > 0 || rig.cache.getStats().missingTiles > 0) lastBusy = update;
  }
  return lastBusy;
}

lab.drawFloor = async ({ api, anisotropy, hasTail = true }) => {
  const rig = await lab.createRig(api, { slotCount: 64 }, { anisotropy, feedbackScale: 8 });
  const { color } = bricks();
  const image = lab.imageSource(color, rig.cache);
  const texture = rig.cache.createTexture(hasTail ? image : { ...image, loadTail: () => [] }, { wrap: "repeat" });
  const [eye, stepped] = [standingAt(0.3, 0.2), standingAt(0.3, 0.21)];
  const levels = nativeLevels(color);
  const native = (most, view) => rig.renderer.renderNative(levels, most, lab.project(view));
  const settledAfter = await countUpdates(rig, { texture, ...eye });
  const pictures = {
    virtual: await rig.render({ texture, ...eye }),
    stepped: await rig.settle({ texture, ...stepped }),
    virtualSeam: await rig.settle({ texture, ...magnified() }),
    native: await native(16, eye),
    trilinear: await native(1, eye),
    nativeSeam: await native(1, magnified()),
  };
  if (anisotropy > 1) pictures.supersampled = await supersampled((view) => native(1, view), eye);
  const urls = Object.entries(pictures).map(([name, pixels]) => [name, toDataUrl(pixels)]);
  return { settledAfter, pictures: Object.fromEntries(urls) };
};
