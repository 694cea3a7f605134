// Checks an image bind and turns its region into spans, one for each row of blocks.
import type { CommandBuffer } from "../command-buffer.js";
import { BindFlag, Command, RegionCommand, Status } from "../command-format.js";
import type { Heap } from "../heap.js";
import { Control, ImageDescriptor, LevelDescriptor, PlaneDescriptor, ResourceRecord, Span } from "../layout.js";
import { spanAt } from "../table-reader.js";
import { checkMemory, firstEntryOf } from "./plan-memory.js";
import { countSpans, makeRoomForSpans, writeSpan } from "./spans.js";

/** The plane that holds every aspect of the mask, or 0. */
function findPlane(heap: Heap, descriptor: number, aspectMask: number): number {
  if (aspectMask === 0) return 0;
  const first = descriptor + ImageDescriptor.Planes;
  if ((aspectMask & ~heap.words[first + PlaneDescriptor.AspectMask]) === 0) return first;
  const second = first + PlaneDescriptor.Words;
  return (aspectMask & ~heap.words[second + PlaneDescriptor.AspectMask]) === 0 ? second : 0;
}

function checkAxis(
  heap: Heap,
  commands: CommandBuffer,
  command: number,
  descriptor: number,
  plane: number,
  axis: number,
): number {
  const offset = commands.words[command + RegionCommand.X + axis];
  const extent = commands.words[command + RegionCommand.Width + axis] >>> 0;
  const granularity = heap.words[plane + PlaneDescriptor.GranularityWidth + axis];
  const size = Math.max(
    heap.words[descriptor + ImageDescriptor.Width + axis] >> commands.words[command + RegionCommand.MipLevel],
    1,
  );
  const end = offset + extent;
  if (offset % granularity !== 0) return Status.UnalignedRegionOffset + axis;
  if (extent === 0) return Status.ZeroExtent + axis;
  if (end !== size && extent % granularity !== 0) return Status.UnalignedExtent + axis;
  return Status.Ok;
}

function checkBounds(
  heap: Heap,
  commands: CommandBuffer,
  command: number,
  descriptor: number,
  plane: number,
  axis: number,
): number {
  const offset = commands.words[command + RegionCommand.X + axis];
  const end = offset + (commands.words[command + RegionCommand.Width + axis] >>> 0);
  const size = Math.max(
    heap.words[descriptor + ImageDescriptor.Width + axis] >> commands.words[command + RegionCommand.MipLevel],
    1,
  );
  // A region may overhang the level's edge, but not by a whole block.
  const limit = size + heap.words[plane + PlaneDescriptor.GranularityWidth + axis];
  return offset < 0 || end >= limit ? Status.RegionOutsideLevel + axis : Status.Ok;
}

function checkRegion(heap: Heap, commands: CommandBuffer, command: number, descriptor: number, plane: number): number {
  const flags = commands.words[command + Command.Flags];
  const mipLevel = commands.words[command + RegionCommand.MipLevel] >>> 0;
  const arrayLayer = commands.words[command + RegionCommand.ArrayLayer] >>> 0;
  if (descriptor === 0) return Status.NotResidencyImage;
  if (flags !== 0) return flags === BindFlag.Metadata ? Status.MetadataFlagMisplaced : Status.UnknownFlags;
  if (plane === 0) return Status.BadAspect;
  if (mipLevel >= heap.words[descriptor + ImageDescriptor.MipLevels]) return Status.BadMipLevel;
  if (arrayLayer >= heap.words[descriptor + ImageDescriptor.ArrayLayers]) return Status.BadArrayLayer;
  let status: number = Status.Ok;
  for (let axis = 0; axis < 3 && status === Status.Ok; axis++)
    status = checkAxis(heap, commands, command, descriptor, plane, axis);
  if (status === Status.Ok && mipLevel >= heap.words[plane + PlaneDescriptor.TailFirstLevel]) return Status.LevelInTail;
  for (let axis = 0; axis < 3 && status === Status.Ok; axis++)
    status = checkBounds(heap, commands, command, descriptor, plane, axis);
  return status;
}

function startInBlocks(heap: Heap, commands: CommandBuffer, command: number, plane: number, axis: number): number {
  return (
    (commands.words[command + RegionCommand.X + axis] / heap.words[plane + PlaneDescriptor.GranularityWidth + axis]) | 0
  );
}

function extentInBlocks(heap: Heap, commands: CommandBuffer, command: number, plane: number, axis: number): number {
  return (
    (((commands.words[command + RegionCommand.Width + axis] - 1) /
      heap.words[plane + PlaneDescriptor.GranularityWidth + axis]) |
      0) +
    1
  );
}

export function planRegion(
  heap: Heap,
  commands: CommandBuffer,
  command: number,
  table: number,
  instance: number,
): Status {
  const descriptor = heap.words[commands.words[command + Command.Resource] + ResourceRecord.Descriptor];
  const plane = findPlane(heap, descriptor, commands.words[command + RegionCommand.AspectMask]);
  let status = checkRegion(heap, commands, command, descriptor, plane);
  if (status !== Status.Ok) return status;

  const level =
    plane + PlaneDescriptor.Levels + commands.words[command + RegionCommand.MipLevel] * LevelDescriptor.Words;
  const rowPitch = heap.words[level + LevelDescriptor.BlocksX];
  const slicePitch = rowPitch * heap.words[level + LevelDescriptor.BlocksY];
  let runBlocks = extentInBlocks(heap, commands, command, plane, 0);
  let rows = extentInBlocks(heap, commands, command, plane, 1);
  let slices = extentInBlocks(heap, commands, command, plane, 2);
  const blockCount = runBlocks * rows * slices;
  // Whole rows, and then whole slices, follow one another in the table.
  if (runBlocks === rowPitch) {
    runBlocks *= rows;
    rows = 1;
  }
  if (runBlocks === slicePitch) {
    runBlocks *= slices;
    slices = 1;
  }
  status = checkMemory(heap, commands, command, instance, blockCount * heap.floats[Control.BlockBytes >> 1]);
  if (status === Status.Ok) status = makeRoomForSpans(heap, rows * slices);
  if (status !== Status.Ok) return status;

  const layerBlocks =
    heap.floats[(plane + PlaneDescriptor.LayerStrideBlocks) >> 1] * commands.words[command + RegionCommand.ArrayLayer];
  const corner =
    heap.floats[(level + LevelDescriptor.FirstBlock) >> 1] +
    layerBlocks +
    startInBlocks(heap, commands, command, plane, 2) * slicePitch +
    startInBlocks(heap, commands, command, plane, 1) * rowPitch +
    startInBlocks(heap, commands, command, plane, 0);
  let entry = firstEntryOf(heap, commands, command, instance);
  let span = spanAt(heap.words, heap.words[Control.SpanCount]);
  countSpans(heap, rows * slices, blockCount, entry < 0 ? blockCount : 0);
  const entryStep = entry < 0 ? runBlocks : 0;
  for (let slice: number = 0; slice < slices; slice++) {
    for (let row: number = 0; row < rows; row++, span += Span.Words, entry -= entryStep) {
      writeSpan(heap.words, span, table, corner + slice * slicePitch + row * rowPitch, runBlocks, entry, command);
    }
  }
  return Status.Ok;
}
