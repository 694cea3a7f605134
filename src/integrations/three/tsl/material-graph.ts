// The nodes that take the place of a material's maps. They read their values from the material that is being drawn,
// so materials with maps of the same shape share them, and three.js builds one shader for all.
import { Fn, If, normalMap, uniform, uv, vec3, vec4 } from "three/tsl";
import { Color, Matrix3, type MeshStandardMaterial, type Node, type Texture, Vector2 } from "three/webgpu";
import { channelsOf } from "../../common/map-shaders.js";
import type { StoredMap } from "../../common/texture-store.js";
import type { AtlasTextures } from "../atlas-textures.js";
import { ownNodes } from "../material-rules.js";
import type { PlacedMap, Slot } from "../placeholders.js";
import { mapsPackedWith, type VirtualMaps } from "../shading.js";
import { BindingNode, type Library, type MapBinding, MapNode } from "./map-node.js";

/** A material and its maps. */
export interface Subject {
  readonly material: MeshStandardMaterial;
  readonly maps: VirtualMaps;
}

/** The bindings of a set of maps, by name. Maps of one texture or of one layer share theirs. */
export function bindingsOf({ placed, stored }: VirtualMaps, textures: AtlasTextures): Map<string, MapBinding> {
  const indirections = stored.textures.map((texture) => new BindingNode(textures.indirection(texture)));
  const atlases: BindingNode[] = [];
  return new Map(
    placed.map(({ name, flipY }) => {
      const map = stored.maps.get(name) as StoredMap;
      const { layer, textureIndex } = map;
      atlases[layer] ??= new BindingNode(textures.layer(layer));
      const channels = channelsOf(map, name === "normalMap");
      return [name, { atlas: atlases[layer], indirection: indirections[textureIndex], layer, channels, flipY }];
    }),
  );
}

export function matrixOf(texture: Texture): Matrix3 {
  if (texture.matrixAutoUpdate) texture.updateMatrix();
  return texture.matrix;
}

export function transformedUv(uvSet: number, matrix: Node<"mat3">): Node<"vec2"> {
  return matrix.mul(vec3(uv(uvSet), 1)).xy;
}

export class MaterialGraph {
  /** By the material that is drawn, which may be a subject's reporter. */
  readonly subjects = new Map<object, Subject>();
  /** What each map's node of the material is set to. */
  readonly nodes = new Map<Slot, Node>();
  /** In the order of the maps. */
  readonly samples: Node<"vec4">[] = [];

  constructor({ material, maps }: Subject, textures: AtlasTextures, library: Library) {
    const bindings = bindingsOf(maps, textures);
    for (const map of maps.placed) {
      const [slot, binding] = [map.name as Slot, bindings.get(map.name) as MapBinding];
      const { textureIndex } = maps.stored.maps.get(slot) as StoredMap;
      const matrix = this.#follow(uniform(new Matrix3()), (own) => own[slot] && matrixOf(own[slot]));
      const own = new MapNode(library, binding, transformedUv(map.uvSet, matrix)).onObjectUpdate((frame) => {
        const texture = this.#subjectOf(frame.material)?.maps.stored.textures[textureIndex];
        if (texture) binding.indirection.value = textures.indirection(texture);
      });
      const first = mapsPackedWith(slot, maps).find(({ flipY }) => flipY === map.flipY) as PlacedMap;
      const sample =
        first === map ? own : this.#borrow(this.samples[maps.placed.indexOf(first)], first.name as Slot, own, slot);
      const node = this.#nodeFor(slot, sample, material);
      ownNodes.add(node);
      this.nodes.set(slot, node);
      this.samples.push(sample);
    }
  }

  /** The sample of another slot with the same texels, unless the two have been moved apart. */
  #borrow(lent: Node<"vec4">, lender: Slot, own: Node<"vec4">, slot: Slot): Node<"vec4"> {
    const isApart = this.#follow(uniform(0), (material) => {
      const [one, other] = [material[lender], material[slot]];
      return one && other && Number(!matrixOf(one).equals(matrixOf(other)));
    });
    return Fn(() => {
      const texel = vec4(0).toVar();
      texel.assign(lent);
      If(isApart.greaterThan(0), () => void texel.assign(own));
      return texel;
    })();
  }

  /** A shadow is drawn with another material. Any subject will do for it, as a cut-out has a graph of its own. */
  #subjectOf(drawn: object | null): Subject | undefined {
    return (drawn && this.subjects.get(drawn)) || this.subjects.values().next().value;
  }

  #follow<Uniform extends Node>(node: Uniform, read: (material: MeshStandardMaterial) => unknown): Uniform {
    return node.onObjectUpdate((frame) => {
      const subject = this.#subjectOf(frame.material);
      return (subject && read(subject.material)) ?? undefined;
    });
  }

  /** As three.js combines each map with its factor. */
  #nodeFor(slot: Slot, sample: Node<"vec4">, { normalMapType }: MeshStandardMaterial): Node {
    const color = (name: "color" | "emissive") => this.#follow(uniform(new Color()), (material) => material[name]);
    const factor = (name: "roughness" | "metalness" | "aoMapIntensity" | "emissiveIntensity") =>
      this.#follow(uniform(0), (material) => material[name]);
    switch (slot) {
      case "map":
        return vec4(color("color"), 1).mul(sample);
      case "roughnessMap":
        return sample.g.mul(factor("roughness"));
      case "metalnessMap":
        return sample.b.mul(factor("metalness"));
      case "aoMap":
        return sample.r.sub(1).mul(factor("aoMapIntensity")).add(1);
      case "emissiveMap":
        return sample.rgb.mul(color("emissive")).mul(factor("emissiveIntensity"));
      case "normalMap": {
        const scale = this.#follow(uniform(new Vector2()), (material) => material.normalScale);
        return Object.assign(normalMap(sample, scale), { normalMapType });
      }
    }
  }
}
