// The atlas's textures, as Babylon.js textures.
import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { Engine } from "@babylonjs/core/Engines/engine.js";
import type { WebGPUEngine } from "@babylonjs/core/Engines/webgpuEngine.js";
import type { InternalTexture } from "@babylonjs/core/Materials/Textures/internalTexture.js";
import { ThinTexture } from "@babylonjs/core/Materials/Textures/thinTexture.js";
import type { VirtualTexture } from "../../streaming/index.js";
import type { Streamer } from "../common/streamer.js";
import { createView, glOf } from "./internals.js";

/**
 * The wrappers are never disposed: the engine keeps no list of them, and would free textures that are the atlas's.
 * Making one changes what is bound, so none may be asked for in the middle of a draw.
 */
export class AtlasTextures {
  /** From when the engine has lost its context or device until it has rebuilt all that it had. */
  isEngineRebuilding = false;
  readonly #engine: AbstractEngine;
  readonly #atlas: Streamer["atlas"];
  readonly #wrappers = new WeakMap<WebGLTexture | GPUTexture, ThinTexture>();

  constructor(engine: AbstractEngine, atlas: Streamer["atlas"]) {
    this.#engine = engine;
    this.#atlas = atlas;
  }

  /** While it is, no texture may be asked for. */
  get isLost(): boolean {
    return this.isEngineRebuilding || (!this.#engine.isWebGPU && glOf(this.#engine).isContextLost());
  }

  layer(layer: number): ThinTexture {
    return this.#wrap(this.#atlas.layer(layer), Constants.TEXTURE_BILINEAR_SAMPLINGMODE);
  }

  /** WebGL reads zeros from a texture of integers that has any other filter. */
  indirection(texture: VirtualTexture): ThinTexture {
    return this.#wrap(this.#atlas.indirection(texture), Constants.TEXTURE_NEAREST_SAMPLINGMODE);
  }

  #wrap(texture: WebGLTexture | GPUTexture | null, samplingMode: number): ThinTexture {
    // The context was lost this very moment.
    if (!texture) return new ThinTexture(null);
    let wrapper = this.#wrappers.get(texture);
    if (!wrapper) {
      wrapper = new ThinTexture(this.#internalTextureOf(texture, samplingMode));
      wrapper.wrapU = wrapper.wrapV = Constants.TEXTURE_CLAMP_ADDRESSMODE;
      wrapper.anisotropicFilteringLevel = 1;
      this.#wrappers.set(texture, wrapper);
    }
    return wrapper;
  }

  #internalTextureOf(texture: WebGLTexture | GPUTexture, samplingMode: number): InternalTexture {
    if (!this.#engine.isWebGPU) return (this.#engine as Engine).wrapWebGLTexture(texture, false, samplingMode);
    const internal = (this.#engine as WebGPUEngine).wrapWebGPUTexture(texture as GPUTexture);
    internal.samplingMode = samplingMode;
    createView(internal);
    return internal;
  }
}
