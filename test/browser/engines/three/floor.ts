// A lit floor of 200 m with three maps that repeat every 2.5 m, seen from 1 m above it.
import * as THREE from "three";
import { bricks } from "../patterns.js";
import { dressNatively, onStage } from "./stage.js";

export function drawFloor(kind) {
  return onStage(kind, [400, 260], { slotCount: 100 }, async (stage) => {
    const { color, normal, roughness } = bricks();
    const images = { map: color, normalMap: normal, roughnessMap: roughness };
    const tiling = { wrap: "repeat", repeat: [80, 80] };
    const floor = new THREE.Mesh(new THREE.PlaneGeometry(200, 200, 40, 40).rotateX(-Math.PI / 2));
    const sun = new THREE.DirectionalLight("white", 2.5);
    sun.position.set(-3, 2, -1);
    const scene = new THREE.Scene().add(floor, sun, new THREE.AmbientLight("white", 0.6));
    scene.background = new THREE.Color("lightblue");
    const camera = new THREE.PerspectiveCamera(60, 400 / 260, 0.1, 300);
    camera.position.set(0.3, 1, 0.2);
    // 16 pixels to a texel.
    const [halfWidth, halfHeight] = [200, 130].map((pixels) => ((pixels / 16) * 2.5) / 512);
    const lens = new THREE.OrthographicCamera(-halfWidth, halfWidth, halfHeight, -halfHeight, 0.1, 2);
    lens.position.y = 1;
    lens.rotation.x = -Math.PI / 2;

    const pictures = {};
    floor.material = dressNatively(new THREE.MeshStandardMaterial(), images, tiling);
    pictures.trilinear = stage.picture(scene, camera);
    pictures.nativeSeam = stage.picture(scene, lens);
    floor.material = dressNatively(new THREE.MeshStandardMaterial(), images, { ...tiling, anisotropy: 16 });
    pictures.native = stage.picture(scene, camera);

    floor.material = stage.dress(new THREE.MeshStandardMaterial(), images, tiling);
    const settledAfter = await stage.settle(scene, camera);
    pictures.virtual = stage.picture(scene, camera);
    camera.position.z -= 0.01;
    pictures.stepped = await stage.settledPicture(scene, camera);
    pictures.virtualSeam = await stage.settledPicture(scene, lens);
    return { pictures, settledAfter };
  });
}
