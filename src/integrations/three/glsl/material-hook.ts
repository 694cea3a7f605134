// Makes a material of a `WebGLRenderer` sample virtual maps, through its `onBeforeCompile`.
import { type IUniform, Material, type WebGLProgramParametersWithUniforms } from "three";
import type { AtlasTextures } from "../atlas-textures.js";
import { MethodWrap } from "../method-wrap.js";
import { shapeOf, type VirtualMaps } from "../shading.js";
import { type Feedback, indirectionUniform, layerUniform, sampleVirtualMaps } from "./shader-text.js";

export type Shader = WebGLProgramParametersWithUniforms;

export class MaterialHook {
  readonly #material: Material;
  readonly #textures: AtlasTextures;
  readonly #compile: MethodWrap<Material, "onBeforeCompile">;
  readonly #cacheKey: MethodWrap<Material, "customProgramCacheKey">;
  /** three.js binds the uniforms of a material's latest program, whichever it draws with. So this only grows. */
  readonly #uniforms: Record<string, IUniform> = {};
  #maps: VirtualMaps | null = null;
  #shape = "";

  /** `onUserShader` sees the shader as the user's own hook has left it. */
  constructor(material: Material, textures: AtlasTextures, onUserShader?: (shader: Shader) => void) {
    this.#material = material;
    this.#textures = textures;
    const hook = this;
    // Users copy hooks from material to material, so a wrapper checks whose it is.
    this.#compile = new MethodWrap(material, "onBeforeCompile", (inner, isCurrent) => {
      return function (this: Material, shader, renderer) {
        inner.call(this, shader, renderer);
        if (this !== material || !isCurrent()) return;
        if (inner !== Material.prototype.onBeforeCompile) onUserShader?.(shader);
        hook.apply(shader);
      };
    });
    // three.js's own key is the text of `onBeforeCompile`, which is now ours.
    this.#cacheKey = new MethodWrap(material, "customProgramCacheKey", (inner) => {
      return function (this: Material) {
        return `${inner.call(this)} ${hook.#compile.inner} miptail ${hook.#shape}`;
      };
    });
  }

  refresh(maps: VirtualMaps | null): void {
    const wasReplaced = [this.#compile.renew(), this.#cacheKey.renew()].includes(true);
    if (wasReplaced) this.#material.needsUpdate = true;
    if (maps === this.#maps) return;
    this.#maps = maps;
    const shape = maps ? shapeOf(maps) : "";
    if (shape !== this.#shape) this.#material.needsUpdate = true;
    this.#shape = shape;
    if (!maps) return;
    for (const { layer, textureIndex } of maps.stored.maps.values()) {
      this.#setUniform(layerUniform(layer), this.#textures.layer(layer));
      this.#setUniform(
        indirectionUniform(textureIndex),
        this.#textures.indirection(maps.stored.textures[textureIndex]),
      );
    }
  }

  apply(shader: Shader, feedback?: Feedback): void {
    if (this.#maps) sampleVirtualMaps(shader, this.#maps, feedback);
    Object.assign(shader.uniforms, this.#uniforms);
  }

  remove(): void {
    this.#compile.remove();
    this.#cacheKey.remove();
    // This only frees its programs. three.js would keep ours, and use them again with the uniforms of a later one.
    this.#material.dispose();
  }

  #setUniform(name: string, value: unknown): void {
    this.#uniforms[name] ??= { value };
    this.#uniforms[name].value = value;
  }
}
