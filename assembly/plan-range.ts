// Checks a buffer or opaque bind and turns it into a span.
import { BindFlag, Command, Opcode, RangeCommand, Status } from "../src/engine/command-format";
import { Control, ImageDescriptor, MemoryRecord, ResourceFlag, ResourceRecord } from "../src/engine/layout";
import { field, floatAt, words } from "./heap";
import { checkMemory, firstEntryOf, wholeBlocks } from "./plan-memory";
import { countSpans, makeRoomForSpans, spanAt, writeSpan } from "./spans";

function checkFlags(flags: i32, resource: i32, offset: f64, size: f64): Status {
  if (flags !== BindFlag.Metadata) return Status.UnknownFlags;
  if ((field(resource, ResourceRecord.Flags) & ResourceFlag.Image) === 0) return Status.MetadataFlagMisplaced;
  const descriptor = field(resource, ResourceRecord.Descriptor);
  const tailBytes = floatAt(descriptor + ImageDescriptor.MetadataTailBytes);
  // The metadata's tails follow one another up to the end of the image.
  const start = offset - floatAt(descriptor + ImageDescriptor.MetadataOffsetBytes);
  const isInside = tailBytes > 0 && start >= 0 && offset < floatAt(resource + ResourceRecord.SizeBytes);
  return isInside && start + size <= (floor(start / tailBytes) + 1) * tailBytes ? Status.Ok : Status.OutsideMetadata;
}

export function planRange(command: i32, commandOffset: i32, table: i32, instance: i32): Status {
  const resource = field(command, Command.Resource);
  const offset = floatAt(command + RangeCommand.ResourceOffset);
  const size = floatAt(command + RangeCommand.Size);
  if (field(command, Command.Opcode) === Opcode.Range) {
    if ((field(resource, ResourceRecord.Flags) & ResourceFlag.Sparse) === 0) return Status.NotSparse;
    if (words[field(command, Command.Memory) + MemoryRecord.IsLazy] !== 0) return Status.LazyMemory;
  }
  const flags = field(command, Command.Flags);
  if (flags !== 0) {
    const flagStatus = checkFlags(flags, resource, offset, size);
    if (flagStatus !== Status.Ok) return flagStatus;
  }
  const resourceBytes = floatAt(resource + ResourceRecord.SizeBytes);
  if (!(size > 0)) return Status.ZeroSize;
  if (!(offset >= 0 && offset < resourceBytes)) return Status.OffsetOutsideResource;
  if (size > resourceBytes - offset) return Status.SizeOutsideResource;
  const firstBlock = wholeBlocks(offset);
  const blockCount = wholeBlocks(size);
  if (firstBlock < 0) return Status.UnalignedOffset;
  if (blockCount < 0) return Status.UnalignedSize;
  let status = checkMemory(command, instance, size);
  if (status === Status.Ok) status = makeRoomForSpans(1);
  if (status !== Status.Ok) return status;
  const firstEntry = firstEntryOf(command, instance);
  writeSpan(spanAt(words[Control.SpanCount]), table, firstBlock, blockCount, firstEntry, commandOffset);
  countSpans(1, <f64>blockCount, firstEntry);
  return Status.Ok;
}
