import type { Node } from "three/webgpu";
import type { TileSource } from "../../streaming/index.js";
import type { MapDescription } from "../common/types.js";

/** The sources of a material's maps, by three.js's names. A basic material has only `map` and `aoMap`. */
export interface MaterialMaps {
  /** The colour, in sRGB, and its alpha. */
  map?: TileSource | MapDescription;
  /** Three channels, or x and y alone. */
  normalMap?: TileSource | MapDescription;
  /** Read from green, or from its only channel. */
  roughnessMap?: TileSource | MapDescription;
  /** Read from blue, or from its only channel. */
  metalnessMap?: TileSource | MapDescription;
  /** Read from red. */
  aoMap?: TileSource | MapDescription;
  /** In sRGB. */
  emissiveMap?: TileSource | MapDescription;
}

/** A TSL node that gives a virtual texture's texel, in a fragment shader. */
export type VirtualTextureNode = {
  /** A node for the same map at other coordinates. As with `texture().sample()`, repeat and offset do not apply. */
  sample(uv: Node<"vec2">): VirtualTextureNode;
  /** The stored channels at a level of your choice, in a vertex shader too. It asks for no tiles: it uses those of others. */
  level(lod: Node<"float"> | number): Node<"vec4">;
} & Node<"vec4">;

/** What `createNodes` gives: a node for each map, and `dispose`, which frees their tiles. */
export type VirtualTextureNodes<Name extends string> = Record<Name, VirtualTextureNode> & { dispose(): void };
