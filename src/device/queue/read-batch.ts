// Reads a VkBindSparseInfo and encodes its binds.
import { CommandBuffer } from "../../engine/command-buffer.js";
import { Opcode } from "../../engine/command-format.js";
import { Span } from "../../engine/layout.js";
import {
  failTooMany,
  failType,
  isInt32,
  isUint32,
  MAX_LIST_LENGTH,
  readInt32,
  readMask,
  readSize,
  readUint32,
  readUint64,
  requireElements,
} from "../../validation/arguments.js";
import { failTooManyRuns } from "../../validation/bind-errors.js";
import { Described, fail, type RuleId } from "../../validation/errors.js";
import { isStruct, type Members, StructReader } from "../../validation/struct-reader.js";
import {
  VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO,
  VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO,
} from "../../vulkan/constants.js";
import { BindBatch } from "../api/bind-batch.js";
import { DeviceMemory } from "../api/memory.js";
import type { ObjectIds } from "../guards.js";
import { bufferArgument, imageArgument, memoryArgument, semaphoreArgument } from "../objects.js";
import type { Batch, QueueState, ResourceState, SemaphoreOperation } from "../state.js";
import { batchPath } from "./pending.js";
import { checkRecording, RANGE_MEMORY_ID, REGION_MEMORY_ID, type Recording } from "./recording.js";

type BindEncoder = (
  batch: Batch,
  resource: ResourceState,
  binds: ArrayLike<unknown>,
  path: string,
  listId: RuleId,
) => void;

const ZEROS: Members = {};

// The two encoders are hot, so they make a path only when they have an error to throw.

function memoryRecordOf({ queue }: Batch, memory: unknown, path: string, index: number, vuid: RuleId): number {
  if (memory === null || memory === undefined) return 0;
  const state = DeviceMemory.stateOf(memory);
  return (
    state?.device === queue.device && !state.isDestroyed
      ? state
      : memoryArgument(memory, `${path}[${index}].memory`, queue.device, [vuid])
  ).record;
}

function sizeIn(value: unknown, path: string, index: number, name: string): number {
  return typeof value === "number" ? value : value === undefined ? 0 : readSize(value, `${path}[${index}].${name}`);
}

function uint32In(value: unknown, path: string, index: number, name: string, fallback: number): number {
  return isUint32(value) ? value : value === undefined ? fallback : readUint32(value, `${path}[${index}].${name}`);
}

function int32In(value: unknown, path: string, index: number, name: string): number {
  return isInt32(value) ? value : value === undefined ? 0 : readInt32(value, `${path}[${index}].${name}`);
}

function flagsIn(value: unknown, path: string, index: number): number {
  return value === 0 || value === undefined ? 0 : readMask(value, `${path}[${index}].flags`);
}

function structIn(value: unknown, path: string, index: number, name: string): Members {
  return isStruct(value)
    ? value
    : value === undefined
      ? ZEROS
      : failType(`${path}[${index}].${name}`, value, "a struct");
}

function checkBindingInstance(batch: Batch, instance: unknown, path: string, index: number): void {
  if (instance === batch.memoryDeviceIndex) return;
  fail(
    "MIPTAIL-binding-instance",
    `${path}[${index}].memoryDeviceIndex`,
    instance,
    `the batch binds instance ${batch.memoryDeviceIndex}`,
  );
}

const encodeRanges: BindEncoder = (batch, resource, binds, path, listId) => {
  let lastMemory: unknown = null;
  let record = 0;
  for (let index = 0, count = binds.length; index < count; index++) {
    const bind = binds[index];
    if (!isStruct(bind)) fail(listId, `${path}[${index}]`, bind, "it must be a struct");
    const { memory, memoryDeviceIndex } = bind;
    if (memory !== lastMemory) record = memoryRecordOf(batch, memory, path, index, RANGE_MEMORY_ID);
    lastMemory = memory;
    if (memoryDeviceIndex !== undefined && record !== 0) checkBindingInstance(batch, memoryDeviceIndex, path, index);
    batch.commands.pushRange(
      Opcode.Range,
      resource.record,
      sizeIn(bind.resourceOffset, path, index, "resourceOffset"),
      sizeIn(bind.size, path, index, "size"),
      record,
      record === 0 ? 0 : sizeIn(bind.memoryOffset, path, index, "memoryOffset"),
      flagsIn(bind.flags, path, index),
    );
  }
};

const encodeRegions: BindEncoder = (batch, image, binds, path, listId) => {
  const defaultAspectMask = image.image?.layout.defaultAspectMask ?? 0;
  for (let index = 0, count = binds.length; index < count; index++) {
    const bind = binds[index];
    if (!isStruct(bind)) fail(listId, `${path}[${index}]`, bind, "it must be a struct");
    const subresource = structIn(bind.subresource, path, index, "subresource");
    const offset = structIn(bind.offset, path, index, "offset");
    const extent = structIn(bind.extent, path, index, "extent");
    const record = memoryRecordOf(batch, bind.memory, path, index, REGION_MEMORY_ID);
    batch.commands.pushRegion(
      image.record,
      uint32In(subresource.aspectMask, path, index, "subresource.aspectMask", defaultAspectMask),
      uint32In(subresource.mipLevel, path, index, "subresource.mipLevel", 0),
      uint32In(subresource.arrayLayer, path, index, "subresource.arrayLayer", 0),
      int32In(offset.x, path, index, "offset.x"),
      int32In(offset.y, path, index, "offset.y"),
      int32In(offset.z, path, index, "offset.z"),
      uint32In(extent.width, path, index, "extent.width", 0),
      uint32In(extent.height, path, index, "extent.height", 0),
      uint32In(extent.depth, path, index, "extent.depth", 1),
      record,
      record === 0 ? 0 : sizeIn(bind.memoryOffset, path, index, "memoryOffset"),
      flagsIn(bind.flags, path, index),
    );
  }
};

interface BindKind {
  readonly member: string;
  readonly count: string;
  readonly resource: "buffer" | "image";
  readonly encode: BindEncoder;
  readonly ids: readonly [infos: RuleId, resource: RuleId, binds: RuleId, noBinds: RuleId];
}

const BIND_KINDS: readonly BindKind[] = [
  {
    member: "pBufferBinds",
    count: "bufferBindCount",
    resource: "buffer",
    encode: encodeRanges,
    ids: [
      "VUID-VkBindSparseInfo-pBufferBinds-parameter",
      "VUID-VkSparseBufferMemoryBindInfo-buffer-parameter",
      "VUID-VkSparseBufferMemoryBindInfo-pBinds-parameter",
      "VUID-VkSparseBufferMemoryBindInfo-bindCount-arraylength",
    ],
  },
  {
    member: "pImageOpaqueBinds",
    count: "imageOpaqueBindCount",
    resource: "image",
    encode: encodeRanges,
    ids: [
      "VUID-VkBindSparseInfo-pImageOpaqueBinds-parameter",
      "VUID-VkSparseImageOpaqueMemoryBindInfo-image-parameter",
      "VUID-VkSparseImageOpaqueMemoryBindInfo-pBinds-parameter",
      "VUID-VkSparseImageOpaqueMemoryBindInfo-bindCount-arraylength",
    ],
  },
  {
    member: "pImageBinds",
    count: "imageBindCount",
    resource: "image",
    encode: encodeRegions,
    ids: [
      "VUID-VkBindSparseInfo-pImageBinds-parameter",
      "VUID-VkSparseImageMemoryBindInfo-image-parameter",
      "VUID-VkSparseImageMemoryBindInfo-pBinds-parameter",
      "VUID-VkSparseImageMemoryBindInfo-bindCount-arraylength",
    ],
  },
];

/** Counts the binds of one call, so that too many are refused before they are encoded. */
export class CallSize {
  #bindCount = 0;

  add(bindCount: number, path: string): void {
    this.#bindCount += bindCount;
    if (this.#bindCount > Span.MaxCount) failTooManyRuns(path, Span.MaxCount);
  }
}

function encodeBinds(batch: Batch, info: StructReader, callSize: CallSize): void {
  let bindCount = 0;
  for (const kind of BIND_KINDS) {
    const [infosId, resourceId, bindsId, noBindsId] = kind.ids;
    info.each(kind.member, kind.count, infosId, (value, path) => {
      const bindInfo = new StructReader(value, path, infosId);
      const resource = bindInfo.read(
        kind.resource,
        null,
        kind.resource === "buffer" ? bufferArgument : imageArgument,
        batch.queue.device,
        [resourceId],
      );
      const binds = bindInfo.list("pBinds", "bindCount", bindsId);
      const bindsPath = bindInfo.pathOf("pBinds");
      requireElements(binds, bindsPath, noBindsId);
      bindCount += binds.length;
      if (bindCount > MAX_LIST_LENGTH) failTooMany(info.path, new Described(`${bindCount} binds long or more`));
      callSize.add(binds.length, info.path);
      batch.sections.push({
        start: batch.commands.wordCount - batch.start,
        bindsPath,
        resourcePath: bindInfo.pathOf(kind.resource),
      });
      kind.encode(batch, resource, binds, bindsPath, bindsId);
    });
  }
  batch.end = batch.commands.wordCount;
}

const SEMAPHORE_LISTS = {
  wait: {
    members: ["pWaitSemaphores", "waitSemaphoreCount", "pWaitSemaphoreValues", "waitSemaphoreValueCount"],
    ids: [
      "VUID-VkBindSparseInfo-pWaitSemaphores-parameter",
      "VUID-VkTimelineSemaphoreSubmitInfo-pWaitSemaphoreValues-parameter",
      "VUID-VkBindSparseInfo-pNext-03247",
    ],
  },
  signal: {
    members: ["pSignalSemaphores", "signalSemaphoreCount", "pSignalSemaphoreValues", "signalSemaphoreValueCount"],
    ids: [
      "VUID-VkBindSparseInfo-pSignalSemaphores-parameter",
      "VUID-VkTimelineSemaphoreSubmitInfo-pSignalSemaphoreValues-parameter",
      "VUID-VkBindSparseInfo-pNext-03248",
    ],
  },
} as const;

function readOperations({ device }: QueueState, info: StructReader, which: "wait" | "signal"): SemaphoreOperation[] {
  const [name, countName, valuesName, valueCountName] = SEMAPHORE_LISTS[which].members;
  const [listId, valuesId, valueCountId] = SEMAPHORE_LISTS[which].ids;
  const ids: ObjectIds = [listId, "VUID-VkBindSparseInfo-commonparent"];
  const semaphores = info.each(name, countName, listId, (value, path) => semaphoreArgument(value, path, device, ids));
  const timelineInfo = info.chained(VK_STRUCTURE_TYPE_TIMELINE_SEMAPHORE_SUBMIT_INFO);
  const values = timelineInfo?.each(valuesName, valueCountName, valuesId, readUint64) ?? [];
  const timelineIndex = semaphores.findIndex((semaphore) => semaphore.isTimeline);
  if (timelineIndex >= 0) {
    if (!timelineInfo)
      info.fail(
        "VUID-VkBindSparseInfo-pWaitSemaphores-03246",
        `${name}[${timelineIndex}]`,
        new Described("a timeline semaphore"),
        "no VkTimelineSemaphoreSubmitInfo is chained",
      );
    if (values.length !== semaphores.length)
      timelineInfo.fail(
        valueCountId,
        `${valuesName}.length`,
        values.length,
        `${name} has ${semaphores.length} elements`,
      );
  }
  return semaphores.map((semaphore, index) => ({ semaphore, value: semaphore.isTimeline ? values[index] : 0n }));
}

function readGroupIndex({ device }: QueueState, group: StructReader | undefined, name: string): number {
  const index = group?.uint32(name) ?? 0;
  const deviceCount = device.config.physicalDeviceCount;
  if (index >= deviceCount)
    group?.fail(
      "VUID-VkDeviceGroupBindSparseInfo-resourceDeviceIndex-01118",
      name,
      index,
      `the group has ${deviceCount} devices`,
    );
  return index;
}

/** A batch with no binds yet. They go to the end of the device's commands. */
export function newBatch(
  queue: QueueState,
  index: number,
  waits: SemaphoreOperation[],
  signals: SemaphoreOperation[],
): Batch {
  const { commands } = queue.device;
  const start = commands.wordCount;
  return {
    commands,
    start,
    end: start,
    resourceDeviceIndex: 0,
    memoryDeviceIndex: 0,
    isOrdered: false,
    queue,
    index,
    waits,
    signals,
    fence: null,
    sections: [],
    stretch: 0,
    isHeld: false,
    firstSpan: 0,
    endSpan: 0,
    spans: [],
  };
}

/** The `BindBatch` comes back apart, to be attached when no more of the caller's getters can run and change it. */
export function readBatch(
  queue: QueueState,
  value: unknown,
  index: number,
  callSize: CallSize = new CallSize(),
): [Batch, Recording | undefined] {
  const info = new StructReader(value, batchPath({ index }), "VUID-vkQueueBindSparse-pBindInfo-parameter").typed(
    "VkBindSparseInfo",
  );
  const batch = newBatch(queue, index, readOperations(queue, info, "wait"), readOperations(queue, info, "signal"));
  const group = info.chained(VK_STRUCTURE_TYPE_DEVICE_GROUP_BIND_SPARSE_INFO);
  batch.resourceDeviceIndex = readGroupIndex(queue, group, "resourceDeviceIndex");
  batch.memoryDeviceIndex = readGroupIndex(queue, group, "memoryDeviceIndex");
  encodeBinds(batch, info, callSize);
  const bindBatch = info.members.batch ?? null;
  const recording = BindBatch.recordingOf(bindBatch);
  if (bindBatch !== null && recording?.device !== queue.device)
    info.fail("MIPTAIL-argument-type", "batch", bindBatch, "it must be a BindBatch of this device");
  return [batch, recording];
}

/** A `BindBatch`'s binds come after those of the structs. */
export function attachRecording(batch: Batch, recording: Recording): void {
  const bindsPath = `${batchPath(batch)}.batch`;
  checkRecording(recording, bindsPath);
  batch.sections.push({ start: batch.end - batch.start, bindsPath, resourcePath: null });
  let commands = recording.commands;
  if (batch.end > batch.start) {
    commands = new CommandBuffer();
    commands.append(batch.commands, batch.start, batch.end);
    commands.append(recording.commands, 0, recording.commands.wordCount);
  }
  batch.commands = commands;
  batch.start = 0;
  batch.end = commands.wordCount;
  batch.isOrdered = recording.isOrdered;
}
