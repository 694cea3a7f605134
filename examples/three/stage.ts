// An ordinary three.js scene. Nothing here concerns miptail.
import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { WebGPURenderer } from "three/webgpu";

export const renderer = new URLSearchParams(location.search).has("webgpu")
  ? await new WebGPURenderer({ antialias: true }).init()
  : new THREE.WebGLRenderer({ antialias: true });
export const camera = new THREE.PerspectiveCamera(45, 1, 0.002, 150);
export const scene = new THREE.Scene();
export const globe = new THREE.Mesh(
  new THREE.SphereGeometry(1, 128, 64),
  new THREE.MeshStandardMaterial({ roughness: 0.6 }),
);
export const floor = new THREE.Mesh(new THREE.PlaneGeometry(200, 200, 20, 20), new THREE.MeshStandardMaterial());

const sun = new THREE.DirectionalLight("white", 3);
sun.position.set(-3, 3, 2);
floor.rotation.x = -Math.PI / 2;
floor.position.y = -1;
renderer.shadowMap.enabled = sun.castShadow = globe.castShadow = floor.receiveShadow = true;
scene.background = new THREE.Color("#a9c4dd");
scene.add(globe, floor, sun, new THREE.AmbientLight("white", 0.5));
camera.position.set(0.3, 0.7, 4);

// The camera slows down as it nears the surface of the globe.
const controls = new OrbitControls(camera, renderer.domElement);
controls.enablePan = false;
controls.minDistance = 1.004;
controls.maxDistance = 10;
controls.maxPolarAngle = Math.PI / 2;
controls.addEventListener("change", () => {
  const height = 1 - 1 / controls.getDistance();
  controls.zoomSpeed = 3 * height;
  controls.rotateSpeed = 0.5 * height;
});

function fitWindow(): void {
  renderer.setSize(innerWidth, innerHeight);
  camera.aspect = innerWidth / innerHeight;
  camera.updateProjectionMatrix();
}

addEventListener("resize", fitWindow);
fitWindow();
document.body.append(renderer.domElement);
