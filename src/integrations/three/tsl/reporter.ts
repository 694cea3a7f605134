// The copy of a material that `WebGPURenderer` draws in the feedback pass.
import { bool, diffuseColor, Fn, uniform, vec4 } from "three/tsl";
import type { Material, Node } from "three/webgpu";
import { ownNodes } from "../material-rules.js";
import { type AnyMaterial, isNode, Reporter, solidAlphaOf } from "../stand-ins.js";
import { IS_REPORTER, type Library } from "./map-node.js";

/** The nodes that only lighting would evaluate. A reporter is unlit, so it does that itself. */
const LIGHTING_INPUTS = [
  ...["normal", "roughness", "metalness", "ao", "emissive", "shininess", "specular", "specularColor"],
  ...["specularIntensity", "ior", "clearcoat", "clearcoatRoughness", "clearcoatNormal", "sheen", "sheenRoughness"],
  ...["iridescence", "iridescenceIOR", "iridescenceThickness", "anisotropy", "transmission", "thickness", "alphaTest"],
].map((name) => `${name}Node`);

const UNLIT = { lights: false, fog: false, lightsNode: null, mrtNode: null, backdropNode: null };

export class NodeReporters {
  readonly #library: Library;
  /** By reporter. */
  readonly #originals = new WeakMap<object, Material>();
  readonly #solidAlpha = uniform(0).onObjectUpdate(({ material }) => {
    const original = material && this.#originals.get(material);
    return original ? solidAlphaOf(original) : undefined;
  });
  /** By the first node that they evaluate, and the ids of all. Reporters with the same output share a shader. */
  readonly #outputs = new WeakMap<object, Map<string, Node>>();

  constructor(library: Library) {
    this.#library = library;
  }

  /** `samplesOf` gives the nodes of the material's virtual maps, and is told the reporter's own material. */
  create(original: Material, samplesOf: (copy: Material) => readonly Node[]): Reporter {
    const material = original as AnyMaterial;
    return new Reporter(material, (copy, isOpaque) => {
      const inputs = LIGHTING_INPUTS.map((name) => material[name]).filter(isNode) as Node[];
      const evaluated = [...samplesOf(copy), ...inputs.filter((node) => !ownNodes.has(node))];
      const output = this.#outputOf(evaluated, (material.fragmentNode ?? material.outputNode) as Node | null, isOpaque);
      Object.assign(copy, UNLIT, { [IS_REPORTER]: true, alphaTestNode: null, transmissionNode: null });
      copy[material.fragmentNode ? "fragmentNode" : "outputNode"] = output;
      // The key of a material that is no node material says only which nodes it has, not what they are.
      const inner = copy.customProgramCacheKey;
      copy.customProgramCacheKey = () => `${inner.call(copy)} feedback ${output.id}`;
      this.#originals.set(copy, material);
    });
  }

  #outputOf(evaluated: readonly Node[], color: Node | null | undefined, isOpaque: boolean): Node {
    const owner = color ?? evaluated[0] ?? this;
    const key = `${isOpaque} ${evaluated.map(({ id }) => id)}`;
    const outputs = this.#outputs.get(owner) ?? new Map<string, Node>();
    const output =
      outputs.get(key) ??
      Fn(() => {
        const own = color ? vec4(color as Node<"vec4">).toVar() : diffuseColor;
        const samples = vec4(own).toVar();
        for (const node of evaluated) samples.addAssign(vec4(node as Node<"vec4">));
        return this.#library.report(samples, isOpaque ? bool(true) : own.a.greaterThanEqual(this.#solidAlpha));
      })();
    this.#outputs.set(owner, outputs.set(key, output));
    return output;
  }
}
