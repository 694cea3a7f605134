import type { TextureState } from "./state.js";

/**
 * Every frame wants each texture's coarsest tile. Those that are resident and up to date are only counted, so that a
 * frame does no work for a texture that is out of view. One that its source does not have is in neither set.
 */
export class CoarsestTiles {
  /** The textures whose coarsest tile has to be loaded, for the first time or again. */
  readonly awaited = new Set<TextureState>();
  readonly settled = new Set<TextureState>();

  await(texture: TextureState): void {
    this.settled.delete(texture);
    this.awaited.add(texture);
  }

  settle(texture: TextureState): void {
    this.awaited.delete(texture);
    this.settled.add(texture);
  }

  forget(texture: TextureState): void {
    this.awaited.delete(texture);
    this.settled.delete(texture);
  }
}
