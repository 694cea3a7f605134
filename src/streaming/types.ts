import type { EngineKind } from "../engine/engine.js";
import type { TileFormat } from "./formats.js";
import type { VirtualTexture } from "./virtual-texture.js";

/** The options of a `TileCache`. A name that is not listed here is refused. */
export interface TileCacheOptions {
  /** How many tiles the atlas holds, from 1 to 2^20. Each texture keeps one slot for its coarsest level. */
  slotCount: number;
  /** The side of a tile in texels, without its border. 128 by default. */
  tileSize?: number;
  /** The texels of its neighbours that a tile repeats on each side, for filtering. 4 by default. */
  border?: number;
  /** `"auto"`, the default, takes wasm, or JavaScript where wasm or SIMD is unavailable. `"wasm"` never falls back. */
  engine?: EngineKind | "auto";
  /** A `WebAssembly.Module` of this package's `miptail/streaming.wasm`, for hosts that forbid compiling bytes. */
  wasmModule?: object;
  /** The most loads in flight. 16 by default. Loads that hang keep only half of them while other tiles wait. */
  maxLoads?: number;
  /** How many bytes of decoded files its sources keep between them, to cut more tiles from. 32 MiB by default. */
  maxDecodedBytes?: number;
  /** A load that takes longer is aborted and counts as failed. 15000 by default; `Infinity` waits for ever. */
  loadTimeoutMs?: number;
  /** The wait before a failed tile is tried again. 250 by default. It doubles with each failure, up to 128 times this. */
  retryDelayMs?: number;
  /** Gets each load that throws, rejects or times out. `console.error` by default. What it throws is not caught. */
  onError?: (error: unknown, tile: Tile) => void;
}

/** The shape of a tile's data, which is `tileSize + 2 * border` texels a side. A `TileCache` is one. */
export interface TileLayout {
  /** The side of a tile in texels, without its border. */
  readonly tileSize: number;
  /** The texels of its neighbours that a tile repeats on each side. */
  readonly border: number;
}

/** One level of a mip tail: rows of RGBA texels from the top, with no border. Floats for a float format, else bytes. */
export type TailLevel = Uint8Array | Uint8ClampedArray | Float32Array;

/** What a source says about one of its maps. */
export interface TileLayer {
  /** The format of its tiles, by which to choose a layer for them. An atlas refuses them in a layer that cannot hold it. */
  readonly tileFormat?: TileFormat;
  /** Whether alpha is data and not opacity. The mip tail's colours are then not weighted by it. */
  readonly hasIndependentAlpha?: boolean;
  /**
   * Gives the levels after the coarsest tile's, uncompressed, whenever that tile is loaded. It may stop after the first,
   * and the atlas makes the rest; none means no tail. Only a source of compressed tiles needs it.
   */
  loadTail?(signal: AbortSignal): readonly TailLevel[] | PromiseLike<readonly TailLevel[]>;
}

/** A texture's size in texels, and where its tiles come from. */
export interface TileSource<Data = unknown> extends TileLayer {
  /** Of level 0, in texels. */
  readonly width: number;
  /** Of level 0, in texels. */
  readonly height: number;
  /**
   * Whether a tile's texels past the edges of its level are those of the opposite edge. A texture repeats without a seam
   * either way, but with this it needs no tiles from across the seam.
   */
  readonly hasWrappedBorders?: boolean;
  /** For a source of several maps. Each tile is then an array, whose item `i` is for layer `i`; `null` leaves one out. */
  readonly tileLayers?: readonly (TileLayer | null)[];
  /**
   * Gives a tile's data or `NO_TILE`, or a promise of either. `x` and `y` count tiles. `signal` aborts once the load is
   * not needed.
   */
  loadTile(level: number, x: number, y: number, signal: AbortSignal): Data | PromiseLike<Data>;
}

/** What a texture shows where a coordinate is outside 0 to 1: its edge, itself again, or its mirror image. */
export type WrapMode = "clamp" | "repeat" | "mirror";

/** The options of `cache.createTexture`. */
export interface TextureOptions {
  /** For both axes, or for u and for v. `"clamp"` by default. */
  wrap?: WrapMode | readonly [u: WrapMode, v: WrapMode];
}

/** One level of a texture. Its sizes are half those of the level before, rounded up. */
export interface TextureLevel {
  /** In texels. */
  readonly width: number;
  /** In texels. */
  readonly height: number;
  /** The width in tiles. */
  readonly columns: number;
  /** The height in tiles. */
  readonly rows: number;
  /** How many tiles the finer levels have in all. */
  readonly firstTile: number;
}

/** Names a tile. */
export interface Tile {
  /** The texture that it is part of. */
  readonly texture: VirtualTexture;
  /** 0 is the finest. */
  readonly level: number;
  /** In tiles, from the left. */
  readonly x: number;
  /** In tiles, from the top. */
  readonly y: number;
}

/** A tile to copy into the atlas. */
export interface TileUpload<Data = unknown> extends Tile {
  /** Its place in the atlas, from 0. It replaces whatever was there. */
  readonly slot: number;
  /** What `loadTile` gave, untouched. */
  readonly data: Data;
  /** With the coarsest tile of a source that has `loadTail`: what that gave, for each layer that has it. */
  readonly tails?: readonly (readonly TailLevel[] | undefined)[];
}

/** A rectangle of one level of a texture's indirection table, which has an entry for each tile and starts as zeros. */
export interface IndirectionUpdate extends Tile {
  /** In tiles. */
  readonly width: number;
  /** In tiles. */
  readonly height: number;
  /**
   * Packed rows of entries, valid until the next `update`. An entry names the tile or its nearest resident ancestor:
   * the slot is `entry & 0xffffff` and the level is `(entry >> 24) - 1`. It is 0 if there is none.
   */
  readonly data: Uint32Array;
}

/** The options of `cache.update`. */
export interface UpdateOptions {
  /** The most tiles to upload in this frame. 16 by default; it may be 0 or `Infinity`. */
  maxUploads?: number;
}

/** What has changed in a frame. Apply all of it before drawing. */
export interface FrameUpdate<Data = unknown> {
  /** Coarse tiles first. No slot comes twice. */
  readonly uploads: readonly TileUpload<Data>[];
  /** No two overlap. */
  readonly indirectionUpdates: readonly IndirectionUpdate[];
}

/** The first four figures describe the present. The others are totals since the cache was made. */
export interface TileCacheStats {
  /** The tiles of the view at the last update, with their ancestors and each texture's coarsest tile, less any `NO_TILE`. */
  wantedTiles: number;
  /** Those of them that it found absent or invalidated, and did not upload. 0 means that the view is complete. */
  missingTiles: number;
  /** Slots that hold a tile, wanted or not. */
  residentTiles: number;
  /** Loads that are in flight, or whose data waits for its upload. */
  pendingLoads: number;
  /** Each update counts one for each wanted tile that it finds resident. */
  hits: number;
  /** Each update counts one for each wanted tile that it does not. */
  misses: number;
  /** Calls of `loadTile`. */
  loads: number;
  /** Tiles that updates have given to upload. */
  uploads: number;
  /** Tiles that lost their slot to another. */
  evictions: number;
  /** Loads that were given up because they were no longer needed, or had stalled while other tiles waited. */
  aborts: number;
  /** Loads that threw, rejected or timed out. */
  failures: number;
}
