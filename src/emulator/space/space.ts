// The state of one address space: its regions, its private pages, and the TLBs that cache both.
import { Described, fail } from "../../validation/errors.js";
import type { Journal, Restorable } from "../ram/history.js";
import { PageTable } from "../ram/page-tables.js";
import type { Ram } from "../ram/ram.js";
import { JsTlb } from "../tlb/js-tlb.js";
import type { Tlb } from "../tlb/tlb.js";
import type { Fault } from "../types.js";
import { type Bounds, boundsOf } from "./addresses.js";
import type { RegionTree } from "./region-tree.js";

/** What a fork inherits. */
export interface SpaceSettings {
  readonly addressBits: number;
  readonly isLittleEndian: boolean;
  readonly onFault: ((fault: Fault, space: Space) => unknown) | undefined;
}

/** The spaces of one RAM. */
export class Spaces implements Restorable {
  readonly ram: Ram;
  readonly live = new Set<Space>();
  /** Of private tables. */
  readonly owners = new WeakMap<PageTable, Space>();
  /** It is rolled back and saved, so that a run that is played again gives its spaces the same ids. */
  nextId = 1;

  constructor(ram: Ram) {
    this.ram = ram;
  }

  /** From the oldest on. */
  inOrder(): Space[] {
    return [...this.live].sort((a, b) => a.id - b.id);
  }

  snapshot(): () => void {
    const { nextId } = this;
    return () => {
      this.nextId = nextId;
    };
  }

  rollback(journal: Journal): void {
    const owners = this.ram.rollback(journal).map((table) => this.owners.get(table));
    // A table without an owner holds shared pages, which any space may have cached.
    for (const space of owners.includes(undefined) ? this.live : owners) space?.flushTlbs();
  }
}

export class Space implements Bounds, Restorable {
  readonly id: number;
  readonly ram: Ram;
  readonly family: Spaces;
  readonly settings: SpaceSettings;
  readonly start: number;
  readonly end: number;
  readonly table: PageTable;
  readonly tlb: JsTlb;
  /** Its own, and those of the wasm guests that are switched to it. */
  readonly tlbs: Set<Tlb>;
  regions: RegionTree = null;
  #isLive = false;

  /** It is not live until `setLive`. */
  constructor(family: Spaces, settings: SpaceSettings, id = family.nextId) {
    const { start, end } = boundsOf(settings.addressBits);
    this.id = id;
    this.ram = family.ram;
    this.family = family;
    this.settings = settings;
    this.start = start;
    this.end = end;
    this.table = new PageTable(start, end);
    this.tlb = new JsTlb(this.ram.writeRights, this.ram.contents, settings.isLittleEndian);
    this.tlbs = new Set([this.tlb]);
    family.owners.set(this.table, this);
  }

  get isLive(): boolean {
    return this.#isLive;
  }

  assertLive(): this {
    if (this.#isLive) return this;
    fail("MIPTAIL-destroyed-object", "space", new Described("destroyed"), "it must be live");
  }

  setLive(isLive: boolean): void {
    this.ram.history.keepObject(this);
    this.ram.history.keepObject(this.family);
    this.family.nextId = Math.max(this.family.nextId, this.id + 1);
    this.#become(isLive);
  }

  setRegions(regions: RegionTree): void {
    this.ram.history.keepObject(this);
    this.regions = regions;
  }

  dropFromTlbs(start: number, end: number): void {
    for (const tlb of this.tlbs) tlb.drop(start, end);
  }

  flushTlbs(): void {
    for (const tlb of this.tlbs) tlb.dropAll();
  }

  snapshot(): () => void {
    const { regions, isLive } = this;
    return () => {
      this.regions = regions;
      this.#become(isLive);
    };
  }

  #become(isLive: boolean): void {
    this.#isLive = isLive;
    this.flushTlbs();
    if (isLive) {
      this.family.live.add(this);
    } else {
      this.family.live.delete(this);
      this.tlb.reset();
    }
  }
}
