// The memory side of a bind, which ranges and regions share.
import type { CommandBuffer } from "../command-buffer.js";
import { Command, NoMemory, Status } from "../command-format.js";
import type { Heap } from "../heap.js";
import { Control, Entry, MemoryRecord } from "../layout.js";

/** The blocks in a byte count from 0 to 2^52, or -1 if they are not whole. */
export function wholeBlocks(heap: Heap, bytes: number): number {
  const blocks = Math.floor(bytes * heap.floats[Control.BlocksPerByte >> 1]);
  return blocks * heap.floats[Control.BlockBytes >> 1] === bytes ? blocks : -1;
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
  if (wholeBlocks(heap, offset) < 0) return Status.UnalignedMemoryOffset;
  return sizeBytes > allocationBytes - offset ? Status.SizeOutsideMemory : Status.Ok;
}

/** The entry for the first block of a command that `checkMemory` has passed. */
export function firstEntryOf(heap: Heap, commands: CommandBuffer, command: number, instance: number): number {
  const record = commands.words[command + Command.Memory];
  if (record <= NoMemory.Dangle) return record;
  const blocks = commands.floats[(command + Command.MemoryOffset) >> 1] * heap.floats[Control.BlocksPerByte >> 1];
  return heap.words[record + MemoryRecord.FirstEntries + instance] - (blocks | 0);
}
