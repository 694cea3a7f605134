import type { EngineKind } from "../engine/engine.js";
import { failType, typedArrayName } from "../validation/arguments.js";
import { Described, fail, outOfHostMemory, VulkanError } from "../validation/errors.js";
import { StructReader } from "../validation/struct-reader.js";
import { VK_ERROR_INITIALIZATION_FAILED } from "../vulkan/constants.js";
import { CoarsestTiles } from "./coarsest-tiles.js";
import { runFrame } from "./frame.js";
import { IndirectionTables } from "./indirection.js";
import { JsKernels } from "./kernels/js-kernels.js";
import type { Kernels } from "./kernels/kernels.js";
import { WasmKernels } from "./kernels/wasm-kernels.js";
import { Loader } from "./loader.js";
import type { NoTile } from "./no-tile.js";
import { type CacheConfig, readCacheConfig, readMaxUploads } from "./options.js";
import { levelsOf, readSide } from "./pyramid.js";
import { RangeList } from "./range-list.js";
import { readSourceTraits, readTextureOptions } from "./read-source.js";
import { Residency } from "./residency.js";
import { type Adapter, type CacheState, FEEDBACK_ID_LIMIT, failDestroyed, type TextureState } from "./state.js";
import { loadingTails } from "./tail-loads.js";
import type {
  FrameUpdate,
  TextureOptions,
  TileCacheOptions,
  TileCacheStats,
  TileSource,
  UpdateOptions,
} from "./types.js";
import { View } from "./view.js";
import { VirtualTexture } from "./virtual-texture.js";

function startEngine({ engine, wasmModule, slotCount }: CacheConfig): [Kernels, Residency] {
  try {
    // Residency's device is another module, which a host that needs `wasmModule` would not compile.
    if (engine !== "js") return [new WasmKernels(wasmModule), new Residency(slotCount, wasmModule ? "js" : "wasm")];
  } catch (cause) {
    // A module that the caller gave should work, so its failure is not hidden.
    if (engine === "wasm" || wasmModule) {
      const message = `the wasm engine cannot start: ${cause} (VK_ERROR_INITIALIZATION_FAILED)`;
      throw cause instanceof VulkanError ? cause : new VulkanError(VK_ERROR_INITIALIZATION_FAILED, message, { cause });
    }
  }
  return [new JsKernels(), new Residency(slotCount, "js")];
}

function findFeedbackIds({ textures, nextId }: CacheState, count: number): number {
  for (const from of [nextId, 1]) {
    const firstId = textures.findGap(count, from);
    if (firstId + count <= FEEDBACK_ID_LIMIT) return firstId;
  }
  throw outOfHostMemory(`no ${count} feedback ids in a row are free`);
}

/**
 * Decides which tiles of many textures live in the slots of one atlas. It knows no GPU API: tell it what each frame
 * wants, and apply what `update` gives. `Data` is the type of what `loadTile` gives.
 */
export class TileCache<Data = unknown> {
  /** How many tiles the atlas holds. Slots are numbered from 0. */
  readonly slotCount: number;
  /** The side of a tile in texels, without its border. */
  readonly tileSize: number;
  /** The texels of its neighbours that a tile repeats on each side. */
  readonly border: number;
  /** How many bytes of decoded files the sources that have it as their layout keep between them. */
  readonly maxDecodedBytes: number;
  /** The engine that loaded. */
  readonly engine: EngineKind;
  /**
   * Tells an adapter that it must clear its indirection textures.
   * @internal
   */
  resetCount = 0;
  /** Null once it is destroyed. */
  #state: CacheState | null;

  constructor(options: TileCacheOptions) {
    const config = readCacheConfig(options);
    const [kernels, residency] = startEngine(config);
    const stats: TileCacheStats = {
      wantedTiles: 0,
      missingTiles: 0,
      residentTiles: 0,
      pendingLoads: 0,
      hits: 0,
      misses: 0,
      loads: 0,
      uploads: 0,
      evictions: 0,
      aborts: 0,
      failures: 0,
    };
    this.slotCount = config.slotCount;
    this.tileSize = config.tileSize;
    this.border = config.border;
    this.maxDecodedBytes = config.maxDecodedBytes;
    this.engine = kernels.kind;
    this.#state = {
      slotCount: config.slotCount,
      tileSize: config.tileSize,
      textures: new RangeList(),
      coarsestTiles: new CoarsestTiles(),
      residency,
      tables: new IndirectionTables(kernels),
      view: new View(kernels),
      loader: new Loader(config, stats),
      stats,
      nextId: 1,
      isUpdating: false,
    };
  }

  /** Whether `destroy` has been called. */
  get isDestroyed(): boolean {
    return this.#state === null;
  }

  /**
   * The atlas that is attached, if any.
   * @internal
   */
  get adapter(): Adapter | undefined {
    return this.#state?.loader.adapter;
  }

  /** @internal */
  set adapter(adapter: Adapter | undefined) {
    if (this.#state) this.#state.loader.adapter = adapter;
  }

  /** Adds a texture of at most 2,048 tiles a side. Its coarsest tile loads at the next update, and is never evicted. */
  createTexture(source: TileSource<Data | NoTile>, options?: TextureOptions): VirtualTexture {
    const members = new StructReader(source, "source");
    const width = members.read("width", undefined, readSide, this.#live().tileSize);
    const height = members.read("height", undefined, readSide, this.#live().tileSize);
    const traits = readSourceTraits(members);
    const { wrap } = readTextureOptions(options);
    const cache = this.#live();
    if (cache.textures.size === cache.slotCount) {
      const need = "each texture keeps a slot for its coarsest level, and there are that many textures already";
      fail("MIPTAIL-texture-count", "slotCount", cache.slotCount, need);
    }
    const levels = levelsOf(width, height, cache.tileSize);
    const tileCount = levels[levels.length - 1].firstTile + 1;
    const firstId = findFeedbackIds(cache, tileCount);
    const table = cache.tables.allocate(tileCount);
    try {
      const texture = {
        source: traits,
        loadTile: loadingTails(traits, levels.length - 1),
        wrap,
        needsOppositeTiles: wrap.includes("repeat") && !traits.hasWrappedBorders,
        levels,
        tileCount,
        firstId,
        table,
        buffer: cache.residency.createBuffer(tileCount),
        blankTiles: null,
        isDestroyed: false,
      } as TextureState;
      texture.api = new VirtualTexture(this, cache, texture);
      cache.textures.add(firstId, tileCount, texture);
      cache.coarsestTiles.await(texture);
      cache.nextId = firstId + tileCount;
      return texture.api;
    } catch (error) {
      cache.tables.free(table);
      throw error;
    }
  }

  /** Adds the tiles of a feedback buffer to what this frame wants. 0, and any id that names no tile, is ignored. */
  addFeedback(ids: Uint32Array): void {
    const { view } = this.#live();
    view.addFeedback(typedArrayName(ids) === "Uint32Array" ? ids : failType("ids", ids, "a Uint32Array"));
  }

  /**
   * Ends a frame: starts and aborts loads, and gives what to upload. A frame with no call of `addFeedback` or
   * `request` wants what the last one did, so feedback may come late; an empty feedback buffer wants nothing.
   */
  update(options?: UpdateOptions): FrameUpdate<Data> {
    const maxUploads = readMaxUploads(options);
    const cache = this.#idle("update");
    cache.isUpdating = true;
    try {
      return runFrame(cache, maxUploads) as FrameUpdate<Data>;
    } finally {
      cache.isUpdating = false;
    }
  }

  /**
   * Empties the atlas and aborts all loads, as after a lost GPU device. Textures stay, and their tiles load again.
   * The indirection tables are zeros, as at first, and no update says so: clear your copies.
   */
  reset(): void {
    const { textures, coarsestTiles, residency, tables, loader } = this.#idle("reset");
    for (const texture of textures.owners()) {
      residency.release(texture);
      tables.clear(texture);
      if (!texture.blankTiles?.has(texture.tileCount - 1)) coarsestTiles.await(texture);
    }
    this.resetCount++;
    loader.forget(0, FEEDBACK_ID_LIMIT);
  }

  /** A copy of the cache's figures. */
  getStats(): TileCacheStats {
    const { stats, residency, loader } = this.#live();
    return { ...stats, residentTiles: residency.residentCount, pendingLoads: loader.loads.size };
  }

  /** Destroys every texture and aborts all loads. A second call does nothing. */
  destroy(): void {
    if (!this.#state) return;
    const { textures, residency, loader } = this.#idle("destroy");
    this.#state = null;
    for (const texture of textures.owners()) {
      texture.isDestroyed = true;
      loader.adapter?.textureDestroyed(texture.api);
    }
    residency.destroy();
    loader.forget(0, FEEDBACK_ID_LIMIT);
  }

  #live(): CacheState {
    return this.#state ?? failDestroyed("cache");
  }

  #idle(method: string): CacheState {
    const cache = this.#live();
    if (cache.isUpdating)
      fail("MIPTAIL-reentrant-call", "cache", new Described("inside update"), `${method} must wait until that returns`);
    return cache;
  }
}
