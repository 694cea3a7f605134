// One `cache.update`: decides which wanted tiles get a slot, loads them, and places those that have arrived.
import type { Load } from "./loader.js";
import { NO_TILE } from "./no-tile.js";
import type { CacheState, Placement } from "./state.js";
import type { FrameUpdate, TileUpload } from "./types.js";
import { Rank } from "./view.js";

/**
 * The wanted tiles to load, as indices of the view, with those that matter most first. Slots are promised from
 * coarse to fine, and within a level first to resident tiles and then to those on their way. So each of these can
 * take the slot of a tile that is unwanted or finer, and a view that does not fit settles. A stalled load goes on,
 * but is promised nothing until its data has come.
 */
function admit({ view, loader, residency, coarsestTiles, slotCount, stats }: CacheState, nowMs: number): number[] {
  const { ids, slots, rankStarts } = view;
  const admitted: number[] = [];
  const wantedCount = view.tileCount + coarsestTiles.settled.size;
  let hits = coarsestTiles.settled.size;
  let room = slotCount - hits;
  let staleCount = 0;
  for (let rank: number = Rank.Pinned; rank >= 0; rank--) {
    const start = rankStarts[rank];
    const end = rankStarts[rank + 1];
    let absent = 0;
    let stale = 0;
    for (let index = start; index < end; index++) {
      if (slots[index] < 0) absent++;
      else stale += residency.staleFlags[slots[index]];
    }
    staleCount += stale;
    hits += end - start - absent;
    room -= end - start - absent;
    if (absent + stale === 0 || room < 0) continue;
    for (let index = start; index < end; index++) {
      const isAbsent = slots[index] < 0;
      const load = (isAbsent ? room > 0 : residency.staleFlags[slots[index]]) && loader.loads.get(ids[index]);
      if (!load) continue;
      load.isKept = true;
      if (load.status === "stalled") continue;
      admitted.push(index);
      if (isAbsent) room--;
    }
    for (let index = start; index < end; index++) {
      const isAbsent = slots[index] < 0;
      if (!(isAbsent ? room > 0 : residency.staleFlags[slots[index]])) continue;
      if (loader.loads.has(ids[index]) || loader.backOffs.isWaiting(ids[index], nowMs)) continue;
      admitted.push(index);
      if (isAbsent) room--;
    }
  }
  stats.hits += hits;
  stats.misses += wantedCount - hits;
  stats.wantedTiles = wantedCount;
  stats.missingTiles = wantedCount - hits + staleCount;
  return admitted;
}

function startLoads(cache: CacheState, admitted: readonly number[], maxUploads: number, nowMs: number): void {
  const { view, loader, textures } = cache;
  // A source that answers at once does its work in this frame, so it gets no more than the frame can upload.
  let answered = 0;
  // A texture whose source hangs waits behind the others, however coarse its tiles are.
  for (const isStalledTurn of [false, true]) {
    let hasSkipped = false;
    for (const index of admitted) {
      if (!loader.hasRoom(maxUploads) || answered >= Math.max(maxUploads, 1)) return;
      const id = view.ids[index];
      const texture = loader.loads.has(id) ? undefined : textures.ownerAt(id);
      if (!texture) continue;
      if (loader.hasStalled(texture) !== isStalledTurn) hasSkipped = true;
      else if (loader.start(texture, id, nowMs)) answered++;
    }
    if (!hasSkipped) return;
  }
}

/** A load that has ended, with its index in the view. Its slot is -1 if it has none and needs none. */
interface Arrival extends Placement {
  readonly index: number;
  readonly load: Load;
}

/** Notes that a source has no such tile. */
function markBlank({ loader, coarsestTiles, stats }: CacheState, { texture, tile, load }: Arrival): void {
  loader.loads.delete(load.id);
  texture.blankTiles ??= new Set();
  texture.blankTiles.add(tile);
  if (tile === texture.tileCount - 1) coarsestTiles.forget(texture);
  stats.wantedTiles--;
  stats.missingTiles--;
}

function takeUpload({ view, loader, residency, coarsestTiles }: CacheState, arrival: Arrival): TileUpload {
  const { index, load, slot } = arrival;
  const { data, tails } = load;
  const { texture, level, x, y } = load.tile;
  loader.loads.delete(load.id);
  residency.staleFlags[slot] = 0;
  view.slots[index] = slot;
  if (level === texture.levelCount - 1) coarsestTiles.settle(load.texture);
  return tails ? { texture, level, x, y, slot, data, tails } : { texture, level, x, y, slot, data };
}

/** Runs none of the user's code. If binding throws, nothing has changed. */
function place(cache: CacheState, admitted: readonly number[], maxUploads: number): FrameUpdate {
  const { view, loader, residency, tables, stats } = cache;
  const arrivals: Arrival[] = [];
  const blanks: Arrival[] = [];
  const placements: Placement[] = [];
  let lastTaken = -1;
  for (const index of admitted) {
    if (arrivals.length >= maxUploads) break;
    const load = loader.loads.get(view.ids[index]);
    if (load?.status !== "ready") continue;
    const { texture } = load;
    const tile = load.id - texture.firstId;
    const isBlank = load.data === NO_TILE;
    // An invalidated tile keeps its slot.
    let slot = residency.slotOf(texture, tile);
    if (slot < 0 && !isBlank) {
      slot = lastTaken = residency.order.after(lastTaken);
      placements.push({ texture, tile, slot });
    }
    (isBlank ? blanks : arrivals).push({ texture, tile, slot, index, load });
  }
  if (arrivals.length + blanks.length === 0) return { uploads: [], indirectionUpdates: [] };
  // An invalidated tile that has become blank gives up its slot.
  const removed = blanks.filter(({ slot }) => slot >= 0);
  const evicted = residency.place(placements, removed);
  for (const blank of blanks) markBlank(cache, blank);
  const uploads = arrivals.map((arrival) => takeUpload(cache, arrival));
  view.touchSlots(residency);
  stats.uploads += uploads.length;
  stats.evictions += evicted.length;
  stats.missingTiles -= uploads.length;
  return { uploads, indirectionUpdates: tables.update(placements, evicted.concat(removed)) };
}

export function runFrame(cache: CacheState, maxUploads: number): FrameUpdate {
  const { view, loader, residency } = cache;
  const nowMs = performance.now();
  loader.review(nowMs);
  view.survey(cache);
  view.touchSlots(residency);
  const admitted = admit(cache, nowMs);
  loader.abortUnkept();
  startLoads(cache, admitted, maxUploads, nowMs);
  return place(cache, admitted, maxUploads);
}
