// The nodes that call our shader functions.
import { code, float, screenCoordinate, uint, vec2 } from "three/tsl";
import { Node, type NodeBuilder, type Texture, TextureNode } from "three/webgpu";
import { GLSL_VERTEX } from "../../../gpu/webgl2/index.js";
import { WGSL } from "../../../gpu/webgpu/index.js";
import { type Channels, glslForMaps, wgslForMaps } from "../../common/map-shaders.js";
import { failUnsupported } from "../../common/support.js";
import type { VirtualTextureNode } from "../types.js";

export type Language = "glsl" | "wgsl";

/** The member that marks a material of the feedback pass. It survives three.js's conversion to a node material. */
export const IS_REPORTER = "isMiptailReporter";

type Builder = NodeBuilder & { readonly shaderStage?: string };
type Parameter = readonly [node: Node, type: string];

class CallNode extends Node<"vec4"> {
  readonly parameters: readonly Node[];
  readonly #codeFor: (builder: Builder) => Node;
  readonly #name: string;
  readonly #types: readonly string[];

  /** `codeFor` gives the code that defines the function. A node is set up once, but generated in each stage. */
  constructor(codeFor: (builder: Builder) => Node, name: string, parameters: readonly Parameter[]) {
    super("vec4");
    this.parameters = parameters.map(([node]) => node);
    this.#codeFor = codeFor;
    this.#name = name;
    this.#types = parameters.map(([, type]) => type);
  }

  override generate(builder: NodeBuilder): string {
    this.#codeFor(builder).build(builder, "void");
    return `${this.#name}(${this.parameters.map((node, index) => node.build(builder, this.#types[index])).join(", ")})`;
  }
}

/** A binding of its own: three.js would merge it with any other that has the same texture when the shader is built. */
export class BindingNode extends TextureNode {
  constructor(texture: Texture) {
    super(texture, vec2(0));
  }

  override getUniformHash(): string {
    return this.uuid;
  }
}

/** What a call of `miptailMap` needs, but for the coordinates. */
export interface MapBinding {
  readonly atlas: BindingNode;
  readonly indirection: BindingNode;
  readonly layer: number;
  readonly channels: Channels;
  readonly flipY: boolean;
}

/** A sample notes its tile as a side effect, and three.js leaves out one that nothing reads. So this takes them. */
const REPORT_AFTER: Readonly<Record<Language, string>> = {
  glsl: `highp vec4 miptailReportAfter(highp vec4 samples, highp vec2 pixel, bool isSolid) {
  return miptailReport(pixel, isSolid);
}`,
  wgsl: `fn miptailReportAfter(samples: vec4f, pixel: vec2f, isSolid: bool) -> vec4f {
  return miptailReport(pixel, isSolid);
}`,
};

/** Our shader functions, in the language of the renderer's backend. */
export class Library {
  readonly #isWgsl: boolean;
  readonly #forPicture: Node;
  readonly #forFeedback: Node;
  readonly #forVertices: Node;

  constructor(language: Language, feedbackScale: number) {
    this.#isWgsl = language === "wgsl";
    const textOf = this.#isWgsl ? wgslForMaps : glslForMaps;
    this.#forPicture = code(textOf(), [], language);
    this.#forFeedback = code(textOf(feedbackScale) + REPORT_AFTER[language], [], language);
    this.#forVertices = code(this.#isWgsl ? WGSL : GLSL_VERTEX, [], language);
  }

  sample(map: MapBinding, uv: Node<"vec2">): Node {
    const codeFor = (builder: Builder): Node => {
      if (builder.shaderStage === "fragment") return this.#codeFor(builder);
      const need = "only a fragment shader can choose a level by itself: use node.level(lod)";
      failUnsupported("a virtual texture's node", `in the ${builder.shaderStage} stage`, need);
    };
    return new CallNode(codeFor, "miptailMap", [
      ...this.#layer(map),
      this.#integer(map.channels),
      fromTop(uv, map),
    ]).toVar();
  }

  sampleLevel(map: MapBinding, uv: Node<"vec2">, lod: Node): Node<"vec4"> {
    return new CallNode(this.#codeFor, "miptailSampleLayerLevel", [
      ...this.#layer(map),
      fromTop(uv, map),
      [lod, "float"],
    ]).toVar();
  }

  /** The colour of the feedback pass. It knows the samples that `samples` is computed from. */
  report(samples: Node, isSolid: Node): Node<"vec4"> {
    return new CallNode(this.#codeFor, "miptailReportAfter", [
      [samples, "vec4"],
      [screenCoordinate, "vec2"],
      [isSolid, "bool"],
    ]);
  }

  readonly #codeFor = ({ material, shaderStage }: Builder): Node => {
    if (shaderStage !== "fragment") return this.#forVertices;
    return material && IS_REPORTER in material ? this.#forFeedback : this.#forPicture;
  };

  #layer({ atlas, indirection, layer }: MapBinding): Parameter[] {
    const sampler: Parameter[] = this.#isWgsl ? [[atlas, "sampler"]] : [];
    return [[atlas, "texture"], ...sampler, [indirection, "texture"], this.#integer(layer)];
  }

  #integer(value: number): Parameter {
    return [uint(value), this.#isWgsl ? "uint" : "int"];
  }
}

function fromTop(uv: Node<"vec2">, { flipY }: MapBinding): Parameter {
  return [flipY ? vec2(uv.x, uv.y.oneMinus()) : uv, "vec2"];
}

/** Samples one map. In the feedback pass it also notes the tile that it needs. */
export class MapNode extends Node<"vec4"> {
  readonly uvNode: Node<"vec2">;
  readonly #library: Library;
  readonly #map: MapBinding;
  readonly #onBuild: ((builder: NodeBuilder) => void) | undefined;

  constructor(library: Library, map: MapBinding, uv: Node<"vec2">, onBuild?: (builder: NodeBuilder) => void) {
    super("vec4");
    this.uvNode = uv;
    this.#library = library;
    this.#map = map;
    this.#onBuild = onBuild;
  }

  override setup(builder: NodeBuilder): Node {
    this.#onBuild?.(builder);
    return this.#library.sample(this.#map, this.uvNode);
  }
}

/** A `MapNode` with the members that users get. */
export function createUserNode(
  library: Library,
  map: MapBinding,
  uv: Node<"vec2">,
  onBuild: (builder: NodeBuilder) => void,
): VirtualTextureNode {
  return Object.assign(new MapNode(library, map, uv, onBuild), {
    sample: (other: Node<"vec2">) => createUserNode(library, map, vec2(other), onBuild),
    level: (lod: Node<"float"> | number) => library.sampleLevel(map, uv, typeof lod === "number" ? float(lod) : lod),
  });
}
