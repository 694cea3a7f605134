import type { Camera } from "@babylonjs/core/Cameras/camera.js";
import { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import type { Engine } from "@babylonjs/core/Engines/engine.js";
import type { Material } from "@babylonjs/core/Materials/material.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { WebGPUAtlas } from "../../gpu/webgpu/index.js";
import { failType, readIntegerIn } from "../../validation/arguments.js";
import { isStruct, StructReader } from "../../validation/struct-reader.js";
import { readMaps } from "../common/options.js";
import { type Gpu, Streamer } from "../common/streamer.js";
import { failUnsupported } from "../common/support.js";
import type { MapOptions } from "../common/types.js";
import { VirtualTexturingBase } from "../common/virtual-texturing-base.js";
import { AtlasTextures } from "./atlas-textures.js";
import { FeedbackPass, requireRenderTargets } from "./feedback-pass.js";
import { deviceOf, glOf } from "./internals.js";
import { slotsOf, UV_SET_COUNT } from "./material-rules.js";
import { Previews } from "./previews.js";
import { SceneMaterials } from "./scene-materials.js";
import type { MaterialMaps, VirtualTexturingOptions } from "./types.js";

const OLDEST_MAJOR_VERSION = 8;

function readGpu(engine: AbstractEngine): Gpu {
  if (Number.parseInt(AbstractEngine.Version, 10) < OLDEST_MAJOR_VERSION)
    failUnsupported("Babylon.js", AbstractEngine.Version, `miptail/babylon needs ${OLDEST_MAJOR_VERSION}.0 or later`);
  if (!(engine instanceof AbstractEngine)) failType("engine", engine, "an Engine or a WebGPUEngine of @babylonjs/core");
  if (!engine.isWebGPU) {
    if ((engine as Engine).webGLVersion !== 2) failUnsupported("engine", "without WebGL2", "that or WebGPU is needed");
    return { gl: glOf(engine) };
  }
  if (!engine.getCaps()) failUnsupported("engine", "not initialised", "its GPU is needed: await engine.initAsync()");
  return { device: deviceOf(engine) };
}

/** Tells a class by one of its methods, so that it need not be imported. */
function requireKind(value: unknown, path: string, kind: string, method: string): void {
  if (!isStruct(value) || typeof value[method] !== "function") failType(path, value, `a Babylon.js ${kind}`);
}

/**
 * Streams the maps of Babylon.js materials: `attach` sources to a material, and call `update` before each render.
 * Pass it to the sources as their `layout`.
 */
export class VirtualTexturing extends VirtualTexturingBase {
  readonly #engine: AbstractEngine;
  readonly #textures: AtlasTextures;
  readonly #previews: Previews;
  readonly #materials: SceneMaterials;
  readonly #pass: FeedbackPass;
  readonly #observers: readonly { remove(): void }[];

  /** A `WebGPUEngine` must have been initialised. Disposing of the engine disposes of this too. */
  constructor(engine: AbstractEngine, options: VirtualTexturingOptions = {}) {
    const gpu = readGpu(engine);
    const reader = new StructReader(options, "options");
    const previewSize = reader.read("previewSize", 512, readIntegerIn, 1, 4096);
    const streamer = new Streamer(gpu, options, ["previewSize"]);
    super(streamer);
    const textures = new AtlasTextures(engine, streamer.atlas);
    const previews = new Previews(engine, textures);
    const feedback = { scale: streamer.feedbackScale, renderPassIds: new Set<number>() };
    this.#engine = engine;
    this.#textures = textures;
    this.#previews = previews;
    this.#materials = new SceneMaterials({ store: streamer.store, textures, previews, previewSize, feedback });
    this.#pass = new FeedbackPass(engine, streamer, feedback.renderPassIds, {
      hasVirtualMaps: (material) => this.#materials.has(material),
      onBeforeDraw: () => previews.draw(streamer.atlas.isFading),
    });
    this.#observers = [
      engine.onEndFrameObservable.add(() => this.#pass.readSubmitted()),
      engine.onContextLostObservable.add(() => this.#onLost()),
      engine.onContextRestoredObservable.add(() => this.#onRestored()),
      engine.onDisposeObservable.add(() => this.dispose()),
    ];
  }

  /**
   * Makes these maps of a `PBRMaterial` or a `StandardMaterial` virtual. Each slot, such as `material.albedoTexture`,
   * then holds a texture whose scale, offset, angle, wrap, `coordinatesIndex`, `level` and `hasAlpha` work as usual.
   */
  attach(material: Material, maps: MaterialMaps, options?: MapOptions): void {
    this.#requireMaterial(material);
    const rules = { names: slotsOf(material), uvSetCount: UV_SET_COUNT, tileSize: this.tileSize };
    this.#materials.attach(material, readMaps(maps, options, rules));
  }

  /** Gives a material back the textures that it had, and frees the tiles that no other material uses. */
  detach(material: Material): void {
    this.#requireMaterial(material);
    this.#materials.detach(material);
  }

  /**
   * Call it once a frame, before `scene.render`. It uploads the tiles that have loaded, and has that render draw the
   * scene once more, small, to learn which are needed. Without a `camera` it does so for the scene's active ones.
   */
  update(scene: Scene, camera?: Camera | null): void {
    const streamer = this.live();
    const cameras = this.#readView(scene, camera);
    if (this.#textures.isLost) return;
    const { uploads } = streamer.update();
    // A loader or `onError` may have disposed of it.
    if (this.isDisposed) return;
    try {
      this.#materials.refresh();
      this.#materials.meet(scene);
    } finally {
      this.#previews.startFrame(uploads);
    }
    this.#pass.startFrame();
    this.#pass.schedule(scene, cameras);
  }

  /** Adds another scene or camera to this frame, after `update` and before that scene's render. */
  addView(scene: Scene, camera?: Camera | null): void {
    this.live();
    const cameras = this.#readView(scene, camera);
    if (this.#textures.isLost) return;
    this.#materials.meet(scene);
    this.#pass.schedule(scene, cameras);
  }

  /** Detaches every material, and frees all that it holds on the GPU and off it. A second call does nothing. */
  dispose(): void {
    if (this.isDisposed) return;
    const engine = this.#engine;
    // Commands that have been recorded may still name the atlas's textures.
    if (engine.isWebGPU && !engine.isDisposed && !this.#textures.isLost) engine.flushFramebuffer();
    for (const observer of this.#observers) observer.remove();
    this.#materials.dispose(engine.scenes);
    this.#pass.clear();
    this.#previews.clear();
    this.live().destroy();
  }

  // A lost context ignores the deletion of its objects, where a restored one calls it an error.
  #onLost(): void {
    this.#textures.isEngineRebuilding = true;
    this.#materials.rebind();
    this.#pass.clear();
    this.#previews.clear();
  }

  #onRestored(): void {
    const { atlas } = this.live();
    if (atlas instanceof WebGPUAtlas) atlas.setDevice(deviceOf(this.#engine));
    this.#textures.isEngineRebuilding = false;
    this.#materials.rebind();
  }

  #requireMaterial(material: Material): void {
    this.live();
    requireKind(material, "material", "Material", "needAlphaBlending");
    this.#requireEngine(material.getScene(), "material");
  }

  #requireEngine(scene: Scene, path: string): void {
    if (scene.getEngine() !== this.#engine)
      failUnsupported(path, "of another engine", "a VirtualTexturing serves only the engine that it was made with");
  }

  #readView(scene: Scene, camera: Camera | null | undefined): readonly Camera[] {
    requireKind(scene, "scene", "Scene", "getActiveMeshCandidates");
    this.#requireEngine(scene, "scene");
    requireRenderTargets(scene);
    if (camera === undefined || camera === null) {
      if (scene.activeCameras?.length) return scene.activeCameras;
      return scene.activeCamera ? [scene.activeCamera] : [];
    }
    requireKind(camera, "camera", "Camera", "attachPostProcess");
    return [camera];
  }
}
