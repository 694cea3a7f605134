// A material that has virtual maps. Its slots are the truth: whatever the user does to them, `refresh` follows.
import type { Material, Mesh, Texture } from "three";
import type { GivenMap } from "../common/options.js";
import type { TextureStore } from "../common/texture-store.js";
import { requireNoStrayPlaceholder, requireSlots } from "./material-rules.js";
import {
  createPlaceholder,
  isUnchanged,
  type PlacedMap,
  readPlaceholder,
  SLOTS,
  type Slot,
  type SlottedMaterial,
  tileSourceOf,
} from "./placeholders.js";
import type { Patch, Shading, VirtualMaps } from "./shading.js";

/** What all materials of a `VirtualTexturing` have in common. */
export interface MaterialContext {
  readonly store: TextureStore;
  readonly isNodeRenderer: boolean;
  /** Null while the nodes' module is loading. */
  shading: Shading | null;
}

/** By the `source` of a placeholder: the plain texture that was in its slot. A material's clone gets it back too. */
const replacedTextures = new WeakMap<object, Texture | null>();

export class TexturedMaterial {
  readonly #material: SlottedMaterial;
  readonly #context: MaterialContext;
  /** In the order of `SLOTS`. */
  #placed: (PlacedMap | undefined)[] = [];
  #maps: VirtualMaps | null = null;
  #patch: Patch | undefined;
  #checkedVersion = -1;

  constructor(material: Material, context: MaterialContext) {
    this.#material = material;
    this.#context = context;
  }

  get hasMaps(): boolean {
    return this.#maps !== null;
  }

  /** If it throws, the material is as it was. */
  attach(given: ReadonlyMap<string, GivenMap>): void {
    const material = this.#material;
    const placeholders = new Map<Slot, Texture>();
    for (const [name, map] of given) {
      const former = material[name as Slot] ?? null;
      const placeholder = createPlaceholder(name, map, former);
      replacedTextures.set(placeholder.source, plainTextureOf(former));
      placeholders.set(name as Slot, placeholder);
    }
    this.#place(SLOTS.map((slot) => readPlaceholder(slot, placeholders.get(slot) ?? material[slot])));
    for (const [slot, placeholder] of placeholders) this.#setSlot(slot, placeholder);
    this.refresh();
  }

  refresh(): void {
    const material = this.#material;
    if (!SLOTS.every((slot, index) => isUnchanged(this.#placed[index], material[slot])))
      this.#place(SLOTS.map((slot) => readPlaceholder(slot, material[slot])));
    if (!this.#maps) return;
    if (this.#checkedVersion !== material.version) this.#check(this.#maps.placed);
    this.#patch ??= this.#context.shading?.patch(material);
    this.#patch?.refresh(this.#maps);
    this.#checkedVersion = material.version;
  }

  standIn(mesh: Mesh): Material | null {
    if (mesh.castShadow || mesh.receiveShadow) this.#patch?.prepareShadow?.(mesh);
    return this.#patch?.current() ?? null;
  }

  /** Puts back the textures that the virtual maps replaced. */
  restoreSlots(): void {
    for (const slot of SLOTS) {
      const texture = this.#material[slot];
      if (tileSourceOf(texture)) this.#setSlot(slot, plainTextureOf(texture));
    }
  }

  /** Frees the textures and takes the patch off. The placeholders stay. */
  release(): void {
    const patch = this.#patch;
    this.#maps?.stored.release();
    for (const slot of SLOTS) if (tileSourceOf(this.#material[slot])) this.#material[slot]?.dispose();
    this.#patch = undefined;
    this.#maps = null;
    this.#placed = [];
    // Last, as it may dispose of the material, which comes back here.
    patch?.dispose();
  }

  #setSlot(slot: Slot, texture: Texture | null): void {
    // Whoever else has this placeholder can still use it: three.js uploads a disposed texture again.
    if (tileSourceOf(this.#material[slot])) this.#material[slot]?.dispose();
    this.#material[slot] = texture;
    this.#material.needsUpdate = true;
  }

  /** Acquires before it releases, so that a texture which stays keeps its tiles. */
  #place(bySlot: (PlacedMap | undefined)[]): void {
    const placed = bySlot.filter((map) => map !== undefined);
    if (placed.length === 0) {
      this.release();
      return;
    }
    this.#check(placed);
    const stored = this.#context.store.acquire(placed);
    this.#maps?.stored.release();
    this.#maps = { placed, stored };
    this.#placed = bySlot;
  }

  #check(placed: readonly PlacedMap[]): void {
    const slots = placed.map(({ name }) => name as Slot);
    requireSlots(this.#material, slots, this.#context.isNodeRenderer);
    requireNoStrayPlaceholder(this.#material);
  }
}

function plainTextureOf(texture: Texture | null | undefined): Texture | null {
  return (texture && tileSourceOf(texture) ? replacedTextures.get(texture.source) : texture) ?? null;
}
