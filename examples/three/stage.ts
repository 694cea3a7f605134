// An ordinary three.js scene. Nothing here concerns miptail.
import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";

export const renderer = new THREE.WebGLRenderer({ antialias: true });
export const camera = new THREE.PerspectiveCamera(45, 1, 0.001, 20);
export const scene = new THREE.Scene();

const sun = new THREE.DirectionalLight("white", 3);
sun.position.set(-3, 2, 2);
scene.add(sun, new THREE.AmbientLight("white", 0.25));
camera.position.set(0.2, 0.6, 2.8);

// The camera slows down as it nears the surface of a globe of radius 1.
const controls = new OrbitControls(camera, renderer.domElement);
controls.enablePan = false;
controls.minDistance = 1.004;
controls.maxDistance = 10;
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
