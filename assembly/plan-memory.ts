// The memory side of a bind, which ranges and regions share.
import { Command, NoMemory, Status } from "../src/engine/command-format";
import { Control, Entry, MemoryRecord } from "../src/engine/layout";
import { field, floatAt, floatField, INTEGER_BIAS } from "./heap";

/** For a byte count from 0 to 2^52. Adding the bias rounds to whole blocks. */
function biasedBlocks(bytes: f64): f64 {
  return bytes * floatAt(Control.BlocksPerByte) + INTEGER_BIAS;
}

export function isWholeBlocks(bytes: f64): bool {
  return (biasedBlocks(bytes) - INTEGER_BIAS) * floatAt(Control.BlockBytes) === bytes;
}

export function blocksIn(bytes: f64): i64 {
  return reinterpret<i64>(biasedBlocks(bytes)) - reinterpret<i64>(INTEGER_BIAS);
}

export function checkMemory(command: i32, instance: i32, sizeBytes: f64): Status {
  const record = field(command, Command.Memory);
  if (record <= NoMemory.Dangle) return Status.Ok;
  const offset = floatField(command, Command.MemoryOffset);
  const allocationBytes = floatField(record, MemoryRecord.SizeBytes);
  if (field(record + instance, MemoryRecord.FirstEntries) === Entry.Hole) return Status.MissingInstance;
  if (!(offset >= 0)) return Status.OffsetOutsideMemory;
  if (offset >= allocationBytes) return Status.OffsetOutsideMemory;
  if (!inline.always(isWholeBlocks(offset))) return Status.UnalignedMemoryOffset;
  if (sizeBytes > allocationBytes - offset) return Status.SizeOutsideMemory;
  return Status.Ok;
}

/** The entry for the first block of a command that `checkMemory` has passed. */
export function firstEntryOf(command: i32, instance: i32): i32 {
  const record = field(command, Command.Memory);
  if (record <= NoMemory.Dangle) return record;
  const blocks = <i32>inline.always(blocksIn(floatField(command, Command.MemoryOffset)));
  return field(record + instance, MemoryRecord.FirstEntries) - blocks;
}
