import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import type { Material } from "@babylonjs/core/Materials/material.js";
import type { MaterialDefines } from "@babylonjs/core/Materials/materialDefines.js";
import { MaterialPluginBase } from "@babylonjs/core/Materials/materialPluginBase.js";
import { ShaderLanguage } from "@babylonjs/core/Materials/shaderLanguage.js";
import type { ThinTexture } from "@babylonjs/core/Materials/Textures/thinTexture.js";
import type { UniformBuffer } from "@babylonjs/core/Materials/uniformBuffer.js";
import type { SubMesh } from "@babylonjs/core/Meshes/subMesh.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { isAlwaysSeenThrough } from "./material-rules.js";
import { type Defines, definesOf, fragmentCode, GLSL, type MapAddress, SAMPLER_NAMES, WGSL } from "./shader-code.js";

const NAME = "Miptail";
/** After the user's plugins, so that their code can sample virtual maps too. */
const PRIORITY = 1_000_000;

/** A prepass and order-independent transparency write to targets that the feedback pass does not have. */
const SINGLE_TARGET = { PREPASS: false, SCENE_MRT_COUNT: 0, ORDER_INDEPENDENT_TRANSPARENCY: false };

/** How a material knows that it is drawn for feedback. */
export interface FeedbackSettings {
  readonly scale: number;
  readonly renderPassIds: ReadonlySet<number>;
}

const codeByKind = new Map<string, Record<string, string>>();

/** Babylon.js cannot take a plugin off a material. Without maps this one does nothing, and waits to be used again. */
export class MapsPlugin extends MaterialPluginBase {
  /** By sampler. Null while the context is lost. */
  textures: Map<string, ThinTexture> | null = new Map();
  // The base class asks for the code from its constructor, when members with `#` would not exist yet.
  private feedback?: FeedbackSettings;
  #defines: Defines = definesOf([]);

  static of(material: Material): MapsPlugin {
    return (material.pluginManager?.getPlugin(NAME) as MapsPlugin | null) ?? new MapsPlugin(material);
  }

  private constructor(material: Material) {
    super(material, NAME, PRIORITY, definesOf([]), true, true);
    this.doNotSerialize = true;
  }

  setMaps(addresses: readonly MapAddress[], feedback: FeedbackSettings): void {
    const defines = definesOf(addresses);
    if (feedback === this.feedback && Object.keys(defines).every((name) => defines[name] === this.#defines[name]))
      return;
    this.#defines = defines;
    this.feedback = feedback;
    // Marking it dirty would not do: the old shader is used until the new one is ready, and for good if it is frozen.
    this._material.resetDrawCache();
  }

  override getClassName(): string {
    return "MiptailPlugin";
  }

  override isCompatible(): boolean {
    return true;
  }

  override isReadyForSubMesh(): boolean {
    return this.textures !== null;
  }

  override prepareDefines(defines: MaterialDefines, scene: Scene): void {
    if (!defines.isDirty) return;
    Object.assign(defines, this.#defines);
    const { feedback } = this;
    if (!this.#defines.MIPTAIL_TEXTURE_COUNT || !feedback?.renderPassIds.has(scene.getEngine().currentRenderPassId))
      return;
    const own = { MIPTAIL_FEEDBACK: feedback.scale, MIPTAIL_SEEN_THROUGH: isAlwaysSeenThrough(this._material) };
    Object.assign(defines, own, SINGLE_TARGET);
  }

  override getSamplers(samplers: string[]): void {
    samplers.push(...SAMPLER_NAMES);
  }

  override bindForSubMesh(_buffer: UniformBuffer, _scene: Scene, _engine: AbstractEngine, subMesh: SubMesh): void {
    for (const [name, texture] of this.textures ?? []) subMesh.effect?.setTexture(name, texture);
  }

  override getCustomCode(shaderType: string, language = ShaderLanguage.GLSL): Record<string, string> | null {
    if (shaderType !== "fragment") return null;
    const scale = this.feedback?.scale ?? 1;
    const kind = `${language} ${scale}`;
    const code = codeByKind.get(kind) ?? fragmentCode(language === ShaderLanguage.WGSL ? WGSL : GLSL, scale);
    codeByKind.set(kind, code);
    return code;
  }
}
