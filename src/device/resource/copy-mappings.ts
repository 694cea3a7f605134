// Copies and moves ranges of entries with their tags. The cost follows the leaves that exist, not the size of the range.
import { dropCounters } from "../../engine/counting.js";
import { entryRunEnd } from "../../engine/js/counters.js";
import { Entry, TreeNode } from "../../engine/layout.js";
import { forEachLeaf } from "../../engine/leaves.js";
import { blockAt, entryOf, findLeaf, leafOf, slotOf } from "../../engine/table-reader.js";
import { outOfTableMemory } from "../../validation/errors.js";
import type { DeviceState } from "../state/state.js";
import { isWatched, noteEntries, noteTags, overwrite } from "./changes.js";
import { giveTagChunks } from "./tags.js";

export interface MappingCopy {
  readonly sourceTable: number;
  readonly sourceBlock: number;
  readonly targetTable: number;
  readonly targetBlock: number;
  readonly blockCount: number;
}

/** Entries that lie in one leaf of the source and go to one leaf of the target. Between pieces there are only holes. */
interface Piece {
  readonly sourceLeaf: number;
  readonly sourceSlot: number;
  readonly targetBlock: number;
  readonly count: number;
}

function cutIntoPieces({ engine }: DeviceState, copy: MappingCopy): Piece[] {
  const { sourceTable, sourceBlock, blockCount } = copy;
  const pieces: Piece[] = [];
  forEachLeaf(engine, sourceTable, sourceBlock, sourceBlock + blockCount, (sourceLeaf, leafIndex, slot, endSlot) => {
    for (let sourceSlot = slot, count = 0; sourceSlot < endSlot; sourceSlot += count) {
      const block = blockAt(leafIndex, sourceSlot);
      const targetBlock = block - sourceBlock + copy.targetBlock;
      count = Math.min(endSlot - sourceSlot, TreeNode.Slots - slotOf(targetBlock));
      const isEmpty =
        entryOf(engine.heap.words, sourceTable, block) === Entry.Hole &&
        engine.runEnd(sourceTable, block, block + count) === block + count;
      if (!isEmpty) pieces.push({ sourceLeaf, sourceSlot, targetBlock, count });
    }
  });
  return pieces;
}

/** Makes the leaves and the chunks of tags that the pieces go to, all or none. Their counters exist already. */
function reserve({ engine }: DeviceState, table: number, pieces: readonly Piece[]): boolean {
  const tagged: number[] = [];
  const hasLeaves = pieces.every(({ sourceLeaf, targetBlock }) => {
    const leafIndex = leafOf(targetBlock);
    const leaf = findLeaf(engine.heap.words, table, leafIndex) || engine.createLeaf(table, leafIndex);
    if (engine.heap.words[sourceLeaf + TreeNode.Tags] !== 0) tagged.push(leaf);
    return leaf !== 0;
  });
  if (hasLeaves && giveTagChunks(engine, tagged)) return true;
  engine.sweep();
  return false;
}

function notePiece(device: DeviceState, table: number, leaf: number, piece: Piece): void {
  const { words, bytes } = device.engine.heap;
  const trackers = device.trackers.get(table);
  if (!trackers && !device.runIndex) return;
  const { sourceLeaf, sourceSlot, targetBlock, count } = piece;
  const slot = slotOf(targetBlock);
  const start = sourceLeaf + sourceSlot;
  for (let at = start, next = 0; at < start + count; at = next) {
    next = entryRunEnd(words, at, start + count);
    noteEntries(device, trackers, leaf, leafOf(targetBlock), slot + at - start, slot + next - start, words[at], false);
  }
  const sourceTags = words[sourceLeaf + TreeNode.Tags] * 4 + sourceSlot - slot;
  if (trackers) noteTags(device, trackers, leaf, slot, slot + count, (at) => bytes[sourceTags + at]);
}

/** The ranges may overlap: the target gets what the source held before the call. */
export function copyMappings(device: DeviceState, copy: MappingCopy): void {
  const { engine } = device;
  const { sourceTable, sourceBlock, targetTable, targetBlock, blockCount } = copy;
  if (sourceTable === targetTable && sourceBlock === targetBlock) return;
  const pieces = cutIntoPieces(device, copy);
  if (!reserve(device, targetTable, pieces) && !(dropCounters(engine) && reserve(device, targetTable, pieces)))
    throw outOfTableMemory(device.config.maxTableBytes);

  // As in memmove, the end that is written first is the one that cannot hold entries still to be read.
  const isBackwards = targetBlock > sourceBlock;
  if (isBackwards) pieces.reverse();
  let [firstLeft, endLeft] = [targetBlock, targetBlock + blockCount];
  for (const piece of pieces) {
    const endBlock = piece.targetBlock + piece.count;
    if (isBackwards) {
      overwrite(device, targetTable, endBlock, endLeft, Entry.Hole);
      endLeft = piece.targetBlock;
    } else {
      overwrite(device, targetTable, firstLeft, piece.targetBlock, Entry.Hole);
      firstLeft = endBlock;
    }
    const leaf = findLeaf(engine.heap.words, targetTable, leafOf(piece.targetBlock));
    if (isWatched(device)) notePiece(device, targetTable, leaf, piece);
    engine.copyEntries(leaf, slotOf(piece.targetBlock), piece.sourceLeaf, piece.sourceSlot, piece.count);
  }
  overwrite(device, targetTable, firstLeft, endLeft, Entry.Hole);
  engine.sweep();
}

/** A copy, after which the source has holes wherever the target does not cover it. */
export function moveMappings(device: DeviceState, move: MappingCopy): void {
  const { sourceTable, sourceBlock, targetTable, targetBlock, blockCount } = move;
  copyMappings(device, move);
  let [firstBlock, endBlock] = [sourceBlock, sourceBlock + blockCount];
  if (sourceTable === targetTable && targetBlock > sourceBlock) endBlock = Math.min(endBlock, targetBlock);
  else if (sourceTable === targetTable) firstBlock = Math.max(firstBlock, targetBlock + blockCount);
  overwrite(device, sourceTable, firstBlock, endBlock, Entry.Hole);
  device.engine.sweep();
}
