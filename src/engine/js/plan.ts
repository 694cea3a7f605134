// Checks a batch of commands and appends its spans. No table changes here.
import { Command, Opcode, RangeCommand, RegionCommand, Status } from "../command-format.js";
import type { CommandList } from "../engine.js";
import type { Heap } from "../heap.js";
import { Control, ResourceRecord, Table } from "../layout.js";
import { checkOverlap } from "./overlap.js";
import { planPlainRanges } from "./plan-plain.js";
import { planRange } from "./plan-range.js";
import { planRegion } from "./plan-region.js";

/** The commands are read where they lie. */
export function plan(heap: Heap, list: CommandList): Status {
  const { commands, end, memoryDeviceIndex: instance } = list;
  const input = commands.words;
  const firstSpan = heap.words[Control.SpanCount];
  const tableOffset = ResourceRecord.Tables + list.resourceDeviceIndex * Table.Words;
  heap.floats[Control.BatchBlocks >> 1] = 0;
  for (let command = list.start; command < end; ) {
    command = planPlainRanges(heap, commands, command, end, tableOffset, instance);
    if (command === end) break;
    const table = input[command + Command.Resource] + tableOffset;
    const isRegion = input[command + Command.Opcode] === Opcode.Region;
    const status = isRegion
      ? planRegion(heap, commands, command, table, instance)
      : planRange(heap, commands, command, table, instance);
    if (status !== Status.Ok) {
      heap.words[Control.FailedCommand] = command;
      return status;
    }
    command += isRegion ? RegionCommand.Words : RangeCommand.Words;
  }
  return list.isOrdered ? Status.Ok : checkOverlap(heap, firstSpan);
}
