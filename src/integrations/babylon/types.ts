import type { TileSource } from "../../streaming/index.js";
import type { VirtualTexturingOptions as CommonOptions, MapDescription } from "../common/types.js";

/** The options of a `VirtualTexturing` for Babylon.js. */
export interface VirtualTexturingOptions extends CommonOptions {
  /**
   * Shadow maps and depth passes cannot sample a virtual texture, so they read a cut-out from a plain copy. This is
   * the longest side of such a copy in texels, from 1 to 4096. 512 by default, which takes 1.3 MiB.
   */
  previewSize?: number;
}

/** The sources of a material's maps, by Babylon.js's names. The material decides which channels it reads, as usual. */
export interface MaterialMaps {
  /** The colour and alpha of a `PBRMaterial`. */
  albedoTexture?: TileSource | MapDescription;
  /** The metalness and roughness of a `PBRMaterial`. */
  metallicTexture?: TileSource | MapDescription;
  /** The specular colour of a `PBRMaterial` without a `metallicTexture`. */
  reflectivityTexture?: TileSource | MapDescription;
  /** The roughness or glossiness of a `PBRMaterial`, as a map of its own. */
  microSurfaceTexture?: TileSource | MapDescription;
  /** The colour and alpha of a `StandardMaterial`. */
  diffuseTexture?: TileSource | MapDescription;
  /** The specular colour of a `StandardMaterial`. */
  specularTexture?: TileSource | MapDescription;
  /** Normals: three channels, or x and y alone. */
  bumpTexture?: TileSource | MapDescription;
  /** Ambient occlusion. */
  ambientTexture?: TileSource | MapDescription;
  /** The light that it gives off. */
  emissiveTexture?: TileSource | MapDescription;
  /** Opacity, as a map of its own. */
  opacityTexture?: TileSource | MapDescription;
  /** Baked light. */
  lightmapTexture?: TileSource | MapDescription;
}
