// The fast lane of planning: valid range binds without flags, in one tight loop.
// It stops at any other command, and `planRange` or `planRegion` takes that one and says what is wrong with it.
import { Command, NoMemory, Opcode, RangeCommand } from "../src/engine/command-format";
import { Control, Entry, MemoryRecord, ResourceFlag, ResourceRecord, Scratch, Span } from "../src/engine/layout";
import { field, floatAt, INTEGER_BIAS, pairAt, setFloat, vectorAt, words } from "./heap";
import { spanAt, writeSpan } from "./spans";

/** Returns the command that it stopped at. `origin` is where word 0 of the facade's buffer would lie. */
export function planPlainRanges(first: i32, end: i32, origin: i32, tableOffset: i32, instance: i32): i32 {
  const blocksPerByte = floatAt(Control.BlocksPerByte);
  const blockBytes = floatAt(Control.BlockBytes);
  const bias = reinterpret<i64>(INTEGER_BIAS);
  const firstSpan = spanAt(words[Control.SpanCount]);
  const room =
    min(words[Control.ScratchCapacities + Scratch.Spans] / Span.Words, Span.MaxCount) - words[Control.SpanCount];
  const stop = min(end, first + room * RangeCommand.Words);
  let span = firstSpan;
  let allBlocks: f64 = 0;
  let boundBlocks: f64 = 0;
  let command = first;
  for (; command < stop; command += RangeCommand.Words, span += Span.Words) {
    if (pairAt(command + Command.Opcode) !== <i64>Opcode.Range) break;
    const resource = field(command, Command.Resource);
    const memory = field(command, Command.Memory);
    const range = vectorAt(command + RangeCommand.ResourceOffset);
    const memoryOffset = floatAt(command + Command.MemoryOffset);
    // The bias rounds to whole blocks.
    const biased = f64x2.add(f64x2.mul(range, f64x2.splat(blocksPerByte)), f64x2.splat(INTEGER_BIAS));
    const blocks = f64x2.sub(biased, f64x2.splat(INTEGER_BIAS));
    const biasedMemory = memoryOffset * blocksPerByte + INTEGER_BIAS;
    const size = f64x2.extract_lane(range, 1);
    const offset = f64x2.extract_lane(range, 0);
    const isWhole = i64x2.all_true(
      v128.and(f64x2.eq(f64x2.mul(blocks, f64x2.splat(blockBytes)), range), f64x2.ge(range, f64x2(0, 1))),
    );
    if (!isWhole || offset + size > floatAt(resource + ResourceRecord.SizeBytes)) break;
    if ((field(resource, ResourceRecord.Flags) & ResourceFlag.Sparse) === 0) break;
    let entry = Entry.Hole;
    if (memory !== NoMemory.Unbind) {
      entry = field(memory + instance, MemoryRecord.FirstEntries);
      if (entry === Entry.Hole || field(memory, MemoryRecord.IsLazy) !== 0) break;
      if ((biasedMemory - INTEGER_BIAS) * blockBytes !== memoryOffset || memoryOffset < 0) break;
      if (memoryOffset + size > floatAt(memory + MemoryRecord.SizeBytes)) break;
      entry -= <i32>reinterpret<i64>(biasedMemory);
      boundBlocks += f64x2.extract_lane(blocks, 1);
    }
    allBlocks += f64x2.extract_lane(blocks, 1);
    const integers = i64x2.sub(biased, i64x2.splat(bias));
    writeSpan(
      span,
      resource + tableOffset,
      i64x2.extract_lane(integers, 0),
      i64x2.extract_lane(integers, 1),
      entry,
      command - origin,
    );
  }
  words[Control.SpanCount] += (span - firstSpan) / Span.Words;
  setFloat(Control.BatchBlocks, floatAt(Control.BatchBlocks) + allBlocks);
  setFloat(Control.BoundBlocks, floatAt(Control.BoundBlocks) + boundBlocks);
  return command;
}
