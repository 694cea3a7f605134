// All of an atlas that does not depend on the GPU API.
import type { FrameUpdate, TileCache, UpdateOptions, VirtualTexture } from "../streaming/index.js";
import { failDestroyed } from "../streaming/state.js";
import { failType, readBoolean, readIntegerIn } from "../validation/arguments.js";
import { Described, fail } from "../validation/errors.js";
import { isStruct, StructReader } from "../validation/struct-reader.js";
import { FeedbackQueue, type Readback } from "./feedback-queue.js";
import { indirectionHeader, indirectionSize, levelOrigin } from "./indirection-layout.js";
import { readTileData, type TileImage } from "./tile-data.js";

export type TextureKind = "linear" | "srgb" | "indirection";

/** What differs between the GPU APIs. */
export interface Backend<Texture> {
  readonly maxTextureSize: number;
  /** Runs `work`, which creates and writes textures, and leaves the API's state as it was. */
  edit<Result>(work: () => Result): Result;
  /** Gives a texture of zeros. */
  createTexture(kind: TextureKind, width: number, height: number): Texture;
  write(texture: Texture, x: number, y: number, width: number, height: number, data: Texels): void;
  destroyTexture(texture: Texture): void;
}

export type Texels = Uint8Array | Uint32Array | TileImage;

export class AtlasCore<Texture, Data> {
  readonly columns: number;
  readonly width: number;
  readonly height: number;
  readonly #cache: TileCache<Data>;
  readonly #slotSide: number;
  readonly #kind: TextureKind;
  readonly #feedback = new FeedbackQueue();
  readonly #indirections = new Map<VirtualTexture, Texture>();
  #backend: Backend<Texture>;
  #texture: Texture | null = null;
  #seenResetCount: number;
  #isDestroyed = false;

  constructor(backend: Backend<Texture>, cache: TileCache<Data>, options: unknown = {}) {
    const isSrgb = new StructReader(options, "options").only(["srgb"]).read("srgb", false, readBoolean);
    if (!isStruct(cache) || typeof cache.addFeedback !== "function") failType("cache", cache, "a TileCache");
    if (cache.adapter) fail("MIPTAIL-atlas-exclusive", "cache", new Described("in use"), "a cache has one atlas");
    if (cache.border < 1)
      fail("MIPTAIL-atlas-border", "cache.border", cache.border, "filtering without seams needs at least 1");
    this.#cache = cache;
    this.#kind = isSrgb ? "srgb" : "linear";
    this.#slotSide = cache.tileSize + 2 * cache.border;
    this.columns = Math.ceil(Math.sqrt(cache.slotCount));
    this.width = this.columns * this.#slotSide;
    this.height = Math.ceil(cache.slotCount / this.columns) * this.#slotSide;
    this.#requireFit(backend);
    this.#backend = backend;
    cache.reset();
    this.#seenResetCount = cache.resetCount;
    cache.adapter = { checkTile: (_, data) => void readTileData(data, this.#slotSide), textureDestroyed() {} };
  }

  get texture(): Texture {
    this.requireAlive();
    this.#texture ??= this.#backend.edit(() => this.#backend.createTexture(this.#kind, this.width, this.height));
    return this.#texture;
  }

  indirection(texture: VirtualTexture): Texture {
    this.requireAlive();
    if (!isStruct(texture) || texture.cache !== this.#cache)
      failType("texture", texture, "a texture of the atlas's cache");
    if (texture.isDestroyed) failDestroyed("texture");
    return this.#indirections.get(texture) ?? this.#createIndirection(texture);
  }

  /** Queues the readback that `start` begins, unless too many are still on their way. */
  readFeedback(width: number, height: number, start: () => Readback): boolean {
    this.requireAlive();
    readIntegerIn(width, "width", 1, this.#backend.maxTextureSize);
    readIntegerIn(height, "height", 1, this.#backend.maxTextureSize);
    if (!this.#feedback.hasRoom) return false;
    this.#feedback.add(start());
    return true;
  }

  update(options: UpdateOptions | undefined): FrameUpdate<Data> {
    this.requireAlive();
    this.#feedback.advance((ids) => this.#cache.addFeedback(ids));
    this.#tidyIndirections();
    const frame = this.#cache.update(options);
    // A loader or `onError` may have destroyed the atlas.
    if (this.#isDestroyed) return frame;
    if (frame.uploads.length + frame.indirectionUpdates.length > 0) this.#backend.edit(() => this.#apply(frame));
    return frame;
  }

  /** Starts again with nothing resident, on `backend`, after the GPU has lost what it held. */
  restart(backend: Backend<Texture>): void {
    this.requireAlive();
    this.#requireFit(backend);
    this.#release();
    this.#backend = backend;
    if (!this.#cache.isDestroyed) this.#cache.reset();
    this.#seenResetCount = this.#cache.resetCount;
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
    if (this.width <= maxTextureSize) return;
    const most = Math.floor(maxTextureSize / this.#slotSide) ** 2;
    const need = `this GPU's textures are at most ${maxTextureSize} texels a side, which holds ${most} slots`;
    fail("MIPTAIL-atlas-size", "cache.slotCount", this.#cache.slotCount, need);
  }

  #createIndirection(texture: VirtualTexture): Texture {
    const backend = this.#backend;
    const [width, height] = indirectionSize(texture);
    if (Math.max(width, height) > backend.maxTextureSize) {
      const found = new Described(`${width}×${height} texels of indirection`);
      fail("MIPTAIL-atlas-size", "texture", found, `this GPU allows ${backend.maxTextureSize} a side`);
    }
    const header = indirectionHeader(texture);
    return backend.edit(() => {
      const indirection = backend.createTexture("indirection", width, height);
      backend.write(indirection, 0, 0, header.length, 1, header);
      this.#indirections.set(texture, indirection);
      return indirection;
    });
  }

  /** The cache sends no update for a destroyed texture or for a reset. Users' bindings must outlive a reset. */
  #tidyIndirections(): void {
    const wasReset = this.#seenResetCount !== this.#cache.resetCount;
    this.#seenResetCount = this.#cache.resetCount;
    for (const [texture, indirection] of this.#indirections) {
      if (texture.isDestroyed) {
        this.#backend.destroyTexture(indirection);
        this.#indirections.delete(texture);
      } else if (wasReset) {
        const [width, height] = indirectionSize(texture);
        const zeros = new Uint32Array(width * (height - 1));
        this.#backend.edit(() => this.#backend.write(indirection, 0, 1, width, height - 1, zeros));
      }
    }
  }

  /** The cache already counts the whole frame as done, so one write that throws must not stop the others. */
  #apply({ uploads, indirectionUpdates }: FrameUpdate<Data>): void {
    const side = this.#slotSide;
    const errors: unknown[] = [];
    for (const { slot, data } of uploads) {
      const x = (slot % this.columns) * side;
      const y = Math.floor(slot / this.columns) * side;
      try {
        this.#backend.write(this.texture, x, y, side, side, readTileData(data, side));
      } catch (error) {
        // A canvas of another origin, or a bitmap closed since it loaded. The slot must not show its former tile.
        this.#backend.write(this.texture, x, y, side, side, new Uint8Array(side * side * 4));
        errors.push(error);
      }
    }
    for (const { texture, level, x, y, width, height, data } of indirectionUpdates) {
      if (texture.isDestroyed) continue;
      const [originX, originY] = levelOrigin(texture, level);
      try {
        this.#backend.write(this.indirection(texture), originX + x, originY + y, width, height, data);
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  }

  #release(): void {
    this.#feedback.clear();
    for (const indirection of this.#indirections.values()) this.#backend.destroyTexture(indirection);
    this.#indirections.clear();
    if (this.#texture) this.#backend.destroyTexture(this.#texture);
    this.#texture = null;
  }
}
