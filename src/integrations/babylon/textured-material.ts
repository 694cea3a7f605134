// A material that has virtual maps. Its slots are the truth: whatever the user does to them, `refresh` follows.
import type { Material } from "@babylonjs/core/Materials/material.js";
import type { BaseTexture } from "@babylonjs/core/Materials/Textures/baseTexture.js";
import type { Scene } from "@babylonjs/core/scene.js";
import { channelsOf } from "../common/map-shaders.js";
import type { GivenMap } from "../common/options.js";
import { failUnsupported } from "../common/support.js";
import type { MapRequest, MapSet, StoredMap, TextureStore } from "../common/texture-store.js";
import type { AtlasTextures } from "./atlas-textures.js";
import {
  describe,
  requireSettings,
  SAMPLER_OF_SLOT,
  type Slot,
  type SlottedMaterial,
  slotsOf,
} from "./material-rules.js";
import { createPlaceholder, Placeholder, wrapModeOf } from "./placeholder.js";
import { type FeedbackSettings, MapsPlugin } from "./plugin.js";
import type { Previews } from "./previews.js";
import { atlasName, indirectionName, type MapAddress } from "./shader-code.js";

/** What all materials of a `VirtualTexturing` have in common. It is the `owner` of their placeholders. */
export interface MaterialContext {
  readonly store: TextureStore;
  readonly textures: AtlasTextures;
  readonly previews: Previews;
  readonly previewSize: number;
  readonly feedback: FeedbackSettings;
}

/** What a placeholder said when it was read. */
interface PlacedMap extends MapRequest {
  readonly name: Slot;
  readonly placeholder: Placeholder;
}

/** A glow is blurred, and a geometry buffer serves effects that are. */
const MOST_EFFECT_PREVIEW_SIDE = 128;
const GEOMETRY_SLOTS: readonly Slot[] = [
  "albedoTexture",
  "metallicTexture",
  "reflectivityTexture",
  "specularTexture",
  "bumpTexture",
];

export class TexturedMaterial {
  readonly #material: SlottedMaterial;
  readonly #context: MaterialContext;
  readonly #slots: readonly Slot[];
  #placed: PlacedMap[] = [];
  /** In the order of `#placed`. */
  #addresses: MapAddress[] = [];
  #stored: MapSet | null = null;
  #plugin: MapsPlugin | null = null;

  constructor(material: Material, context: MaterialContext) {
    this.#material = material;
    this.#context = context;
    this.#slots = slotsOf(material);
  }

  /** If it throws, the material is as it was. */
  attach(given: ReadonlyMap<string, GivenMap>): void {
    const material = this.#material;
    const placeholders: { [slot in Slot]?: Placeholder } = {};
    for (const [name, map] of given as ReadonlyMap<Slot, GivenMap>)
      placeholders[name] = createPlaceholder(material.getScene(), this.#context, name, map, material[name] ?? null);
    requireSettings(material);
    this.#place(this.#read((slot) => placeholders[slot] ?? material[slot]));
    Object.assign(material, placeholders);
    this.bind();
  }

  /** `virtualTextures` are the placeholders among all the textures that the material uses. */
  refresh(virtualTextures: readonly Placeholder[]): void {
    const material = this.#material;
    requireSettings(material);
    const slotCount = this.#slots.filter((slot) => material[slot] instanceof Placeholder).length;
    if (virtualTextures.length > slotCount)
      failUnsupported("material", `${describe(material)}, with a virtual map`, `only ${this.#slots.join(", ")} can be`);
    const placed = this.#read((slot) => material[slot]);
    if (placed.length !== this.#placed.length || placed.some((map, index) => !isSame(map, this.#placed[index])))
      this.#place(placed);
    this.bind();
  }

  /** Follows the atlas, whose textures are new after a lost context. */
  bind(): void {
    const { textures, previews } = this.#context;
    const [plugin, stored] = [this.#plugin, this.#stored];
    if (!plugin || !stored) return;
    plugin.textures = textures.isLost ? null : (plugin.textures ?? new Map());
    for (const [index, { name, placeholder }] of this.#placed.entries()) {
      const address = this.#addresses[index];
      const texture = stored.textures[address.textureIndex];
      plugin.textures?.set(atlasName(address.sampler), textures.layer(address.layer));
      plugin.textures?.set(indirectionName(address.textureIndex), textures.indirection(texture));
      const side = plugin.textures ? this.#previewSideOf(name, placeholder) : 0;
      if (side > 0) placeholder.preview = previews.get(texture, address, side);
    }
  }

  /** A preview that no material asks for again is freed. */
  forgetPreviews(): void {
    for (const { placeholder } of this.#placed) placeholder.preview = null;
  }

  /** Puts back the textures that the virtual maps replaced. */
  restoreSlots(): void {
    for (const slot of this.#slots) {
      const texture = this.#material[slot];
      if (texture instanceof Placeholder && texture.origin.owner === this.#context)
        this.#material[slot] = texture.origin.replaced;
    }
  }

  /** Frees the textures and turns the plugin off. The placeholders stay. */
  release(): void {
    this.#place([]);
  }

  #read(textureIn: (slot: Slot) => BaseTexture | null | undefined): PlacedMap[] {
    const placed: PlacedMap[] = [];
    for (const name of this.#slots) {
      const placeholder = textureIn(name);
      if (!(placeholder instanceof Placeholder)) continue;
      const { owner, source } = placeholder.origin;
      if (owner !== this.#context)
        failUnsupported("material", `${describe(this.#material)} of another VirtualTexturing`, "it can have only one");
      // The two have one sampler, and Babylon.js prefers the metallic one.
      if (name === "reflectivityTexture" && textureIn("metallicTexture")) continue;
      const wrap = [wrapModeOf(placeholder.wrapU), wrapModeOf(placeholder.wrapV)] as const;
      placed.push({ name, placeholder, source, wrap, isSrgb: false, uvSet: placeholder.coordinatesIndex });
    }
    return placed;
  }

  /** Acquires before it releases, so that a texture which stays keeps its tiles. */
  #place(placed: PlacedMap[]): void {
    const stored = this.#context.store.acquire(placed);
    this.#stored?.release();
    this.forgetPreviews();
    this.#stored = stored;
    this.#placed = placed;
    this.#addresses = placed.map(({ name, placeholder }) => {
      const map = stored.maps.get(name) as StoredMap;
      const channels = channelsOf(map, name === "bumpTexture");
      return { ...map, sampler: SAMPLER_OF_SLOT[name], channels, flipY: placeholder.invertY };
    });
    if (placed.length > 0) this.#plugin ??= MapsPlugin.of(this.#material);
    if (!this.#plugin) return;
    this.#plugin.setMaps(this.#addresses, this.#context.feedback);
    this.#plugin.textures = new Map();
  }

  /** 0 if nothing but the material's own shader reads the map. */
  #previewSideOf(slot: Slot, placeholder: Placeholder): number {
    const { previewSize } = this.#context;
    const material = this.#material;
    const isCutOut = placeholder.hasAlpha || material.needAlphaTesting() || material.needAlphaBlending();
    if (slot === "opacityTexture" || (isCutOut && placeholder === material.getAlphaTestTexture())) return previewSize;
    const scene = material.getScene() as Scene & { geometryBufferRenderer?: unknown };
    const isGlowing = slot === "emissiveTexture" && scene.effectLayers?.length > 0;
    const isInGeometry = Boolean(scene.geometryBufferRenderer) && GEOMETRY_SLOTS.includes(slot);
    return isGlowing || isInGeometry ? Math.min(previewSize, MOST_EFFECT_PREVIEW_SIDE) : 0;
  }
}

function isSame(one: PlacedMap, other: PlacedMap): boolean {
  const isSameWrap = one.wrap[0] === other.wrap[0] && one.wrap[1] === other.wrap[1];
  return one.name === other.name && one.placeholder === other.placeholder && one.uvSet === other.uvSet && isSameWrap;
}
