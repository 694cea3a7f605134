import type { FrameUpdate, TileCache, TileFormat, UpdateOptions, VirtualTexture } from "../../streaming/index.js";
import { failType } from "../../validation/arguments.js";
import { AtlasCore } from "../atlas-core.js";
import { formatsWhere } from "../backend.js";
import type { AtlasOptions } from "../options.js";
import { requireKind } from "../require-kind.js";
import { WebGL2Backend } from "./backend.js";
import { FeedbackPass } from "./feedback-pass.js";
import { extensionFor } from "./formats.js";

/**
 * Keeps a `TileCache`'s tiles on your WebGL2 context. Every call leaves the context's state as it found it.
 * If the context is lost, the atlas lets the browser restore it and then fills again.
 */
export class WebGL2Atlas<Data = unknown> {
  /** Slots in each row: slot `s` is in column `s % columns` of row `floor(s / columns)`. */
  readonly columns: number;
  /** The width of each layer in texels. */
  readonly width: number;
  /** The height of each layer in texels. */
  readonly height: number;
  readonly #gl: WebGL2RenderingContext;
  readonly #core: AtlasCore<WebGLTexture, Data>;
  readonly #pass: FeedbackPass;
  #wasLost: boolean;

  /** A cache has one atlas at a time. Tiles that it held before are loaded again. */
  constructor(gl: WebGL2RenderingContext, cache: TileCache<Data>, options?: AtlasOptions) {
    this.#gl = gl;
    this.#core = new AtlasCore(backendOf(gl), cache, options, () => this.#pass.readProbe());
    this.#pass = new FeedbackPass(gl);
    this.#wasLost = gl.isContextLost();
    this.columns = this.#core.grid.columns;
    this.width = this.#core.grid.width;
    this.height = this.#core.grid.height;
    gl.canvas.addEventListener("webglcontextlost", this.#onLost);
  }

  /** The formats that a layer can have on this context. While it is lost, those that need no extension. */
  static supportedFormats(gl: WebGL2RenderingContext): TileFormat[] {
    const backend = backendOf(gl);
    return formatsWhere((format) => (gl.isContextLost() ? !extensionFor(format) : !backend.lackFor(format)));
  }

  /** The tiles of layer 0, for a `sampler2D`. It is null while the context is lost and new after, so ask each frame. */
  get texture(): WebGLTexture | null {
    return this.layer(0);
  }

  /** The tiles of a layer, as `texture` is for the first. */
  layer(index: number): WebGLTexture | null {
    return this.#isReady() ? this.#core.layer(index) : null;
  }

  /** The format of each layer. */
  get layers(): readonly TileFormat[] {
    return this.#core.layers;
  }

  /** Whether tiles are still fading in, so that more frames should be drawn though nothing loads. */
  get isFading(): boolean {
    return this.#core.isFading;
  }

  /** Adds a layer, and gives its index. It takes no memory until it is used. */
  addLayer(format: TileFormat): number {
    return this.#core.addLayer(format);
  }

  /** Where a texture's tiles are, for a `highp usampler2D`. Like `texture`, it is null while the context is lost. */
  indirection(texture: VirtualTexture): WebGLTexture | null {
    return this.#isReady() ? this.#core.indirection(texture) : null;
  }

  /**
   * Binds and clears a target of this size, with a depth buffer, in which `draw` draws the scene with
   * `miptailFeedback` as its colour. Returns false, without calling `draw`, if earlier frames are still being read.
   */
  drawFeedback(width: number, height: number, draw: () => void): boolean {
    if (typeof draw !== "function") failType("draw", draw, "a function");
    return this.#isReady() && this.#core.readFeedback(width, height, (...size) => this.#pass.draw(...size, draw));
  }

  /**
   * As `drawFeedback`, for an engine that has its own targets: reads the bound framebuffer, which is RGBA8,
   * not multisampled and cleared to zero.
   */
  readFeedback(width: number, height: number): boolean {
    return this.#isReady() && this.#core.readFeedback(width, height, (...size) => this.#pass.read(...size));
  }

  /**
   * Call it once a frame in place of `cache.update`. It gives the cache the newest feedback, and uploads what changed.
   * While the context is lost nothing changes.
   */
  update(options?: UpdateOptions): FrameUpdate<Data> {
    return this.#isReady() ? this.#core.update(options) : { uploads: [], indirectionUpdates: [] };
  }

  /** Frees all that the atlas holds on the GPU. The cache lives on, and may be given another atlas. */
  destroy(): void {
    this.#gl.canvas.removeEventListener("webglcontextlost", this.#onLost);
    this.#core.destroy();
    this.#pass.destroy();
  }

  // Objects are dropped now: deleting them is ignored by a lost context, and an error on a restored one.
  readonly #onLost = (event: Event): void => {
    event.preventDefault();
    this.#wasLost = true;
    this.#restart();
  };

  /** Recovers on first use, as the user's own handler of `webglcontextrestored` may run before any of ours. */
  #isReady(): boolean {
    this.#core.requireAlive();
    if (this.#gl.isContextLost()) return false;
    if (this.#wasLost) this.#restart();
    this.#wasLost = false;
    return true;
  }

  #restart(): void {
    this.#core.restart(new WebGL2Backend(this.#gl));
    this.#pass.destroy();
  }
}

function backendOf(gl: WebGL2RenderingContext): WebGL2Backend {
  requireKind(gl, "gl", "a WebGL2 context", () => "texStorage2D" in gl && typeof gl.isContextLost() === "boolean");
  return new WebGL2Backend(gl);
}
