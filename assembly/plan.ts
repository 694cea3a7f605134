// Checks commands and appends their spans. No table changes here.
import { Command, Opcode, RegionCommand, Status } from "../src/engine/command-format";
import { Control, ResourceRecord, Scratch, Table } from "../src/engine/layout";
import { field, words } from "./heap";
import { planRanges } from "./plan-range";
import { planRegion } from "./plan-region";

/** The input scratch holds a copy of the words from `start` up to `end` of the facade's buffer. */
export function plan(start: i32, end: i32, deviceIndex: i32, instance: i32): Status {
  const origin = words[Control.ScratchAddresses + Scratch.Input] - start;
  const tableOffset = ResourceRecord.Tables + deviceIndex * Table.Words;
  let status = Status.Ok;
  for (let offset = start; offset < end && status === Status.Ok; ) {
    const command = origin + offset;
    if (field(command, Command.Opcode) === Opcode.Region) {
      words[Control.FailedCommand] = offset;
      status = planRegion(command, offset, field(command, Command.Resource) + tableOffset, instance);
      offset += RegionCommand.Words;
    } else {
      status = planRanges(command, origin + end, origin, tableOffset, instance);
      offset = words[Control.FailedCommand];
    }
  }
  return status;
}
