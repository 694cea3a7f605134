// Page tags. A leaf gets its chunk of tags when it first needs one, and an engine clears a tag with each bind.
import { dropCounters } from "../../engine/counting.js";
import type { Engine } from "../../engine/engine.js";
import { findBit } from "../../engine/js/kernels.js";
import { SizeClass, Table, TreeNode } from "../../engine/layout.js";
import { forEachLeaf } from "../../engine/leaves.js";
import type { BlockRange } from "../../engine/span-list.js";
import { blockAt, findLeaf, leafOf, slotOf } from "../../engine/table-reader.js";
import { outOfTableMemory } from "../../validation/errors.js";
import type { DeviceState } from "../state/state.js";
import { noteTags } from "./changes.js";

/** Gives a chunk of tags to each of the leaves that lacks one, all or none. */
export function giveTagChunks(engine: Engine, leaves: readonly number[]): boolean {
  const given: number[] = [];
  for (const leaf of leaves) {
    if (engine.heap.words[leaf + TreeNode.Tags] !== 0) continue;
    const tags = engine.allocate(SizeClass.Quarter);
    const words = engine.heap.words;
    if (tags === 0) {
      for (const other of given) {
        engine.release(words[other + TreeNode.Tags], SizeClass.Quarter);
        words[other + TreeNode.Tags] = 0;
      }
      return false;
    }
    words[leaf + TreeNode.Tags] = tags;
    words[words[leaf + TreeNode.Table] + Table.HasTags] = 1;
    given.push(leaf);
  }
  return true;
}

function reserveTags({ engine, config }: DeviceState, table: number, { firstBlock, endBlock }: BlockRange): void {
  const words = engine.heap.words;
  const leaves: number[] = [];
  forEachLeaf(engine, table, firstBlock, endBlock, (leaf, _, slot, endSlot) => {
    if (words[leaf + TreeNode.Tags] === 0 && findBit(words, leaf + TreeNode.Bitmap, slot, endSlot, 0) < endSlot)
      leaves.push(leaf);
  });
  if (!giveTagChunks(engine, leaves) && !(dropCounters(engine) && giveTagChunks(engine, leaves)))
    throw outOfTableMemory(config.maxTableBytes);
}

/** The tag of each resident block of the range becomes `(tag & kept) | added`, all or none. */
export function changeTags(device: DeviceState, table: number, range: BlockRange, kept: number, added: number): void {
  if (added !== 0) reserveTags(device, table, range);
  const { engine } = device;
  const words = engine.heap.words;
  const trackers = device.trackers.get(table);
  forEachLeaf(engine, table, range.firstBlock, range.endBlock, (leaf, _, slot, endSlot) => {
    if (words[leaf + TreeNode.Tags] === 0) return;
    if (trackers)
      noteTags(device, trackers, leaf, slot, endSlot, (at, tag) => (words[leaf + at] < 0 ? (tag & kept) | added : 0));
    engine.changeTags(leaf, slot, endSlot, kept, added);
  });
}

/** Visits the longest runs of one tag, other than 0, in a range of resident blocks. */
export function forEachTagRun(
  { engine }: DeviceState,
  table: number,
  firstBlock: number,
  endBlock: number,
  visit: (firstBlock: number, endBlock: number, tag: number) => void,
): void {
  const { words, bytes } = engine.heap;
  let runFirst = firstBlock;
  let runTag = 0;
  for (let block = firstBlock; block < endBlock; ) {
    const tags = words[findLeaf(words, table, leafOf(block)) + TreeNode.Tags];
    const limit = Math.min(endBlock, blockAt(leafOf(block) + 1, 0));
    // An absent chunk reads as zeros, so its first tag stands for all.
    for (; block < limit; block = tags === 0 ? limit : block + 1) {
      const tag = bytes[tags * 4 + slotOf(block)];
      if (tag === runTag) continue;
      if (runTag !== 0) visit(runFirst, block, runTag);
      runFirst = block;
      runTag = tag;
    }
  }
  if (runTag !== 0) visit(runFirst, endBlock, runTag);
}
