// An ordinary Babylon.js scene. Nothing here concerns miptail.
import { ArcRotateCamera } from "@babylonjs/core/Cameras/arcRotateCamera.js";
import { Engine } from "@babylonjs/core/Engines/engine.js";
import { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import { DirectionalLight } from "@babylonjs/core/Lights/directionalLight.js";
import { HemisphericLight } from "@babylonjs/core/Lights/hemisphericLight.js";
import { ShadowGenerator } from "@babylonjs/core/Lights/Shadows/shadowGenerator.js";
import { PBRMaterial } from "@babylonjs/core/Materials/PBR/pbrMaterial.js";
import { Color4 } from "@babylonjs/core/Maths/math.color.js";
import { Vector3 } from "@babylonjs/core/Maths/math.vector.js";
import { CreateGround } from "@babylonjs/core/Meshes/Builders/groundBuilder.js";
import { CreateSphere } from "@babylonjs/core/Meshes/Builders/sphereBuilder.js";
import { Scene } from "@babylonjs/core/scene.js";

const canvas = document.body.appendChild(document.createElement("canvas"));
export const engine = new URLSearchParams(location.search).has("webgpu")
  ? new WebGPUEngine(canvas, { antialias: true })
  : new Engine(canvas, true);
if (engine instanceof WebGPUEngine) await engine.initAsync();
addEventListener("resize", () => engine.resize());

export const scene = new Scene(engine);
scene.useRightHandedSystem = true;
scene.clearColor = Color4.FromHexString("#a9c4ddff");

export const globeMaterial = Object.assign(new PBRMaterial("globe"), { metallic: 0, roughness: 0.6 });
export const floorMaterial = Object.assign(new PBRMaterial("floor"), { metallic: 0, roughness: 1 });
floorMaterial.useRoughnessFromMetallicTextureAlpha = false;
floorMaterial.useRoughnessFromMetallicTextureGreen = true;
floorMaterial.invertNormalMapY = true;

const globe = CreateSphere("globe", { diameter: 2, segments: 64 });
globe.material = globeMaterial;
globe.rotation.y = Math.PI;
const floor = CreateGround("floor", { width: 200, height: 200, subdivisions: 20 });
floor.material = floorMaterial;
floor.position.y = -1;
floor.receiveShadows = true;

new HemisphericLight("sky", Vector3.Up()).intensity = 0.25;
const sun = new DirectionalLight("sun", new Vector3(3, -3, -2));
Object.assign(sun, { intensity: 3, shadowMinZ: 1, shadowMaxZ: 10 });
Object.assign(new ShadowGenerator(512, sun), { usePercentageCloserFiltering: true, bias: 0.01 }).addShadowCaster(globe);

// The camera slows down as it nears the surface of the globe.
const camera = new ArcRotateCamera("eye", 1.5, 1.4, 4.07, Vector3.Zero());
Object.assign(camera, { minZ: 0.002, maxZ: 150, panningSensibility: 0 });
Object.assign(camera, { lowerRadiusLimit: 1.004, upperRadiusLimit: 10, upperBetaLimit: Math.PI / 2 });
camera.attachControl();
scene.onBeforeRenderObservable.add(() => {
  const height = 1 - 1 / camera.radius;
  camera.wheelPrecision = 60 / height;
  camera.angularSensibilityX = camera.angularSensibilityY = 2000 / height;
});
