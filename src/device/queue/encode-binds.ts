// Encodes the bind structs of a VkBindSparseInfo as commands.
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
  readUint32,
} from "../../validation/arguments.js";
import { failTooManyRuns, readCommandSize } from "../../validation/bind-errors.js";
import { Described, fail, type RuleId } from "../../validation/errors.js";
import { isStruct, type Members, StructReader } from "../../validation/struct-reader.js";
import { bufferArgument, imageArgument, memoryArgument } from "../state/objects.js";
import type { Batch, ResourceState } from "../state/state.js";
import { RANGE_MEMORY_ID, REGION_MEMORY_ID } from "./recording.js";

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
  const state = queue.device.wrappers.stateOf(memory);
  return (
    state?.kind === "memory" && state.device === queue.device && !state.isDestroyed
      ? state
      : memoryArgument(memory, `${path}[${index}].memory`, queue.device, [vuid])
  ).record;
}

function sizeIn({ commands }: Batch, value: unknown, path: string, index: number, name: string): number {
  return typeof value === "number"
    ? value
    : value === undefined
      ? 0
      : readCommandSize(commands, name, value, `${path}[${index}].${name}`);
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
      sizeIn(batch, bind.resourceOffset, path, index, "resourceOffset"),
      sizeIn(batch, bind.size, path, index, "size"),
      record,
      record === 0 ? 0 : sizeIn(batch, bind.memoryOffset, path, index, "memoryOffset"),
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
      record === 0 ? 0 : sizeIn(batch, bind.memoryOffset, path, index, "memoryOffset"),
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

export function encodeBinds(batch: Batch, info: StructReader, callSize: CallSize): void {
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
      bindInfo.requireElements("pBinds", binds, noBindsId);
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
