// Changes to one leaf, with its bitmap, tally, tags and the alias counters kept in step.
import { Entry, Table, TreeNode } from "../src/engine/layout";
import { countRun } from "./counters";
import { addToTally, clearTag, clearTags, field, setField, words } from "./heap";
import { fillBits, fillSequence, sequenceEnd } from "./kernels";
import { markIdle } from "./tree";

function account(leaf: i32, populationDelta: i32, residentDelta: i32): void {
  const population = field(leaf, TreeNode.Population) + populationDelta;
  setField(leaf, TreeNode.Population, population);
  addToTally(field(leaf, TreeNode.Tally), residentDelta);
  if (population === 0) markIdle(leaf);
}

/** For an entry that has just replaced `old`. Its counters are the caller's to change. */
export function accountForEntry(leaf: i32, slot: i32, old: i32, entry: i32): void {
  const tags = field(leaf, TreeNode.Tags);
  if (tags !== 0) clearTag(tags, slot);
  words[leaf + TreeNode.Bitmap + (slot >> 5)] ^= ((old ^ entry) >>> 31) << (slot & 31);
  account(leaf, <i32>(entry !== Entry.Hole) - <i32>(old !== Entry.Hole), (entry >>> 31) - (old >>> 31));
}

/** A resident `firstEntry` starts a run of physical blocks; any other is repeated. */
export function writeEntries(table: i32, leaf: i32, slot: i32, endSlot: i32, firstEntry: i32): void {
  const start = leaf + slot;
  const end = leaf + endSlot;
  const count = endSlot - slot;
  let wasResident = 0;
  let wasDangling = 0;
  for (let at = start; at < end; ) {
    const old = words[at];
    const next = sequenceEnd(at, end, old, old >> 31);
    if (old < 0) countRun(at, ~old, next - at, -1);
    if (old < 0) wasResident += next - at;
    else if (old === Entry.Dangling) wasDangling += next - at;
    at = next;
  }
  fillSequence(start, end, firstEntry, firstEntry >> 31);
  if (firstEntry < 0) countRun(start, ~firstEntry, count, 1);
  const residentDelta = (firstEntry < 0 ? count : 0) - wasResident;
  const populationDelta = (firstEntry === Entry.Hole ? 0 : count) - wasResident - wasDangling;
  // A plain rebind ends here, without a cache miss on the leaf's header.
  if ((residentDelta | populationDelta | field(table, Table.HasTags)) === 0) return;
  const tags = field(leaf, TreeNode.Tags);
  if (tags !== 0) clearTags(tags, slot, endSlot);
  if (residentDelta !== 0) fillBits(leaf + TreeNode.Bitmap, slot, endSlot, firstEntry >> 31);
  account(leaf, populationDelta, residentDelta);
}
