// What stands behind a cache and its textures.
import type { BufferResource } from "../device/api/buffer.js";
import { Described, fail } from "../validation/errors.js";
import type { IndirectionTables } from "./indirection.js";
import type { Loader } from "./loader.js";
import type { Levels } from "./pyramid.js";
import type { RangeList } from "./range-list.js";
import type { Residency } from "./residency.js";
import type { TileCacheStats, TileSource } from "./types.js";
import type { View } from "./view.js";
import type { VirtualTexture } from "./virtual-texture.js";

/** Feedback ids stay below this, so that JavaScript engines keep them unboxed. */
export const FEEDBACK_ID_LIMIT = 2 ** 30;

/** One number names a tile everywhere: it is an offset from `firstId`, from `table`, and in blocks of `buffer`. */
export interface TextureState {
  api: VirtualTexture;
  readonly loadTile: TileSource["loadTile"];
  readonly levels: Levels;
  /** The last tile is the coarsest level, which is pinned. */
  readonly tileCount: number;
  readonly firstId: number;
  /** The word address of its indirection table. */
  readonly table: number;
  /** Sparse, with a block for each tile. */
  readonly buffer: BufferResource;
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
  readonly residency: Residency;
  readonly tables: IndirectionTables;
  readonly view: View;
  readonly loader: Loader;
  readonly stats: TileCacheStats;
  /** Ids go round before any is used again, since feedback that was read back late may name a destroyed texture. */
  nextId: number;
  isUpdating: boolean;
}

export function failDestroyed(path: string): never {
  fail("MIPTAIL-destroyed-object", path, new Described("destroyed"), "this call needs a live one");
}
