// What stands behind a cache and its textures.
import type { BufferResource } from "../device/api/buffer.js";
import { Described, fail } from "../validation/errors.js";
import type { CoarsestTiles } from "./coarsest-tiles.js";
import type { IndirectionTables } from "./indirection.js";
import type { Loader } from "./loader.js";
import type { Levels } from "./pyramid.js";
import type { RangeList } from "./range-list.js";
import type { SourceTraits } from "./read-source.js";
import type { Residency } from "./residency.js";
import type { Tile, TileCacheStats, TileSource, TileUpload, WrapMode } from "./types.js";
import type { View } from "./view.js";
import type { VirtualTexture } from "./virtual-texture.js";

/** Feedback ids stay below this, so that JavaScript engines keep them unboxed. */
export const FEEDBACK_ID_LIMIT = 2 ** 30;

/** Tile number `n` has the feedback id `firstId + n`, the entry at `table + n`, and block `n` of `buffer`. */
export interface TextureState {
  api: VirtualTexture;
  readonly source: SourceTraits;
  readonly loadTile: TileSource["loadTile"];
  readonly wrap: readonly [WrapMode, WrapMode];
  /** Whether it repeats, and filtering across the seam reads the tile at the opposite edge. */
  readonly needsOppositeTiles: boolean;
  readonly levels: Levels;
  /** The last tile is the coarsest level, which is pinned. */
  readonly tileCount: number;
  readonly firstId: number;
  /** The word address of its indirection table. */
  readonly table: number;
  /** Sparse, with a block for each tile. */
  readonly buffer: BufferResource;
  /** The tiles that its source has said it does not have. Null until there is one. */
  blankTiles: Set<number> | null;
  isDestroyed: boolean;
}

/** A tile that has got a slot. */
export interface Placement {
  readonly texture: TextureState;
  readonly tile: number;
  readonly slot: number;
}

export interface CacheState {
  readonly tileSize: number;
  readonly slotCount: number;
  /** By their feedback ids. */
  readonly textures: RangeList<TextureState>;
  readonly coarsestTiles: CoarsestTiles;
  readonly residency: Residency;
  readonly tables: IndirectionTables;
  readonly view: View;
  readonly loader: Loader;
  readonly stats: TileCacheStats;
  /** Ids are reused only after all have been used, since feedback that arrives late may name a destroyed texture. */
  nextId: number;
  isUpdating: boolean;
}

/** What a cache tells the atlas that is attached to it. */
export interface Adapter {
  /** Sees each tile that has loaded. If it throws, the load has failed. */
  checkTile(tile: Tile, data: unknown, tails: TileUpload["tails"]): void;
  textureDestroyed(texture: VirtualTexture): void;
}

export function failDestroyed(path: string): never {
  fail("MIPTAIL-destroyed-object", path, new Described("destroyed"), "this call needs a live one");
}
