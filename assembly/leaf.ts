// Changes to one leaf, with its bitmap, tally, tags and the alias counters kept in step.
import { Control, Entry, Table, TreeNode } from "../src/engine/layout";
import { countEntries, countRun } from "./counters";
import { addToTally, clearTag, clearTags, copyTags, copyWords, field, setField, tallyAt, words } from "./heap";
import { bitsBefore, bitsFrom, changeBytes, countBits, countNonZero, fillBits, fillSequence, signsAt } from "./kernels";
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

/** The entries of a range that are not holes. They are read only if the leaf has some that dangle. */
function countFilled(leaf: i32, slot: i32, endSlot: i32, resident: i32): i32 {
  if (resident === endSlot - slot || field(leaf, TreeNode.Population) === tallyAt(field(leaf, TreeNode.Tally)))
    return resident;
  return countNonZero(leaf + slot, leaf + endSlot);
}

/** A resident `firstEntry` starts a run of physical blocks; any other is repeated. */
export function writeEntries(table: i32, leaf: i32, slot: i32, endSlot: i32, firstEntry: i32): void {
  const start = leaf + slot;
  const count = endSlot - slot;
  const wasResident = inline.always(countBits(leaf + TreeNode.Bitmap, slot, endSlot));
  const residentDelta = (firstEntry < 0 ? count : 0) - wasResident;
  const populationDelta =
    (firstEntry === Entry.Hole ? 0 : count) - inline.always(countFilled(leaf, slot, endSlot, wasResident));
  if (words[Control.IsCounting] !== 0) {
    if (wasResident !== 0) countEntries(start, start + count, -1);
    if (firstEntry < 0) countRun(start, ~firstEntry, count, 1);
  }
  inline.always(fillSequence(start, start + count, firstEntry, firstEntry >> 31));
  // A plain rebind ends here, without a cache miss on the leaf's header.
  if ((residentDelta | populationDelta | field(table, Table.HasTags)) === 0) return;
  const tags = field(leaf, TreeNode.Tags);
  if (tags !== 0) clearTags(tags, slot, endSlot);
  if (residentDelta !== 0) fillBits(leaf + TreeNode.Bitmap, slot, endSlot, firstEntry >> 31);
  account(leaf, populationDelta, residentDelta);
}

/** Copies entries with their tags. The ranges may overlap. The target has a chunk of tags if the source has. */
export function copyEntries(target: i32, slot: i32, source: i32, sourceSlot: i32, count: i32): void {
  const start = target + slot;
  const endSlot = slot + count;
  const bitmap = target + TreeNode.Bitmap;
  const wasResident = countBits(bitmap, slot, endSlot);
  const wasFilled = countFilled(target, slot, endSlot, wasResident);
  const resident = countBits(source + TreeNode.Bitmap, sourceSlot, sourceSlot + count);
  const filled = countFilled(source, sourceSlot, sourceSlot + count, resident);
  const isCounting = words[Control.IsCounting] !== 0;
  if (isCounting && wasResident !== 0) countEntries(start, start + count, -1);
  copyWords(start, source + sourceSlot, count);
  if (isCounting) countEntries(start, start + count, 1);
  for (let word = slot >> 5; word << 5 < endSlot; word++) words[bitmap + word] = signsAt(target + (word << 5));
  // An absent chunk of tags reads as zeros from the empty node.
  const tags = field(target, TreeNode.Tags);
  if (tags !== 0) copyTags(tags, slot, field(source, TreeNode.Tags), sourceSlot, count);
  account(target, filled - wasFilled, resident - wasResident);
}

/** The tag of each resident entry becomes `(tag & kept) | added`. The leaf has a chunk of tags. */
export function changeTags(leaf: i32, slot: i32, endSlot: i32, kept: i32, added: i32): void {
  const tags = field(leaf, TreeNode.Tags);
  const last = (endSlot - 1) >> 5;
  for (let word = slot >> 5, mask = bitsFrom(slot); word <= last; word++, mask = -1) {
    const chosen = words[leaf + TreeNode.Bitmap + word] & mask & (word === last ? bitsBefore(endSlot) : -1);
    if (chosen !== 0) changeBytes(tags + (word << 3), chosen, kept, added);
  }
}
