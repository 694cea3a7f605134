// Checks an image bind and turns its region into spans, one for each row of blocks.
import { BindFlag, Command, RegionCommand, Status } from "../src/engine/command-format";
import { Control, ImageDescriptor, LevelDescriptor, PlaneDescriptor, ResourceRecord, Span } from "../src/engine/layout";
import { field, floatAt, unsignedAt, words } from "./heap";
import { checkMemory, firstEntryOf } from "./plan-memory";
import { countSpans, makeRoomForSpans, spanAt, writeSpan } from "./spans";

/** The plane that holds every aspect of the mask, or 0. */
function findPlane(descriptor: i32, aspectMask: i32): i32 {
  if (aspectMask === 0) return 0;
  const first = descriptor + ImageDescriptor.Planes;
  if ((aspectMask & ~field(first, PlaneDescriptor.AspectMask)) === 0) return first;
  const second = first + PlaneDescriptor.Words;
  return (aspectMask & ~field(second, PlaneDescriptor.AspectMask)) === 0 ? second : 0;
}

function checkAxis(command: i32, descriptor: i32, plane: i32, axis: i32): i32 {
  const offset = words[command + RegionCommand.X + axis];
  const extent = unsignedAt(command + RegionCommand.Width + axis);
  const granularity = words[plane + PlaneDescriptor.GranularityWidth + axis];
  const size = max(words[descriptor + ImageDescriptor.Width + axis] >> field(command, RegionCommand.MipLevel), 1);
  const end = <i64>offset + extent;
  if (offset % granularity !== 0) return Status.UnalignedRegionOffset + axis;
  if (extent === 0) return Status.ZeroExtent + axis;
  if (end !== <i64>size && extent % <i64>granularity !== 0) return Status.UnalignedExtent + axis;
  return Status.Ok;
}

function checkBounds(command: i32, descriptor: i32, plane: i32, axis: i32): i32 {
  const offset = words[command + RegionCommand.X + axis];
  const end = <i64>offset + unsignedAt(command + RegionCommand.Width + axis);
  const size = max(words[descriptor + ImageDescriptor.Width + axis] >> field(command, RegionCommand.MipLevel), 1);
  // A region may overhang the level's edge, but not by a whole block.
  const limit = size + words[plane + PlaneDescriptor.GranularityWidth + axis];
  return offset < 0 || end >= <i64>limit ? Status.RegionOutsideLevel + axis : Status.Ok;
}

function checkRegion(command: i32, descriptor: i32, plane: i32): i32 {
  const flags = field(command, Command.Flags);
  const mipLevel = <u32>field(command, RegionCommand.MipLevel);
  const arrayLayer = <u32>field(command, RegionCommand.ArrayLayer);
  if (descriptor === 0) return Status.NotResidencyImage;
  if (flags !== 0) return flags === BindFlag.Metadata ? Status.MetadataFlagMisplaced : Status.UnknownFlags;
  if (plane === 0) return Status.BadAspect;
  if (mipLevel >= <u32>field(descriptor, ImageDescriptor.MipLevels)) return Status.BadMipLevel;
  if (arrayLayer >= <u32>field(descriptor, ImageDescriptor.ArrayLayers)) return Status.BadArrayLayer;
  let status: i32 = Status.Ok;
  for (let axis = 0; axis < 3 && status === Status.Ok; axis++) status = checkAxis(command, descriptor, plane, axis);
  if (status === Status.Ok && mipLevel >= <u32>field(plane, PlaneDescriptor.TailFirstLevel)) return Status.LevelInTail;
  for (let axis = 0; axis < 3 && status === Status.Ok; axis++) status = checkBounds(command, descriptor, plane, axis);
  return status;
}

function startInBlocks(command: i32, plane: i32, axis: i32): i64 {
  return words[command + RegionCommand.X + axis] / words[plane + PlaneDescriptor.GranularityWidth + axis];
}

function extentInBlocks(command: i32, plane: i32, axis: i32): i64 {
  return (words[command + RegionCommand.Width + axis] - 1) / words[plane + PlaneDescriptor.GranularityWidth + axis] + 1;
}

export function planRegion(command: i32, commandOffset: i32, table: i32, instance: i32): Status {
  const descriptor = words[field(command, Command.Resource) + ResourceRecord.Descriptor];
  const plane = findPlane(descriptor, field(command, RegionCommand.AspectMask));
  let status = checkRegion(command, descriptor, plane);
  if (status !== Status.Ok) return status;

  const level = plane + PlaneDescriptor.Levels + field(command, RegionCommand.MipLevel) * LevelDescriptor.Words;
  const rowPitch = <i64>field(level, LevelDescriptor.BlocksX);
  const slicePitch = rowPitch * field(level, LevelDescriptor.BlocksY);
  let runBlocks = extentInBlocks(command, plane, 0);
  let rows = extentInBlocks(command, plane, 1);
  let slices = extentInBlocks(command, plane, 2);
  const blockCount = <f64>(runBlocks * rows * slices);
  // Whole rows, and then whole slices, follow one another in the table.
  if (runBlocks === rowPitch) {
    runBlocks *= rows;
    rows = 1;
  }
  if (runBlocks === slicePitch) {
    runBlocks *= slices;
    slices = 1;
  }
  status = checkMemory(command, instance, blockCount * floatAt(Control.BlockBytes));
  if (status === Status.Ok) status = makeRoomForSpans(rows * slices);
  if (status !== Status.Ok) return status;

  const layerBlocks = floatAt(plane + PlaneDescriptor.LayerStrideBlocks) * field(command, RegionCommand.ArrayLayer);
  const corner =
    <i64>(floatAt(level + LevelDescriptor.FirstBlock) + layerBlocks) +
    startInBlocks(command, plane, 2) * slicePitch +
    startInBlocks(command, plane, 1) * rowPitch +
    startInBlocks(command, plane, 0);
  let entry = firstEntryOf(command, instance);
  let span = spanAt(words[Control.SpanCount]);
  countSpans(<i32>(rows * slices), blockCount, entry < 0 ? blockCount : 0);
  const entryStep = entry < 0 ? <i32>runBlocks : 0;
  for (let slice: i64 = 0; slice < slices; slice++) {
    for (let row: i64 = 0; row < rows; row++, span += Span.Words, entry -= entryStep) {
      inline.always(
        writeSpan(span, table, corner + slice * slicePitch + row * rowPitch, runBlocks, entry, commandOffset),
      );
    }
  }
  return Status.Ok;
}
