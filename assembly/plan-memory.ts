// The memory side of a bind, which ranges and regions share.
import { Command, NoMemory, Status } from "../src/engine/command-format";
import { Control, Entry, MemoryRecord } from "../src/engine/layout";
import { field, floatAt, words } from "./heap";

/** The blocks in a byte count from 0 to 2^52, or -1 if they are not whole. */
export function wholeBlocks(bytes: f64): i64 {
  const shift = <i64>words[Control.BlockShift];
  const blocks = <i64>bytes >> shift;
  return <f64>(blocks << shift) === bytes ? blocks : -1;
}

export function checkMemory(command: i32, instance: i32, sizeBytes: f64): Status {
  const record = field(command, Command.Memory);
  if (record <= NoMemory.Dangle) return Status.Ok;
  const offset = floatAt(command + Command.MemoryOffset);
  const allocationBytes = floatAt(record + MemoryRecord.SizeBytes);
  if (words[record + MemoryRecord.FirstEntries + instance] === Entry.Hole) return Status.MissingInstance;
  if (!(offset >= 0 && offset < allocationBytes)) return Status.OffsetOutsideMemory;
  if (wholeBlocks(offset) < 0) return Status.UnalignedMemoryOffset;
  return sizeBytes > allocationBytes - offset ? Status.SizeOutsideMemory : Status.Ok;
}

/** The entry for the first block of a command that `checkMemory` has passed. */
export function firstEntryOf(command: i32, instance: i32): i32 {
  const record = field(command, Command.Memory);
  if (record <= NoMemory.Dangle) return record;
  const blocks = <i64>floatAt(command + Command.MemoryOffset) >> words[Control.BlockShift];
  return words[record + MemoryRecord.FirstEntries + instance] - <i32>blocks;
}
