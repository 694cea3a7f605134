import type { TileCacheStats, TileFormat, TileLayout, TileSource } from "../../streaming/index.js";
import { failDestroyed } from "../../streaming/state.js";
import { failType } from "../../validation/arguments.js";
import { isStruct } from "../../validation/struct-reader.js";
import type { Streamer } from "./streamer.js";

/** What the `VirtualTexturing` of every engine has. It is the `layout` of its sources. */
export abstract class VirtualTexturingBase implements TileLayout {
  /** The side of a tile in texels, without its border. */
  readonly tileSize: number;
  /** The texels of its neighbours that a tile repeats on each side. */
  readonly border: number;
  /** How many bytes of decoded files the sources that have it as their layout keep between them. */
  readonly maxDecodedBytes: number;
  /** The tile formats that this GPU has. */
  readonly formats: readonly TileFormat[];
  readonly #streamer: Streamer;

  /** @internal */
  constructor(streamer: Streamer) {
    this.#streamer = streamer;
    this.tileSize = streamer.cache.tileSize;
    this.border = streamer.cache.border;
    this.maxDecodedBytes = streamer.cache.maxDecodedBytes;
    this.formats = streamer.formats;
  }

  /** Whether `dispose` has been called. */
  get isDisposed(): boolean {
    return this.#streamer.cache.isDestroyed;
  }

  /** A copy of the cache's figures. `missingTiles` is 0 once the view is complete. */
  getStats(): TileCacheStats {
    return this.live().cache.getStats();
  }

  /** Says that every tile of a source has changed. The old ones show until the new ones have loaded. */
  invalidate(source: TileSource): void;
  /** Says that one tile of a source has changed. Its ancestors are not affected. */
  invalidate(source: TileSource, level: number, x: number, y: number): void;
  invalidate(source: TileSource, ...tile: number[]): void {
    const { store } = this.live();
    if (!isStruct(source) || typeof source.loadTile !== "function") failType("source", source, "a tile source");
    for (const texture of store.texturesOf(source)) texture.invalidate(...(tile as [number, number, number]));
  }

  /** @internal */
  protected live(): Streamer {
    return this.isDisposed ? failDestroyed("VirtualTexturing") : this.#streamer;
  }
}
