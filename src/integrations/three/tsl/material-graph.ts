// The nodes that take the place of a material's maps. They read their values from the material that is being drawn,
// so materials with maps of the same shape share them, and three.js builds one shader for all.
import { normalMap, uniform, uv, vec3, vec4 } from "three/tsl";
import { Color, Matrix3, type MeshStandardMaterial, type Node, type Texture, Vector2 } from "three/webgpu";
import { channelsOf } from "../../shared/map-shaders.js";
import type { StoredMap } from "../../shared/texture-store.js";
import type { AtlasTextures } from "../atlas-textures.js";
import { ownNodes } from "../material-rules.js";
import type { Slot } from "../placeholders.js";
import type { VirtualMaps } from "../shading.js";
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
  readonly samples: MapNode[] = [];

  constructor({ material, maps }: Subject, textures: AtlasTextures, library: Library) {
    for (const [index, binding] of [...bindingsOf(maps, textures).values()].entries()) {
      const slot = maps.placed[index].name as Slot;
      const { textureIndex } = maps.stored.maps.get(slot) as StoredMap;
      const matrix = this.#follow(uniform(new Matrix3()), (own) => own[slot] && matrixOf(own[slot]));
      const sample = new MapNode(library, binding, transformedUv(maps.placed[index].uvSet, matrix));
      sample.onObjectUpdate((frame) => {
        const texture = this.#subjectOf(frame.material)?.maps.stored.textures[textureIndex];
        if (texture) binding.indirection.value = textures.indirection(texture);
      });
      const node = this.#nodeFor(slot, sample, material);
      ownNodes.add(node);
      this.nodes.set(slot, node);
      this.samples.push(sample);
    }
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
  #nodeFor(slot: Slot, sample: MapNode, { normalMapType }: MeshStandardMaterial): Node {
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
