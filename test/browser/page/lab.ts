// What tests use inside the page, as the global `lab`.
import { deepZoomSource, imageSource, layeredSource, NO_TILE, TileCache } from "miptail/streaming";
import { FRAME_SIDE, lookAt, modulo, noise } from "../reference.js";
import { sourceTools } from "./source-tools.js";
import { inUnusualState, surround } from "./unusual-state.js";
import { createWebGL2Renderer } from "./webgl2-renderer.js";
import { createWebGPURenderer } from "./webgpu-renderer.js";

/** More than can be in flight, so the newest feedback is then sure to be of the present view. */
const FRAMES_TO_FLUSH = 5;
const PATIENCE_MS = 90_000;

const renderers = {};
let lastAtlas = null;

const nextTask = () => new Promise((resolve) => setTimeout(resolve));

/** Unless they are wrapped, texels past the level's edge are magenta, so a shader that reads them fails. */
function cutTile(picture, { tileSize, border }, level, x, y, wrapsBorders = false) {
  const [width, height] = [picture.width, picture.height].map((size) => Math.ceil(size / 2 ** level));
  const side = tileSize + 2 * border;
  const bytes = new Uint8Array(side * side * 4);
  for (let index = 0; index < side * side; index++) {
    const i = x * tileSize - border + (index % side);
    const j = y * tileSize - border + Math.floor(index / side);
    const [column, row] = [modulo(i, width), modulo(j, height)];
    const isShown = wrapsBorders || (column === i && row === j);
    bytes.set(isShown ? picture.texel(level, column, row) : [255, 0, 255, 255], index * 4);
  }
  return bytes;
}

async function createRig(api, cacheOptions, { feedbackScale = 1, hasOwnTarget = false, ...atlasOptions } = {}) {
  lastAtlas?.destroy();
  renderers[api] ??= await (api === "webgl2" ? createWebGL2Renderer() : createWebGPURenderer());
  const renderer = renderers[api];
  const errors = [];
  const cache = new TileCache({ onError: (error) => errors.push(error.message), ...cacheOptions });
  lastAtlas = new renderer.Atlas(renderer.gpu, cache, atlasOptions);
  const rig = {
    renderer,
    cache,
    errors,
    atlas: lastAtlas,
    /** `deliver(bytes, level, x, y)` may turn a tile into another kind of data, or delay it. */
    noiseSource(width, height, { seed = 0, deliver = (bytes) => bytes, ...traits } = {}) {
      const picture = noise(width, height, seed);
      const cut = (level, x, y) => cutTile(picture, cache, level, x, y, traits.hasWrappedBorders);
      return { ...traits, width, height, loadTile: (level, x, y) => deliver(cut(level, x, y), level, x, y) };
    },
    addNoise: (width, height, { wrap, ...options } = {}) =>
      cache.createTexture(rig.noiseSource(width, height, options), { wrap }),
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

/** What a renderer draws. `shader` names one of its colours, which is multiplied by `gain`, and zero past `reach` in `uv`. */
function project(view) {
  const defaults = { width: FRAME_SIDE, height: FRAME_SIDE, shader: "sample", layer: 0, lod: 0, gain: 1, reach: 1e30 };
  return { ...defaults, ...view, matrix: view.matrix ?? lookAt(view.texture, view) };
}

function toCanvas(bytes) {
  const side = Math.sqrt(bytes.length / 4);
  const canvas = new OffscreenCanvas(side, side);
  canvas.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(bytes), side), 0, 0);
  return canvas;
}

/** A canvas premultiplies, which rounds the colours of translucent texels. */
const opaque = (bytes) => bytes.map((byte, at) => (at % 4 === 3 ? 255 : byte));

/** By way of a PNG, since WebKitGTK spoils translucent texels of a bitmap that is made from an `ImageData`. */
async function toBitmap(bytes) {
  return createImageBitmap(await toCanvas(bytes).convertToBlob(), { premultiplyAlpha: "none" });
}

function messageOf(call) {
  try {
    call();
  } catch (error) {
    return error.message;
  }
  return "no error";
}

/** A page of its own imports this, and adds to it. */
export const lab = {
  ...sourceTools,
  createRig,
  project,
  deepZoomSource,
  imageSource,
  layeredSource,
  NO_TILE,
  TileCache,
  inUnusualState,
  surround,
  messageOf,
  opaque,
  toBitmap,
  toCanvas,
};
globalThis.lab = lab;
