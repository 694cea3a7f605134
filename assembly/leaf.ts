// Changes to one leaf, with its bitmap, tally, tags and the alias counters kept in step.
import { Entry, TreeNode } from "../src/engine/layout";
import { claimRun, releaseRun } from "./counters";
import { addToTally, clearTag, clearTags, field, setField, words } from "./heap";
import { fillBits, fillWords, sequenceEnd } from "./kernels";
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
  if ((old & entry) < 0) return;
  words[leaf + TreeNode.Bitmap + (slot >> 5)] ^= ((old ^ entry) >>> 31) << (slot & 31);
  account(leaf, <i32>(entry !== Entry.Hole) - <i32>(old !== Entry.Hole), (entry >>> 31) - (old >>> 31));
}

/** A resident `firstEntry` starts a run of physical blocks; any other is repeated. */
export function writeEntries(leaf: i32, slot: i32, endSlot: i32, firstEntry: i32): void {
  const start = leaf + slot;
  const end = leaf + endSlot;
  const count = endSlot - slot;
  let wasResident = 0;
  let wasDangling = 0;
  for (let at = start; at < end; ) {
    const old = words[at];
    const next = old < 0 ? releaseRun(at, end) : sequenceEnd(at, end, old, 0);
    if (old < 0) wasResident += next - at;
    else if (old === Entry.Dangling) wasDangling += next - at;
    at = next;
  }
  if (firstEntry < 0) {
    for (let at = start; at < end; ) at = claimRun(at, end, ~firstEntry + at - start);
  } else {
    fillWords(start, end, firstEntry);
  }
  const tags = field(leaf, TreeNode.Tags);
  if (tags !== 0) clearTags(tags, slot, endSlot);
  const residentDelta = (firstEntry < 0 ? count : 0) - wasResident;
  if (residentDelta !== 0) fillBits(leaf + TreeNode.Bitmap, slot, endSlot, firstEntry >> 31);
  account(leaf, (firstEntry === Entry.Hole ? 0 : count) - wasResident - wasDangling, residentDelta);
}
