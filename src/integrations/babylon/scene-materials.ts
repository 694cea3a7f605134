// Every material that has virtual maps of one `VirtualTexturing`.
import type { Material } from "@babylonjs/core/Materials/material.js";
import type { Observer } from "@babylonjs/core/Misc/observable.js";
import type { Scene } from "@babylonjs/core/scene.js";
import type { GivenMap } from "../common/options.js";
import { findSlots } from "./material-rules.js";
import { Placeholder } from "./placeholder.js";
import { type MaterialContext, TexturedMaterial } from "./textured-material.js";

interface Entry {
  readonly textured: TexturedMaterial;
  readonly disposal: Observer<Material>;
}

export class SceneMaterials {
  readonly #context: MaterialContext;
  readonly #entries = new Map<Material, Entry>();

  constructor(context: MaterialContext) {
    this.#context = context;
  }

  has(material: Material): boolean {
    return this.#entries.has(material);
  }

  attach(material: Material, maps: ReadonlyMap<string, GivenMap>): void {
    this.#change(material, (textured) => textured.attach(maps));
  }

  detach(material: Material): void {
    if (findSlots(material)) new TexturedMaterial(material, this.#context).restoreSlots();
    this.#forget(material);
  }

  /** Starts a frame. */
  refresh(): void {
    for (const { textured } of this.#entries.values()) textured.forgetPreviews();
    for (const material of this.#entries.keys()) this.#refresh(material);
  }

  /** Adopts the materials that got placeholders by cloning or by assignment. */
  meet(scene: Scene): void {
    for (const material of scene.materials) if (!this.#entries.has(material)) this.#refresh(material);
  }

  /** After the engine has lost or rebuilt all that it had on the GPU. */
  rebind(): void {
    for (const { textured } of this.#entries.values()) textured.forgetPreviews();
    for (const { textured } of this.#entries.values()) textured.bind();
  }

  /** `scenes` may have clones that no frame has met yet. */
  dispose(scenes: readonly Scene[]): void {
    for (const material of [...this.#entries.keys(), ...scenes.flatMap(({ materials }) => materials)])
      this.detach(material);
  }

  #placeholdersOf(material: Material): Placeholder[] {
    const isOwn = (texture: unknown): texture is Placeholder =>
      texture instanceof Placeholder && texture.origin.owner === this.#context;
    return material.getActiveTextures().filter(isOwn);
  }

  #refresh(material: Material): void {
    const placeholders = this.#placeholdersOf(material);
    if (placeholders.length > 0) this.#change(material, (textured) => textured.refresh(placeholders));
    else this.#forget(material);
  }

  #change(material: Material, change: (textured: TexturedMaterial) => void): void {
    const known = this.#entries.get(material)?.textured;
    const textured = known ?? new TexturedMaterial(material, this.#context);
    try {
      change(textured);
    } catch (error) {
      if (!known) textured.release();
      throw error;
    }
    if (known) return;
    this.#entries.set(material, { textured, disposal: material.onDisposeObservable.add(() => this.#forget(material)) });
  }

  #forget(material: Material): void {
    const entry = this.#entries.get(material);
    if (!entry) return;
    material.onDisposeObservable.remove(entry.disposal);
    entry.textured.release();
    this.#entries.delete(material);
  }
}
