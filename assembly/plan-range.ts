// Checks buffer and opaque binds, and turns each into a span. Every rule on them stands in `checkRange`.
import { BindFlag, Command, Opcode, RangeCommand, Status } from "../src/engine/command-format";
import {
  Control,
  Entry,
  ImageDescriptor,
  MemoryRecord,
  ResourceFlag,
  ResourceRecord,
  Span,
} from "../src/engine/layout";
import { field, floatAt, floatField, words } from "./heap";
import { blocksIn, checkMemory, firstEntryOf, isWholeBlocks } from "./plan-memory";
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

function checkRange(command: i32, instance: i32): Status {
  const resource = field(command, Command.Resource);
  const offset = floatField(command, RangeCommand.ResourceOffset);
  const size = floatField(command, RangeCommand.Size);
  if (field(command, Command.Opcode) === Opcode.Range) {
    if ((field(resource, ResourceRecord.Flags) & ResourceFlag.Sparse) === 0) return Status.NotSparse;
    if (field(field(command, Command.Memory), MemoryRecord.IsLazy) !== 0) return Status.LazyMemory;
  }
  const flags = field(command, Command.Flags);
  if (flags !== 0) {
    const flagStatus = checkFlags(flags, resource, offset, size);
    if (flagStatus !== Status.Ok) return flagStatus;
  }
  const resourceBytes = floatField(resource, ResourceRecord.SizeBytes);
  if (!(size > 0)) return Status.ZeroSize;
  if (!(offset >= 0)) return Status.OffsetOutsideResource;
  if (offset >= resourceBytes) return Status.OffsetOutsideResource;
  if (size > resourceBytes - offset) return Status.SizeOutsideResource;
  if (!inline.always(isWholeBlocks(offset))) return Status.UnalignedOffset;
  if (!inline.always(isWholeBlocks(size))) return Status.UnalignedSize;
  return inline.always(checkMemory(command, instance, size));
}

/**
 * Plans the range commands from `first` on, until a region or `end`. It leaves the command at which it stopped in
 * `Control.FailedCommand`, as an offset from `origin`.
 */
export function planRanges(first: i32, end: i32, origin: i32, tableOffset: i32, instance: i32): Status {
  const room = min((end - first) / RangeCommand.Words, Span.MaxCount - words[Control.SpanCount]);
  let status = makeRoomForSpans(max(room, 1));
  if (status !== Status.Ok) return status;
  const firstSpan = spanAt(words[Control.SpanCount]);
  const stop = first + room * RangeCommand.Words;
  let span = firstSpan;
  let command = first;
  let allBlocks: i64 = 0;
  let boundBlocks: i64 = 0;
  for (; command < stop; command += RangeCommand.Words, span += Span.Words) {
    if (field(command, Command.Opcode) === Opcode.Region) break;
    status = checkRange(command, instance);
    if (status !== Status.Ok) break;
    const table = field(command, Command.Resource) + tableOffset;
    const firstBlock = inline.always(blocksIn(floatField(command, RangeCommand.ResourceOffset)));
    const blockCount = inline.always(blocksIn(floatField(command, RangeCommand.Size)));
    const firstEntry = inline.always(firstEntryOf(command, instance));
    inline.always(writeSpan(span, table, firstBlock, blockCount, firstEntry, command - origin));
    // 2^22 commands of 2^40 blocks fit.
    allBlocks += blockCount;
    if (firstEntry !== Entry.Hole) boundBlocks += blockCount;
  }
  countSpans((span - firstSpan) / Span.Words, <f64>allBlocks, <f64>boundBlocks);
  words[Control.FailedCommand] = command - origin;
  return status;
}
