// A lit floor of 200 m with three maps that repeat every 2.5 m, seen from 1 m above it.
import { FreeCamera } from "@babylonjs/core/Cameras/freeCamera.js";
import { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { HemisphericLight } from "@babylonjs/core/Lights/hemisphericLight.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { Scene } from "@babylonjs/core/scene.js";
import { bricks } from "../patterns.js";
import { dressNatively, flatCamera, onStage } from "./stage.js";

export function drawFloor(kind) {
  return onStage(kind, [400, 260], { slotCount: 100 }, async (stage) => {
    const { color, normal, roughness } = bricks();
    const images = { albedoTexture: color, bumpTexture: normal, metallicTexture: roughness };
    const tiling = { wrap: "repeat", repeat: [80, 80] };
    const scene = new Scene(stage.engine);
    scene.clearColor.set(0.68, 0.85, 0.9, 1);
    const floor = CreateGround("floor", { width: 200, height: 200, subdivisions: 40 });
    new DirectionalLight("sun", new Vector3(3, -2, -1)).intensity = 2.5;
    new HemisphericLight("sky", Vector3.Up()).intensity = 0.3;
    const camera = new FreeCamera("eye", new Vector3(0.3, 1, -0.2));
    Object.assign(camera, { fov: Math.PI / 3, minZ: 0.1, maxZ: 300 });
    // 16 pixels to a texel.
    const [orthoRight, orthoTop] = [200, 130].map((pixels) => ((pixels / 16) * 2.5) / 512);
    const lens = Object.assign(flatCamera(scene, orthoRight, orthoTop), {
      orthoLeft: -orthoRight,
      orthoBottom: -orthoTop,
    });
    lens.position.set(0, 1, 0);
    lens.rotation.x = Math.PI / 2;
    const channels = { useRoughnessFromMetallicTextureAlpha: false, useRoughnessFromMetallicTextureGreen: true };
    const material = () => Object.assign(new PBRMaterial("bricks"), channels, { metallic: 0, roughness: 1 });
    const through = (activeCamera) => Object.assign(scene, { activeCamera });

    const pictures = {};
    floor.material = dressNatively(material(), images, tiling);
    pictures.trilinear = await stage.picture(through(camera));
    pictures.nativeSeam = await stage.picture(through(lens));
    floor.material = dressNatively(material(), images, { ...tiling, anisotropy: 16 });
    pictures.native = await stage.picture(through(camera));

    floor.material = stage.dress(material(), images, tiling);
    const settledAfter = await stage.settle(scene);
    pictures.virtual = await stage.picture(scene);
    camera.position.z += 0.01;
    pictures.stepped = await stage.settledPicture(scene);
    pictures.virtualSeam = await stage.settledPicture(through(lens));
    return { pictures, settledAfter };
  });
}
