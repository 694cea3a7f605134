// The fast lane of planning: valid range binds without flags, in one tight loop.
// It stops at any other command, and `planRange` or `planRegion` takes that one and says what is wrong with it.
import type { CommandBuffer } from "../command-buffer.js";
import { Command, NoMemory, Opcode, RangeCommand } from "../command-format.js";
import type { Heap } from "../heap.js";
import { Control, Entry, MemoryRecord, ResourceFlag, ResourceRecord, Scratch, Span } from "../layout.js";
import { spanAt } from "../span-list.js";
import { writeSpan } from "./spans.js";

/** Returns the command that it stopped at. */
export function planPlainRanges(
  { words, floats }: Heap,
  commands: CommandBuffer,
  first: number,
  end: number,
  tableOffset: number,
  instance: number,
): number {
  const { words: input, floats: inputFloats } = commands;
  const blocksPerByte = floats[Control.BlocksPerByte >> 1];
  const blockBytes = floats[Control.BlockBytes >> 1];
  const firstSpan = spanAt(words, words[Control.SpanCount]);
  const room =
    Math.min(words[Control.ScratchCapacities + Scratch.Spans] / Span.Words, Span.MaxCount) - words[Control.SpanCount];
  const stop = Math.min(end, first + room * RangeCommand.Words) | 0;
  let span = firstSpan | 0;
  let allBlocks = 0;
  let boundBlocks = 0;
  let command = first | 0;
  for (; command < stop; command += RangeCommand.Words, span += Span.Words) {
    if (input[command + Command.Opcode] !== Opcode.Range || input[command + Command.Flags] !== 0) break;
    const resource = input[command + Command.Resource];
    const memory = input[command + Command.Memory];
    const offset = inputFloats[(command + RangeCommand.ResourceOffset) >> 1];
    const size = inputFloats[(command + RangeCommand.Size) >> 1];
    const firstBlock = Math.floor(offset * blocksPerByte);
    const blockCount = Math.floor(size * blocksPerByte);
    const isWhole = firstBlock * blockBytes === offset && blockCount * blockBytes === size && offset >= 0 && size >= 1;
    if (!isWhole || offset + size > floats[(resource + ResourceRecord.SizeBytes) >> 1]) break;
    if ((words[resource + ResourceRecord.Flags] & ResourceFlag.Sparse) === 0) break;
    let entry: number = Entry.Hole;
    if (memory !== NoMemory.Unbind) {
      const memoryOffset = inputFloats[(command + Command.MemoryOffset) >> 1];
      const memoryBlock = (memoryOffset * blocksPerByte) | 0;
      entry = words[memory + instance + MemoryRecord.FirstEntries];
      if (entry === Entry.Hole || words[memory + MemoryRecord.IsLazy] !== 0) break;
      if (memoryBlock * blockBytes !== memoryOffset || memoryBlock < 0) break;
      if (memoryOffset + size > floats[(memory + MemoryRecord.SizeBytes) >> 1]) break;
      entry = (entry - memoryBlock) | 0;
      boundBlocks += blockCount;
    }
    allBlocks += blockCount;
    writeSpan(words, span, resource + tableOffset, firstBlock, blockCount, entry, command);
  }
  words[Control.SpanCount] += (span - firstSpan) / Span.Words;
  floats[Control.BatchBlocks >> 1] += allBlocks;
  floats[Control.BoundBlocks >> 1] += boundBlocks;
  return command;
}
