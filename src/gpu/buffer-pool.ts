import { MAX_VIEWS_PER_FRAME } from "./feedback-queue.js";

/** Spare buffers, so that a steady frame allocates none. The oldest go first, which drops those of a former size. */
export class BufferPool<Buffer extends { readonly key: string }> {
  readonly #destroy: (buffer: Buffer) => void;
  readonly #spare: Buffer[] = [];

  constructor(destroy: (buffer: Buffer) => void) {
    this.#destroy = destroy;
  }

  take(key: string): Buffer | undefined {
    const index = this.#spare.findIndex((buffer) => buffer.key === key);
    return index < 0 ? undefined : this.#spare.splice(index, 1)[0];
  }

  give(buffer: Buffer): void {
    if (this.#spare.push(buffer) > MAX_VIEWS_PER_FRAME) this.#destroy(this.#spare.shift() as Buffer);
  }

  clear(): void {
    for (const buffer of this.#spare.splice(0)) this.#destroy(buffer);
  }
}
