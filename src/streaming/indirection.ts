// The indirection tables: what `resolve` answers for every tile, kept for the GPU.
import { outOfHostMemory, type VulkanError } from "../validation/errors.js";
import { IdSet } from "./id-set.js";
import type { Kernels, Rectangle } from "./kernels/kernels.js";
import { Area, IndirectionEntry } from "./kernels/layout.js";
import { columnOfTile, levelOfTile, parentOfTile, rowOfTile, tileAt } from "./pyramid.js";
import { RangeList } from "./range-list.js";
import type { Placement, TextureState } from "./state.js";
import type { IndirectionUpdate } from "./types.js";

function outOfMemory(wordCount: number, cause?: unknown): VulkanError {
  const message = `the indirection tables cannot get ${wordCount * 4} bytes; the most is ${Area.Limit * 4}`;
  return outOfHostMemory(message, { cause });
}

export class IndirectionTables {
  readonly #kernels: Kernels;
  readonly #used = new RangeList<null>();
  /** Every word from here on is still 0. */
  #untouchedFrom: number = Area.Tables;
  /** The updates of a frame. They do not overlap, so room for all the tables is enough and a frame never runs out. */
  #packed = new Int32Array(0);
  #packedBuffer = this.#packed.buffer;
  #packedWords = 0;
  readonly #changedIds = new IdSet();
  readonly #rectangle: Rectangle = { level: 0, first: 0, firstParent: 0, columns: 0, width: 0, height: 0 };

  constructor(kernels: Kernels) {
    this.#kernels = kernels;
  }

  /** The word address of a new table of zeros. If it throws, nothing has changed. */
  allocate(tileCount: number): number {
    const table = this.#used.findGap(tileCount, Area.Tables);
    const end = table + tileCount;
    if (end > Area.Limit) throw outOfMemory(end);
    if (end > this.#packed.length) this.#grow(end);
    this.#kernels.words.fill(0, table, Math.min(end, this.#untouchedFrom));
    this.#untouchedFrom = Math.max(this.#untouchedFrom, end);
    this.#used.add(table, tileCount, null);
    return table;
  }

  free(table: number): void {
    this.#used.remove(table);
  }

  clear({ table, tileCount }: TextureState): void {
    this.#kernels.words.fill(0, table, table + tileCount);
  }

  /** Records a frame's changes, and gives the rectangles that they cover. */
  update(placed: readonly Placement[], evicted: readonly Placement[]): IndirectionUpdate[] {
    const { words } = this.#kernels;
    const changes = [...placed, ...evicted];
    this.#changedIds.clear();
    for (const { texture, tile } of changes) this.#changedIds.add(texture.firstId + tile);
    for (const { texture, tile } of evicted) words[texture.table + tile] = 0;
    for (const { texture, tile, slot } of placed)
      words[texture.table + tile] = ((levelOfTile(texture.levels, tile) + 1) << IndirectionEntry.LevelShift) | slot;
    const updates: IndirectionUpdate[] = [];
    this.#packedWords = 0;
    for (const { texture, tile } of changes) {
      const level = levelOfTile(texture.levels, tile);
      if (!this.#hasChangedAncestor(texture, level, tile)) this.#refresh(texture, level, tile, updates);
    }
    return updates;
  }

  #hasChangedAncestor({ levels, firstId }: TextureState, level: number, tile: number): boolean {
    for (let below = level, ancestor = tile; below < levels.length - 1; below++) {
      ancestor = parentOfTile(levels, below, ancestor);
      if (this.#changedIds.has(firstId + ancestor)) return true;
    }
    return false;
  }

  /** Rewrites the entry of a tile of level `top`, and those of all the finer tiles that it covers. */
  #refresh({ api, levels, table }: TextureState, top: number, tile: number, updates: IndirectionUpdate[]): void {
    const { words } = this.#kernels;
    const rectangle = this.#rectangle;
    let x = columnOfTile(levels[top], tile);
    let y = rowOfTile(levels[top], tile);
    let entry = words[table + tile];
    if (entry === 0 && top < levels.length - 1) entry = words[table + parentOfTile(levels, top, tile)];
    if (top > 0) words[table + tile] = entry;
    this.#packed[this.#packedWords] = entry;
    updates.push({ texture: api, level: top, x, y, width: 1, height: 1, data: this.#takePacked(1) });
    for (let level = top - 1; level >= 0; level--) {
      const grid = levels[level];
      rectangle.firstParent = table + tileAt(levels[level + 1], x, y);
      x *= 2;
      y *= 2;
      const width = Math.min(1 << (top - level), grid.columns - x);
      const height = Math.min(1 << (top - level), grid.rows - y);
      rectangle.level = level;
      rectangle.first = table + tileAt(grid, x, y);
      rectangle.columns = grid.columns;
      rectangle.width = width;
      rectangle.height = height;
      this.#kernels.inheritEntries(rectangle, this.#packed, this.#packedWords);
      updates.push({ texture: api, level, x, y, width, height, data: this.#takePacked(width * height) });
    }
  }

  #takePacked(wordCount: number): Uint32Array {
    const data = new Uint32Array(this.#packedBuffer, this.#packedWords * 4, wordCount);
    this.#packedWords += wordCount;
    return data;
  }

  /** Tries doubling first, then the bare minimum. */
  #grow(wordCount: number): void {
    let failure: unknown;
    for (const length of [Math.min(Math.max(wordCount, this.#packed.length * 2), Area.Limit), wordCount]) {
      try {
        const packed = new Int32Array(length);
        if (length > this.#kernels.words.length) this.#kernels.growTo(length);
        this.#packed = packed;
        this.#packedBuffer = packed.buffer;
        return;
      } catch (error) {
        failure = error;
      }
    }
    throw outOfMemory(wordCount, failure);
  }
}
