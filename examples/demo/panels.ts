// What the page shows of the cache: the atlas, each level's resident tiles, and figures.
import type { FrameUpdate, Tile, TileCache, VirtualTexture } from "miptail/streaming";
import { levelColor, type TileBytes, type TileMaps } from "./outlines.js";

const THUMBNAIL_SIDE = 14;
const MAP_TILES = 20;
const MAP_CELL = 6;
const REFRESH_MS = 250;

export function byId<Kind extends HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

function element(tag: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

function sizedContext(canvas: HTMLCanvasElement, side: number): CanvasRenderingContext2D {
  canvas.width = canvas.height = side;
  return canvas.getContext("2d", { willReadFrequently: true }) as CanvasRenderingContext2D;
}

const count = (value: number): string => Math.round(value).toLocaleString("en");

function bytesText(bytes: number): string {
  return bytes >= 2 ** 30 ? `${count(bytes / 2 ** 30)} GiB` : `${(bytes / 2 ** 20).toFixed(1)} MiB`;
}

export class Panels {
  readonly #texture: VirtualTexture;
  readonly #cache: TileCache;
  readonly #atlasColumns: number;
  readonly #atlas: CanvasRenderingContext2D;
  readonly #levels: { map: CanvasRenderingContext2D; total: HTMLElement }[];
  /** By slot, with the newest last. */
  readonly #tiles = new Map<number, Tile>();
  #period = { startMs: performance.now(), frames: 0, updateMs: 0, uploads: 0 };

  constructor(name: string, texture: VirtualTexture, texelBytes: number) {
    const { cache, width, height } = texture;
    this.#texture = texture;
    this.#cache = cache;
    this.#atlasColumns = Math.ceil(Math.sqrt(cache.slotCount));
    this.#atlas = sizedContext(byId("atlas"), this.#atlasColumns * THUMBNAIL_SIDE);
    this.#levels = texture.levels.map(() => ({
      map: sizedContext(document.createElement("canvas"), MAP_TILES * MAP_CELL),
      total: element("b"),
    }));
    byId("levels").replaceChildren(
      ...this.#levels.map(({ map, total }, level) =>
        element("figure", map.canvas, element("figcaption", `L${level}`, total)),
      ),
    );
    byId("figures").replaceChildren();
    byId("subject").textContent =
      `${name}: ${count(width)} × ${count(height)} texels, ${bytesText(width * height * texelBytes)}`;
    byId("atlas-size").textContent = bytesText(cache.slotCount * (cache.tileSize + 2 * cache.border) ** 2 * texelBytes);
  }

  record({ uploads }: FrameUpdate, updateMs: number): void {
    for (const { texture, level, x, y, slot, data } of uploads) {
      this.#tiles.delete(slot);
      this.#tiles.set(slot, { texture, level, x, y });
      this.#drawThumbnail(slot, (data as TileMaps)[0]);
    }
    const period = this.#period;
    period.frames++;
    period.updateMs += updateMs;
    period.uploads += uploads.length;
    const nowMs = performance.now();
    if (nowMs - period.startMs < REFRESH_MS) return;
    this.#showFigures((nowMs - period.startMs) / 1000);
    this.#showLevels();
    this.#period = { startMs: nowMs, frames: 0, updateMs: 0, uploads: 0 };
  }

  #drawThumbnail(slot: number, bytes: TileBytes): void {
    const side = this.#cache.tileSize + 2 * this.#cache.border;
    const thumbnail = new ImageData(THUMBNAIL_SIDE - 1, THUMBNAIL_SIDE - 1);
    const scaled = (at: number): number => Math.floor(((at + 0.5) * side) / thumbnail.width);
    for (let at = 0; at < thumbnail.width * thumbnail.height; at++) {
      const from = (scaled(Math.floor(at / thumbnail.width)) * side + scaled(at % thumbnail.width)) * 4;
      for (let channel = 0; channel < 4; channel++) thumbnail.data[at * 4 + channel] = bytes[from + channel];
    }
    const [column, row] = [slot % this.#atlasColumns, Math.floor(slot / this.#atlasColumns)];
    this.#atlas.putImageData(thumbnail, column * THUMBNAIL_SIDE, row * THUMBNAIL_SIDE);
  }

  #showFigures(seconds: number): void {
    const stats = this.#cache.getStats();
    const { frames, updateMs, uploads } = this.#period;
    const figures = {
      Engine: this.#cache.engine,
      "Resident tiles": `${count(stats.residentTiles)} / ${count(this.#cache.slotCount)}`,
      "Wanted by the view": count(stats.wantedTiles),
      "Still missing": count(stats.missingTiles),
      "Hit rate": `${((100 * stats.hits) / Math.max(stats.hits + stats.misses, 1)).toFixed(1)}%`,
      Loads: count(stats.loads),
      Evictions: count(stats.evictions),
      "Uploads a second": count(uploads / seconds),
      "Update and upload": `${(updateMs / frames).toFixed(2)} ms`,
      "Frames a second": count(frames / seconds),
    };
    byId("figures").replaceChildren(
      ...Object.entries(figures).flatMap(([name, value]) => [element("dt", name), element("dd", value)]),
    );
  }

  /** A level that is too large for its map shows the part around its newest tiles. */
  #showLevels(): void {
    const tiles = [...this.#tiles.values()];
    for (const [level, { map, total }] of this.#levels.entries()) {
      const { columns, rows } = this.#texture.levels[level];
      const shown = Math.min(Math.max(columns, rows), MAP_TILES);
      const cell = (MAP_TILES * MAP_CELL) / shown;
      const resident = tiles.filter((tile) => tile.level === level);
      const newest = resident.slice(-100);
      const firstShown = (axis: "x" | "y", tileCount: number): number => {
        const middle = newest.map((tile) => tile[axis]).sort((a, b) => a - b)[newest.length >> 1];
        return Math.max(Math.min(middle - (shown >> 1), tileCount - shown), 0);
      };
      const [left, top] = [firstShown("x", columns), firstShown("y", rows)];
      map.fillStyle = "#1b2836";
      map.fillRect(0, 0, map.canvas.width, map.canvas.height);
      map.fillStyle = `rgb(${levelColor(level).join()})`;
      for (const { x, y } of resident) map.fillRect((x - left) * cell, (y - top) * cell, cell - 1, cell - 1);
      total.textContent = count(resident.length);
    }
  }
}
