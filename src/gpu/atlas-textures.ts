// All that an atlas holds on one GPU device, each texture made at its first use, and the writing of a frame to it.
import type { FormatInfo } from "../streaming/formats.js";
import type { FrameUpdate, TileUpload, VirtualTexture } from "../streaming/index.js";
import { NO_TILE } from "../streaming/no-tile.js";
import { VulkanError } from "../validation/errors.js";
import type { Backend, LateFailure } from "./backend.js";
import { Fades } from "./fades.js";
import { IndirectionTexture } from "./indirection-texture.js";
import { dataOfLayer, type Layers, pathOfData } from "./layers.js";
import { type TailImage, TailMaker } from "./mip-tail.js";
import type { AtlasConfig } from "./options.js";
import { bytesOfImage, readTileData, type TileImage, type TileValues, toLayerFormat, zeroTile } from "./tile-data.js";

/** How the slots lie in each layer. */
export interface SlotGrid {
  readonly slotCount: number;
  readonly slotSide: number;
  readonly columns: number;
  /** In texels. */
  readonly width: number;
  readonly height: number;
}

export class AtlasTextures<Texture> {
  readonly backend: Backend<Texture>;
  /** Set once the GPU has had no memory for a texture that tiles were meant for, until `clear`. */
  hasLostTiles = false;
  /** Such a failure that the GPU told of later, and that is still to be thrown. */
  lateFailure: VulkanError | null = null;
  readonly #grid: SlotGrid;
  readonly #layers: Layers;
  readonly #config: AtlasConfig;
  readonly #fades: Fades<Texture> | null;
  readonly #layerTextures = new Map<number, Texture>();
  readonly #indirections = new Map<VirtualTexture, IndirectionTexture<Texture>>();

  constructor(backend: Backend<Texture>, grid: SlotGrid, layers: Layers, config: AtlasConfig) {
    this.backend = backend;
    this.#grid = grid;
    this.#layers = layers;
    this.#config = config;
    this.#fades = config.fadeMs > 0 ? new Fades(config.fadeMs, grid.slotCount) : null;
  }

  get isFading(): boolean {
    return this.#fades !== null && this.#fades.active.size > 0;
  }

  layer(layer: number): Texture {
    return this.#layerTextures.get(layer) ?? this.backend.edit(() => this.#createLayer(layer));
  }

  indirection(texture: VirtualTexture): IndirectionTexture<Texture> {
    return this.#indirections.get(texture) ?? this.backend.edit(() => this.#createIndirection(texture));
  }

  hasIndirection(texture: VirtualTexture): boolean {
    return this.#indirections.has(texture);
  }

  destroyIndirection(texture: VirtualTexture): void {
    const indirection = this.#indirections.get(texture);
    if (!indirection) return;
    this.backend.destroyTexture(indirection.texture);
    this.#fades?.active.delete(indirection);
    this.#indirections.delete(texture);
  }

  /** The cache already counts the whole frame as done, so one write that throws must not stop the others. */
  apply({ uploads, indirectionUpdates }: FrameUpdate): void {
    if (uploads.length + indirectionUpdates.length === 0 && !this.isFading) return;
    const errors: unknown[] = [];
    const attempt = (write: () => void): void => {
      try {
        write();
      } catch (error) {
        // With no memory there is no use in going on: all tiles will load again.
        this.hasLostTiles ||= error instanceof VulkanError;
        if (error instanceof VulkanError) throw error;
        errors.push(error);
      }
    };
    this.backend.edit(() => {
      this.#fades?.beginFrame();
      for (const upload of uploads) this.#upload(upload, attempt);
      for (const update of indirectionUpdates) attempt(() => this.indirection(update.texture).writeEntries(update));
      this.#fades?.endFrame();
    });
    if (errors.length > 0) throw errors[0];
  }

  /** Leaves nothing resident, in the same textures, since users' bindings must outlive a reset of the cache. */
  clear(): void {
    this.backend.edit(() => {
      for (const indirection of this.#indirections.values()) indirection.clear();
    });
    this.#fades?.clear();
    this.hasLostTiles = false;
  }

  destroy(): void {
    for (const texture of this.#indirections.keys()) this.destroyIndirection(texture);
    for (const texture of this.#layerTextures.values()) this.backend.destroyTexture(texture);
    this.#layerTextures.clear();
  }

  #createLayer(layer: number): Texture {
    const onLateFailure: LateFailure<Texture> = (failed, error) => {
      if (this.#layerTextures.get(layer) !== failed) return;
      this.backend.destroyTexture(failed);
      this.#layerTextures.delete(layer);
      this.#noteLateFailure(error);
    };
    const { width, height } = this.#grid;
    const texture = this.backend.createTexture(this.#layers.formats[layer], width, height, onLateFailure);
    this.#layerTextures.set(layer, texture);
    return texture;
  }

  #createIndirection(texture: VirtualTexture): IndirectionTexture<Texture> {
    const onLateFailure: LateFailure<Texture> = (failed, error) => {
      if (this.#indirections.get(texture)?.texture !== failed) return;
      this.destroyIndirection(texture);
      this.#noteLateFailure(error);
    };
    const formats = this.#layers.formatsOf(texture);
    const indirection = new IndirectionTexture(this.backend, texture, formats, this.#config, onLateFailure);
    this.#indirections.set(texture, indirection);
    return indirection;
  }

  #noteLateFailure(error: VulkanError): void {
    this.hasLostTiles = true;
    this.lateFailure ??= error;
  }

  #upload(upload: TileUpload, attempt: (write: () => void) => void): void {
    const { texture, data } = upload;
    let blankBits = 0;
    for (const [layer, traits] of texture.source.layers.entries()) {
      if (traits === null) continue;
      if (dataOfLayer(texture, data, layer) === NO_TILE) blankBits |= 1 << layer;
      attempt(() => this.#uploadLayer(upload, layer));
    }
    attempt(() => {
      const indirection = this.indirection(texture);
      indirection.writeBlanks(upload, blankBits);
      this.#fades?.start(indirection, upload);
    });
  }

  #uploadLayer(upload: TileUpload, layer: number): void {
    const { texture, level, data } = upload;
    const format = this.#layers.formats[layer];
    let tail: TailImage | null = null;
    const isCoarsest = level === texture.levelCount - 1;
    try {
      if (dataOfLayer(texture, data, layer) === NO_TILE) return;
      const tile = this.#writeSlot(upload, layer, format);
      if (isCoarsest) tail = this.#makeTail(upload, layer, tile);
    } finally {
      // Whatever happened, the layer's former tail must go.
      if (isCoarsest) this.indirection(texture).writeTail(layer, format, tail);
    }
  }

  #writeSlot({ texture, slot, data }: TileUpload, layer: number, format: FormatInfo): TileValues | TileImage {
    const { columns, slotSide: side } = this.#grid;
    const region = { x: (slot % columns) * side, y: Math.floor(slot / columns) * side, width: side, height: side };
    const target = this.layer(layer);
    try {
      const given = readTileData(dataOfLayer(texture, data, layer), format, side, pathOfData(texture, layer));
      const tile = toLayerFormat(given, format, side);
      this.backend.write(target, format, region, tile);
      return tile;
    } catch (error) {
      // A canvas of another origin, or a bitmap closed since it loaded. The slot must not show its former tile.
      this.backend.write(target, format, region, zeroTile(format, side));
      throw error;
    }
  }

  #makeTail({ texture, tails }: TileUpload, layer: number, tile: TileValues | TileImage): TailImage | null {
    const format = this.#layers.formats[layer];
    const maker = new TailMaker(texture, layer, format);
    if (tails?.[layer] || format.isCompressed) return maker.fromLevels(tails?.[layer] ?? []);
    if (ArrayBuffer.isView(tile)) return maker.fromTile(tile);
    // Safari before 16.4 has WebGL2 but not this, and still draws the tiles.
    return typeof OffscreenCanvas === "function" ? maker.fromTile(bytesOfImage(tile, this.#grid.slotSide)) : null;
  }
}
