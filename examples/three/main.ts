// A virtual texture as the colour of a lit three.js material.
import { TileCache } from "miptail/streaming";
import { GLSL, WebGL2Atlas } from "miptail/webgl2";
import * as THREE from "three";
import { graphPaper } from "./graph-paper.js";
import { camera, renderer, scene } from "./stage.js";

export const cache = new TileCache({ slotCount: 900 });
const atlas = new WebGL2Atlas(renderer.getContext() as WebGL2RenderingContext, cache, { srgb: true });
const texture = cache.createTexture(graphPaper(cache)); // or: await deepZoomSource("map.dzi", cache)

const uniforms = { atlas: { value: new THREE.ExternalTexture() }, indirection: { value: new THREE.ExternalTexture() } };
const header = `${GLSL}\nuniform sampler2D atlas; uniform highp usampler2D indirection;\n`;
const uv = "vec2(vUv.x, 1.0 - vUv.y)"; // three.js counts v from the bottom

function patch<M extends THREE.Material>(material: M, chunk: string, code: string): M {
  material.defines = { ...material.defines, USE_UV: "" };
  material.customProgramCacheKey = () => code;
  material.onBeforeCompile = (shader) => {
    Object.assign(shader.uniforms, uniforms);
    shader.fragmentShader = header + shader.fragmentShader.replace(`#include <${chunk}>`, code);
  };
  return material;
}
const sample = `diffuseColor *= miptailSample(atlas, indirection, ${uv});`;
const report = `gl_FragColor = miptailFeedback(indirection, ${uv}, 8.0);`;
const lit = patch(new THREE.MeshStandardMaterial({ roughness: 0.6 }), "map_fragment", sample);
const feedback = patch(new THREE.MeshBasicMaterial(), "dithering_fragment", report);
const target = new THREE.WebGLRenderTarget();
scene.add(new THREE.Mesh(new THREE.SphereGeometry(1, 128, 64), lit));

renderer.setAnimationLoop(() => {
  atlas.update();
  uniforms.atlas.value.sourceTexture = atlas.texture;
  uniforms.indirection.value.sourceTexture = atlas.indirection(texture);
  target.setSize(Math.ceil(renderer.domElement.width / 8), Math.ceil(renderer.domElement.height / 8));
  renderer.setRenderTarget(target);
  scene.overrideMaterial = feedback;
  renderer.render(scene, camera);
  atlas.readFeedback(target.width, target.height);
  renderer.setRenderTarget(null);
  scene.overrideMaterial = null;
  renderer.render(scene, camera);
});
