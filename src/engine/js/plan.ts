// Checks commands and appends their spans. No table changes here.
import { Command, Opcode, RegionCommand, Status } from "../command-format.js";
import type { CommandList } from "../engine.js";
import type { Heap } from "../heap.js";
import { Control, ResourceRecord, Table } from "../layout.js";
import { planRanges } from "./plan-range.js";
import { planRegion } from "./plan-region.js";

/** The commands are read where they lie. */
export function plan(heap: Heap, list: CommandList, start: number, end: number): Status {
  const { commands, memoryDeviceIndex: instance } = list;
  const input = commands.words;
  const tableOffset = ResourceRecord.Tables + list.resourceDeviceIndex * Table.Words;
  let status: Status = Status.Ok;
  for (let command = start; command < end && status === Status.Ok; ) {
    if (input[command + Command.Opcode] === Opcode.Region) {
      heap.words[Control.FailedCommand] = command;
      status = planRegion(heap, commands, command, input[command + Command.Resource] + tableOffset, instance);
      command += RegionCommand.Words;
    } else {
      status = planRanges(heap, commands, command, end, tableOffset, instance);
      command = heap.words[Control.FailedCommand];
    }
  }
  return status;
}
