import { failType } from "../../validation/arguments.js";
import { Described, fail } from "../../validation/errors.js";
import type { Journal } from "../ram/history.js";
import type { Ram } from "../ram/ram.js";

/** A moment that `ram.rollback` can go back to, from `ram.checkpoint`. */
export class Checkpoint {
  readonly #ram: Ram;
  readonly #journal: Journal;

  /** @internal */
  constructor(ram: Ram) {
    this.#ram = ram;
    this.#journal = ram.checkpoint();
  }

  /** @internal */
  static openJournalOf(value: unknown, ram: Ram): Journal {
    if (typeof value !== "object" || value === null || !(#ram in value) || value.#ram !== ram)
      failType("checkpoint", value, "a checkpoint of this RAM");
    if (value.#journal.isOpen) return value.#journal;
    fail("MIPTAIL-checkpoint-released", "checkpoint", new Described("released"), "it must be open");
  }

  /** True after `release`, or after a rollback to an earlier checkpoint. */
  get isReleased(): boolean {
    return !this.#journal.isOpen;
  }

  /** Gives up the old bytes that only this checkpoint needs. The others stay open, earlier or later. */
  release(): void {
    this.#ram.releaseCheckpoint(Checkpoint.openJournalOf(this, this.#ram));
  }
}
