// The atlas's textures, as three.js textures.
import { ExternalTexture, LinearFilter, NearestFilter, RedIntegerFormat, UnsignedIntType } from "three";
import type { VirtualTexture } from "../../streaming/index.js";
import type { Streamer } from "../common/streamer.js";
import { allowIntegers } from "./internals.js";

export class AtlasTextures {
  readonly #atlas: Streamer["atlas"];
  readonly #layers = new Map<number, ExternalTexture>();
  readonly #indirections = new Map<VirtualTexture, ExternalTexture>();

  constructor(atlas: Streamer["atlas"]) {
    this.#atlas = atlas;
  }

  layer(layer: number): ExternalTexture {
    let external = this.#layers.get(layer);
    if (!external) {
      external = wrap(this.#atlas.layer(layer), LinearFilter);
      this.#layers.set(layer, external);
    }
    return external;
  }

  indirection(texture: VirtualTexture): ExternalTexture {
    let external = this.#indirections.get(texture);
    if (!external) {
      external = wrap(this.#atlas.indirection(texture), NearestFilter);
      external.format = RedIntegerFormat;
      external.type = UnsignedIntType;
      allowIntegers(external);
      this.#indirections.set(texture, external);
    }
    return external;
  }

  /** Drops those of destroyed textures, and follows the others to a restored context. */
  refresh(): void {
    for (const [layer, external] of this.#layers) external.sourceTexture = this.#atlas.layer(layer);
    for (const [texture, external] of this.#indirections) {
      if (texture.isDestroyed) {
        external.dispose();
        this.#indirections.delete(texture);
      } else external.sourceTexture = this.#atlas.indirection(texture);
    }
  }

  dispose(): void {
    for (const external of [...this.#layers.values(), ...this.#indirections.values()]) external.dispose();
    this.#layers.clear();
    this.#indirections.clear();
  }
}

function wrap(texture: ExternalTexture["sourceTexture"], filter: ExternalTexture["magFilter"]): ExternalTexture {
  const external = new ExternalTexture(texture);
  external.generateMipmaps = false;
  external.minFilter = filter;
  external.magFilter = filter;
  return external;
}
