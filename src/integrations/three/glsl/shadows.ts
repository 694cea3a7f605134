// `WebGLRenderer` draws shadows with depth materials, to which it hands a cut-out's `map`. We meet them in a mesh's
// `onBeforeShadow`, and make them sample the virtual map too.
import type { Material, Mesh } from "three";
import type { AtlasTextures } from "../atlas-textures.js";
import { MethodWrap } from "../method-wrap.js";
import type { VirtualMaps } from "../shading.js";
import { MaterialHook } from "./material-hook.js";

interface Caster {
  readonly wrap: MethodWrap<Mesh, "onBeforeShadow">;
  wasSeen: boolean;
}

interface DepthMaterial {
  readonly hook: MaterialHook;
  /** The material that it last stood for. */
  parent: Material;
}

export class CutOutShadows {
  readonly #textures: AtlasTextures;
  readonly #maps = new Map<Material, VirtualMaps>();
  readonly #casters = new Map<Mesh, Caster>();
  readonly #depthMaterials = new Map<Material, DepthMaterial>();

  constructor(textures: AtlasTextures) {
    this.#textures = textures;
  }

  setMaps(material: Material, maps: VirtualMaps | null): void {
    if (maps?.stored.maps.has("map")) this.#maps.set(material, maps);
    else if (this.#maps.delete(material)) {
      for (const [depthMaterial, { hook, parent }] of this.#depthMaterials) {
        if (parent !== material) continue;
        hook.remove();
        this.#depthMaterials.delete(depthMaterial);
      }
    }
  }

  prepare(mesh: Mesh, material: Material): void {
    if (!(material.alphaTest > 0 || material.alphaToCoverage) || !this.#maps.has(material)) return;
    const caster = this.#casters.get(mesh) ?? { wrap: this.#wrap(mesh), wasSeen: true };
    caster.wrap.renew();
    caster.wasSeen = true;
    this.#casters.set(mesh, caster);
  }

  /** Lets go of the meshes that were not in the last frame. */
  sweep(isLast: boolean): void {
    for (const [mesh, caster] of this.#casters) {
      if (isLast || !caster.wasSeen) {
        caster.wrap.remove();
        this.#casters.delete(mesh);
      }
      caster.wasSeen = false;
    }
  }

  #wrap(mesh: Mesh): Caster["wrap"] {
    return new MethodWrap(mesh, "onBeforeShadow", (inner, isCurrent) => (...parameters) => {
      inner.apply(mesh, parameters);
      if (!isCurrent()) return;
      const [depthMaterial, group] = [parameters[5], parameters[6] as { materialIndex?: number } | null];
      const { material } = mesh;
      this.#follow(depthMaterial, Array.isArray(material) ? material[group?.materialIndex ?? 0] : material);
    });
  }

  /** A mesh's `customDepthMaterial` stands for each of its materials in turn. */
  #follow(depthMaterial: Material, parent: Material): void {
    const maps = depthMaterial.alphaTest > 0 ? this.#maps.get(parent) : undefined;
    let known = this.#depthMaterials.get(depthMaterial);
    if (maps) {
      known ??= { hook: new MaterialHook(depthMaterial, this.#textures), parent };
      known.parent = parent;
      this.#depthMaterials.set(depthMaterial, known);
    }
    known?.hook.refresh(maps ?? null);
  }
}
