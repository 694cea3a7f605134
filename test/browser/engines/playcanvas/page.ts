// A lit square, through the adapter of examples/playcanvas and with PlayCanvas's own texture.
import { imageSource, TileCache } from "miptail/streaming";
import * as pc from "playcanvas";
import { streamDiffuseMap } from "../../../../examples/playcanvas/adapter.js";
import { grab, settle, watched } from "../page-tools.js";
import { confetti } from "../patterns.js";

/** The canvas grows from 64 to 256 pixels, and a plain wall hides the right half of the square. */
export async function drawSquare(deviceType) {
  const canvas = Object.assign(document.createElement("canvas"), { width: 64, height: 64 });
  // Only for a canvas in the page does the browser hold frames back until the GPU has caught up.
  document.body.append(canvas);
  const graphicsDevice = await pc.createGraphicsDevice(canvas, { deviceTypes: [deviceType], antialias: false });
  const app = new pc.Application(canvas, { graphicsDevice });
  const add = (component, settings, x = 0, y = 0) => {
    const entity = new pc.Entity();
    entity.addComponent(component, settings);
    entity.setPosition(x, y, 0);
    app.root.addChild(entity);
    return entity;
  };
  const square = add("render", { type: "plane", material: new pc.StandardMaterial() }).render;
  add("render", { type: "plane" }, 0.5, 0.5);
  add("light", { type: "directional" });
  const eye = add("camera", { projection: pc.PROJECTION_ORTHOGRAPHIC, orthoHeight: 0.5 }, 0, 2);
  eye.setEulerAngles(-90, 0, 0);

  const image = confetti(256, 4, 1);
  const cache = new TileCache({ slotCount: 64, tileSize: 32 });
  const source = watched(imageSource(image, cache, { data: true }));
  streamDiffuseMap(app, eye, square.material, cache, source);
  app.start();
  const nextFeedback = () =>
    new Promise((resolve) => {
      cache.addFeedback = (ids) => resolve(TileCache.prototype.addFeedback.call(cache, ids));
    });
  const drawn = (read) => new Promise((resolve) => app.once("frameend", () => resolve(read())));
  const settled = async () => {
    await settle(cache, nextFeedback);
    return [source.finestLevel, cache.getStats().residentTiles];
  };
  try {
    const loaded = [await settled()];
    graphicsDevice.setResolution(256, 256);
    loaded.push(await settled());
    const virtual = await drawn(() => grab(canvas));
    const levels = [image.data];
    const diffuseMap = new pc.Texture(graphicsDevice, { ...image, levels, format: pc.PIXELFORMAT_SRGBA8 });
    square.material = Object.assign(new pc.StandardMaterial(), { diffuseMap });
    square.material.update();
    await nextFeedback();
    return { pictures: { virtual, native: await drawn(() => grab(canvas)) }, loaded, api: graphicsDevice.deviceType };
  } finally {
    app.autoRender = false;
    app.off("update");
  }
}
