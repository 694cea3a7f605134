// The fourth section: each queue's waiting batches, in the shape of the structs that submitted them.
// They are restored through the reader of `bindSparse`, which checks them and gives their errors the same paths.
import { Command, Opcode, Ordered, RangeCommand, RegionCommand, Status } from "../../engine/command-format.js";
import { clearSpans, reservePlanned } from "../../engine/span-list.js";
import { MAX_LIST_LENGTH } from "../../validation/arguments.js";
import { outOfTableMemory } from "../../validation/errors.js";
import { SUBMIT_CALL } from "../../validation/queue-calls.js";
import * as vk from "../../vulkan/constants.js";
import { hold } from "../queue/execution.js";
import { Forecast } from "../queue/forecast.js";
import { enqueue } from "../queue/pending.js";
import { planBatch } from "../queue/planning.js";
import { attachRecording, readBatch } from "../queue/read-batch.js";
import { Recording } from "../queue/recording.js";
import type { Batch, DeviceState, QueueState, ResourceState, SemaphoreOperation } from "../state/state.js";
import type { ByteReader, ByteWriter } from "./byte-stream.js";
import { EXTENT_NAMES, readHandle } from "./objects.js";

// biome-ignore format: a list of names
const REGION_FIELDS = [
  RegionCommand.AspectMask, RegionCommand.MipLevel, RegionCommand.ArrayLayer, RegionCommand.X, RegionCommand.Y,
  RegionCommand.Z, RegionCommand.Width, RegionCommand.Height, RegionCommand.Depth,
];

function batchesOf({ pending }: QueueState): Batch[] {
  return Array.from({ length: pending.length }, (_, index) => pending.at(index) as Batch);
}

function isRegion({ commands }: Batch, command: number): boolean {
  return commands.words[command + Command.Opcode] === Opcode.Region;
}

function resourceOf({ commands, queue }: Batch, command: number): ResourceState {
  return queue.device.resources.get(commands.words[command + Command.Resource]) as ResourceState;
}

/** Where the commands of each section start. */
function commandsBySection({ sections, commands, start, end }: Batch): number[][] {
  return sections.map((section, index) => {
    const starts: number[] = [];
    const sectionEnd = index + 1 < sections.length ? start + sections[index + 1].start : end;
    for (let at = start + section.start; at < sectionEnd; at = commands.next(at)) starts.push(at);
    return starts;
  });
}

function writeBind(writer: ByteWriter, batch: Batch, command: number): void {
  const { words, floats } = batch.commands;
  if (isRegion(batch, command)) {
    for (const field of REGION_FIELDS) writer.number(words[command + field]);
  } else {
    writer.number(floats[(command + RangeCommand.ResourceOffset) >> 1]);
    writer.number(floats[(command + RangeCommand.Size) >> 1]);
    writer.number(words[command + Command.Flags]);
  }
  const memory = batch.queue.device.allocations.get(words[command + Command.Memory]);
  writer.number(memory?.handle ?? 0);
  if (memory) writer.number(floats[(command + Command.MemoryOffset) >> 1]);
}

function writeBinds(writer: ByteWriter, batch: Batch): void {
  const [bufferInfos, opaqueInfos, imageInfos]: number[][][] = [[], [], []];
  let recorded: number[] = [];
  for (const [index, binds] of commandsBySection(batch).entries()) {
    if (batch.sections[index].resourcePath === null) recorded = binds;
    else if (isRegion(batch, binds[0])) imageInfos.push(binds);
    else (resourceOf(batch, binds[0]).image ? opaqueInfos : bufferInfos).push(binds);
  }
  for (const infos of [bufferInfos, opaqueInfos, imageInfos]) {
    writer.list(infos, (binds) => {
      writer.number(resourceOf(batch, binds[0]).handle);
      writer.list(binds, (command) => writeBind(writer, batch, command));
    });
  }
  writer.list(recorded, (command) => {
    writer.numbers(resourceOf(batch, command).handle, isRegion(batch, command));
    writeBind(writer, batch, command);
  });
}

export function hasWaitingSubmit(device: DeviceState): boolean {
  return device.queues.flat().some((queue) => batchesOf(queue).some((batch) => batch.call === SUBMIT_CALL));
}

export function writeBatches(writer: ByteWriter, device: DeviceState, version: number): void {
  const writeOperation = ({ semaphore, value }: SemaphoreOperation): void => {
    writer.number(semaphore.handle);
    if (semaphore.isTimeline) writer.uint64(value);
  };
  for (const queue of device.queues.flat()) {
    writer.list(batchesOf(queue), (batch) => {
      if (version > 1) writer.numbers(batch.call === SUBMIT_CALL);
      writer.numbers(batch.index, batch.resourceDeviceIndex, batch.memoryDeviceIndex, batch.fence?.handle ?? 0);
      writer.list(batch.waits, writeOperation);
      writer.list(batch.signals, writeOperation);
      writeBinds(writer, batch);
    });
  }
}

interface BoundMemory {
  readonly memory: object | null;
  readonly memoryOffset: number;
}

interface SavedRange extends BoundMemory, Record<"resourceOffset" | "size" | "flags", number> {}

interface SavedRegion extends BoundMemory {
  readonly subresource: Record<"aspectMask" | "mipLevel" | "arrayLayer", number>;
  readonly offset: Record<"x" | "y" | "z", number>;
  readonly extent: Record<"width" | "height" | "depth", number>;
}

function readBoundMemory(reader: ByteReader, device: DeviceState): BoundMemory {
  const memory = readHandle(reader, device, "memory")?.api ?? null;
  return { memory, memoryOffset: memory ? reader.number() : 0 };
}

function readRange(reader: ByteReader, device: DeviceState): SavedRange {
  const [resourceOffset, size, flags] = [reader.number(), reader.number(), reader.number()];
  return { resourceOffset, size, flags, ...readBoundMemory(reader, device) };
}

function readRegion(reader: ByteReader, device: DeviceState): SavedRegion {
  return {
    subresource: reader.struct(["aspectMask", "mipLevel", "arrayLayer"]),
    offset: reader.struct(["x", "y", "z"]),
    extent: reader.struct(EXTENT_NAMES),
    ...readBoundMemory(reader, device),
  };
}

/** The format does not say whether a batch was ordered. One that was not runs the same if it is, so all are restored so. */
function readRecording(reader: ByteReader, device: DeviceState): Recording {
  const recording = new Recording(device, true);
  for (let left = reader.count(MAX_LIST_LENGTH); left > 0; left--) {
    const resource = readHandle(reader, device, "buffer", "image");
    reader.require(resource, "a bind must name a resource");
    if (reader.boolean()) {
      const { subresource, offset, extent, memory, memoryOffset } = readRegion(reader, device);
      // biome-ignore format: the arguments in their groups
      recording.addRegion(
        resource.api, subresource.mipLevel, subresource.arrayLayer,
        offset.x, offset.y, offset.z, extent.width, extent.height, extent.depth,
        memory, memoryOffset, subresource.aspectMask,
      );
    } else {
      const { resourceOffset, size, memory, memoryOffset, flags } = readRange(reader, device);
      recording.addRange(resource.api, resourceOffset, size, memory, memoryOffset, flags);
    }
  }
  return recording;
}

function readOperations(reader: ByteReader, device: DeviceState): [semaphores: unknown[], values: bigint[]] {
  const values: bigint[] = [];
  const semaphores = reader.list(MAX_LIST_LENGTH, () => {
    const semaphore = readHandle(reader, device, "semaphore");
    values.push(semaphore?.isTimeline ? reader.uint64() : 0n);
    return semaphore?.api;
  });
  return [semaphores, values];
}

function readSavedBatch(reader: ByteReader, queue: QueueState): Batch {
  const { device } = queue;
  const readInfos = (kind: ResourceState["kind"], readBind: typeof readRange | typeof readRegion): object[] =>
    reader.list(MAX_LIST_LENGTH, () => ({
      [kind]: readHandle(reader, device, kind)?.api,
      pBinds: reader.list(MAX_LIST_LENGTH, () => readBind(reader, device)),
    }));
  const index = reader.number();
  reader.require(index < MAX_LIST_LENGTH, "a batch's place must be one that a call can have");
  const group = {
    sType: vk.VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO,
    ...reader.struct(["resourceDeviceIndex", "memoryDeviceIndex"]),
  };
  const fence = readHandle(reader, device, "fence");
  reader.require(
    !fence || (!fence.isSignaled && fence.useCount === 0),
    "a batch's fence must be unsignaled and its own",
  );
  const [pWaitSemaphores, pWaitSemaphoreValues] = readOperations(reader, device);
  const [pSignalSemaphores, pSignalSemaphoreValues] = readOperations(reader, device);
  const sType = vk.VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO;
  const info = {
    pNext: { sType, pNext: group, pWaitSemaphoreValues, pSignalSemaphoreValues },
    pWaitSemaphores,
    pSignalSemaphores,
    pBufferBinds: readInfos("buffer", readRange),
    pImageOpaqueBinds: readInfos("image", readRange),
    pImageBinds: readInfos("image", readRegion),
  };
  const [batch] = readBatch(queue, info, index);
  attachRecording(batch, readRecording(reader, device));
  // It was checked for ranges bound twice when it was submitted.
  batch.orderedFrom = Ordered.All;
  batch.fence = fence;
  return batch;
}

/** Enqueues the batches, but reserves nothing for them. */
export function readBatches(reader: ByteReader, device: DeviceState, version: number): void {
  for (const queue of device.queues.flat()) {
    const canBind = device.config.queueFamilies[queue.familyIndex].queueFlags & vk.VK_QUEUE_SPARSE_BINDING_BIT;
    for (let left = reader.count(); left > 0; left--) {
      const isSubmit = version > 1 && reader.boolean();
      reader.require(canBind || isSubmit, "only a queue that can bind has batches of binds");
      const batch = readSavedBatch(reader, queue);
      if (isSubmit) {
        const { start, end, resourceDeviceIndex, memoryDeviceIndex } = batch;
        reader.require(end === start && resourceDeviceIndex + memoryDeviceIndex === 0, "submit binds nothing");
        batch.call = SUBMIT_CALL;
      }
      enqueue(batch);
    }
  }
  const forecast = new Forecast(device);
  forecast.settle();
  reader.require(forecast.order.size === 0, "the first batch of a queue must have something to wait for");
}

/**
 * Has the engine check every bind. The rules on semaphore values are not asked again: a signal that was good at its
 * submission may have become bad since, and goes to `onError` when its batch runs.
 */
export function checkBatches({ engine, queues }: DeviceState): void {
  // With a plain parameter, webpack 5.114 pastes this body into its caller, where `batch` hides the argument.
  for (const batch of queues.flat().flatMap(batchesOf)) {
    clearSpans(engine.heap);
    planBatch(batch);
  }
}

/** Reserves the table memory of the batches that have been read. */
export function holdBatches(device: DeviceState): void {
  const { engine, config } = device;
  for (const batch of device.queues.flat().flatMap(batchesOf)) {
    clearSpans(engine.heap);
    planBatch(batch);
    if (reservePlanned(engine) !== Status.Ok) throw outOfTableMemory(config.maxTableBytes);
    hold(batch);
    engine.sweep();
  }
}
