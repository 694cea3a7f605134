// Checks a batch of commands and appends its spans. No table changes here.
import { Command, Opcode, RangeCommand, RegionCommand, Status } from "../src/engine/command-format";
import { Control, ResourceRecord, Scratch, Table } from "../src/engine/layout";
import { field, setFloat, words } from "./heap";
import { checkOverlap } from "./overlap";
import { planPlainRanges } from "./plan-plain";
import { planRange } from "./plan-range";
import { planRegion } from "./plan-region";

/** The input scratch holds a copy of the words from `start` up to `end` of the facade's buffer. */
export function plan(start: i32, end: i32, deviceIndex: i32, instance: i32, isOrdered: bool): Status {
  const origin = words[Control.ScratchAddresses + Scratch.Input] - start;
  const firstSpan = words[Control.SpanCount];
  const tableOffset = ResourceRecord.Tables + deviceIndex * Table.Words;
  setFloat(Control.BatchBlocks, 0);
  for (let command = origin + start; command < origin + end; ) {
    command = planPlainRanges(command, origin + end, origin, tableOffset, instance);
    if (command === origin + end) break;
    const offset = command - origin;
    const table = field(command, Command.Resource) + tableOffset;
    const isRegion = field(command, Command.Opcode) === Opcode.Region;
    const status = isRegion
      ? planRegion(command, offset, table, instance)
      : planRange(command, offset, table, instance);
    if (status !== Status.Ok) {
      words[Control.FailedCommand] = offset;
      return status;
    }
    command += isRegion ? <i32>RegionCommand.Words : <i32>RangeCommand.Words;
  }
  return isOrdered ? Status.Ok : checkOverlap(firstSpan);
}
