// The memory side of a bind, which ranges and regions share.
import type { CommandBuffer } from "../command-buffer.js";
import { Command, NoMemory, Status } from "../command-format.js";
import type { Heap } from "../heap.js";
import { Control, Entry, MemoryRecord } from "../layout.js";

/** For a byte count from 0 to 2^52. */
export function blocksIn(floats: Float64Array, bytes: number): number {
  return Math.floor(bytes * floats[Control.BlocksPerByte >> 1]);
}

export function isWholeBlocks(floats: Float64Array, bytes: number): boolean {
  return blocksIn(floats, bytes) * floats[Control.BlockBytes >> 1] === bytes;
}

export function checkMemory(
  heap: Heap,
  commands: CommandBuffer,
  command: number,
  instance: number,
  sizeBytes: number,
): Status {
  const record = commands.words[command + Command.Memory];
  if (record <= NoMemory.Dangle) return Status.Ok;
  const offset = commands.floats[(command + Command.MemoryOffset) >> 1];
  const allocationBytes = heap.floats[(record + MemoryRecord.SizeBytes) >> 1];
  if (heap.words[record + MemoryRecord.FirstEntries + instance] === Entry.Hole) return Status.MissingInstance;
  if (!(offset >= 0 && offset < allocationBytes)) return Status.OffsetOutsideMemory;
  if (!isWholeBlocks(heap.floats, offset)) return Status.UnalignedMemoryOffset;
  return sizeBytes > allocationBytes - offset ? Status.SizeOutsideMemory : Status.Ok;
}

/** The entry for the first block of a command that `checkMemory` has passed. */
export function firstEntryOf(heap: Heap, commands: CommandBuffer, command: number, instance: number): number {
  const record = commands.words[command + Command.Memory];
  if (record <= NoMemory.Dangle) return record;
  const blocks = commands.floats[(command + Command.MemoryOffset) >> 1] * heap.floats[Control.BlocksPerByte >> 1];
  return heap.words[record + MemoryRecord.FirstEntries + instance] - (blocks | 0);
}
