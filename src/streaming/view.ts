// The tiles that a frame wants, and how much each of them matters.
import { IdSet } from "./id-set.js";
import type { Kernels } from "./kernels/kernels.js";
import { Area, Filter } from "./kernels/layout.js";
import { levelOfTile, MAX_LEVEL_COUNT, parentOfTile } from "./pyramid.js";
import type { RangeList } from "./range-list.js";
import type { Residency } from "./residency.js";
import type { TextureState } from "./state.js";

/** A tile's rank is its level, except that the last level of any texture outranks all others. */
export const PINNED_RANK = MAX_LEVEL_COUNT;
const NO_RANK = -1;

export class View {
  /** The wanted tiles at the last survey, by ascending rank. Those of rank r go from `rankStarts[r]` to the next. */
  ids = new Int32Array(0);
  /** The slot of each, or -1. */
  slots = new Int32Array(0);
  readonly rankStarts = new Int32Array(PINNED_RANK + 2);
  readonly #kernels: Kernels;
  readonly #wanted = new IdSet();
  /** After a survey the same tiles stay wanted, until the next frame names its own. */
  #isSurveyed = false;
  #unsortedRanks = new Int8Array(0);
  #unsortedSlots = new Int32Array(0);

  constructor(kernels: Kernels) {
    this.#kernels = kernels;
  }

  get tileCount(): number {
    return this.rankStarts[PINNED_RANK + 1];
  }

  add(id: number): void {
    this.#open().add(id);
  }

  addFeedback(ids: Uint32Array): void {
    const wanted = this.#open();
    const kernels = this.#kernels;
    const { words } = kernels;
    words.fill(0, Area.RecentIds, Area.RecentIds + Filter.Words);
    for (let start = 0; start < ids.length; start += Area.StagingWords) {
      const count = kernels.thinFeedback(ids, start, Math.min(start + Area.StagingWords, ids.length));
      for (let at = 0; at < count; at++) wanted.add(words[Area.Staging + at]);
    }
  }

  /** Adds ancestors and each texture's last level, leaves out ids that name nothing, and looks the rest up. */
  survey(textures: RangeList<TextureState>, residency: Residency): void {
    const wanted = this.#wanted;
    if (this.#isSurveyed && wanted.size > this.tileCount) this.#dropStrayIds();
    const counts = this.rankStarts.fill(0);
    for (const { firstId, tileCount } of textures.owners) wanted.add(firstId + tileCount - 1);
    this.#isSurveyed = true;
    for (let index = 0; index < wanted.size; index++) {
      if (index === this.ids.length) this.#grow(wanted.ids.length);
      const id = wanted.ids[index];
      const texture = textures.ownerAt(id);
      let rank = NO_RANK;
      if (texture) {
        const tile = id - texture.firstId;
        rank = tile === texture.tileCount - 1 ? PINNED_RANK : levelOfTile(texture.levels, tile);
        if (rank !== PINNED_RANK) wanted.add(texture.firstId + parentOfTile(texture.levels, rank, tile));
        this.#unsortedSlots[index] = residency.slotOf(texture, tile);
        counts[rank]++;
      }
      this.#unsortedRanks[index] = rank;
    }
    this.#sortByRank();
  }

  /** Leaves the slots in the order of eviction: free, then unwanted by age, then wanted from fine to coarse. */
  touchSlots(residency: Residency): void {
    const { slots } = this;
    for (let index = 0, end = this.rankStarts[PINNED_RANK]; index < end; index++)
      if (slots[index] >= 0) residency.touch(slots[index]);
  }

  #open(): IdSet {
    if (this.#isSurveyed) this.#wanted.clear();
    this.#isSurveyed = false;
    return this.#wanted;
  }

  /** While no frame names its own tiles, those of destroyed textures would pile up. */
  #dropStrayIds(): void {
    this.#wanted.clear();
    for (let index = 0; index < this.tileCount; index++) this.#wanted.add(this.ids[index]);
  }

  /** A counting sort, which turns the counts in `rankStarts` into starts. */
  #sortByRank(): void {
    const { ids, slots, rankStarts } = this;
    for (let rank = 1; rank < rankStarts.length; rank++) rankStarts[rank] += rankStarts[rank - 1];
    for (let index = this.#wanted.size - 1; index >= 0; index--) {
      const rank = this.#unsortedRanks[index];
      if (rank === NO_RANK) continue;
      const sorted = --rankStarts[rank];
      ids[sorted] = this.#wanted.ids[index];
      slots[sorted] = this.#unsortedSlots[index];
    }
  }

  #grow(capacity: number): void {
    const [ranks, slots] = [new Int8Array(capacity), new Int32Array(capacity)];
    ranks.set(this.#unsortedRanks);
    slots.set(this.#unsortedSlots);
    this.#unsortedRanks = ranks;
    this.#unsortedSlots = slots;
    this.slots = new Int32Array(capacity);
    this.ids = new Int32Array(capacity);
  }
}
