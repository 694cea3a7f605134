// Page tags. A leaf gets its chunk of tags when it first needs one, and an engine clears a tag with each bind.

import { Skip } from "../../engine/engine.js";
import { SizeClass, Table, TreeNode } from "../../engine/layout.js";
import type { BlockRange } from "../../engine/span-list.js";
import { blockAt, findLeaf, leafOf, slotOf } from "../../engine/table-reader.js";
import { outOfTableMemory } from "../../validation/errors.js";
import type { DeviceState } from "../state/state.js";

/** Visits the resident runs, cut at the ends of leaves. */
function forEachResidentPiece(
  { engine }: DeviceState,
  table: number,
  range: BlockRange,
  visit: (leaf: number, firstBlock: number, endBlock: number) => void,
): void {
  for (let block = range.firstBlock; block < range.endBlock; ) {
    const first = engine.findResidency(table, block, range.endBlock, Skip.Holes);
    if (first < 0) return;
    const limit = Math.min(range.endBlock, blockAt(leafOf(first) + 1, 0));
    const hole = engine.findResidency(table, first, limit, Skip.Resident);
    block = hole < 0 ? limit : hole;
    visit(findLeaf(engine.heap.words, table, leafOf(first)), first, block);
  }
}

function reserveTags(device: DeviceState, table: number, range: BlockRange): void {
  const { engine } = device;
  const given: number[] = [];
  forEachResidentPiece(device, table, range, (leaf) => {
    if (engine.heap.words[leaf + TreeNode.Tags] !== 0) return;
    const tags = engine.allocate(SizeClass.Quarter);
    const words = engine.heap.words;
    words[leaf + TreeNode.Tags] = tags;
    words[table + Table.HasTags] = 1;
    if (tags !== 0) return void given.push(leaf);
    for (const other of given) {
      engine.release(words[other + TreeNode.Tags], SizeClass.Quarter);
      words[other + TreeNode.Tags] = 0;
    }
    throw outOfTableMemory(device.config.maxTableBytes);
  });
}

/** Tags the resident blocks of the range, all or none. */
export function setTags(device: DeviceState, table: number, range: BlockRange, tag: number): void {
  if (tag !== 0) reserveTags(device, table, range);
  const { words, bytes } = device.engine.heap;
  forEachResidentPiece(device, table, range, (leaf, firstBlock, endBlock) => {
    const tags = words[leaf + TreeNode.Tags];
    const start = tags * 4 + slotOf(firstBlock);
    if (tags !== 0) bytes.fill(tag, start, start + endBlock - firstBlock);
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
