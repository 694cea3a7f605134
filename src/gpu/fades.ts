import type { TileUpload } from "../streaming/index.js";
import { Fade } from "./indirection-layout.js";
import type { IndirectionTexture } from "./indirection-texture.js";

/** Fades new tiles in. A tile costs one write, and each frame one for each texture that has a tile fading. */
export class Fades<Texture> {
  /** The indirections whose clocks have to be set in each frame. */
  readonly active = new Set<IndirectionTexture<Texture>>();
  readonly #stepMs: number;
  /** By slot: the feedback id of its tile. */
  readonly #slotIds: Int32Array;
  #clock = 0;

  constructor(fadeMs: number, slotCount: number) {
    this.#stepMs = Math.max(fadeMs, 1) / Fade.Steps;
    this.#slotIds = new Int32Array(slotCount);
  }

  beginFrame(): void {
    this.#clock = Math.floor(performance.now() / this.#stepMs);
  }

  /** A tile that replaces its own old data does not fade, and the coarsest has nothing to fade from. */
  start(indirection: IndirectionTexture<Texture>, upload: TileUpload): void {
    const { texture, level, x, y, slot } = upload;
    const id = texture.feedbackId(level, x, y);
    const isNew = this.#slotIds[slot] !== id;
    this.#slotIds[slot] = id;
    if (!isNew || level === texture.levelCount - 1) return;
    indirection.startFade(upload, this.#clock);
    this.active.add(indirection);
  }

  endFrame(): void {
    for (const indirection of this.active) if (!indirection.setClock(this.#clock)) this.active.delete(indirection);
  }

  clear(): void {
    this.active.clear();
    this.#slotIds.fill(0);
  }
}
