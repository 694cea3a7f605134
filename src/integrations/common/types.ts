import type { TileCacheOptions, TileSource, WrapMode } from "../../streaming/index.js";

/** The options of a `VirtualTexturing`: those of its cache, and these. A name that is not listed is refused. */
export interface VirtualTexturingOptions extends Partial<TileCacheOptions> {
  /** How many tiles all textures share. 900 by default, which take 63.5 MiB for each RGBA8 map of a material. */
  slotCount?: number;
  /** The most taps along a slanted pixel, from 1 to 16. 8 by default. */
  anisotropy?: number;
  /** How long a new tile takes to fade in from the coarser level. 0 by default. */
  fadeMs?: number;
  /** The most tiles to upload in a frame. 16 by default. */
  maxUploads?: number;
  /** How many times smaller than the frame the feedback target is each way, from 1 to 64. 8 by default. */
  feedbackScale?: number;
}

/** How a map lies on a mesh. What is left out is taken from the texture that the map replaces, if there is one. */
export interface MapOptions {
  /** For both axes, or for u and v. `"clamp"` by default. */
  wrap?: WrapMode | readonly [u: WrapMode, v: WrapMode];
  /** The factors of u and v. 1 by default. */
  repeat?: readonly [u: number, v: number];
  /** What is then added to u and v. 0 by default. */
  offset?: readonly [u: number, v: number];
  /** Which UV set of the mesh it follows, counted from 0, the default. */
  uvSet?: number;
  /** Whether v counts from the image's bottom row, as it does by default. Pass false for the meshes of a glTF file. */
  flipY?: boolean;
}

/** A source with options of its own, which override those given for all maps. */
export interface MapDescription extends MapOptions {
  /** Where its tiles come from. */
  source: TileSource;
  /** Whether it holds sRGB colours, which sampling turns into linear light. By default colour and emissive maps do. */
  srgb?: boolean;
}
