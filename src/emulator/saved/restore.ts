// Fills a new RAM from a saved one that has been checked. The tables can fail, so they come before the user's memory.
import { isZero } from "../../device/state/contents.js";
import type { PageTable } from "../ram/page-tables.js";
import type { Ram } from "../ram/ram.js";
import { countSharedBytes } from "../space/mapping.js";
import { regionsIn } from "../space/region-tree.js";
import { Space, type SpaceSettings, type Spaces } from "../space/space.js";
import type { SavedPage, SavedRam } from "./read.js";

function restoreTable(ram: Ram, table: PageTable, pages: readonly SavedPage[]): void {
  ram.place(pages.map(({ page, frame }) => ({ table, page, frame })));
}

function restoreContents({ contents, pool, size, pageSize, reservedBytes }: Ram, saved: SavedRam["contents"]): void {
  const { bytes } = contents;
  // The saved bytes may lie in the very memory that they replace.
  const frames = [...saved].map(
    ([frame, page]) => [frame, page.buffer === bytes.buffer ? new Uint8Array(page) : page] as const,
  );
  for (const [frame, page] of frames) bytes.set(page, frame);
  if (contents.isOwn) return;
  for (let frame = 0; frame < size; frame += pageSize) {
    const mustBeZero = !saved.has(frame) && (frame < reservedBytes || pool.useCount(frame) > 0);
    // A page that is only read takes no room in the host.
    if (mustBeZero && !isZero(bytes, frame, frame + pageSize)) bytes.fill(0, frame, frame + pageSize);
  }
}

export function restoreSpaces(family: Spaces, saved: SavedRam, onFault: SpaceSettings["onFault"]): void {
  const { ram } = family;
  family.nextId = saved.nextId;
  for (const [{ table }, pages] of saved.shared) restoreTable(ram, table, pages);
  for (const { id, addressBits, isLittleEndian, regions, pages } of saved.spaces) {
    const space = new Space(family, { addressBits, isLittleEndian, onFault }, id);
    space.setLive(true);
    space.setRegions(regions);
    countSharedBytes(space, regionsIn(regions, space.start, space.end), 1);
    restoreTable(ram, space.table, pages);
  }
  restoreContents(ram, saved.contents);
}
