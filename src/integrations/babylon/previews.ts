// Shadow maps, depth passes, glow layers and geometry buffers read a material's textures with shaders of their own,
// which no plugin reaches. They get a preview: a small plain copy of a map, drawn from the tiles that are resident.
import type { AbstractEngine } from "@babylonjs/core/Engines/abstractEngine.js";
import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { RenderTargetWrapper } from "@babylonjs/core/Engines/renderTargetWrapper.js";
import { EffectRenderer, EffectWrapper } from "@babylonjs/core/Materials/effectRenderer.js";
import { ShaderLanguage } from "@babylonjs/core/Materials/shaderLanguage.js";
import type { InternalTexture } from "@babylonjs/core/Materials/Textures/internalTexture.js";
import type { TileUpload, VirtualTexture } from "../../streaming/index.js";
import type { AtlasTextures } from "./atlas-textures.js";
import { GLSL, type MapAddress, WGSL } from "./shader-code.js";

function shadersOf(isWebGPU: boolean): { vertexShader: string; fragmentShader: string } {
  const language = isWebGPU ? WGSL : GLSL;
  const head = `${language.forMaps()}\n${language.declareAtlas("atlas")}\n${language.declareIndirection("indirection")}`;
  if (!isWebGPU) {
    return {
      vertexShader: `attribute vec2 position;
varying highp vec2 corner;
void main() {
  corner = position;
  gl_Position = vec4(position, 0.0, 1.0);
}`,
      fragmentShader: `${head}
varying highp vec2 corner;
uniform vec3 address;
void main() {
  highp vec2 uv = 0.5 + 0.5 * corner * vec2(1.0, address.z);
  gl_FragColor = miptailMap(atlas, indirection, int(address.x), int(address.y), uv);
}`,
    };
  }
  return {
    vertexShader: `attribute position: vec2f;
varying corner: vec2f;
@vertex
fn main(input: VertexInputs) -> FragmentInputs {
  vertexOutputs.corner = input.position;
  vertexOutputs.position = vec4f(input.position, 0.0, 1.0);
}`,
    fragmentShader: `${head}
varying corner: vec2f;
uniform address: vec3f;
@fragment
fn main(input: FragmentInputs) -> FragmentOutputs {
  let uv = 0.5 + 0.5 * input.corner * vec2f(1.0, uniforms.address.z);
  fragmentOutputs.color = miptailMap(atlas, atlasSampler, indirection, u32(uniforms.address.x), u32(uniforms.address.y), uv);
}`,
  };
}

interface Preview {
  readonly address: MapAddress;
  readonly target: RenderTargetWrapper;
  /** Tiles of finer levels do not change it. */
  readonly finestLevel: number;
  isStale: boolean;
  isWanted: boolean;
}

export class Previews {
  readonly #engine: AbstractEngine;
  readonly #textures: AtlasTextures;
  readonly #previews = new Map<VirtualTexture, Map<string, Preview>>();
  #painter: { readonly renderer: EffectRenderer; readonly wrapper: EffectWrapper } | undefined;

  constructor(engine: AbstractEngine, textures: AtlasTextures) {
    this.#engine = engine;
    this.#textures = textures;
  }

  /** A preview lives for as long as it is asked for before each `startFrame`. Materials with the same map share it. */
  get(texture: VirtualTexture, address: MapAddress, longestSide: number): InternalTexture | null {
    const previews = this.#previews.get(texture) ?? new Map<string, Preview>();
    const key = `${address.layer} ${address.channels} ${address.flipY} ${longestSide}`;
    const preview = previews.get(key) ?? this.#create(texture, address, longestSide);
    this.#previews.set(texture, previews.set(key, preview));
    preview.isWanted = true;
    return preview.target.texture;
  }

  /** Frees those that were not asked for again, and notes which have new tiles. */
  startFrame(uploads: readonly TileUpload[]): void {
    for (const { texture, level } of uploads)
      for (const preview of this.#previews.get(texture)?.values() ?? [])
        preview.isStale ||= level >= preview.finestLevel;
    for (const [texture, previews] of this.#previews) {
      for (const [key, preview] of previews) {
        if (!preview.isWanted || texture.isDestroyed) {
          preview.target.dispose();
          previews.delete(key);
        }
        preview.isWanted = false;
      }
      if (previews.size === 0) this.#previews.delete(texture);
    }
  }

  /** Draws those that are new or have new tiles, and again while tiles fade in. It leaves no target bound. */
  draw(isFading: boolean): void {
    for (const [texture, previews] of this.#previews) {
      if (texture.isDestroyed) continue;
      for (const preview of previews.values())
        if (preview.isStale && this.#paint(texture, preview)) preview.isStale = isFading;
    }
  }

  /** Frees all that it holds. It can be used again. */
  clear(): void {
    for (const previews of this.#previews.values()) for (const { target } of previews.values()) target.dispose();
    this.#previews.clear();
    this.#painter?.wrapper.dispose();
    this.#painter?.renderer.dispose();
    this.#painter = undefined;
  }

  #create(texture: VirtualTexture, address: MapAddress, longestSide: number): Preview {
    const shrink = Math.max(1, texture.width / longestSide, texture.height / longestSide);
    const [width, height] = [texture.width, texture.height].map((side) => Math.max(1, Math.round(side / shrink)));
    const target = this.#engine.createRenderTargetTexture(
      { width, height },
      {
        label: "miptail preview",
        generateMipMaps: true,
        generateDepthBuffer: false,
        samplingMode: Constants.TEXTURE_TRILINEAR_SAMPLINGMODE,
      },
    );
    const finestLevel = Math.min(Math.floor(Math.log2(shrink)), texture.levelCount - 1);
    return { address, target, finestLevel, isStale: true, isWanted: true };
  }

  /** Gives false while the shader is compiling. */
  #paint(texture: VirtualTexture, { address, target }: Preview): boolean {
    const engine = this.#engine;
    this.#painter ??= {
      renderer: new EffectRenderer(engine),
      wrapper: new EffectWrapper({
        ...shadersOf(engine.isWebGPU),
        engine,
        name: "miptail preview",
        shaderLanguage: engine.isWebGPU ? ShaderLanguage.WGSL : ShaderLanguage.GLSL,
        uniformNames: ["address"],
        samplerNames: ["atlas", "indirection"],
      }),
    };
    const { renderer, wrapper } = this.#painter;
    if (!wrapper.effect.isReady()) return false;
    const [atlas, indirection] = [this.#textures.layer(address.layer), this.#textures.indirection(texture)];
    const observer = wrapper.onApplyObservable.add(() => {
      wrapper.effect.setTexture("atlas", atlas);
      wrapper.effect.setTexture("indirection", indirection);
      wrapper.effect.setFloat3("address", address.layer, address.channels, address.flipY ? -1 : 1);
    });
    renderer.render(wrapper, target);
    wrapper.onApplyObservable.remove(observer);
    return true;
  }
}
