// The tiles that a frame wants, and how much each of them matters.
import { IdSet } from "./id-set.js";
import type { Kernels } from "./kernels/kernels.js";
import { Area, Filter } from "./kernels/layout.js";
import { columnOfTile, levelOfTile, MAX_LEVEL_COUNT, parentOfTile, rowOfTile, tileAt } from "./pyramid.js";
import type { Residency } from "./residency.js";
import type { CacheState, TextureState } from "./state.js";

/** A tile's rank is its level, with these exceptions. */
export const enum Rank {
  /** An id that names no tile, or a coarsest tile that is settled. The view leaves it out. */
  None = -1,
  /** The coarsest tile of any texture, which outranks all others. */
  Pinned = MAX_LEVEL_COUNT,
  /** A tile that its source does not have. The view only remembers it, in case it is invalidated. */
  Blank = Pinned + 1,
  Count = Blank + 1,
}

export class View {
  /** The wanted tiles at the last survey, by ascending rank. Those of rank r go from `rankStarts[r]` to the next. */
  ids = new Int32Array(0);
  /** The slot of each, or -1. */
  slots = new Int32Array(0);
  readonly rankStarts = new Int32Array(Rank.Count + 1);
  readonly #kernels: Kernels;
  readonly #wanted = new IdSet();
  /** After a survey the same tiles stay wanted, until the next frame names its own. */
  #isSurveyed = false;
  #unsortedRanks = new Int8Array(0);
  #unsortedSlots = new Int32Array(0);

  constructor(kernels: Kernels) {
    this.#kernels = kernels;
  }

  /** Without blank tiles and settled coarsest ones. */
  get tileCount(): number {
    return this.rankStarts[Rank.Blank];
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

  /** Adds the tiles that the named ones imply and the coarsest tiles that are awaited, ranks all, and finds their slots. */
  survey({ textures, coarsestTiles, residency }: CacheState): void {
    const wanted = this.#wanted;
    if (this.#isSurveyed && wanted.size > this.rankStarts[Rank.Count]) this.#dropStrayIds();
    const counts = this.rankStarts.fill(0);
    for (const { firstId, tileCount } of coarsestTiles.awaited) wanted.add(firstId + tileCount - 1);
    this.#isSurveyed = true;
    let texture: TextureState | undefined;
    for (let index = 0; index < wanted.size; index++) {
      if (index === this.ids.length) this.#grow(wanted.ids.length);
      const id = wanted.ids[index];
      // Neighbouring pixels mostly show one texture.
      if (!texture || id < texture.firstId || id >= texture.firstId + texture.tileCount) texture = textures.ownerAt(id);
      this.#unsortedRanks[index] = Rank.None;
      if (!texture) continue;
      const tile = id - texture.firstId;
      let rank: number = Rank.Pinned;
      if (tile < texture.tileCount - 1) {
        rank = levelOfTile(texture.levels, tile);
        if (rank < texture.levels.length - 2) wanted.add(texture.firstId + parentOfTile(texture.levels, rank, tile));
        if (texture.needsOppositeTiles) this.#addOppositeTiles(texture, rank, tile);
        if (texture.blankTiles?.has(tile)) rank = Rank.Blank;
      } else if (!coarsestTiles.awaited.has(texture)) continue;
      this.#unsortedRanks[index] = rank;
      this.#unsortedSlots[index] = residency.slotOf(texture, tile);
      counts[rank]++;
    }
    this.#sortByRank();
  }

  /** Leaves the slots in the order of eviction: free, then unwanted by age, then wanted from fine to coarse. */
  touchSlots(residency: Residency): void {
    const { slots } = this;
    for (let index = 0, end = this.rankStarts[Rank.Pinned]; index < end; index++)
      if (slots[index] >= 0) residency.touch(slots[index]);
  }

  #open(): IdSet {
    if (this.#isSurveyed) this.#wanted.clear();
    this.#isSurveyed = false;
    return this.#wanted;
  }

  /** A tile at an edge that repeats is filtered together with the one at the opposite edge. */
  #addOppositeTiles({ firstId, levels, wrap }: TextureState, level: number, tile: number): void {
    const grid = levels[level];
    const x = columnOfTile(grid, tile);
    const y = rowOfTile(grid, tile);
    const lastX = grid.columns - 1;
    const lastY = grid.rows - 1;
    if (wrap[0] === "repeat" && (x === 0 || x === lastX)) this.#wanted.add(firstId + tileAt(grid, lastX - x, y));
    if (wrap[1] === "repeat" && (y === 0 || y === lastY)) this.#wanted.add(firstId + tileAt(grid, x, lastY - y));
  }

  /** While no frame names its own tiles, those of destroyed textures would pile up. */
  #dropStrayIds(): void {
    this.#wanted.clear();
    for (let index = 0; index < this.rankStarts[Rank.Count]; index++) this.#wanted.add(this.ids[index]);
  }

  /** A counting sort, which turns the counts in `rankStarts` into starts. */
  #sortByRank(): void {
    const { ids, slots, rankStarts } = this;
    for (let rank = 1; rank < rankStarts.length; rank++) rankStarts[rank] += rankStarts[rank - 1];
    for (let index = this.#wanted.size - 1; index >= 0; index--) {
      const rank = this.#unsortedRanks[index];
      if (rank === Rank.None) continue;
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
