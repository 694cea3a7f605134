// What tests use inside the page, as the global `lab`.
import { deepZoomSource, imageSource, TileCache } from "miptail/streaming";
import { lookAt, noise } from "../reference.js";
import { inUnusualState, surround } from "./unusual-state.js";
import { createWebGL2Renderer } from "./webgl2-renderer.js";
import { createWebGPURenderer } from "./webgpu-renderer.js";

/** More than can be in flight, so the newest feedback is then sure to be of the present view. */
const FRAMES_TO_FLUSH = 5;
const PATIENCE_MS = 90_000;

const renderers = {};
let lastAtlas = null;

const nextTask = () => new Promise((resolve) => setTimeout(resolve));

/** Texels past the level's edge are magenta, so a shader that reads them fails. */
function cutTile(picture, { tileSize, border }, level, x, y) {
  const side = tileSize + 2 * border;
  const bytes = new Uint8Array(side * side * 4);
  for (let index = 0; index < side * side; index++) {
    const i = x * tileSize - border + (index % side);
    const j = y * tileSize - border + Math.floor(index / side);
    const isInside = i >= 0 && j >= 0 && i * 2 ** level < picture.width && j * 2 ** level < picture.height;
    bytes.set(isInside ? picture.texel(level, i, j) : [255, 0, 255, 255], index * 4);
  }
  return bytes;
}

async function createRig(api, cacheOptions, { srgb, feedbackScale = 1, hasOwnTarget = false } = {}) {
  lastAtlas?.destroy();
  renderers[api] ??= await (api === "webgl2" ? createWebGL2Renderer() : createWebGPURenderer());
  const renderer = renderers[api];
  const errors = [];
  const cache = new TileCache({ onError: (error) => errors.push(error.message), ...cacheOptions });
  lastAtlas = new renderer.Atlas(renderer.gpu, cache, { srgb });
  const rig = {
    renderer,
    cache,
    errors,
    atlas: lastAtlas,
    /** `deliver(bytes, level)` may turn a tile into another kind of data, or delay it. */
    addNoise(width, height, { seed = 0, deliver = (bytes) => bytes } = {}) {
      const picture = noise(width, height, seed);
      const loadTile = (level, x, y) => deliver(cutTile(picture, cache, level, x, y), level);
      return cache.createTexture({ width, height, loadTile });
    },
    /** A view is a texture with the options of `lookAt`. Says whether its feedback was taken. */
    async frame(...views) {
      const taken = views.map((view) => renderer.feedback(rig.atlas, project(view), feedbackScale, hasOwnTarget));
      const { uploads, indirectionUpdates } = rig.atlas.update();
      await nextTask();
      return { isTaken: taken.every(Boolean), writes: uploads.length + indirectionUpdates.length };
    },
    async runUntil(isDone, ...views) {
      const deadline = performance.now() + PATIENCE_MS;
      for (let taken = 0; taken < FRAMES_TO_FLUSH || !isDone(cache.getStats()); ) {
        if (performance.now() > deadline) throw new Error(`not settled: ${JSON.stringify([cache.getStats(), errors])}`);
        if ((await rig.frame(...views)).isTaken) taken++;
      }
    },
    render: async (view) => [...(await renderer.render(rig.atlas, project(view)))],
    /** The frame once all that it wants is resident. */
    async settle(view) {
      await rig.runUntil((stats) => stats.missingTiles === 0 && stats.pendingLoads === 0, view);
      return rig.render(view);
    },
  };
  return rig;
}

function project(view) {
  return { texture: view.texture, matrix: lookAt(view.texture, view) };
}

function messageOf(call) {
  try {
    call();
  } catch (error) {
    return error.message;
  }
  return "no error";
}

globalThis.lab = { createRig, deepZoomSource, imageSource, TileCache, inUnusualState, surround, messageOf };
