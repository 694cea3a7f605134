// An ordinary PlayCanvas scene. Nothing here concerns miptail.
import * as pc from "playcanvas";

const canvas = document.body.appendChild(document.createElement("canvas"));
const deviceTypes = [new URLSearchParams(location.search).has("webgpu") ? "webgpu" : "webgl2"];
export const app = new pc.Application(canvas, {
  graphicsDevice: await pc.createGraphicsDevice(canvas, { deviceTypes }),
});
app.setCanvasFillMode(pc.FILLMODE_FILL_WINDOW);
app.setCanvasResolution(pc.RESOLUTION_AUTO);
app.scene.ambientLight = new pc.Color(0.4, 0.4, 0.4);
addEventListener("resize", () => app.resizeCanvas());

function add(component: "render" | "light" | "camera", settings: object): pc.Entity {
  const entity = new pc.Entity();
  entity.addComponent(component, settings);
  app.root.addChild(entity);
  return entity;
}

export const globeMaterial = new pc.StandardMaterial();
const sphere = new pc.SphereGeometry({ radius: 1, latitudeBands: 64, longitudeBands: 128 });
add("render", {
  meshInstances: [new pc.MeshInstance(pc.Mesh.fromGeometry(app.graphicsDevice, sphere), globeMaterial)],
});
add("light", { type: "directional" }).setEulerAngles(50, -146, 0);

const clearColor = new pc.Color().fromString("#a9c4dd");
export const eye = add("camera", { clearColor, nearClip: 0.002, farClip: 20 });

// The camera slows down as it nears the surface of the globe.
const orbit = { pitchDegrees: -10, yawDegrees: -86, height: 3 };
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  orbit.height = pc.math.clamp(orbit.height * 1.001 ** event.deltaY, 0.004, 9);
});
canvas.addEventListener("pointermove", ({ buttons, movementX, movementY }) => {
  const degreesPerPixel = buttons ? (0.3 * orbit.height) / (1 + orbit.height) : 0;
  orbit.yawDegrees -= movementX * degreesPerPixel;
  orbit.pitchDegrees = pc.math.clamp(orbit.pitchDegrees - movementY * degreesPerPixel, -90, 90);
});
app.on("update", () => {
  eye.setEulerAngles(orbit.pitchDegrees, orbit.yawDegrees, 0);
  eye.setPosition(eye.forward.clone().mulScalar(-1 - orbit.height));
});
