// Recounts everything in an engine's heap. Both engines have one layout, so this serves both.
// It is for tests and debugging: no entry point imports it, and it shares no logic with what it checks.
import type { Heap } from "./heap.js";
import {
  Control,
  Counter,
  Entry,
  Hash,
  PageLink,
  Region,
  ResourceRecord,
  Scratch,
  SizeClass,
  Table,
  TableId,
  TreeNode,
} from "./layout.js";

/** What a sound heap holds, for comparison with the facade's own lists. */
export interface HeapCensus {
  /** Resource ids by the address of their record. */
  readonly resourceIds: Map<number, number>;
  /** Pins by node, where there are any. */
  readonly pins: Map<number, number>;
  /** The runs of physical blocks that entries name, in no order. */
  readonly physicalRuns: { firstBlock: number; endBlock: number }[];
}

/** Where a node must hang. */
interface Place {
  readonly parent: number;
  readonly slot: number;
}

function corrupt(problem: string): never {
  throw new Error(`self-check: ${problem}`);
}

function requireEqual(what: string, address: number, actual: number, expected: number): void {
  if (actual !== expected) corrupt(`${what} at ${address} is ${actual}, but should be ${expected}`);
}

class Recount {
  readonly census: HeapCensus = { resourceIds: new Map(), pins: new Map(), physicalRuns: [] };
  readonly #heap: Heap;
  readonly #words: Int32Array;
  /** For each node-sized slab, its size class and a set of the pieces that something owns. */
  readonly #slabs = new Map<number, { sizeClass: SizeClass; pieces: Set<number> }>();
  /** By page index, the counters as the entries give them. */
  readonly #counters = new Map<number, Int32Array>();
  #usedWords = 0;

  constructor(heap: Heap) {
    this.#heap = heap;
    this.#words = heap.words;
  }

  requireZero(what: string, start: number, end: number): void {
    const words = this.#words;
    for (let at = start; at < end; at++) if (words[at] !== 0) requireEqual(what, at, words[at], 0);
  }

  /** Nothing is owned twice, which also ends the walk of a list that loops. */
  #own(what: string, address: number, sizeClass: SizeClass): number {
    const size = this.#words[Control.ClassWords + sizeClass];
    const offset = address % TreeNode.Words;
    const isInHeap = address >= Region.HeapStart && address < this.#words[Control.Top];
    if (!isInHeap || offset % size !== 0 || offset + size > TreeNode.Words)
      corrupt(`${what} has the bad address ${address}`);
    const slab = this.#slabs.get(address - offset) ?? { sizeClass, pieces: new Set() };
    if (slab.sizeClass !== sizeClass || slab.pieces.has(offset)) corrupt(`${what} at ${address} has two owners`);
    this.#slabs.set(address - offset, slab);
    slab.pieces.add(offset);
    return size;
  }

  use(what: string, address: number, sizeClass: SizeClass): void {
    this.#usedWords += this.#own(what, address, sizeClass);
  }

  #enterNode(node: number, { parent, slot }: Place): void {
    this.use("a node", node, SizeClass.Node);
    requireEqual("the parent of the node", node, this.#words[node + TreeNode.Parent], parent);
    requireEqual("the parent slot of the node", node, this.#words[node + TreeNode.ParentSlot], slot);
    requireEqual("the idle link of the node", node, this.#words[node + TreeNode.NextIdle], 0);
  }

  #leaveNode(node: number, population: number, total = 0): void {
    const pins = this.#words[node + TreeNode.Pins];
    requireEqual("the population of the node", node, this.#words[node + TreeNode.Population], population);
    if (pins < 0) corrupt(`the node at ${node} has ${pins} pins`);
    if (pins > 0) this.census.pins.set(node, pins);
    else if (population + total === 0) corrupt(`the node at ${node} is empty and not pinned`);
  }

  #checkDirectory(
    node: number,
    place: Place,
    checkChild: (child: number, place: Place, index: number) => void,
    step = 1,
  ): void {
    const words = this.#words;
    const slots: number = TreeNode.Slots;
    this.#enterNode(node, place);
    let children = 0;
    for (let index = 0; index < slots; index += step) {
      if (words[node + index] === 0) {
        if (step > 1)
          requireEqual("the total of an absent page", node + index, words[node + index + PageLink.Total], 0);
        continue;
      }
      children++;
      checkChild(words[node + index], { parent: node, slot: node + index }, index / step);
    }
    this.#requireNoLeafParts(node);
    this.#leaveNode(node, children);
  }

  #requireNoLeafParts(node: number, usedWords = 0): void {
    this.requireZero(
      "the bitmap of a node that is no leaf",
      node + TreeNode.Bitmap + usedWords,
      node + TreeNode.Population,
    );
    requireEqual("the tag chunk of the node", node, this.#words[node + TreeNode.Tags], 0);
  }

  /** Adds the run of resident entries at `start` to the expected counters, and gives its end. */
  #countRun(start: number, limit: number): number {
    const words = this.#words;
    const firstBlock = ~words[start];
    const pageIndex = firstBlock >> Counter.PageBits;
    const counters = this.#counters.get(pageIndex) ?? new Int32Array(TreeNode.Slots);
    this.#counters.set(pageIndex, counters);
    const end = Math.min(limit, start + Counter.PerPage - (firstBlock & Counter.PageMask));
    const [count, ownerSum] = [Counter.Count, Counter.OwnerSum];
    let at = start;
    for (let counter = 2 * (firstBlock & Counter.PageMask); at < end && ~words[at] === firstBlock + at - start; at++) {
      counters[counter + count] += 1;
      counters[counter + ownerSum] += start - firstBlock;
      counter += 2;
    }
    this.census.physicalRuns.push({ firstBlock, endBlock: firstBlock + at - start });
    return at;
  }

  #checkLeaf(leaf: number, place: Place, table: number, blocksLeft: number, tally: number): void {
    const { words, bytes, halves } = this.#heap;
    const [slots, bitmap, hole, dangling] = [TreeNode.Slots, leaf + TreeNode.Bitmap, Entry.Hole, Entry.Dangling];
    this.#enterNode(leaf, place);
    const tags = words[leaf + TreeNode.Tags];
    if (tags !== 0) this.use("a tag chunk", tags, SizeClass.Quarter);
    if (tags !== 0) requireEqual("the tag flag of the table", table, words[table + Table.HasTags], 1);
    let population = 0;
    let resident = 0;
    for (let slot = 0, counted = leaf; slot < slots; slot++) {
      const entry = words[leaf + slot];
      const bit = (words[bitmap + (slot >> 5)] >>> (slot & 31)) & 1;
      if (bit !== entry >>> 31) requireEqual("the residency bit of the entry", leaf + slot, bit, entry >>> 31);
      if (bit === 0 && tags !== 0) requireEqual("the tag of the non-resident entry", slot, bytes[tags * 4 + slot], 0);
      if (entry === hole) continue;
      if (entry > dangling) corrupt(`the entry at ${leaf + slot} has the bad value ${entry}`);
      if (slot >= blocksLeft) corrupt(`the entry at ${leaf + slot} is past the end of its resource`);
      if (bit === 1 && leaf + slot >= counted) counted = this.#countRun(leaf + slot, leaf + slots);
      population++;
      resident += bit;
    }
    requireEqual("the table of the leaf", leaf, words[leaf + TreeNode.Table], table);
    requireEqual("the tally index of the leaf", leaf, words[leaf + TreeNode.Tally], tally);
    requireEqual("the tally of the leaf", leaf, halves[tally], resident);
    requireEqual("the tally chunk of the leaf", leaf, words[leaf + TreeNode.Tallies], 0);
    this.#leaveNode(leaf, population);
  }

  #checkTree(node: number, place: Place, table: number, blockCount: number, firstLeaf: number, bits: number): void {
    const { words, halves } = this.#heap;
    const blocksLeft = blockCount - firstLeaf * TreeNode.Slots;
    if (blocksLeft <= 0) corrupt(`the node at ${node} is past the end of its resource`);
    if (bits === 0) {
      const { parent, slot } = place;
      const tally =
        parent === 0 ? 2 * (node + TreeNode.OwnTally) : 2 * words[parent + TreeNode.Tallies] + slot - parent;
      this.#checkLeaf(node, place, table, blocksLeft, tally);
    } else {
      const childBits = bits - TreeNode.SlotBits;
      const tallies = words[node + TreeNode.Tallies];
      if (childBits === 0) this.use("a tally chunk", tallies, SizeClass.Half);
      else requireEqual("the tally chunk of the upper directory", node, tallies, 0);
      this.#checkDirectory(node, place, (child, childPlace, index) =>
        this.#checkTree(child, childPlace, table, blockCount, firstLeaf + index * 2 ** childBits, childBits),
      );
      for (let index = 0, end = childBits === 0 ? TreeNode.Slots : 0; index < end; index++) {
        if (words[node + index] === 0 && halves[2 * tallies + index] !== 0)
          corrupt(`the directory at ${node} has a tally for the absent leaf ${index}`);
      }
    }
    requireEqual("the first leaf of the node", node, words[node + TreeNode.FirstLeaf], firstLeaf);
  }

  #checkResource(record: number): void {
    const { words, floats } = this.#heap;
    const blockCount = floats[(record + ResourceRecord.SizeBytes) / 2] / floats[Control.BlockBytes / 2];
    if (!Number.isInteger(blockCount) || blockCount < 1) corrupt(`the resource at ${record} has ${blockCount} blocks`);
    const descriptor = words[record + ResourceRecord.Descriptor];
    if (descriptor !== 0) this.use("an image descriptor", descriptor, SizeClass.Quarter);
    let bits = 0;
    while (TreeNode.Slots * 2 ** bits < blockCount) bits += TreeNode.SlotBits;
    for (let deviceIndex = 0; deviceIndex < words[Control.DeviceCount]; deviceIndex++) {
      const table = record + ResourceRecord.Tables + deviceIndex * Table.Words;
      requireEqual("the resource of the table", table, words[table + Table.Resource], record);
      requireEqual("the directory bits of the table", table, words[table + Table.DirectoryBits], bits);
      const slot = table + Table.Root;
      requireEqual("the reader's root", slot, this.#heap.readers.get(table)?.top ?? words[slot], words[slot]);
      if (words[slot] !== 0) this.#checkTree(words[slot], { parent: 0, slot }, table, blockCount, 0, bits);
    }
  }

  checkResources(): void {
    const words = this.#words;
    const [buckets, mask] = [words[Control.IdBuckets], -1 >>> words[Control.IdShift]];
    const ids = new Set<number>();
    for (let bucket = 0; bucket <= mask; bucket++) {
      for (let record = words[buckets + bucket]; record !== 0; record = words[record + ResourceRecord.NextInBucket]) {
        this.use("a resource record", record, SizeClass.Record);
        const id = words[record + ResourceRecord.Id];
        requireEqual(
          "the bucket of the resource",
          record,
          bucket,
          Math.imul(id, Hash.Multiplier) >>> words[Control.IdShift],
        );
        if (ids.has(id) || id >>> (31 - TableId.DeviceBits) !== 0) corrupt(`the id ${id} is taken or out of range`);
        ids.add(id);
        this.census.resourceIds.set(record, id);
        this.#checkResource(record);
      }
    }
  }

  #checkCounterPage(page: number, place: Place, pageIndex: number): void {
    const words = this.#words;
    const expected = this.#counters.get(pageIndex) ?? new Int32Array(TreeNode.Slots);
    const [count, groupMask] = [Counter.Count, Counter.GroupMask];
    this.#counters.delete(pageIndex);
    this.#enterNode(page, place);
    let population = 0;
    for (let at = 0; at < expected.length; at++) {
      const isCount = (at & 1) === count;
      const what = isCount ? "the alias count" : "the owner sum";
      const startsGroup = ((at >> 1) & groupMask) === 0;
      const difference = startsGroup ? 0 : (expected[at] - expected[at - 2]) | 0;
      if (words[page + at] !== difference) requireEqual(what, page + at, words[page + at], difference);
      if (startsGroup) {
        const start = page + Counter.GroupStarts + (at >> Counter.GroupBits) + (at & 1);
        requireEqual(what, start, words[start], expected[at]);
      }
      if (isCount) population += expected[at];
    }
    this.#requireNoLeafParts(page, 2 * (Counter.PerPage >> Counter.GroupBits));
    const total = place.slot + PageLink.Total;
    requireEqual("the total's address in the page", page, words[page + TreeNode.Total], total);
    requireEqual("the total of the counter page", page, words[total], population);
    this.#leaveNode(page, 0, population);
  }

  /** Call it after `checkResources`. */
  checkCounters(): void {
    const words = this.#words;
    const wordsBefore = this.#usedWords;
    for (let slot: number = Region.CounterRoots, end = Region.IdBuckets; slot < end; slot++) {
      if (words[slot] === 0) continue;
      const firstPage = (slot - Region.CounterRoots) * Counter.PerPage;
      this.#checkDirectory(
        words[slot],
        { parent: 0, slot },
        (page, place, index) => this.#checkCounterPage(page, place, firstPage + index),
        2,
      );
    }
    const counterWords = this.#usedWords - wordsBefore;
    requireEqual("the count of counter words", Control.CounterWords, words[Control.CounterWords], counterWords);
    if (words[Control.IsCounting] === 0) requireEqual("the room of counters that are off", 0, counterWords, 0);
    else
      for (const pageIndex of this.#counters.keys()) corrupt(`entries name counter page ${pageIndex}, which is absent`);
  }

  /** Call it last: whatever is not in use must be scratch, or free and zero. */
  checkSpace(): void {
    const words = this.#words;
    requireEqual("the count of used words", Control.UsedWords, words[Control.UsedWords], this.#usedWords);
    if (this.#usedWords > words[Control.MaxWords]) corrupt(`${this.#usedWords} words are in use, past the budget`);
    for (let scratch = 0; scratch < Scratch.Count; scratch++) {
      for (let at = 0; at < words[Control.ScratchCapacities + scratch]; at += TreeNode.Words)
        this.#own("a scratch buffer", words[Control.ScratchAddresses + scratch] + at, SizeClass.Node);
    }
    for (let sizeClass = 0; sizeClass < SizeClass.Count; sizeClass++) {
      for (let free = words[Control.FreeLists + sizeClass]; free !== 0; free = words[free])
        this.requireZero("a free word", free + 1, free + this.#own("a free piece", free, sizeClass));
    }
    for (let address: number = Region.HeapStart; address < words[Control.Top]; address += TreeNode.Words) {
      const slab = this.#slabs.get(address);
      if (!slab || slab.pieces.size !== Math.floor(TreeNode.Words / words[Control.ClassWords + slab.sizeClass]))
        corrupt(`the slab at ${address} has leaked`);
    }
    const top = words[Control.Top];
    this.requireZero("a word never handed out", top, Math.min(top + TreeNode.Words, words.length));
  }
}

/**
 * Throws an error that names the first thing wrong. Call it between calls into the engine.
 * Nothing in the heap points to the records of allocations, so the caller lists them.
 */
export function checkHeap(heap: Heap, memoryRecords: Iterable<number>): HeapCensus {
  const { words } = heap;
  if (!(words[Control.Top] <= words.length)) corrupt("the views of the heap are stale, or its top is past its end");
  const recount = new Recount(heap);
  recount.requireZero("the word of the empty node", 0, TreeNode.Words);
  requireEqual("the idle list", Control.IdleList, words[Control.IdleList], Region.EndOfList);
  for (const record of memoryRecords) recount.use("a memory record", record, SizeClass.Record);
  recount.checkResources();
  recount.checkCounters();
  recount.checkSpace();
  return recount.census;
}
