// The nodes that call our shader functions.
import { code, screenCoordinate, uint, vec2 } from "three/tsl";
import { Node, type NodeBuilder, type Texture, TextureNode } from "three/webgpu";
import { type Channels, glslForMaps, wgslForMaps } from "../../shared/map-shaders.js";
import { failUnsupported } from "../../shared/support.js";

export type Language = "glsl" | "wgsl";

/** The member that marks a material of the feedback pass. It survives three.js's conversion to a node material. */
export const IS_REPORTER = "isMiptailReporter";

class CallNode extends Node<"vec4"> {
  readonly library: Node;
  readonly parameters: readonly Node[];
  readonly #name: string;
  readonly #types: readonly string[];

  constructor(library: Node, name: string, parameters: readonly (readonly [node: Node, type: string])[]) {
    super("vec4");
    this.library = library;
    this.parameters = parameters.map(([node]) => node);
    this.#name = name;
    this.#types = parameters.map(([, type]) => type);
  }

  override generate(builder: NodeBuilder): string {
    this.library.build(builder, "void");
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

/** Our shader functions, in the language of the renderer's backend. */
export class Library {
  readonly #language: Language;
  readonly #forPicture: Node;
  readonly #forFeedback: Node;

  constructor(language: Language, feedbackScale: number) {
    const textOf = language === "glsl" ? glslForMaps : wgslForMaps;
    this.#language = language;
    this.#forPicture = code(textOf(), [], language);
    this.#forFeedback = code(textOf(feedbackScale), [], language);
  }

  sample({ material, shaderStage }: NodeBuilder & { shaderStage?: string }, map: MapBinding, uv: Node<"vec2">): Node {
    if (shaderStage !== "fragment")
      failUnsupported(
        "a virtual texture's node",
        `in the ${shaderStage} stage`,
        "only a fragment shader can sample it",
      );
    const isWgsl = this.#language === "wgsl";
    const integer = isWgsl ? "uint" : "int";
    return new CallNode(IS_REPORTER in material ? this.#forFeedback : this.#forPicture, "miptailMap", [
      [map.atlas, "texture"],
      ...(isWgsl ? [[map.atlas, "sampler"] as const] : []),
      [map.indirection, "texture"],
      [uint(map.layer), integer],
      [uint(map.channels), integer],
      [map.flipY ? vec2(uv.x, uv.y.oneMinus()) : uv, "vec2"],
    ]).toVar();
  }

  /** The colour of the feedback pass. It knows the samples that were taken before it. */
  report(isSolid: Node): Node<"vec4"> {
    return new CallNode(this.#forFeedback, "miptailReport", [
      [screenCoordinate, "vec2"],
      [isSolid, "bool"],
    ]);
  }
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

  sample(uv: Node<"vec2">): MapNode {
    return new MapNode(this.#library, this.#map, vec2(uv), this.#onBuild);
  }

  override setup(builder: NodeBuilder): Node {
    this.#onBuild?.(builder);
    return this.#library.sample(builder, this.#map, this.uvNode);
  }
}
