// Which tile is in which slot. The atlas is one allocation of a private device, a slot is one of its blocks,
// and a tile is resident when its block of its texture's sparse buffer is bound.
import type { BindBatch } from "../device/api/bind-batch.js";
import type { BufferResource } from "../device/api/buffer.js";
import { createDevice } from "../device/api/create-device.js";
import type { Device } from "../device/api/device.js";
import type { DeviceMemory } from "../device/api/memory.js";
import type { Queue } from "../device/api/queue.js";
import type { EngineKind } from "../engine/engine.js";
import { VK_BUFFER_CREATE_SPARSE_BINDING_BIT, VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT } from "../vulkan/constants.js";
import { SlotOrder } from "./slot-order.js";
import type { Placement, TextureState } from "./state.js";

/** No byte is ever stored, so the smallest block will do. */
const BLOCK_BYTES = 4096;

export class Residency {
  /** Every slot that is not pinned, with the first to be taken at the front. */
  readonly order: SlotOrder;
  /** 1 for a slot whose tile has been invalidated since it was loaded. */
  readonly staleFlags: Uint8Array;
  residentCount = 0;
  readonly #device: Device;
  readonly #queue: Queue;
  readonly #atlas: DeviceMemory;
  readonly #atlasAddress: number;
  readonly #submission: [{ batch: BindBatch }];
  /** The way back from a slot to its tile, for evictions. */
  readonly #ownerTextures: (TextureState | null)[];
  readonly #ownerTiles: Int32Array;

  constructor(slotCount: number, engine: EngineKind) {
    this.#device = createDevice({ engine, sparseBlockSize: BLOCK_BYTES, maxTableBytes: 2 ** 31 });
    this.#queue = this.#device.getDeviceQueue();
    this.#atlas = this.#device.allocateMemory({ allocationSize: slotCount * BLOCK_BYTES });
    this.#atlasAddress = this.#atlas.physicalAddress();
    this.#submission = [{ batch: this.#device.createBindBatch() }];
    this.#ownerTextures = new Array(slotCount).fill(null);
    this.#ownerTiles = new Int32Array(slotCount);
    this.staleFlags = new Uint8Array(slotCount);
    this.order = new SlotOrder(slotCount);
  }

  createBuffer(tileCount: number): BufferResource {
    const flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT;
    return this.#device.createBuffer({ flags, size: tileCount * BLOCK_BYTES });
  }

  /** -1 if the tile is not resident. */
  slotOf(texture: TextureState, tile: number): number {
    const address = texture.buffer.translate(tile * BLOCK_BYTES);
    return address < 0 ? -1 : ((address - this.#atlasAddress) / BLOCK_BYTES) | 0;
  }

  /** Marks a slot as the most recently used, unless it is free or pinned. */
  touch(slot: number): void {
    const owner = this.#ownerTextures[slot];
    if (owner && this.#ownerTiles[slot] !== owner.tileCount - 1) this.order.moveToBack(slot);
  }

  /**
   * Binds tiles that are not resident, frees the slots of `removed`, and gives the tiles that lose their slots to
   * others. If it throws, nothing has changed.
   */
  place(placements: readonly Placement[], removed: readonly Placement[]): Placement[] {
    const { batch } = this.#submission[0];
    const evicted: Placement[] = [];
    batch.reset();
    for (const { texture, tile } of removed) batch.bind(texture.buffer, tile * BLOCK_BYTES, BLOCK_BYTES, null);
    for (const { texture, tile, slot } of placements) {
      const owner = this.#ownerTextures[slot];
      if (owner) {
        evicted.push({ texture: owner, tile: this.#ownerTiles[slot], slot });
        batch.bind(owner.buffer, this.#ownerTiles[slot] * BLOCK_BYTES, BLOCK_BYTES, null);
      }
      batch.bind(texture.buffer, tile * BLOCK_BYTES, BLOCK_BYTES, this.#atlas, slot * BLOCK_BYTES);
    }
    this.#queue.bindSparse(this.#submission);
    for (const { texture, tile, slot } of placements) {
      this.#ownerTextures[slot] = texture;
      this.#ownerTiles[slot] = tile;
      if (tile === texture.tileCount - 1) this.order.remove(slot);
      else this.order.moveToBack(slot);
    }
    for (const { slot } of removed) this.#free(slot);
    this.residentCount += placements.length - evicted.length;
    return evicted;
  }

  slotsOf(texture: TextureState): number[] {
    const { buffer } = texture;
    const slots: number[] = [];
    for (let offset = buffer.nextResident(0); offset >= 0; offset = buffer.nextResident(offset + BLOCK_BYTES))
      slots.push(this.slotOf(texture, offset / BLOCK_BYTES));
    return slots;
  }

  /** Frees every slot of the texture, the pinned one too. */
  release(texture: TextureState): void {
    const slots = this.slotsOf(texture);
    const { batch } = this.#submission[0];
    batch.reset();
    batch.bind(texture.buffer, 0, texture.tileCount * BLOCK_BYTES, null);
    this.#queue.bindSparse(this.#submission);
    for (const slot of slots) this.#free(slot);
  }

  destroyBuffer(texture: TextureState): void {
    this.release(texture);
    this.#device.destroyBuffer(texture.buffer);
  }

  destroy(): void {
    this.#device.destroy();
    this.#ownerTextures.fill(null);
    this.residentCount = 0;
  }

  #free(slot: number): void {
    this.#ownerTextures[slot] = null;
    this.order.moveToFront(slot);
    this.residentCount--;
  }
}
