// The usual miss of a TLB: the page is there, and no handler needs to hear of the access. It makes no objects.
import { Frame } from "../ram/page-tables.js";
import { type Tlb, TlbPage } from "../tlb/tlb.js";
import { Access } from "../types.js";
import { Backing } from "./region.js";
import { regionAt } from "./region-tree.js";
import type { Space } from "./space.js";

/**
 * Readies an access and gives its offset in RAM, or -1 if it needs `resolve`. It is the only place where a TLB gains
 * rights. A size of 0 stands for the whole page, as `translate` does.
 */
export function refill(space: Space, tlb: Tlb, address: number, size: number, access: number): number {
  const { ram } = space;
  const region = regionAt(space.regions, address);
  if (!region || region.io || (region.protection & access) !== access) return -1;
  if ((address & TlbPage.Mask) + size > TlbPage.Bytes) return -1;

  const inPage = address & (ram.pageSize - 1);
  const inBacking = region.offset + (address - inPage - region.start);
  let frame = inBacking;
  if (region.backing === Backing.Private) frame = space.table.frameAt(address - inPage);
  else if (region.sharedPages) frame = region.sharedPages.frameAt(inBacking);
  if (frame === Frame.None) return -1;

  const offset = frame + inPage;
  let rights = region.protection & ~Access.Write;
  if (access & Access.Write) {
    if (ram.pool.useCount(frame) > 1) return -1;
    if (!ram.watches.covers(frame, frame + ram.pageSize)) rights = region.protection;
    else if (size === 0 || ram.watches.covers(offset, offset + size)) return -1;
    ram.history.keepBytes(frame);
  }
  if (rights !== 0) tlb.fill(address, offset, rights);
  return offset;
}
