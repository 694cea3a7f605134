import type { Material, Mesh } from "three";
import type { AtlasTextures } from "../atlas-textures.js";
import type { SlottedMaterial } from "../placeholders.js";
import type { Patch, Shading, VirtualMaps } from "../shading.js";
import { Reporter, solidAlphaOf } from "../stand-ins.js";
import { MaterialHook, type Shader } from "./material-hook.js";
import { CutOutShadows } from "./shadows.js";

/** Virtual maps under `WebGLRenderer`. */
export class GlslShading implements Shading {
  readonly #textures: AtlasTextures;
  readonly #feedbackScale: number;
  readonly #shadows: CutOutShadows;

  constructor(textures: AtlasTextures, feedbackScale: number) {
    this.#textures = textures;
    this.#feedbackScale = feedbackScale;
    this.#shadows = new CutOutShadows(textures);
  }

  patch(material: SlottedMaterial): Patch {
    return new GlslPatch(material, this.#textures, this.#feedbackScale, this.#shadows);
  }

  sweep(isLast: boolean): void {
    this.#shadows.sweep(isLast);
  }
}

class GlslPatch implements Patch {
  readonly #material: SlottedMaterial;
  readonly #hook: MaterialHook;
  readonly #reporter: Reporter;
  readonly #shadows: CutOutShadows;
  readonly #solidAlpha = { value: 0 };
  /**
   * What the user's `onBeforeCompile` made, for the reporter. To call the hook for the reporter too would break those
   * that keep their `shader` to set its uniforms.
   */
  #userShader: Pick<Shader, "vertexShader" | "fragmentShader" | "defines" | "uniforms"> | undefined;
  #userShaderCount = 0;

  constructor(material: SlottedMaterial, textures: AtlasTextures, feedbackScale: number, shadows: CutOutShadows) {
    this.#material = material;
    this.#shadows = shadows;
    this.#hook = new MaterialHook(material, textures, ({ vertexShader, fragmentShader, defines, uniforms }) => {
      this.#userShader = { vertexShader, fragmentShader, defines, uniforms };
      this.#userShaderCount++;
      this.#reporter.invalidate();
    });
    this.#reporter = new Reporter(material, (copy, isOpaque) => {
      copy.customProgramCacheKey = () =>
        `${material.customProgramCacheKey()} feedback ${feedbackScale} ${isOpaque} ${this.#userShaderCount}`;
      copy.onBeforeCompile = (shader) => {
        const uniforms = { ...this.#userShader?.uniforms, ...shader.uniforms, miptailSolidAlpha: this.#solidAlpha };
        this.#hook.apply(Object.assign(shader, this.#userShader, { uniforms }), { scale: feedbackScale, isOpaque });
      };
    });
  }

  refresh(maps: VirtualMaps): void {
    this.#hook.refresh(maps);
    this.#shadows.setMaps(this.#material, maps);
  }

  prepareShadow(mesh: Mesh): void {
    this.#shadows.prepare(mesh, this.#material);
  }

  current(): Material {
    this.#solidAlpha.value = solidAlphaOf(this.#material);
    return this.#reporter.current();
  }

  dispose(): void {
    this.#hook.remove();
    this.#reporter.dispose();
    this.#shadows.setMaps(this.#material, null);
  }
}
