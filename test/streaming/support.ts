import { TileCache } from "miptail/streaming";
import { afterEach, beforeEach, describe, expect, vi } from "vitest";
import { ENGINES } from "../support/engines.js";

/** Runs a suite once for each engine, on a clock that only `vi.advanceTimersByTime` moves. */
export function describeCaches(title, suite) {
  describe.each(ENGINES)(`${title} (%s)`, (engine) => {
    beforeEach(() => void vi.useFakeTimers({ toFake: ["performance"] }));
    afterEach(() => void vi.useRealTimers());
    suite((options) => {
      const cache = new TileCache({ ...options, engine });
      expect(cache.engine).toBe(engine);
      return cache;
    }, engine);
  });
}

export const nameOf = ({ level, x, y }) => `${level}/${x}/${y}`;

export const loadAtOnce = (level, x, y) => nameOf({ level, x, y });

/** A square texture, at the default tile size. */
export function squareTexture(cache, tilesASide, loadTile = loadAtOnce) {
  return cache.createTexture({ width: tilesASide * 128, height: tilesASide * 128, loadTile });
}

/** A `loadTile` whose loads the test ends. */
export function manualLoader() {
  const calls = [];
  const loadTile = (level, x, y, signal) =>
    new Promise((resolve, reject) => calls.push({ name: nameOf({ level, x, y }), signal, resolve, reject }));
  return { calls, loadTile, names: () => calls.map(({ name }) => name) };
}

export const settlePromises = () => new Promise((resolve) => setImmediate(resolve));

/** The columns and rows of each level, from the definition. */
export function gridsOf(width, height, tileSize) {
  const grids = [];
  for (let level = 0; grids.length === 0 || grids.at(-1).columns * grids.at(-1).rows > 1; level++) {
    const tiles = (texels) => Math.ceil(Math.ceil(texels / 2 ** level) / tileSize);
    grids.push({ columns: tiles(width), rows: tiles(height) });
  }
  return grids;
}

/** What a GPU would hold: it knows only the frames that it is given. */
export class PlainGpu {
  /** By slot: the last upload. */
  slots = new Map();
  /** By texture: each level's grid and entries. */
  tables = new Map();

  add(texture) {
    const grids = gridsOf(texture.width, texture.height, texture.cache.tileSize);
    this.tables.set(
      texture,
      grids.map((grid) => ({ ...grid, entries: new Uint32Array(grid.columns * grid.rows) })),
    );
    return texture;
  }

  remove(texture) {
    this.tables.delete(texture);
    for (const [slot, upload] of this.slots) if (upload.texture === texture) this.slots.delete(slot);
  }

  apply(frame) {
    expect(new Set(frame.uploads.map(({ slot }) => slot)).size).toBe(frame.uploads.length);
    for (const upload of frame.uploads) this.slots.set(upload.slot, upload);
    for (const { texture, level, x, y, width, height, data } of frame.indirectionUpdates) {
      const { columns, rows, entries } = this.tables.get(texture)[level];
      if (x + width > columns || y + height > rows || data.length !== width * height || data.length === 0)
        throw new Error(`the update of ${width}x${height} at ${nameOf({ level, x, y })} does not fit`);
      for (let row = 0; row < height; row++)
        entries.set(data.subarray(row * width, (row + 1) * width), (y + row) * columns + x);
    }
    return frame;
  }

  /** Checks `resolve` and the table, for every tile, against a walk up through the uploaded tiles. */
  check(texture) {
    const levels = this.tables.get(texture);
    const own = levels.map(({ entries }) => new Int32Array(entries.length).fill(-1));
    for (const [slot, upload] of this.slots) {
      if (upload.texture !== texture) continue;
      const index = upload.y * levels[upload.level].columns + upload.x;
      if (own[upload.level][index] >= 0) throw new Error(`${nameOf(upload)} is in two slots`);
      own[upload.level][index] = slot;
    }
    const walk = (level, x, y) => {
      if (level === levels.length) return null;
      const slot = own[level][y * levels[level].columns + x];
      return slot >= 0 ? { slot, level } : walk(level + 1, x >> 1, y >> 1);
    };
    for (const [level, { columns, entries }] of levels.entries()) {
      for (let index = 0; index < entries.length; index++) {
        const [x, y] = [index % columns, Math.floor(index / columns)];
        const [expected, resolved] = [walk(level, x, y), texture.resolve(level, x, y)];
        const entry = expected ? (expected.level + 1) * 2 ** 24 + expected.slot : 0;
        if (entries[index] !== entry || resolved?.slot !== expected?.slot || resolved?.level !== expected?.level)
          expect({ resolved, entry: entries[index] }, nameOf({ level, x, y })).toEqual({ resolved: expected, entry });
      }
    }
  }
}
