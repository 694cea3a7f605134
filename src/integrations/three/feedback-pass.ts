// Draws a scene with stand-ins for its materials, and has the atlas read the result.
import {
  type ArrayCamera,
  type Camera,
  Color,
  type Material,
  type Mesh,
  MeshBasicMaterial,
  NearestFilter,
  Object3D,
  type Scene,
  Vector4,
  type WebGLRenderer,
  WebGLRenderTarget,
} from "three";
import type { WebGPURenderer } from "three/webgpu";
import { WebGL2Atlas } from "../../gpu/webgl2/index.js";
import type { Streamer } from "../common/streamer.js";
import { gpuTextureOf, setBundling } from "./internals.js";
import type { SceneMaterials } from "./scene-materials.js";

export type Renderer = WebGLRenderer | WebGPURenderer;

export function isNodeRenderer(renderer: Renderer): renderer is WebGPURenderer {
  return (renderer as WebGPURenderer).isWebGPURenderer === true;
}

type Undo = (() => void)[];

/** Sets those of `values` that `target` has. */
function override(target: object, values: Record<string, unknown>, undo: Undo): void {
  const members = target as Record<string, unknown>;
  for (const [name, value] of Object.entries(values)) {
    const found = members[name];
    if (found === undefined || found === value) continue;
    members[name] = value;
    undo.push(() => {
      members[name] = found;
    });
  }
}

export class FeedbackPass {
  readonly #renderer: Renderer;
  readonly #streamer: Streamer;
  readonly #materials: SceneMaterials;
  readonly #hidden = new MeshBasicMaterial({ visible: false });
  /** One for each view of a frame, as their sizes may differ. */
  readonly #targets: WebGLRenderTarget[] = [];
  #viewCount = 0;
  // Meshes are many, so their materials are kept in lists that are used again, not in closures.
  readonly #swappedMeshes: Mesh[] = [];
  readonly #swappedMaterials: Mesh["material"][] = [];

  constructor(renderer: Renderer, streamer: Streamer, materials: SceneMaterials) {
    this.#renderer = renderer;
    this.#streamer = streamer;
    this.#materials = materials;
    renderer.domElement.addEventListener("webglcontextlost", this.#dropTargets);
  }

  startFrame(): void {
    for (const unused of this.#targets.splice(this.#viewCount)) unused.dispose();
    this.#viewCount = 0;
  }

  draw(scene: Object3D, camera: Camera): void {
    const cameras = (camera as ArrayCamera).isArrayCamera ? (camera as ArrayCamera).cameras : [camera];
    const frame = this.#viewportInPixels();
    const undo: Undo = [];
    try {
      scene.traverse((object) => this.#disguise(object, undo));
      this.#prepareRenderer(scene, undo);
      for (const eye of cameras) this.#drawView(scene, eye, (eye !== camera && eye.viewport) || frame);
    } finally {
      for (const step of undo.reverse()) step();
      for (const [index, mesh] of this.#swappedMeshes.entries()) mesh.material = this.#swappedMaterials[index];
      this.#swappedMeshes.length = 0;
      this.#swappedMaterials.length = 0;
    }
  }

  dispose(): void {
    this.#renderer.domElement.removeEventListener("webglcontextlost", this.#dropTargets);
    this.#dropTargets();
  }

  // A lost context ignores the deletion of its objects, where a restored one calls it an error.
  readonly #dropTargets = (): void => {
    for (const target of this.#targets.splice(0)) target.dispose();
    this.#viewCount = 0;
  };

  #viewportInPixels(): Vector4 {
    const renderer = this.#renderer;
    const viewport = renderer.getRenderTarget()?.viewport;
    return viewport ?? renderer.getViewport(new Vector4()).multiplyScalar(renderer.getPixelRatio());
  }

  #disguise(object: Object3D, undo: Undo): void {
    if ((object as { isBundleGroup?: boolean }).isBundleGroup) {
      setBundling(object, false);
      undo.push(() => setBundling(object, true));
    }
    const mesh = object as Mesh;
    const { material } = mesh;
    if (!material) return;
    const standIn = Array.isArray(material)
      ? material.map((own) => own && this.#standIn(own, mesh))
      : this.#standIn(material, mesh);
    this.#swappedMeshes.push(mesh);
    this.#swappedMaterials.push(material);
    mesh.material = standIn;
    this.#silenceCallbacks(mesh, undo);
  }

  #standIn(material: Material, mesh: Mesh): Material {
    return this.#materials.standIn(material, mesh) ?? this.#hidden;
  }

  /** The user's callbacks expect the real materials, once a frame. Those of a class, as of `BatchedMesh`, must run. */
  #silenceCallbacks(object: Object3D, undo: Undo): void {
    const { onBeforeRender, onAfterRender } = Object3D.prototype;
    if (Object.hasOwn(object, "onBeforeRender"))
      override(object, { onBeforeRender: Object.getPrototypeOf(object).onBeforeRender ?? onBeforeRender }, undo);
    if (Object.hasOwn(object, "onAfterRender")) override(object, { onAfterRender }, undo);
  }

  #prepareRenderer(scene: Object3D, undo: Undo): void {
    const renderer = this.#renderer as WebGLRenderer;
    const target = renderer.getRenderTarget();
    const [face, level] = [renderer.getActiveCubeFace(), renderer.getActiveMipmapLevel()];
    const [color, alpha] = [renderer.getClearColor(new Color()), renderer.getClearAlpha()];
    // Last of all, since how `WebGLRenderer` converts a clear colour depends on the target.
    undo.push(() => renderer.setClearColor(color, alpha));
    undo.push(() => renderer.setRenderTarget(target, face, level));
    renderer.setClearColor(0, 0);
    override(renderer, { autoClear: true, autoClearColor: true, autoClearDepth: true }, undo);
    override(renderer.xr, { enabled: false }, undo);
    override(scene as Scene, { background: null, backgroundNode: null, overrideMaterial: null }, undo);
    this.#silenceCallbacks(scene, undo);
    if (isNodeRenderer(this.#renderer)) {
      const nodeRenderer = this.#renderer;
      const [outputs, drawObject] = [nodeRenderer.getMRT(), nodeRenderer.getRenderObjectFunction()];
      undo.push(() => nodeRenderer.setMRT(outputs).setRenderObjectFunction(drawObject));
      nodeRenderer.setMRT(null).setRenderObjectFunction(null);
      override(nodeRenderer, { opaque: true, transparent: true }, undo);
    } else override(renderer.shadowMap, { enabled: false }, undo);
  }

  #drawView(scene: Object3D, camera: Camera, viewport: Vector4): void {
    const { atlas } = this.#streamer;
    const [width, height] = [viewport.width, viewport.height].map((side) => this.#streamer.feedbackSide(side));
    this.#targets[this.#viewCount] ??= new WebGLRenderTarget(width, height, {
      minFilter: NearestFilter,
      magFilter: NearestFilter,
    });
    const target = this.#targets[this.#viewCount++];
    target.setSize(width, height);
    this.#renderer.setRenderTarget(target);
    this.#renderer.render(scene, camera);
    if (atlas instanceof WebGL2Atlas) atlas.readFeedback(width, height);
    else atlas.readFeedback(gpuTextureOf(this.#renderer as WebGPURenderer, target.texture));
  }
}
