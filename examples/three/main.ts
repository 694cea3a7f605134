// Two lit materials with virtual maps: a globe with a texture too large for any GPU, on a floor that repeats.
import { imageSource } from "miptail/streaming";
import { VirtualTexturing } from "miptail/three";
import { graphPaper } from "../engines/graph-paper.js";
import { paving } from "../engines/paving.js";
import { camera, floor, globe, renderer, scene } from "./stage.js";

export const vt = new VirtualTexturing(renderer);
vt.attach(globe.material, { map: graphPaper(vt) }); // or: await deepZoomSource("map.dzi", vt)

const map = imageSource(paving.color, vt);
const normalMap = imageSource(paving.normal, vt, { data: true });
const roughnessMap = imageSource(paving.roughness, vt, { data: true });
vt.attach(floor.material, { map, normalMap, roughnessMap }, { wrap: "repeat", repeat: [50, 50] });

renderer.setAnimationLoop(() => {
  vt.update(scene, camera);
  renderer.render(scene, camera);
});
