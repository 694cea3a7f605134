// What the pages of every engine do alike.

const CALM_FRAMES = 8;

/** On a busy machine, the shaders of one frame can take longer to compile than a load may take by default. */
export const PATIENCE = { loadTimeoutMs: 600_000 };

/** Resolves once the GPU has had time to hand feedback back. */
export const nextFrame = () => new Promise(requestAnimationFrame);

/**
 * Draws frames until `vt` has missed and uploaded nothing for a while, and gives the number of the last frame that did.
 * `drawFrame` may be async, to wait for the GPU: then the count does not depend on the machine's speed.
 */
export async function settle(vt, drawFrame, mostFrames = 600) {
  let [lastBusy, uploads] = [0, -1];
  for (let frame = 1; frame <= lastBusy + CALM_FRAMES; frame++) {
    if (frame > mostFrames) throw new Error(`it has not settled: ${JSON.stringify(vt.getStats())}`);
    await drawFrame();
    await nextFrame();
    const stats = vt.getStats();
    if (stats.missingTiles > 0 || stats.uploads !== uploads) lastBusy = frame;
    uploads = stats.uploads;
  }
  return lastBusy;
}

/** A canvas's picture as a data URL. Call it in the task that drew it. */
export const grab = (canvas) => canvas.toDataURL("image/png");

/** `source`, with `finestLevel`: the finest level that was asked of it. */
export function watched(source) {
  const watcher = {
    ...source,
    finestLevel: Number.POSITIVE_INFINITY,
    loadTile(level, x, y, signal) {
      watcher.finestLevel = Math.min(watcher.finestLevel, level);
      return source.loadTile(level, x, y, signal);
    },
  };
  return watcher;
}

export async function loseAndRestore(gl, whileLost = () => {}) {
  const loser = gl.getExtension("WEBGL_lose_context");
  const next = (name) => new Promise((resolve) => gl.canvas.addEventListener(name, resolve, { once: true }));
  loser.loseContext();
  await next("webglcontextlost");
  whileLost();
  // The event has to end before a context may be restored.
  await new Promise((resolve) => setTimeout(resolve));
  loser.restoreContext();
  await next("webglcontextrestored");
}

/** The id and the message of what `call` throws, or null. */
export async function errorOf(call) {
  try {
    await call();
    return null;
  } catch (error) {
    return `${error.vuid}: ${error.message}`;
  }
}
