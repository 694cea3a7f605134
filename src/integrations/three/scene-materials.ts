// Every material that a `VirtualTexturing` has been given or has met in a scene.
import type { Material, Mesh } from "three";
import type { GivenMap } from "../common/options.js";
import { failUnsupported } from "../common/support.js";
import { describe, requireNoStrayPlaceholder } from "./material-rules.js";
import { SLOTS, type SlottedMaterial, tileSourceOf } from "./placeholders.js";
import type { StandIn } from "./shading.js";
import { Occluder } from "./stand-ins.js";
import { type MaterialContext, TexturedMaterial } from "./textured-material.js";

/** A material without virtual maps. */
interface PlainMaterial {
  standIn: StandIn;
  checkedVersion: number;
  seenFrame: number;
}

/** Users may drop a plain material without disposing it, so we let go of one that has been in no scene this long. */
const FORGET_AFTER_FRAMES = 600;

const owners = new WeakMap<Material, SceneMaterials>();

export class SceneMaterials {
  readonly #context: MaterialContext;
  readonly #textured = new Map<Material, TexturedMaterial>();
  readonly #plain = new Map<Material, PlainMaterial>();
  #frame = 0;

  constructor(context: MaterialContext) {
    this.#context = context;
  }

  attach(material: Material, maps: ReadonlyMap<string, GivenMap>): void {
    const textured = this.#textured.get(material);
    if (textured) textured.attach(maps);
    else this.#adopt(material, (adopted) => adopted.attach(maps));
  }

  detach(material: Material): void {
    if (owners.has(material) && owners.get(material) !== this) return;
    (this.#textured.get(material) ?? new TexturedMaterial(material, this.#context)).restoreSlots();
    this.#forget(material);
    this.#context.shading?.clean?.(material);
  }

  /** Starts a frame. */
  refresh(): void {
    for (const [material, textured] of this.#textured) {
      textured.refresh();
      if (!textured.hasMaps) this.#forget(material);
    }
    if (++this.#frame % FORGET_AFTER_FRAMES === 0) {
      for (const [material, { seenFrame }] of this.#plain)
        if (this.#frame - seenFrame >= FORGET_AFTER_FRAMES) this.#forget(material);
    }
    this.#context.shading?.sweep?.(false);
  }

  /** What to draw `mesh` with in the feedback pass, if at all. A material that was given a placeholder is adopted. */
  standIn(material: Material, mesh: Mesh): Material | null {
    let textured = this.#textured.get(material);
    if (!textured && SLOTS.some((slot) => tileSourceOf((material as SlottedMaterial)[slot])))
      textured = this.#adopt(material, (adopted) => adopted.refresh());
    if (textured) return textured.standIn(mesh);
    const { standIn } = this.#meetPlain(material);
    return mesh.isMesh || !(standIn instanceof Occluder) ? standIn.current() : null;
  }

  dispose(): void {
    for (const material of [...this.#textured.keys()]) this.detach(material);
    for (const material of [...this.#plain.keys()]) this.#forget(material);
    this.#context.shading?.sweep?.(true);
  }

  #adopt(material: Material, start: (textured: TexturedMaterial) => void): TexturedMaterial {
    if (owners.has(material))
      failUnsupported("material", `${describe(material)} of another VirtualTexturing`, "it can have only one");
    const textured = new TexturedMaterial(material, this.#context);
    try {
      start(textured);
    } catch (error) {
      textured.release();
      throw error;
    }
    this.#forget(material);
    this.#textured.set(material, textured);
    owners.set(material, this);
    material.addEventListener("dispose", this.#onDispose);
    return textured;
  }

  #meetPlain(material: Material): PlainMaterial {
    const { shading } = this.#context;
    let plain = this.#plain.get(material);
    if (plain?.checkedVersion !== material.version) {
      requireNoStrayPlaceholder(material);
      shading?.clean?.(material);
    }
    if (!plain) {
      plain = { standIn: new Occluder(material), checkedVersion: material.version, seenFrame: 0 };
      this.#plain.set(material, plain);
      material.addEventListener("dispose", this.#onDispose);
    }
    if (plain.standIn instanceof Occluder) {
      const isStale = plain.checkedVersion !== material.version && !plain.standIn.isSuited;
      const successor = shading?.reporterOf?.(material) ?? (isStale ? new Occluder(material) : undefined);
      if (successor) {
        plain.standIn.dispose();
        plain.standIn = successor;
      }
    }
    plain.checkedVersion = material.version;
    plain.seenFrame = this.#frame;
    return plain;
  }

  // As in three.js, a disposed material can be drawn again: it still has its placeholders, and is adopted anew.
  readonly #onDispose = ({ target }: { target: Material }): void => this.#forget(target);

  #forget(material: Material): void {
    material.removeEventListener("dispose", this.#onDispose);
    this.#textured.get(material)?.release();
    this.#plain.get(material)?.standIn.dispose();
    if (this.#textured.delete(material)) owners.delete(material);
    this.#plain.delete(material);
  }
}
