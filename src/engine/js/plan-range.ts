// Checks buffer and opaque binds, and turns each into a span. Every rule on them stands in `checkRange`.
import type { CommandBuffer } from "../command-buffer.js";
import { BindFlag, Command, Opcode, RangeCommand, Status } from "../command-format.js";
import type { Heap } from "../heap.js";
import { Control, Entry, ImageDescriptor, MemoryRecord, ResourceFlag, ResourceRecord, Span } from "../layout.js";
import { spanAt } from "../table-reader.js";
import { blocksIn, checkMemory, firstEntryOf, isWholeBlocks } from "./plan-memory.js";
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

function checkRange(heap: Heap, commands: CommandBuffer, command: number, instance: number): Status {
  const { words, floats } = heap;
  const input = commands.words;
  const resource = input[command + Command.Resource];
  const offset = commands.floats[(command + RangeCommand.ResourceOffset) >> 1];
  const size = commands.floats[(command + RangeCommand.Size) >> 1];
  if (input[command + Command.Opcode] === Opcode.Range) {
    if ((words[resource + ResourceRecord.Flags] & ResourceFlag.Sparse) === 0) return Status.NotSparse;
    if (words[input[command + Command.Memory] + MemoryRecord.IsLazy] !== 0) return Status.LazyMemory;
  }
  const flags = input[command + Command.Flags];
  if (flags !== 0) {
    const flagStatus = checkFlags(heap, flags, resource, offset, size);
    if (flagStatus !== Status.Ok) return flagStatus;
  }
  const resourceBytes = floats[(resource + ResourceRecord.SizeBytes) >> 1];
  if (!(size > 0)) return Status.ZeroSize;
  if (!(offset >= 0 && offset < resourceBytes)) return Status.OffsetOutsideResource;
  if (size > resourceBytes - offset) return Status.SizeOutsideResource;
  if (!isWholeBlocks(floats, offset)) return Status.UnalignedOffset;
  if (!isWholeBlocks(floats, size)) return Status.UnalignedSize;
  return checkMemory(heap, commands, command, instance, size);
}

/**
 * Plans the range commands from `first` on, until a region or `end`. It leaves the command at which it stopped in
 * `Control.FailedCommand`.
 */
export function planRanges(
  heap: Heap,
  commands: CommandBuffer,
  first: number,
  end: number,
  tableOffset: number,
  instance: number,
): Status {
  const room = Math.min(((end - first) / RangeCommand.Words) | 0, Span.MaxCount - heap.words[Control.SpanCount]);
  let status = makeRoomForSpans(heap, Math.max(room, 1));
  if (status !== Status.Ok) return status;
  const { words, floats } = heap;
  const { words: input, floats: inputFloats } = commands;
  const firstSpan = spanAt(words, words[Control.SpanCount]);
  const stop = (first + room * RangeCommand.Words) | 0;
  let span = firstSpan | 0;
  let command = first | 0;
  let allBlocks = 0;
  let boundBlocks = 0;
  for (; command < stop; command += RangeCommand.Words, span += Span.Words) {
    if (input[command + Command.Opcode] === Opcode.Region) break;
    status = checkRange(heap, commands, command, instance);
    if (status !== Status.Ok) break;
    const table = input[command + Command.Resource] + tableOffset;
    const firstBlock = blocksIn(floats, inputFloats[(command + RangeCommand.ResourceOffset) >> 1]);
    const blockCount = blocksIn(floats, inputFloats[(command + RangeCommand.Size) >> 1]);
    const firstEntry = firstEntryOf(heap, commands, command, instance);
    writeSpan(words, span, table, firstBlock, blockCount, firstEntry, command);
    allBlocks += blockCount;
    if (firstEntry !== Entry.Hole) boundBlocks += blockCount;
  }
  countSpans(heap, (span - firstSpan) / Span.Words, allBlocks, boundBlocks);
  words[Control.FailedCommand] = command;
  return status;
}
