// Creating and destroying buffers and images.
import { Entry, ResourceFlag } from "../../engine/layout.js";
import {
  createResourceRecord,
  linkToId,
  RESOURCE_ID_LIMIT,
  releaseResourceRecord,
  spreadIds,
  tableOf,
} from "../../engine/records.js";
import { type BufferInfo, SPARSE_BINDING, SPARSE_RESIDENCY } from "../../validation/buffer-info.js";
import { type DeviceConfig, MAX_RESOURCE_BYTES } from "../../validation/device-config.js";
import {
  Described,
  fail,
  outOfDeviceMemory,
  outOfTableMemory,
  type RuleId,
  showBytes,
} from "../../validation/errors.js";
import type { ImageInfo } from "../../validation/image-info.js";
import { layOutImage } from "../state/image-layout.js";
import { register, unregister } from "../state/objects.js";
import type { DeviceState, ImageState, ResourceState } from "../state/state.js";
import { overwrite } from "./changes.js";
import { encodeImageDescriptor } from "./image-descriptor.js";
import { closeReaders } from "./lookups.js";
import { tablesOf } from "./runs.js";

export function bufferBlockCount(config: DeviceConfig, info: BufferInfo): number {
  return Math.ceil(info.size / config.sparseBlockSize);
}

export function checkResourceSize(sizeBytes: number): void {
  if (sizeBytes > MAX_RESOURCE_BYTES)
    throw outOfDeviceMemory(`the image needs ${showBytes(sizeBytes)}, but no resource is larger than 2^52`);
}

function createResource(
  device: DeviceState,
  info: BufferInfo,
  blockCount: number,
  image: ImageState | null,
  addressSpaceId: RuleId,
): ResourceState {
  const { config, engine } = device;
  const { flags, usage } = info;
  const blockBytes = config.sparseBlockSize;
  const sizeBytes = blockCount * blockBytes;
  const sparseBytes = flags & SPARSE_BINDING ? sizeBytes : 0;
  const freeBytes = config.limits.sparseAddressSpaceSize - device.sparseBytes;
  if (sparseBytes > freeBytes) {
    fail(
      addressSpaceId,
      "pCreateInfo",
      new Described(`for ${showBytes(sizeBytes)}`),
      `${freeBytes} bytes of sparseAddressSpaceSize are free`,
    );
  }
  checkResourceSize(sizeBytes);

  // A table id is made from the low bits of the handle, so those must differ among live resources.
  let handle = device.nextHandle;
  while (engine.heap.words[linkToId(engine.heap.words, handle % RESOURCE_ID_LIMIT)] !== 0) handle++;
  const record = createResourceRecord(engine, {
    id: handle % RESOURCE_ID_LIMIT,
    flags: (sparseBytes ? ResourceFlag.Sparse : 0) | (image ? ResourceFlag.Image : 0),
    sizeBytes,
    blockCount,
    deviceCount: config.physicalDeviceCount,
    descriptor: image && flags & SPARSE_RESIDENCY ? encodeImageDescriptor(image, blockBytes) : null,
  });
  if (record === 0) throw outOfTableMemory(config.maxTableBytes);

  const resource = register<ResourceState>({
    heap: engine.heap,
    firstTable: tableOf(record, 0),
    blockBytes,
    blocksPerByte: 1 / blockBytes,
    readers: [],
    kind: image ? "image" : "buffer",
    device,
    handle,
    isDestroyed: false,
    useCount: 0,
    record,
    batchStamp: 0,
    flags,
    usage,
    handleTypes: info.handleTypes,
    createdBytes: info.size,
    sizeBytes,
    blockCount,
    image,
    isBound: false,
    listedIn: null,
  });
  device.resources.add(record, resource);
  spreadIds(engine, device.resources);
  device.sparseBytes += sparseBytes;
  return resource;
}

export function createBuffer(device: DeviceState, info: BufferInfo): ResourceState {
  return createResource(device, info, bufferBlockCount(device.config, info), null, "VUID-vkCreateBuffer-flags-00911");
}

export function createImage(device: DeviceState, info: ImageInfo): ResourceState {
  const layout = layOutImage(device.config, info);
  const size = layout.blockCount * device.config.sparseBlockSize;
  return createResource(
    device,
    { flags: info.flags, usage: info.usage | info.stencilUsage, handleTypes: info.handleTypes, size },
    layout.blockCount,
    { info, layout },
    "VUID-vkCreateImage-flags-00939",
  );
}

export function destroyResource(resource: ResourceState): void {
  const { device } = resource;
  for (const table of tablesOf(resource)) {
    overwrite(device, table, 0, resource.blockCount, Entry.Hole);
    device.trackers.delete(table);
  }
  resource.listedIn?.delete(resource);
  device.engine.sweep();
  releaseResourceRecord(device.engine, resource.record);
  device.resources.delete(resource.record);
  if (resource.flags & SPARSE_BINDING) device.sparseBytes -= resource.sizeBytes;
  closeReaders(resource);
  unregister(resource);
}
