// Checks a buffer or opaque bind and turns it into a span.
import type { CommandBuffer } from "../command-buffer.js";
import { BindFlag, Command, Opcode, RangeCommand, Status } from "../command-format.js";
import type { Heap } from "../heap.js";
import { Control, ImageDescriptor, MemoryRecord, ResourceFlag, ResourceRecord } from "../layout.js";
import { spanAt } from "../span-list.js";
import { checkMemory, firstEntryOf, wholeBlocks } from "./plan-memory.js";
import { countSpans, makeRoomForSpans, writeSpan } from "./spans.js";

function checkFlags(heap: Heap, flags: number, resource: number, offset: number, size: number): Status {
  if (flags !== BindFlag.Metadata) return Status.UnknownFlags;
  if ((heap.words[resource + ResourceRecord.Flags] & ResourceFlag.Image) === 0) return Status.MetadataFlagMisplaced;
  const descriptor = heap.words[resource + ResourceRecord.Descriptor];
  const tailBytes = heap.floats[(descriptor + ImageDescriptor.MetadataTailBytes) >> 1];
  // The metadata's tails follow one another up to the end of the image.
  const start = offset - heap.floats[(descriptor + ImageDescriptor.MetadataOffsetBytes) >> 1];
  const isInside = tailBytes > 0 && start >= 0 && offset < heap.floats[(resource + ResourceRecord.SizeBytes) >> 1];
  return isInside && start + size <= (Math.floor(start / tailBytes) + 1) * tailBytes
    ? Status.Ok
    : Status.OutsideMetadata;
}

export function planRange(
  heap: Heap,
  commands: CommandBuffer,
  command: number,
  table: number,
  instance: number,
): Status {
  const resource = commands.words[command + Command.Resource];
  const offset = commands.floats[(command + RangeCommand.ResourceOffset) >> 1];
  const size = commands.floats[(command + RangeCommand.Size) >> 1];
  if (commands.words[command + Command.Opcode] === Opcode.Range) {
    if ((heap.words[resource + ResourceRecord.Flags] & ResourceFlag.Sparse) === 0) return Status.NotSparse;
    if (heap.words[commands.words[command + Command.Memory] + MemoryRecord.IsLazy] !== 0) return Status.LazyMemory;
  }
  const flags = commands.words[command + Command.Flags];
  if (flags !== 0) {
    const flagStatus = checkFlags(heap, flags, resource, offset, size);
    if (flagStatus !== Status.Ok) return flagStatus;
  }
  const resourceBytes = heap.floats[(resource + ResourceRecord.SizeBytes) >> 1];
  if (!(size > 0)) return Status.ZeroSize;
  if (!(offset >= 0 && offset < resourceBytes)) return Status.OffsetOutsideResource;
  if (size > resourceBytes - offset) return Status.SizeOutsideResource;
  const firstBlock = wholeBlocks(heap, offset);
  const blockCount = wholeBlocks(heap, size);
  if (firstBlock < 0) return Status.UnalignedOffset;
  if (blockCount < 0) return Status.UnalignedSize;
  let status = checkMemory(heap, commands, command, instance, size);
  if (status === Status.Ok) status = makeRoomForSpans(heap, 1);
  if (status !== Status.Ok) return status;
  const firstEntry = firstEntryOf(heap, commands, command, instance);
  writeSpan(
    heap.words,
    spanAt(heap.words, heap.words[Control.SpanCount]),
    table,
    firstBlock,
    blockCount,
    firstEntry,
    command,
  );
  countSpans(heap, 1, blockCount, firstEntry);
  return Status.Ok;
}
