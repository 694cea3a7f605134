// All of an atlas that does not depend on the GPU API.
import { readFormat } from "../streaming/formats.js";
import type { FrameUpdate, TileCache, TileFormat, UpdateOptions, VirtualTexture } from "../streaming/index.js";
import { readMaxUploads } from "../streaming/options.js";
import { failDestroyed } from "../streaming/state.js";
import { failType, readIntegerIn } from "../validation/arguments.js";
import { Described, fail } from "../validation/errors.js";
import { isStruct } from "../validation/struct-reader.js";
import { AtlasTextures, type SlotGrid } from "./atlas-textures.js";
import type { Backend } from "./backend.js";
import { FeedbackQueue, type Readback } from "./feedback-queue.js";
import { Layers, requireSupport } from "./layers.js";
import { type AtlasConfig, readAtlasConfig, requireLayerCount } from "./options.js";
import { requireKind } from "./require-kind.js";

function isTileCache(cache: TileCache<unknown>): boolean {
  return typeof cache.addFeedback === "function" && typeof cache.isDestroyed === "boolean";
}

function slotGridOf({ slotCount, tileSize, border }: TileCache<unknown>): SlotGrid {
  const slotSide = tileSize + 2 * border;
  const columns = Math.ceil(Math.sqrt(slotCount));
  return { slotCount, slotSide, columns, width: columns * slotSide, height: Math.ceil(slotCount / columns) * slotSide };
}

export class AtlasCore<Texture, Data> {
  readonly grid: SlotGrid;
  readonly #cache: TileCache<Data>;
  readonly #config: AtlasConfig;
  readonly #layers: Layers;
  readonly #feedback: FeedbackQueue;
  /** Their indirections are freed at the next update, as this frame's draws may still use them. */
  readonly #destroyedTextures: VirtualTexture[] = [];
  #textures: AtlasTextures<Texture>;
  #seenResetCount: number;
  #isDestroyed = false;

  /** `readProbe` starts to read back a target that holds the known pattern of feedback-queue.ts. */
  constructor(backend: Backend<Texture>, cache: TileCache<Data>, options: unknown, readProbe: () => Readback) {
    this.#config = readAtlasConfig(options);
    requireKind(cache, "cache", "a TileCache", isTileCache);
    if (cache.isDestroyed) failDestroyed("cache");
    if (cache.adapter) fail("MIPTAIL-atlas-exclusive", "cache", new Described("in use"), "a cache has one atlas");
    if (cache.border < 1)
      fail("MIPTAIL-atlas-border", "cache.border", cache.border, "filtering without seams needs at least 1");
    this.#cache = cache;
    this.grid = slotGridOf(cache);
    this.#requireFit(backend);
    this.#layers = new Layers(this.grid.slotSide);
    for (const [layer, format] of this.#config.layers.entries())
      this.#layers.add(backend, format, `options.layers[${layer}]`);
    this.#feedback = new FeedbackQueue(readProbe);
    this.#textures = new AtlasTextures(backend, this.grid, this.#layers, this.#config);
    cache.reset();
    this.#seenResetCount = cache.resetCount;
    cache.adapter = {
      checkTile: (tile, data, tails) => this.#layers.checkTile(tile, data, tails),
      textureDestroyed: (texture) => {
        if (this.#textures.hasIndirection(texture)) this.#destroyedTextures.push(texture);
      },
    };
  }

  get layers(): readonly TileFormat[] {
    return this.#layers.names;
  }

  get isFading(): boolean {
    return this.#textures.isFading;
  }

  addLayer(format: TileFormat): number {
    this.requireAlive();
    const info = readFormat(format, "format");
    requireLayerCount(this.layers.length + 1, "layers.length");
    return this.#layers.add(this.#textures.backend, info, "format");
  }

  layer(index: number): Texture {
    this.requireAlive();
    if (this.layers.length === 0) fail("MIPTAIL-layer-count", "index", index, "the atlas has no layer yet");
    return this.#textures.layer(readIntegerIn(index, "index", 0, this.layers.length - 1));
  }

  indirection(texture: VirtualTexture): Texture {
    this.requireAlive();
    if (!isStruct(texture) || texture.cache !== this.#cache)
      failType("texture", texture, "a texture of the atlas's cache");
    if (texture.isDestroyed) failDestroyed("texture");
    return this.#textures.indirection(texture).texture;
  }

  /** Queues the readback that `start` begins, unless too many are still on their way. */
  readFeedback(width: number, height: number, start: (width: number, height: number) => Readback): boolean {
    this.requireAlive();
    const { maxTextureSize } = this.#textures.backend;
    const columns = readIntegerIn(width, "width", 1, maxTextureSize);
    const rows = readIntegerIn(height, "height", 1, maxTextureSize);
    return this.#feedback.record(() => start(columns, rows));
  }

  update(options: UpdateOptions | undefined): FrameUpdate<Data> {
    const maxUploads = readMaxUploads(options);
    this.requireAlive();
    this.#catchUp();
    this.#feedback.advance((ids) => this.#cache.addFeedback(ids));
    const frame = this.#cache.update({ maxUploads });
    // A source or `onError` may have destroyed the atlas.
    if (!this.#isDestroyed) this.#textures.apply(frame);
    return frame;
  }

  /** Starts again with nothing resident, on `backend`, after the GPU has lost what it held. */
  restart(backend: Backend<Texture>): void {
    this.requireAlive();
    this.#requireFit(backend);
    for (const [layer, format] of this.#layers.formats.entries()) requireSupport(backend, format, `layers[${layer}]`);
    if (!this.#cache.isDestroyed) this.#cache.reset();
    this.#seenResetCount = this.#cache.resetCount;
    this.#release();
    this.#textures = new AtlasTextures(backend, this.grid, this.#layers, this.#config);
  }

  destroy(): void {
    if (this.#isDestroyed) return;
    this.#release();
    this.#cache.adapter = undefined;
    this.#isDestroyed = true;
  }

  requireAlive(): void {
    if (this.#isDestroyed) failDestroyed("atlas");
  }

  #requireFit({ maxTextureSize }: Backend<Texture>): void {
    if (this.grid.width <= maxTextureSize) return;
    const most = Math.floor(maxTextureSize / this.grid.slotSide) ** 2;
    const need = `this GPU's textures are at most ${maxTextureSize} texels a side, which holds ${most} slots`;
    fail("MIPTAIL-atlas-size", "cache.slotCount", this.#cache.slotCount, need);
  }

  /** Acts on what no frame of the cache tells: destroyed textures, a reset, and a GPU that ran out of memory. */
  #catchUp(): void {
    const textures = this.#textures;
    for (const texture of this.#destroyedTextures.splice(0)) textures.destroyIndirection(texture);
    if (textures.hasLostTiles) this.#cache.reset();
    if (this.#seenResetCount !== this.#cache.resetCount) textures.clear();
    this.#seenResetCount = this.#cache.resetCount;
    const { lateFailure } = textures;
    textures.lateFailure = null;
    if (lateFailure) throw lateFailure;
  }

  #release(): void {
    this.#feedback.clear();
    this.#textures.destroy();
    this.#destroyedTextures.length = 0;
  }
}
