// Only this folder imports three.js's WebGPU build, and it is loaded on demand.
import { uniform } from "three/tsl";
import type { Material, MeshStandardMaterial, Node, NodeBuilder } from "three/webgpu";
import type { GivenMap } from "../../common/options.js";
import type { Streamer } from "../../common/streamer.js";
import type { AtlasTextures } from "../atlas-textures.js";
import { NODE_OF_SLOT, ownNodes } from "../material-rules.js";
import { MethodWrap } from "../method-wrap.js";
import { createPlaceholder, type PlacedMap, readPlaceholder, type SlottedMaterial } from "../placeholders.js";
import { type Patch, type Shading, type StandIn, shapeOf, type VirtualMaps } from "../shading.js";
import { type AnyMaterial, isNode, type Reporter } from "../stand-ins.js";
import type { VirtualTextureNodes } from "../types.js";
import { createUserNode, IS_REPORTER, type Language, Library } from "./map-node.js";
import { bindingsOf, MaterialGraph, matrixOf, type Subject, transformedUv } from "./material-graph.js";
import { NodeReporters } from "./reporter.js";

function removeOwnNodes(material: Material): void {
  const members = material as AnyMaterial;
  for (const name of Object.values(NODE_OF_SLOT)) {
    if (!ownNodes.has(members[name] as object)) continue;
    if (members.isNodeMaterial) members[name] = null;
    else delete members[name];
    material.needsUpdate = true;
  }
}

/** Virtual maps under `WebGPURenderer`. */
export class NodeShading implements Shading {
  readonly #textures: AtlasTextures;
  readonly #streamer: Streamer;
  readonly #library: Library;
  readonly #reporters: NodeReporters;
  readonly #graphs = new Map<string, MaterialGraph>();
  /**
   * The nodes of materials in whose shaders a node of `createNodes` was built. One inside a `Fn` cannot be found
   * before that, and a material that shares its shader with another is not built again.
   */
  readonly #samplingNodes = new WeakSet<object>();
  #buildCount = 0;
  /** The `#buildCount` at which a material was last found not to sample, and its version. */
  readonly #searches = new WeakMap<Material, string>();

  constructor(textures: AtlasTextures, streamer: Streamer, language: Language) {
    this.#textures = textures;
    this.#streamer = streamer;
    this.#library = new Library(language, streamer.feedbackScale);
    this.#reporters = new NodeReporters(this.#library);
  }

  patch(material: SlottedMaterial): Patch {
    return new NodePatch(material as MeshStandardMaterial, this.#reporters, (key, subject) => {
      const graph = this.#graphs.get(key) ?? new MaterialGraph(subject, this.#textures, this.#library);
      this.#graphs.set(key, graph);
      return graph;
    });
  }

  reporterOf(material: Material): StandIn | undefined {
    if (this.#buildCount === 0) return undefined;
    const search = `${this.#buildCount} ${material.version}`;
    if (this.#searches.get(material) === search) return undefined;
    if (Object.values(material).some((value) => this.#samplingNodes.has(value)))
      return this.#reporters.create(material, () => []);
    this.#searches.set(material, search);
    return undefined;
  }

  clean(material: Material): void {
    removeOwnNodes(material);
  }

  sweep(): void {
    for (const [key, graph] of this.#graphs) if (graph.subjects.size === 0) this.#graphs.delete(key);
  }

  createNodes(given: ReadonlyMap<string, GivenMap>): VirtualTextureNodes<string> {
    const placeholders = [...given].map(([name, map]) => [name, createPlaceholder(name, map)] as const);
    const placed = placeholders.map(([name, texture]) => readPlaceholder(name, texture) as PlacedMap);
    const stored = this.#streamer.store.acquire(placed);
    const nodes = [...bindingsOf({ placed, stored }, this.#textures)].map(([name, binding], index) => {
      const uv = transformedUv(placed[index].uvSet, uniform(matrixOf(placeholders[index][1])));
      return [name, createUserNode(this.#library, binding, uv, this.#noteBuild)];
    });
    return { ...Object.fromEntries(nodes), dispose: stored.release };
  }

  readonly #noteBuild = ({ material }: NodeBuilder): void => {
    if (!material || IS_REPORTER in material) return;
    for (const value of Object.values(material))
      if (isNode(value) && !ownNodes.has(value)) this.#samplingNodes.add(value);
    this.#buildCount++;
  };
}

class NodePatch implements Patch {
  readonly #material: MeshStandardMaterial;
  readonly #reporter: Reporter;
  readonly #graphOf: (key: string, subject: Subject) => MaterialGraph;
  readonly #cacheKey: MethodWrap<Material, "customProgramCacheKey">;
  /** The material, and its reporter's once there is one. */
  readonly #drawn = new Set<Material>();
  #graph: MaterialGraph | undefined;
  #subject: Subject | undefined;
  #wasCutOut = false;
  #normalMapType: unknown;

  constructor(
    material: MeshStandardMaterial,
    reporters: NodeReporters,
    graphOf: (key: string, subject: Subject) => MaterialGraph,
  ) {
    this.#material = material;
    this.#graphOf = graphOf;
    this.#drawn.add(material);
    this.#reporter = reporters.create(material, (copy) => {
      this.#drawn.add(copy);
      this.#join();
      return this.#graph?.samples ?? [];
    });
    const graphId = (): number | undefined => this.#graph?.samples[0].id;
    this.#cacheKey = new MethodWrap<Material, "customProgramCacheKey">(material, "customProgramCacheKey", (inner) => {
      return function (this: Material) {
        return `${inner.call(this)} miptail ${graphId()}`;
      };
    });
  }

  refresh(maps: VirtualMaps): void {
    const material = this.#material;
    if (this.#cacheKey.renew()) material.needsUpdate = true;
    const isCutOut = material.alphaTest > 0 || material.transparent;
    const isSame = isCutOut === this.#wasCutOut && material.normalMapType === this.#normalMapType;
    if (isSame && maps === this.#subject?.maps) return;
    this.#wasCutOut = isCutOut;
    this.#normalMapType = material.normalMapType;
    this.#leave();
    this.#subject = { material, maps };
    const key = `${shapeOf(maps)} ${material.normalMapType} ${isCutOut ? material.uuid : ""}`;
    this.#graph = this.#graphOf(key, this.#subject);
    this.#join();
    removeOwnNodes(material);
    for (const [slot, node] of this.#graph.nodes)
      (material as unknown as Record<string, Node>)[NODE_OF_SLOT[slot]] = node;
    material.needsUpdate = true;
  }

  current(): Material {
    return this.#reporter.current();
  }

  dispose(): void {
    this.#leave();
    this.#reporter.dispose();
    this.#cacheKey.remove();
    removeOwnNodes(this.#material);
  }

  #join(): void {
    for (const material of this.#drawn) this.#graph?.subjects.set(material, this.#subject as Subject);
  }

  #leave(): void {
    for (const material of this.#drawn) this.#graph?.subjects.delete(material);
  }
}
