import { Constants } from "@babylonjs/core/Engines/constants.js";
import type { BaseTexture } from "@babylonjs/core/Materials/Textures/baseTexture.js";
import type { InternalTexture } from "@babylonjs/core/Materials/Textures/internalTexture.js";
import { Texture } from "@babylonjs/core/Materials/Textures/texture.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { readFormat } from "../../streaming/formats.js";
import type { TileSource, WrapMode } from "../../streaming/index.js";
import type { GivenMap } from "../common/options.js";

const ADDRESS_MODES: Readonly<Record<WrapMode, number>> = {
  clamp: Constants.TEXTURE_CLAMP_ADDRESSMODE,
  repeat: Constants.TEXTURE_WRAP_ADDRESSMODE,
  mirror: Constants.TEXTURE_MIRROR_ADDRESSMODE,
};

export function wrapModeOf(addressMode: number): WrapMode {
  if (addressMode === ADDRESS_MODES.repeat) return "repeat";
  return addressMode === ADDRESS_MODES.mirror ? "mirror" : "clamp";
}

/** What a placeholder takes over from the texture that it replaces. */
const SETTINGS = [
  ...["uOffset", "vOffset", "uScale", "vScale", "uAng", "vAng", "wAng", "wrapU", "wrapV", "coordinatesIndex"],
  ...["uRotationCenter", "vRotationCenter", "wRotationCenter", "homogeneousRotationInUVTransform"],
  ...["level", "hasAlpha", "getAlphaFromRGB"],
] as (keyof Texture)[];

/** What a placeholder and its clones have alike. */
interface Origin {
  /** Tells apart the placeholders of each `VirtualTexturing`. */
  readonly owner: object;
  readonly source: TileSource;
  /** The plain texture that was in the slot. */
  readonly replaced: BaseTexture | null;
}

/**
 * The texture that stands in a material's slot for a virtual map. It makes Babylon.js set the slot's UVs up, and holds
 * the scale, offset and wrap where users expect them. It owns nothing on the GPU, so it never needs disposing.
 */
export class Placeholder extends Texture {
  readonly origin: Origin;
  /** What passes with shaders of their own see in its place. */
  preview: InternalTexture | null = null;

  constructor(scene: Scene, origin: Origin, invertY: boolean, model: BaseTexture | null) {
    super(null, scene, { invertY });
    scene.removeTexture(this);
    this.origin = origin;
    this.wrapU = this.wrapV = ADDRESS_MODES.clamp;
    for (const name of SETTINGS) if (model && name in model) Object.assign(this, { [name]: (model as Texture)[name] });
  }

  override isReady(): boolean {
    return true;
  }

  override getInternalTexture(): InternalTexture | null {
    return this.preview ?? this.getScene()?.getEngine().emptyTexture ?? null;
  }

  /** `material.clone` calls it. */
  override clone(): Placeholder {
    const clone = new Placeholder(this.getScene() as Scene, this.origin, this.invertY, this);
    return Object.assign(clone, { name: this.name, gammaSpace: this.gammaSpace });
  }
}

export function createPlaceholder(
  scene: Scene,
  owner: object,
  name: string,
  map: GivenMap,
  former: BaseTexture | null,
): Placeholder {
  const { source } = map;
  const { isFloat } = readFormat(source.tileFormat ?? "rgba8unorm", `maps.${name}.tileFormat`);
  const origin = { owner, source, replaced: former instanceof Placeholder ? former.origin.replaced : former };
  const texture = new Placeholder(scene, origin, map.flipY ?? (former as Texture | null)?.invertY ?? true, former);
  texture.name = `miptail ${name}`;
  // As with its own textures, Babylon.js decodes after filtering, and only those maps that hold colours.
  texture.gammaSpace = map.srgb ?? !isFloat;
  if (map.wrap) [texture.wrapU, texture.wrapV] = map.wrap.map((mode) => ADDRESS_MODES[mode]);
  if (map.repeat) [texture.uScale, texture.vScale] = map.repeat;
  if (map.offset) [texture.uOffset, texture.vOffset] = map.offset;
  texture.coordinatesIndex = map.uvSet ?? texture.coordinatesIndex;
  return texture;
}
