// One `cache.update`: decides which wanted tiles get a slot, loads them, and places those that have arrived.
import type { Load } from "./loader.js";
import type { CacheState, Placement } from "./state.js";
import type { FrameUpdate, TileUpload } from "./types.js";
import { PINNED_RANK } from "./view.js";

/**
 * The wanted tiles to load, as indices of the view, with those that matter most first. Slots are promised from
 * coarse to fine, and within a level first to resident tiles and then to those on their way. So each of these can
 * take the slot of a tile that is unwanted or finer, and a view that does not fit settles. A stalled load goes on,
 * but is promised nothing until its data has come.
 */
function admit({ view, loader, residency, slotCount, stats }: CacheState, nowMs: number): number[] {
  const { ids, slots, rankStarts } = view;
  const admitted: number[] = [];
  let room = slotCount;
  let hits = 0;
  let staleCount = 0;
  for (let rank = PINNED_RANK; rank >= 0; rank--) {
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
  stats.misses += view.tileCount - hits;
  stats.wantedTiles = view.tileCount;
  stats.missingTiles = view.tileCount - hits + staleCount;
  return admitted;
}

function startLoads(cache: CacheState, admitted: readonly number[], maxUploads: number, nowMs: number): void {
  const { view, loader, textures } = cache;
  // A loader that answers at once does its work in this frame, so it gets no more than the frame can upload.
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

/** Runs none of the user's code. If binding throws, nothing has changed. */
function place(cache: CacheState, admitted: readonly number[], maxUploads: number): FrameUpdate {
  const { view, loader, residency, tables, stats } = cache;
  const arrivals: { index: number; load: Load; slot: number }[] = [];
  const placements: Placement[] = [];
  let lastTaken = -1;
  for (const index of admitted) {
    if (arrivals.length >= maxUploads) break;
    const load = loader.loads.get(view.ids[index]);
    if (load?.status !== "ready") continue;
    const tile = load.id - load.texture.firstId;
    // An invalidated tile keeps its slot.
    let slot = residency.slotOf(load.texture, tile);
    if (slot < 0) {
      slot = lastTaken = residency.order.after(lastTaken);
      placements.push({ texture: load.texture, tile, slot });
    }
    arrivals.push({ index, load, slot });
  }
  if (arrivals.length === 0) return { uploads: [], indirectionUpdates: [] };
  const evicted = residency.place(placements);
  const uploads = arrivals.map(({ index, load, slot }): TileUpload => {
    const { texture, level, x, y } = load.tile;
    loader.loads.delete(load.id);
    residency.staleFlags[slot] = 0;
    view.slots[index] = slot;
    return { texture, level, x, y, slot, data: load.data };
  });
  view.touchSlots(residency);
  stats.uploads += uploads.length;
  stats.evictions += evicted.length;
  stats.missingTiles -= uploads.length;
  return { uploads, indirectionUpdates: tables.update(placements, evicted) };
}

export function runFrame(cache: CacheState, maxUploads: number): FrameUpdate {
  const { view, loader, residency } = cache;
  const nowMs = performance.now();
  loader.review(nowMs);
  view.survey(cache.textures, residency);
  view.touchSlots(residency);
  const admitted = admit(cache, nowMs);
  loader.abortUnkept();
  startLoads(cache, admitted, maxUploads, nowMs);
  return place(cache, admitted, maxUploads);
}
