// Two lit materials with virtual maps: a globe with a texture too large for any GPU, on a floor that repeats.
import { VirtualTexturing } from "miptail/babylon";
import { imageSource } from "miptail/streaming";
import { graphPaper } from "../engines/graph-paper.js";
import { paving } from "../engines/paving.js";
import { engine, floorMaterial, globeMaterial, scene } from "./stage.js";

export const vt = new VirtualTexturing(engine);
// A Babylon.js sphere counts v from its north pole.
vt.attach(globeMaterial, { albedoTexture: graphPaper(vt) }, { flipY: false }); // or: await deepZoomSource("map.dzi", vt)

const albedoTexture = imageSource(paving.color, vt);
const bumpTexture = imageSource(paving.normal, vt, { data: true });
const metallicTexture = imageSource(paving.roughness, vt, { data: true });
vt.attach(floorMaterial, { albedoTexture, bumpTexture, metallicTexture }, { wrap: "repeat", repeat: [50, 50] });

engine.runRenderLoop(() => {
  vt.update(scene);
  scene.render();
});
