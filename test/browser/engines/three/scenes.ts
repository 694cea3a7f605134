// Small scenes, each for one thing that `VirtualTexturing` promises.
import * as THREE from "three";
import { BundleGroup } from "three/webgpu";
import { loseAndRestore } from "../page-tools.js";
import { bc1Source, confetti, facets, paint } from "../patterns.js";
import { dressNatively, flatCamera, onStage, quad } from "./stage.js";

const SMALL_TILES = { slotCount: 200, tileSize: 16, anisotropy: 1, feedbackScale: 4, maxUploads: 64 };
const basic = () => new THREE.MeshBasicMaterial();
const sceneOf = (...objects) => new THREE.Scene().add(...objects);

/** 200 squares of 16 pixels, each with a texture of its own, of 2 × 2 tiles. */
export function drawCrowd(kind) {
  return onStage(kind, [320, 160], { tileSize: 8, slotCount: 1100, anisotropy: 1, feedbackScale: 4 }, async (stage) => {
    const images = Array.from({ length: 200 }, (_, index) => confetti(16, 1, index));
    const crowdOf = (dress) =>
      sceneOf(...images.map((map, index) => quad(dress(basic(), { map }), index % 20, Math.floor(index / 20))));
    const camera = flatCamera(20, 10);
    const native = stage.picture(crowdOf(dressNatively), camera);
    const scene = crowdOf(stage.dress);
    const settledAfter = await stage.settle(scene, camera);
    const { renderer, vt } = stage;
    const render = renderer.render.bind(renderer);
    let passCount = 0;
    renderer.render = (...parameters) => {
      passCount++;
      render(...parameters);
    };
    vt.update(scene, camera);
    renderer.render = render;
    return {
      pictures: { native, virtual: stage.picture(scene, camera) },
      settledAfter,
      passCount,
      stats: vt.getStats(),
    };
  });
}

/** The finest level loaded before and after the canvas has grown, and the picture before and after a lost context. */
export function resizeAndLose(kind) {
  return onStage(kind, [32, 32], SMALL_TILES, async (stage) => {
    const [map, camera] = [confetti(128, 2, 1), flatCamera(1, 1)];
    const scene = sceneOf(quad(stage.dress(basic(), { map })));
    await stage.settle(scene, camera);
    const levels = [stage.sourceOf(map).finestLevel];
    stage.renderer.setPixelRatio(2);
    stage.renderer.setSize(64, 64);
    const pictures = { grown: await stage.settledPicture(scene, camera) };
    levels.push(stage.sourceOf(map).finestLevel);
    pictures.native = stage.picture(sceneOf(quad(dressNatively(basic(), { map }))), camera);
    // A `WebGPURenderer` itself never draws again after a loss.
    if (kind === "webgl") {
      await loseAndRestore(stage.renderer.getContext(), () => {
        stage.vt.update(scene, camera);
        stage.dress(scene.children[0].material, { aoMap: paint(128, 128, () => [255, 255, 255]) });
      });
      pictures.restored = await stage.settledPicture(scene, camera);
    }
    return { pictures, levels };
  });
}

/** The finest levels loaded for a bundle in the first view, for a second view, and for the two eyes of an array. */
export function drawViews(kind) {
  return onStage(kind, [64, 64], SMALL_TILES, async (stage) => {
    const images = [1, 2, 3, 4, 5].map((seed) => confetti(64, 2, seed));
    const quads = images.map((map, index) => quad(stage.dress(basic(), { map }), 10 * index));
    const cameras = images.map((_, index) => flatCamera(1, 1).translateX(10 * index));
    const scene = sceneOf(kind === "webgl" ? quads[0] : new BundleGroup().add(quads[0]), ...quads.slice(1));
    cameras[2].viewport = new THREE.Vector4(0, 0, 64, 64);
    cameras[3].viewport = new THREE.Vector4(0, 0, 32, 32);
    const eyes = new THREE.ArrayCamera(cameras.slice(2, 4));
    await stage.settle(scene, cameras[0], () => {
      stage.vt.addView(scene, cameras[1]);
      stage.vt.addView(scene, eyes);
    });
    const native = stage.picture(sceneOf(quad(dressNatively(basic(), { map: images[0] }))), cameras[0]);
    const pictures = { native, virtual: stage.picture(scene, cameras[0]) };
    return { pictures, levels: images.map((image) => stage.sourceOf(image).finestLevel) };
  });
}

/** A compressed colour map, a normal map of two channels and a roughness map of one, then a colour map that changes. */
export function drawFormats(kind) {
  return onStage(kind, [64, 64], { ...SMALL_TILES, tileSize: 64 }, async (stage) => {
    let colorAt = (column, row) => [column % 2 ? 255 : 0, row % 3 ? 255 : 0, 132];
    const grey = confetti(64, 8, 1);
    const roughnessMap = paint(64, 64, (x, y) => Array(3).fill(128 + grey.data[(y * 64 + x) * 4] / 2));
    const normalMap = facets(64, 8, 2);
    const sun = new THREE.DirectionalLight("white", 2);
    sun.position.set(1, 1, 2);
    const [mesh, camera] = [quad(new THREE.MeshStandardMaterial()), flatCamera(1, 1)];
    const scene = sceneOf(sun, mesh);
    const drawNatively = () => {
      const { material } = mesh;
      const map = paint(64, 64, (x, y) => colorAt(x >> 2, y >> 2));
      mesh.material = dressNatively(new THREE.MeshStandardMaterial(), { map, normalMap, roughnessMap });
      const picture = stage.picture(scene, camera);
      mesh.material = material;
      return picture;
    };
    const map = bc1Source(stage.vt, (...place) => colorAt(...place));
    stage.vt.attach(mesh.material, {
      map,
      normalMap: { ...stage.sourceOf(normalMap), tileFormat: "rg8unorm" },
      roughnessMap: { ...stage.sourceOf(roughnessMap), tileFormat: "r8unorm" },
    });
    const pictures = { native: drawNatively(), virtual: await stage.settledPicture(scene, camera) };
    colorAt = () => [0, 0, 255];
    stage.vt.invalidate(map);
    return { ...pictures, changedNative: drawNatively(), changed: await stage.settledPicture(scene, camera) };
  });
}
