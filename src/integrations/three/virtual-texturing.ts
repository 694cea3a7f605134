import { type Camera, type Material, type Object3D, REVISION, type WebGLRenderer } from "three";
import type { WebGPURenderer } from "three/webgpu";
import type { TileSource } from "../../streaming/index.js";
import { failType } from "../../validation/arguments.js";
import { isStruct } from "../../validation/struct-reader.js";
import { type GivenMap, readMaps } from "../common/options.js";
import { type Gpu, Streamer } from "../common/streamer.js";
import { failUnsupported } from "../common/support.js";
import type { MapDescription, MapOptions, VirtualTexturingOptions } from "../common/types.js";
import { VirtualTexturingBase } from "../common/virtual-texturing-base.js";
import { AtlasTextures } from "./atlas-textures.js";
import { FeedbackPass, isNodeRenderer, type Renderer } from "./feedback-pass.js";
import { GlslShading } from "./glsl/shading.js";
import { gpuOf } from "./internals.js";
import { SLOTS, UV_SET_COUNT } from "./placeholders.js";
import { SceneMaterials } from "./scene-materials.js";
import type { MaterialContext } from "./textured-material.js";
import type { NodeShading } from "./tsl/shading.js";
import type { MaterialMaps, VirtualTextureNodes } from "./types.js";

const OLDEST_REVISION = 180;
/** The first in which the WebGL2 backend of `WebGPURenderer` can bind a texture that it did not make. */
const OLDEST_FALLBACK_REVISION = 185;

function requireRevision(oldest: number, user: string): void {
  if (Number.parseInt(REVISION, 10) < oldest)
    failUnsupported("three.js", `r${REVISION}`, `${user} needs r${oldest} or later`);
}

function readGpu(renderer: Renderer): Gpu {
  requireRevision(OLDEST_REVISION, "miptail/three");
  if (isStruct(renderer) && renderer.isWebGLRenderer)
    return { gl: (renderer as WebGLRenderer).getContext() as WebGL2RenderingContext };
  if (!isStruct(renderer) || !isNodeRenderer(renderer))
    failType("renderer", renderer, "a WebGLRenderer or a WebGPURenderer");
  if (!renderer.hasInitialized())
    failUnsupported("renderer", "not initialised", "its GPU is needed: await renderer.init()");
  const gpu = gpuOf(renderer);
  if ("gl" in gpu) requireRevision(OLDEST_FALLBACK_REVISION, "a WebGPURenderer that draws with WebGL2");
  return gpu;
}

function requireKind(value: unknown, path: string, kind: "Material" | "Object3D" | "Camera"): void {
  if (!isStruct(value) || !value[`is${kind}`]) failType(path, value, `a three.js ${kind}`);
}

/**
 * Streams the maps of three.js materials: `attach` sources to a material, and call `update` before each render.
 * Pass it to the sources as their `layout`.
 */
export class VirtualTexturing extends VirtualTexturingBase {
  /**
   * Resolves once attached maps can be drawn. Under `WebGPURenderer` that takes a module, which users of
   * `WebGLRenderer` never load; until it is there, the maps are white.
   */
  readonly ready: Promise<void>;
  readonly #gpu: Gpu;
  readonly #textures: AtlasTextures;
  readonly #materials: SceneMaterials;
  readonly #pass: FeedbackPass;
  readonly #nodeShading: Promise<NodeShading> | undefined;

  /** A `WebGPURenderer` must have been initialised. */
  constructor(renderer: WebGLRenderer | WebGPURenderer, options?: VirtualTexturingOptions) {
    const gpu = readGpu(renderer);
    const streamer = new Streamer(gpu, options);
    super(streamer);
    const context: MaterialContext = { store: streamer.store, isNodeRenderer: isNodeRenderer(renderer), shading: null };
    this.#gpu = gpu;
    this.#textures = new AtlasTextures(streamer.atlas);
    this.#materials = new SceneMaterials(context);
    this.#pass = new FeedbackPass(renderer, streamer, this.#materials);
    if (context.isNodeRenderer) {
      this.#nodeShading = import("./tsl/shading.js").then(({ NodeShading }) => {
        const shading = new NodeShading(this.#textures, streamer, "gl" in gpu ? "glsl" : "wgsl");
        context.shading = shading;
        this.#materials.refresh();
        return shading;
      });
    } else context.shading = new GlslShading(this.#textures, streamer.feedbackScale);
    this.ready = Promise.resolve(this.#nodeShading).then(() => undefined);
  }

  /**
   * Makes these maps of a basic, standard or physical material virtual. Each slot, such as `material.map`, then holds
   * a texture whose `repeat`, `offset`, `rotation`, `channel`, `wrapS`, `wrapT` and `flipY` work as usual.
   */
  attach(material: Material, maps: MaterialMaps, options?: MapOptions): void {
    this.live();
    requireKind(material, "material", "Material");
    this.#materials.attach(material, this.#readMaps(maps, options, SLOTS));
  }

  /** Gives a material back the textures that it had, and frees the tiles that no other material uses. */
  detach(material: Material): void {
    this.live();
    requireKind(material, "material", "Material");
    this.#materials.detach(material);
  }

  /**
   * Makes a TSL node for each map, under any names, for the node materials of a `WebGPURenderer`. `update` finds
   * the materials that use them. Only `map` and `emissiveMap` are sRGB by default.
   */
  async createNodes<Name extends string>(
    maps: Record<Name, TileSource | MapDescription>,
    options?: MapOptions,
  ): Promise<VirtualTextureNodes<Name>> {
    this.live();
    if (!this.#nodeShading) failUnsupported("renderer", "a WebGLRenderer", "nodes need a WebGPURenderer");
    const given = this.#readMaps(maps, options, null);
    if (given.has("dispose")) failType("maps.dispose", maps["dispose" as Name], "under another name");
    const shading = await this.#nodeShading;
    this.live();
    return shading.createNodes(given) as VirtualTextureNodes<Name>;
  }

  /**
   * Call it once a frame, just before `renderer.render`. It uploads the tiles that have loaded, and draws the scene
   * once, small, to learn which are needed. The renderer and the scene are left as they were.
   */
  update(scene: Object3D, camera: Camera): void {
    const streamer = this.#readView(scene, camera);
    this.#materials.refresh();
    streamer.update();
    // A loader or `onError` may have disposed of it.
    if (this.isDisposed) return;
    this.#textures.refresh();
    this.#pass.startFrame();
    this.addView(scene, camera);
  }

  /**
   * Adds another scene or camera to this frame, after `update`: a split screen, a mirror or a map. Its size is that of
   * the renderer's viewport or render target at this moment.
   */
  addView(scene: Object3D, camera: Camera): void {
    this.#readView(scene, camera);
    if (!("gl" in this.#gpu && this.#gpu.gl.isContextLost())) this.#pass.draw(scene, camera);
  }

  /** Detaches every material, and frees all that it holds on the GPU and off it. A second call does nothing. */
  dispose(): void {
    if (this.isDisposed) return;
    this.#materials.dispose();
    this.#pass.dispose();
    this.#textures.dispose();
    this.live().destroy();
  }

  #readMaps(maps: unknown, options: unknown, names: readonly string[] | null): Map<string, GivenMap> {
    return readMaps(maps, options, { names, uvSetCount: UV_SET_COUNT, tileSize: this.tileSize });
  }

  #readView(scene: unknown, camera: unknown): Streamer {
    const streamer = this.live();
    requireKind(scene, "scene", "Object3D");
    requireKind(camera, "camera", "Camera");
    return streamer;
  }
}
