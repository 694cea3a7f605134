// One loop of loads and one of stores, with three ways to reach guest memory. Each way traps on a refused access.
import { Guest, READ, WRITE } from "miptail/assembly";
import { translateIf } from "./miptail";

/** Has the nodes of `WalkedTable`. */
export const walkedTable: usize = memory.data(1 << 20, 16);

// biome-ignore lint/complexity/noStaticOnlyClass: TypeScript's tools allow `@inline` only on members
class Locate {
  /** The twin of `WalkedTable.locate`. Its frames are pointers. */
  @inline
  static byWalk(address: u64, access: u32): usize {
    const low = usize(address);
    if (address >> 47 !== 0 || (low & 4095) > 4092) unreachable();
    const middle = load<u32>(usize(address >> 36) << 2, walkedTable + 4096 * 4);
    const leaf = load<u32>((middle + (usize(address >> 24) & 4095)) << 2, walkedTable);
    const entry = load<u32>((leaf + ((low >> 12) & 4095)) << 2, walkedTable);
    if ((entry & access) === 0) unreachable();
    return (entry & ~4095) | (low & 4095);
  }

  @inline
  static byImport(address: u64, access: u32, table: i32, ram: usize): usize {
    const physical = translateIf(table, address, access);
    if (physical < 0 || (usize(address) & 4095) > 4092) unreachable();
    return ram + usize(physical);
  }
}

export function loadByTlb(start: usize, end: usize): u32 {
  let sum: u32 = 0;
  for (let at = start; at < end; at += 8) sum += Guest.load<u32>(load<u64>(at));
  return sum;
}

export function storeByTlb(start: usize, end: usize): void {
  for (let at = start; at < end; at += 8) Guest.store<u32>(load<u64>(at), u32(at));
}

export function loadByWalk(start: usize, end: usize): u32 {
  let sum: u32 = 0;
  for (let at = start; at < end; at += 8) sum += load<u32>(Locate.byWalk(load<u64>(at), READ));
  return sum;
}

export function storeByWalk(start: usize, end: usize): void {
  for (let at = start; at < end; at += 8) store<u32>(Locate.byWalk(load<u64>(at), WRITE), u32(at));
}

export function loadByImport(start: usize, end: usize, table: i32, ram: usize): u32 {
  let sum: u32 = 0;
  for (let at = start; at < end; at += 8) sum += load<u32>(Locate.byImport(load<u64>(at), READ, table, ram));
  return sum;
}

export function storeByImport(start: usize, end: usize, table: i32, ram: usize): void {
  for (let at = start; at < end; at += 8) store<u32>(Locate.byImport(load<u64>(at), WRITE, table, ram), u32(at));
}
