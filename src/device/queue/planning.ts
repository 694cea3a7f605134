// Has the engine check a batch, and names the bind that it refuses.
import { Command, Opcode, RegionCommand, Status } from "../../engine/command-format.js";
import { Control, Span } from "../../engine/layout.js";
import { planList, readSpans, spanCount } from "../../engine/span-list.js";
import { failBind, failBoundTwice, failTooManyRuns } from "../../validation/bind-errors.js";
import { outOfTableMemory } from "../../validation/errors.js";
import { failFit, fits, RANGE_FIT_IDS, REGION_FIT_IDS } from "../../validation/memory-fit.js";
import { partitionPoint } from "../state/collections.js";
import { findPlane } from "../state/image-layout.js";
import type { Batch, ResourceState, Section } from "../state/state.js";
import { batchPath } from "./pending.js";

function sectionOf({ sections, start }: Batch, command: number): Section {
  return sections[partitionPoint(0, sections.length, (index) => start + sections[index].start <= command) - 1];
}

export function commandPath(batch: Batch, command: number): string {
  const section = sectionOf(batch, command);
  return `${section.bindsPath}[${batch.commands.countBetween(batch.start + section.start, command)}]`;
}

export function failBatch(batch: Batch, status: Status): never {
  const { commands, memoryDeviceIndex } = batch;
  const { config, engine, resources, allocations } = batch.queue.device;
  if (status === Status.OutOfMemory) throw outOfTableMemory(config.maxTableBytes);
  if (status === Status.TooManySpans) failTooManyRuns(batchPath(batch), Span.MaxCount);
  const command = engine.heap.words[Control.FailedCommand];
  const path = commandPath(batch, command);
  if (status === Status.BoundTwice) failBoundTwice(path, commandPath(batch, engine.heap.words[Control.OtherCommand]));
  const { sizeBytes, image } = resources.get(commands.words[command + Command.Resource]) as ResourceState;
  failBind({
    status,
    commands,
    command,
    path,
    memoryDeviceIndex,
    resourcePath:
      sectionOf(batch, command).resourcePath ?? `${path}.${status === Status.NotSparse ? "resource" : "image"}`,
    blockBytes: config.sparseBlockSize,
    resourceBytes: sizeBytes,
    allocationBytes: allocations.get(commands.words[command + Command.Memory])?.allocationSize ?? 0,
    image: image && {
      ...image.info,
      formatAspects: image.layout.format.aspectMask,
      plane: findPlane(image.layout, commands.words[command + RegionCommand.AspectMask]),
    },
  });
}

/** Few programs have restricted memory, so its rules are kept out of the engines' loops. */
function checkRestrictedMemory(batch: Batch): void {
  const { commands } = batch;
  const { config, resources, allocations } = batch.queue.device;
  for (let command = batch.start; command < batch.end; command = commands.next(command)) {
    const memory = allocations.get(commands.words[command + Command.Memory]);
    const { handleTypes } = resources.get(commands.words[command + Command.Resource]) as ResourceState;
    if (!memory || fits(config, memory, handleTypes)) continue;
    const ids = commands.words[command + Command.Opcode] === Opcode.Region ? REGION_FIT_IDS : RANGE_FIT_IDS;
    failFit(config, memory, handleTypes, `${commandPath(batch, command)}.memory`, ids);
  }
}

/** Appends the batch's spans to the engine's list. */
export function planBatch(batch: Batch): void {
  const { engine, config, restrictedCount } = batch.queue.device;
  if (restrictedCount > 0 && !batch.isHeld) checkRestrictedMemory(batch);
  batch.firstSpan = spanCount(engine.heap);
  const status = batch.end > batch.start ? planList(engine, batch) : Status.Ok;
  if (status !== Status.Ok) failBatch(batch, status);
  batch.endSpan = spanCount(engine.heap);
  if (!config.enabledFeatures.sparseResidencyAliased)
    batch.spans = readSpans(engine.heap, batch.firstSpan, batch.endSpan);
}
