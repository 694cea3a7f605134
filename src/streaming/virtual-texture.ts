import { levelOfTile, parentOfTile, readTile } from "./pyramid.js";
import type { SourceTraits } from "./read-source.js";
import { type CacheState, failDestroyed, type TextureState } from "./state.js";
import type { TileCache } from "./tile-cache.js";
import type { TextureLevel, WrapMode } from "./types.js";

/** A texture of which only the tiles in view are resident, from `cache.createTexture`. `x` and `y` count tiles. */
export class VirtualTexture {
  /** The cache that made it. */
  readonly cache: TileCache;
  /** Of level 0, in texels. */
  readonly width: number;
  /** Of level 0, in texels. */
  readonly height: number;
  /** The last level is one tile. */
  readonly levelCount: number;
  /** From the finest to the coarsest. */
  readonly levels: readonly TextureLevel[];
  /** For shaders: a tile's feedback id is `firstFeedbackId + firstTile + y * columns + x`, with its level's figures. */
  readonly firstFeedbackId: number;
  /** What it shows outside 0 to 1, along u and along v. */
  readonly wrap: readonly [u: WrapMode, v: WrapMode];
  readonly #cache: CacheState;
  readonly #state: TextureState;

  /** @internal */
  constructor(api: TileCache, cache: CacheState, state: TextureState) {
    this.cache = api;
    this.width = state.levels[0].width;
    this.height = state.levels[0].height;
    this.levelCount = state.levels.length;
    this.levels = Object.freeze([...state.levels]);
    this.firstFeedbackId = state.firstId;
    this.wrap = state.wrap;
    this.#cache = cache;
    this.#state = state;
  }

  /** Whether it or its cache has been destroyed. */
  get isDestroyed(): boolean {
    return this.#state.isDestroyed;
  }

  /** @internal */
  get source(): SourceTraits {
    return this.#state.source;
  }

  /** Adds a tile, and so its ancestors, to what this frame wants. */
  request(level: number, x: number, y: number): void {
    this.#cache.view.add(this.feedbackId(level, x, y));
  }

  /** What a feedback buffer holds where this tile is wanted. It is never 0. */
  feedbackId(level: number, x: number, y: number): number {
    return this.#state.firstId + this.#readTile(level, x, y);
  }

  /** What a shader gets: the tile or its nearest resident ancestor. Null if there is none yet. */
  resolve(level: number, x: number, y: number): { slot: number; level: number } | null {
    const { levels } = this.#state;
    let tile = this.#readTile(level, x, y);
    for (let found = levelOfTile(levels, tile); ; found++) {
      const slot = this.#cache.residency.slotOf(this.#state, tile);
      if (slot >= 0) return { slot, level: found };
      if (found === levels.length - 1) return null;
      tile = parentOfTile(levels, found, tile);
    }
  }

  /** Says that every tile has changed. Each stays visible until it is wanted and has loaded again, into the same slot. */
  invalidate(): void;
  /** Says that one tile has changed. Its ancestors are not affected. */
  invalidate(level: number, x: number, y: number): void;
  invalidate(...named: unknown[]): void {
    const texture = this.#live();
    const { residency, loader, coarsestTiles } = this.#cache;
    const isWhole = named.length === 0;
    const tile = isWhole ? 0 : this.#readTile(named[0], named[1], named[2]);
    for (const slot of isWhole ? residency.slotsOf(texture) : [residency.slotOf(texture, tile)])
      if (slot >= 0) residency.staleFlags[slot] = 1;
    if (isWhole) texture.blankTiles = null;
    else texture.blankTiles?.delete(tile);
    if (isWhole || tile === texture.tileCount - 1) coarsestTiles.await(texture);
    loader.forget(texture.firstId + tile, isWhole ? texture.tileCount : 1);
  }

  /** Frees its slots and aborts its loads. Feedback that still names it is ignored. A second call does nothing. */
  destroy(): void {
    const texture = this.#state;
    if (texture.isDestroyed) return;
    const { residency, tables, textures, coarsestTiles, loader } = this.#cache;
    residency.destroyBuffer(texture);
    tables.free(texture.table);
    textures.remove(texture.firstId);
    coarsestTiles.forget(texture);
    texture.isDestroyed = true;
    loader.adapter?.textureDestroyed(this);
    loader.forget(texture.firstId, texture.tileCount);
  }

  #live(): TextureState {
    return this.#state.isDestroyed ? failDestroyed("texture") : this.#state;
  }

  #readTile(level: unknown, x: unknown, y: unknown): number {
    return readTile(this.#live().levels, level, x, y);
  }
}
