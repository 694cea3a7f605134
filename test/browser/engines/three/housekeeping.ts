// What `VirtualTexturing` leaves behind, and what it refuses.
import { imageSource } from "miptail/streaming";
import { VirtualTexturing } from "miptail/three";
import * as THREE from "three";
import * as TSL from "three/tsl";
import { MeshStandardNodeMaterial } from "three/webgpu";
import { watchGlObjects, watchGpuObjects } from "../gpu-objects.js";
import { errorOf, PATIENCE, settle } from "../page-tools.js";
import { confetti, fence } from "../patterns.js";
import { flatCamera, nativeTexture, onStage, quad } from "./stage.js";

const OPTIONS = { ...PATIENCE, slotCount: 64, tileSize: 16, anisotropy: 1 };

/** The names of the members in which two lists of objects differ, by identity. */
function changedMembers(objects, copies) {
  return objects.flatMap((object, index) =>
    Object.keys({ ...object, ...copies[index] }).filter(
      (name) => !["version", "_listeners"].includes(name) && !Object.is(object[name], copies[index][name]),
    ),
  );
}

/** Updates a renderer and a scene that are in an unusual state, once in good order and once with a throw. */
export function updateInOddState(kind) {
  return onStage(kind, [64, 64], OPTIONS, async (stage) => {
    const { renderer, vt } = stage;
    const map = confetti(64, 2, 1);
    const mesh = quad(stage.dress(new THREE.MeshBasicMaterial(), { map }));
    const [scene, camera] = [new THREE.Scene().add(mesh), flatCamera(1, 1)];
    let callbackCount = 0;
    mesh.onBeforeRender = scene.onAfterRender = () => callbackCount++;
    Object.assign(scene, { background: new THREE.Color("red"), overrideMaterial: new THREE.MeshNormalMaterial() });
    Object.assign(renderer, { autoClear: false, autoClearColor: false, toneMapping: THREE.ACESFilmicToneMapping });
    Object.assign(renderer.shadowMap, { enabled: true, needsUpdate: true });
    renderer.xr.enabled = true;
    renderer.setClearColor(0x123456, 0.5);
    renderer.setViewport(1, 2, 3, 4);
    renderer.setScissor(5, 6, 7, 8);
    renderer.setScissorTest(true);
    const target = new THREE.WebGLRenderTarget(64, 64);
    renderer.setRenderTarget(target);
    renderer.setMRT?.(TSL.mrt({ output: TSL.output }));
    renderer.setRenderObjectFunction?.(() => {});
    const stateOf = () => [
      { ...scene },
      { ...mesh },
      { ...renderer.shadowMap },
      {
        settings: `${[renderer.autoClear, renderer.autoClearColor, renderer.toneMapping, renderer.xr.enabled]}`,
        clear: `${renderer.getClearColor(new THREE.Color()).toArray()} ${renderer.getClearAlpha()}`,
        viewport: `${renderer.getViewport(new THREE.Vector4()).toArray()}`,
        scissor: `${renderer.getScissor(new THREE.Vector4()).toArray()} ${renderer.getScissorTest()}`,
        target: renderer.getRenderTarget(),
        outputs: renderer.getMRT?.(),
        drawObject: renderer.getRenderObjectFunction?.(),
      },
    ];
    await vt.ready;
    const found = stateOf();
    await settle(vt, () => {
      vt.update(scene, camera);
      return stage.finish();
    });
    scene.add(new THREE.Points(new THREE.BufferGeometry(), new THREE.PointsMaterial({ map: mesh.material.map })));
    const error = await errorOf(() => vt.update(scene, camera));
    const changed = changedMembers(stateOf(), found);
    return { changed, callbackCount, error, finestLevel: stage.sourceOf(map).finestLevel };
  });
}

/** Goes through two lives of a `VirtualTexturing`: in the first, three.js makes what it keeps for good. */
export function liveTwice(kind) {
  return onStage(kind, [64, 64], OPTIONS, async ({ renderer, picture, finish }) => {
    const countObjects =
      kind === "webgpu" ? watchGpuObjects(renderer.backend.device) : watchGlObjects(renderer.getContext());
    const own = nativeTexture("map", confetti(8, 1, 1));
    const material = new THREE.MeshBasicMaterial({ map: own, alphaTest: 0.5 });
    const [mesh, other] = [quad(material), quad(new THREE.MeshBasicMaterial(), 0, 0, -1)];
    const sun = new THREE.DirectionalLight();
    const wall = quad(new THREE.MeshLambertMaterial(), 0, 0, -2);
    sun.position.set(0, 0, 5);
    sun.shadow.mapSize.set(32, 32);
    sun.castShadow = mesh.castShadow = wall.receiveShadow = renderer.shadowMap.enabled = true;
    const [scene, camera] = [new THREE.Scene().add(mesh, other, sun, wall), flatCamera(1, 1)];
    const pictures = { before: picture(scene, camera) };
    const found = [{ ...material }, { ...mesh }];
    const lives = [];
    while (lives.length < 2) {
      const vt = new VirtualTexturing(renderer, OPTIONS);
      const [map, residents] = [imageSource(fence(16, 2), vt), []];
      const run = async () => {
        await settle(vt, () => {
          vt.update(scene, camera);
          renderer.render(scene, camera);
          return finish();
        });
        residents.push(vt.getStats().residentTiles);
      };
      await vt.ready;
      vt.attach(material, { map });
      vt.attach(other.material, { map });
      await run();
      vt.attach(other.material, { aoMap: { source: map, wrap: "repeat" } });
      await run();
      vt.detach(other.material);
      await run();
      material.dispose();
      residents.push(vt.getStats().residentTiles);
      await run();
      const whileAlive = countObjects();
      vt.dispose();
      vt.dispose();
      pictures.after = picture(scene, camera);
      lives.push({ residents, whileAlive, left: countObjects(), programs: renderer.info.programs?.length });
    }
    return { pictures, lives, changed: changedMembers([material, mesh], found) };
  });
}

/** What each mistake throws, and what the refused calls of `attach` have changed. */
export function makeMistakes(kind) {
  return onStage(kind, [8, 8], { ...OPTIONS, slotCount: 2 }, async ({ renderer, vt, sourceOf }) => {
    const [map, small, smaller] = [32, 16, 8].map((side) => sourceOf(confetti(side, 1, 1)));
    const material = new THREE.MeshStandardMaterial();
    const found = [{ ...material }];
    const updateWith = (material) => vt.update(new THREE.Scene().add(quad(material)), flatCamera(1, 1));
    const attached = (material = new THREE.MeshBasicMaterial()) => {
      vt.attach(material, { map });
      return material;
    };
    const second = new VirtualTexturing(renderer, OPTIONS);
    await vt.ready;
    const mistakes = {
      gone: () => new VirtualTexturing({ isWebGPURenderer: true, hasInitialized: () => true }),
      phong: () => vt.attach(new THREE.MeshPhongMaterial({ name: "wood" }), { map }),
      shader: () => vt.attach(new THREE.ShaderMaterial(), { map }),
      basicNormals: () => vt.attach(new THREE.MeshBasicMaterial(), { normalMap: map }),
      ownNode: () => vt.attach(new MeshStandardNodeMaterial({ colorNode: TSL.vec4(1) }), { map }),
      noMaterial: () => vt.attach(quad(material), { map }),
      alphaMap: () => vt.attach(material, { alphaMap: map }),
      texture: () => vt.attach(material, { map: new THREE.Texture() }),
      tooMany: () => vt.attach(material, { map, normalMap: small, aoMap: smaller }),
      noCamera: () => vt.update(new THREE.Scene()),
      stray: () => updateWith(new THREE.MeshBasicMaterial({ alphaMap: attached().map })),
      nodes: () => vt.createNodes({ dispose: map }),
      twoOwners: () => second.attach(attached(), { map }),
      disposed() {
        second.dispose();
        second.attach(material, { map });
      },
    };
    const errors = {};
    for (const [name, mistake] of Object.entries(mistakes)) errors[name] = await errorOf(mistake);
    return { errors, changed: changedMembers([material], found) };
  });
}
