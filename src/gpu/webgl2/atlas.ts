import type { FrameUpdate, TileCache, UpdateOptions, VirtualTexture } from "../../streaming/index.js";
import { failType } from "../../validation/arguments.js";
import { isStruct } from "../../validation/struct-reader.js";
import { AtlasCore } from "../atlas-core.js";
import type { AtlasOptions } from "../options.js";
import { WebGL2Backend } from "./backend.js";
import { FeedbackPass } from "./feedback-pass.js";

/**
 * Keeps a `TileCache`'s tiles on your WebGL2 context. Every call leaves the context's state as it found it.
 * If the context is lost, the atlas lets the browser restore it and then fills again.
 */
export class WebGL2Atlas<Data = unknown> {
  /** Slots in each row: slot `s` is in column `s % columns` of row `floor(s / columns)`. */
  readonly columns: number;
  /** The width of `texture` in texels. */
  readonly width: number;
  /** The height of `texture` in texels. */
  readonly height: number;
  readonly #gl: WebGL2RenderingContext;
  readonly #core: AtlasCore<WebGLTexture, Data>;
  readonly #pass: FeedbackPass;
  #wasLost: boolean;

  /** A cache has one atlas at a time. Tiles that it held before are loaded again. */
  constructor(gl: WebGL2RenderingContext, cache: TileCache<Data>, options?: AtlasOptions) {
    if (!isStruct(gl) || typeof gl.texStorage2D !== "function") failType("gl", gl, "a WebGL2 context");
    this.#gl = gl;
    this.#core = new AtlasCore(new WebGL2Backend(gl), cache, options);
    this.#pass = new FeedbackPass(gl);
    this.#wasLost = gl.isContextLost();
    this.columns = this.#core.columns;
    this.width = this.#core.width;
    this.height = this.#core.height;
    gl.canvas.addEventListener("webglcontextlost", this.#onLost);
  }

  /** The tiles, for a `sampler2D`. It is null while the context is lost and a new texture after, so ask each frame. */
  get texture(): WebGLTexture | null {
    return this.#isReady() ? this.#core.texture : null;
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
    return this.#isReady() && this.#core.readFeedback(width, height, () => this.#pass.draw(width, height, draw));
  }

  /**
   * As `drawFeedback`, for an engine that has its own targets: reads the bound framebuffer, which is RGBA8,
   * not multisampled and cleared to zero.
   */
  readFeedback(width: number, height: number): boolean {
    return this.#isReady() && this.#core.readFeedback(width, height, () => this.#pass.read(width, height));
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
