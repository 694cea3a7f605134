// PlayCanvas cannot take a GPU texture that it did not make, so miptail's atlases cannot serve it. This drives the bare
// tile cache with PlayCanvas's own textures instead: one colour map, clamped and trilinear.
import type { TileCache, TileSource } from "miptail/streaming";
import * as pc from "playcanvas";
import { chunksOf, FEEDBACK_PASS, FEEDBACK_SCALE } from "./chunks.js";

/** RGBA8 texels, as `imageSource` or a canvas gives them. */
export type Tile = Uint8Array | ImageData;

function createTexture(device: pc.GraphicsDevice, width: number, height: number, bytes?: Uint8Array): pc.Texture {
  const sampling = { mipmaps: false, minFilter: pc.FILTER_LINEAR, magFilter: pc.FILTER_LINEAR };
  return new pc.Texture(device, { ...sampling, width, height, format: pc.PIXELFORMAT_RGBA8, levels: bytes && [bytes] });
}

/** The only public way to change a part of a texture is a copy from another. */
function write(target: pc.Texture, destX: number, destY: number, width: number, texels: ArrayBufferView): void {
  const bytes = new Uint8Array(texels.buffer, texels.byteOffset, texels.byteLength).slice();
  const patch = createTexture(target.device, width, bytes.length / 4 / width, bytes);
  target.copy(patch, { destX, destY });
  patch.destroy();
}

/** Has a small twin of `eye` draw the feedback pass, and gives `consume` its ids whenever they have been read back. */
function readFeedback(app: pc.AppBase, eye: pc.Entity, consume: (ids: Uint32Array) => void): void {
  const device = app.graphicsDevice;
  const twin = new pc.Entity("feedback");
  eye.addChild(twin);
  const settings = { clearColor: new pc.Color(0, 0, 0, 0), layers: [pc.LAYERID_WORLD], priority: -1 };
  const camera = twin.addComponent("camera", settings) as pc.CameraComponent;
  camera.setShaderPass(FEEDBACK_PASS);
  const colorBuffer = createTexture(device, 1, 1);
  const renderTarget = new pc.RenderTarget({ colorBuffer });
  Object.assign(camera, { renderTarget, aspectRatioMode: pc.ASPECT_MANUAL });

  let isReading = false;
  app.on("update", async () => {
    const { projection, fov, orthoHeight, nearClip, farClip, aspectRatio } = eye.camera as pc.CameraComponent;
    Object.assign(camera, { projection, fov, orthoHeight, nearClip, farClip, aspectRatio });
    const [width, height] = [device.width, device.height].map((side) => Math.ceil(side / FEEDBACK_SCALE));
    if (isReading) return;
    if (width !== colorBuffer.width || height !== colorBuffer.height) return renderTarget.resize(width, height);
    isReading = true;
    try {
      const bytes = await colorBuffer.read(0, 0, width, height, { renderTarget, frequent: true });
      // A plain opaque mesh writes an alpha of 1, and such an id names no tile.
      consume(new Uint32Array(bytes.buffer));
    } finally {
      isReading = false;
    }
  });
}

/** Streams `source` as the diffuse map of `material`, for what `eye` sees. `cache` must serve nothing else. */
export function streamDiffuseMap(
  app: pc.AppBase,
  eye: pc.Entity,
  material: pc.StandardMaterial,
  cache: TileCache<Tile>,
  source: TileSource<Tile>,
): void {
  const texture = cache.createTexture(source);
  const slotSide = cache.tileSize + 2 * cache.border;
  const slotColumns = Math.ceil(Math.sqrt(cache.slotCount));
  const atlas = createTexture(app.graphicsDevice, slotColumns * slotSide, slotColumns * slotSide);
  // The levels of the table lie below one another, with an entry's four bytes as a texel.
  const firstRowOf = (level: number): number => texture.levels.slice(0, level).reduce((sum, { rows }) => sum + rows, 0);
  const table = createTexture(app.graphicsDevice, texture.levels[0].columns, firstRowOf(texture.levelCount));

  const { glsl, wgsl } = chunksOf(texture, cache, slotColumns);
  material.getShaderChunks(pc.SHADERLANGUAGE_GLSL).add(glsl);
  material.getShaderChunks(pc.SHADERLANGUAGE_WGSL).add(wgsl);
  material.shaderChunksVersion = "2.24";
  material.diffuseMap = atlas;
  material.setParameter("tileTable", table);
  material.update();

  readFeedback(app, eye, (ids) => cache.addFeedback(ids));
  app.on("update", () => {
    const { uploads, indirectionUpdates } = cache.update();
    for (const { slot, data } of uploads) {
      const [column, row] = [slot % slotColumns, Math.floor(slot / slotColumns)];
      write(atlas, column * slotSide, row * slotSide, slotSide, data instanceof ImageData ? data.data : data);
    }
    for (const { level, x, y, width, data } of indirectionUpdates) write(table, x, firstRowOf(level) + y, width, data);
  });
}
