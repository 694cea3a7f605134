// The `mmap` family and `fork`, on ranges that have been checked. Each does first the one step that can fail.
// None of them calls the user's code: the caller delivers what the watches have noted.
import { Described, fail } from "../../validation/errors.js";
import { type Bounds, showAddress } from "./addresses.js";
import { Backing, backingBytes, type Region, reshaped } from "./region.js";
import { partsIn, regionsIn, withRegions } from "./region-tree.js";
import { Space } from "./space.js";

/** Comes before a change, while the range has its old regions and pages. It does no harm if the change then fails. */
function uncache(space: Space, { start, end }: Bounds): void {
  const { ram, regions, table } = space;
  if (regionsIn(regions, start, end).some(({ backing }) => backing === Backing.Shared || backing === Backing.Placed))
    space.dropFromTlbs(start, end);
  else ram.tables.forEachPresent(table, start, end, (page) => space.dropFromTlbs(page, page + ram.pageSize));
}

/** Counts regions in (1) or out (-1). Shared pages are freed once nothing maps any of them. */
export function countSharedBytes({ ram }: Space, regions: readonly Region[], sign: 1 | -1): void {
  for (const { sharedPages, start, end } of regions) {
    if (!sharedPages) continue;
    ram.history.keepObject(sharedPages);
    sharedPages.mappedBytes += sign * (end - start);
    if (sharedPages.mappedBytes === 0) ram.clearPages(sharedPages.table, 0, sharedPages.table.end);
  }
}

/** Leaves the private pages of the range, and the TLBs, as they are. */
function replaceRegions(space: Space, { start, end }: Bounds, regions: readonly Region[]): void {
  const old = partsIn(space.regions, start, end);
  space.setRegions(withRegions(space.regions, start, end, regions));
  countSharedBytes(space, regions, 1);
  countSharedBytes(space, old, -1);
}

/** The parts of the regions in a range, which must have no hole. */
function mappedParts(space: Space, { start, end }: Bounds): Region[] {
  const parts = partsIn(space.regions, start, end);
  let reached = start;
  for (const part of parts) if (part.start === reached) reached = part.end;
  if (reached < end)
    fail("MIPTAIL-guest-hole", "address", showAddress(start), `nothing is mapped at ${showAddress(reached).text}`);
  return parts;
}

export function map(space: Space, region: Region): void {
  discard(space, region);
  replaceRegions(space, region, [region]);
}

export function unmap(space: Space, range: Bounds): void {
  discard(space, range);
  replaceRegions(space, range, []);
}

export function protect(space: Space, range: Bounds, protection: number): void {
  const changed = mappedParts(space, range).map((part) => reshaped(part, part.start, part.end, 0, protection));
  uncache(space, range);
  replaceRegions(space, range, changed);
}

/** Only private pages are in the space's table, so the others stay. */
export function discard(space: Space, range: Bounds): void {
  uncache(space, range);
  space.ram.clearPages(space.table, range.start, range.end);
}

export function requireBacking({ ram }: Space, { backing, offset, start, end }: Region, path: string): void {
  const limit = backingBytes(backing, ram);
  if (offset + (end - start) <= limit) return;
  const given = new Described(`for ${end - start} bytes from offset ${offset}`);
  fail(
    "MIPTAIL-guest-ram-offset",
    path,
    given,
    backing === Backing.Placed ? `reservedBytes is ${limit}` : "offsets end at 2^52",
  );
}

export function remap(space: Space, source: Bounds, target: Bounds): void {
  const { ram, table } = space;
  const shift = target.start - source.start;
  const keptBytes = Math.min(source.end - source.start, target.end - target.start);
  const keptEnd = target.start + keptBytes;
  const moved = mappedParts(space, { start: source.start, end: source.start + keptBytes }).map((part) =>
    reshaped(part, part.start, part.end, shift),
  );
  if (keptEnd < target.end) {
    const last = moved[moved.length - 1];
    moved[moved.length - 1] = reshaped(last, last.start, target.end);
    requireBacking(space, moved[moved.length - 1], "newSize");
    const [neighbour] = shift === 0 ? regionsIn(space.regions, keptEnd, target.end) : [];
    if (neighbour) {
      const need = `${showAddress(Math.max(neighbour.start, keptEnd)).text} is mapped, so it cannot grow in place`;
      fail("MIPTAIL-guest-occupied", "newSize", target.end - target.start, need);
    }
  }

  uncache(space, source);
  uncache(space, target);
  if (shift !== 0) ram.movePages(table, source.start, target.start, keptBytes);
  // The end that was cut off, where the moved pages have not landed on it, and the end that was added.
  ram.clearPages(table, source.start + keptBytes, Math.min(source.end, target.start));
  ram.clearPages(table, Math.max(source.start + keptBytes, keptEnd), source.end);
  ram.clearPages(table, keptEnd, target.end);

  // Counted in while they are in neither place, so that their shared pages are not freed on the way.
  countSharedBytes(space, moved, 1);
  replaceRegions(space, source, []);
  replaceRegions(space, target, moved);
  countSharedBytes(space, moved, -1);
}

export function fork(parent: Space): Space {
  const child = new Space(parent.family, parent.settings);
  parent.ram.copyPages(parent.table, child.table);
  for (const tlb of parent.tlbs) tlb.revokeWrites(parent.ram.reservedBytes, parent.ram.size);
  child.setLive(true);
  child.setRegions(parent.regions);
  countSharedBytes(child, regionsIn(child.regions, child.start, child.end), 1);
  return child;
}

export function destroy(space: Space): void {
  space.setLive(false);
  space.ram.clearPages(space.table, space.start, space.end);
  replaceRegions(space, space, []);
}
