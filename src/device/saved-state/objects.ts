// The second section: the live objects, in order of handle. Each is made again by the code that first made it.
import { type Dedication, hasSeveralInstances } from "../../validation/allocate-info.js";
import { readBufferInfo } from "../../validation/buffer-info.js";
import { MAX_PHYSICAL_BLOCKS } from "../../validation/device-config.js";
import { readImageInfo } from "../../validation/image-info.js";
import { StructReader } from "../../validation/struct-reader.js";
import * as vk from "../../vulkan/constants.js";
import { allocateMemory, bitsOf, readAllocation } from "../memory/allocation.js";
import { firstInstance, MAX_MAPPED_BYTES, readMappedRange } from "../memory/host-mapping.js";
import { addFence } from "../queue/fences.js";
import { addSemaphore } from "../queue/semaphores.js";
import { createBuffer, createImage } from "../resource/lifetime.js";
import type { DeviceState, MemoryInstance, MemoryState, ObjectState } from "../state/state.js";
import type { ByteReader, ByteWriter } from "./byte-stream.js";

const enum SavedKind {
  Memory,
  Buffer,
  Image,
  BinarySemaphore,
  TimelineSemaphore,
  Fence,
}

/** 2^52, so that a restored device can still count up new handles without reaching numbers that are not exact. */
const MAX_HANDLE = 4503599627370496;
const IMAGE_NAMES = ["flags", "imageType", "format", "mipLevels", "arrayLayers", "samples", "tiling", "usage"] as const;
export const EXTENT_NAMES = ["width", "height", "depth"] as const;

/** What an allocation is dedicated to, by the number that is saved. */
const DEDICATED_KINDS = [undefined, "buffer", "image"] as const;

/** The fields that version 2 adds to an object. Version 1 can hold it if they are all 0. */
function addedFields(object: ObjectState): number[] {
  if (object.kind === "semaphore" || object.kind === "fence") return [];
  if (object.kind === "memory") {
    const { exportTypes, dedicatedTo } = object;
    return [exportTypes, DEDICATED_KINDS.indexOf(dedicatedTo?.kind), dedicatedTo?.handle ?? 0];
  }
  if (!object.image) return [object.handleTypes];
  const { usage, stencilUsage } = object.image.info;
  return [object.handleTypes, stencilUsage === usage ? 0 : stencilUsage];
}

export function objectNeedsVersion2(object: ObjectState): boolean {
  return addedFields(object).some((field) => field !== 0);
}

function writeObject(writer: ByteWriter, object: ObjectState, version: number): void {
  const added = version > 1 ? addedFields(object) : [];
  if (object.kind === "memory") {
    const { mapping } = object;
    writer.numbers(SavedKind.Memory, ...added, object.allocationSize, object.memoryTypeIndex, object.instanceMask);
    for (const instance of object.instances.values()) writer.number(instance.firstBlock);
    writer.numbers(firstInstance(object).contents.isImported, mapping?.offset ?? 0, mapping?.size ?? 0);
  } else if (object.kind === "semaphore") {
    writer.number(object.isTimeline ? SavedKind.TimelineSemaphore : SavedKind.BinarySemaphore);
    writer.uint64(object.value);
  } else if (object.kind === "fence") {
    writer.numbers(SavedKind.Fence, object.isSignaled);
  } else if (object.image) {
    const { info } = object.image;
    writer.numbers(SavedKind.Image, ...added, ...IMAGE_NAMES.map((name) => info[name]));
    writer.numbers(...EXTENT_NAMES.map((name) => info.extent[name]));
  } else {
    writer.numbers(SavedKind.Buffer, ...added, object.flags, object.createdBytes, object.usage);
  }
}

export function writeObjects(writer: ByteWriter, device: DeviceState, version: number): void {
  writer.number(device.nextHandle);
  writer.list([...device.objects.values()], (object) => {
    writer.number(object.handle);
    writeObject(writer, object, version);
  });
}

/** The resource is older than its memory, and may have been destroyed since. */
function readDedication(reader: ByteReader, device: DeviceState): Dedication | null {
  const [kindNumber, handle] = [reader.number(), reader.number()];
  if (kindNumber === 0 && handle === 0) return null;
  const kind = DEDICATED_KINDS[kindNumber];
  reader.require(
    kind && handle > 0 && handle < device.nextHandle && (device.objects.get(handle)?.kind ?? kind) === kind,
    "memory must be dedicated to an older buffer or image",
  );
  return { kind, handle };
}

/** A chained struct about external memory, with the handle types that version 2 saves. */
function readExternalInfo(reader: ByteReader, version: number, sType: number): object {
  return { sType, handleTypes: version > 1 ? reader.number() : 0 };
}

function readMemory(reader: ByteReader, device: DeviceState, version: number): MemoryState {
  const exportInfo = readExternalInfo(reader, version, vk.VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO);
  const dedicatedTo = version > 1 ? readDedication(reader, device) : null;
  const members = {
    ...reader.struct(["allocationSize", "memoryTypeIndex"]),
    pNext: {
      sType: vk.VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
      flags: vk.VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT,
      deviceMask: reader.number(),
      pNext: exportInfo,
    },
  };
  const info = { ...readAllocation(device, new StructReader(members, "memory")), dedicatedTo };
  const memory = allocateMemory(device, info, new Map(bitsOf(info.instanceMask).map((bit) => [bit, reader.number()])));
  if (reader.boolean()) {
    reader.require(!hasSeveralInstances(info.instanceMask), "imported memory must have one instance");
    firstInstance(memory).contents.isImported = true;
  }
  const mapping = reader.struct(["offset", "size"]);
  if (mapping.offset + mapping.size > 0) {
    readMappedRange(memory, mapping.offset, mapping.size);
    reader.require(mapping.size <= MAX_MAPPED_BYTES, "at most 2 GiB can be mapped");
    memory.mapping = mapping;
  }
  return memory;
}

function readObject(reader: ByteReader, device: DeviceState, version: number): ObjectState {
  const kind = reader.number();
  switch (kind) {
    case SavedKind.Memory:
      return readMemory(reader, device, version);
    case SavedKind.Buffer: {
      const external = readExternalInfo(reader, version, vk.VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO);
      const { flags, size, usage } = reader.struct(["flags", "size", "usage"]);
      const sType = vk.VK_STRUCTURE_TYPE_BUFFER_USAGE_FLAGS_2_CREATE_INFO;
      const members = { flags, size, pNext: { sType, usage, pNext: external } };
      return createBuffer(device, readBufferInfo(new StructReader(members, "buffer"), device.config));
    }
    case SavedKind.Image: {
      const external = readExternalInfo(reader, version, vk.VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO);
      const stencilUsage = version > 1 ? reader.number() : 0;
      const sType = vk.VK_STRUCTURE_TYPE_IMAGE_STENCIL_USAGE_CREATE_INFO;
      const pNext = stencilUsage === 0 ? external : { sType, stencilUsage, pNext: external };
      const members = { pNext, ...reader.struct(IMAGE_NAMES), extent: reader.struct(EXTENT_NAMES) };
      return createImage(device, readImageInfo(new StructReader(members, "image"), device.config));
    }
    case SavedKind.BinarySemaphore:
      return addSemaphore(device, false, BigInt(reader.boolean()));
    case SavedKind.TimelineSemaphore:
      return addSemaphore(device, true, reader.uint64());
    default:
      reader.require(kind === SavedKind.Fence, "an object's kind must be from 0 to 5");
      return addFence(device, reader.boolean());
  }
}

function checkPlacement(reader: ByteReader, device: DeviceState): void {
  let freeFrom = 0;
  for (const { firstBlock, endBlock } of instancesOf(device).sort((a, b) => a.firstBlock - b.firstBlock)) {
    reader.require(firstBlock >= freeFrom, "memory instances must not overlap in the physical address space");
    freeFrom = endBlock;
  }
  reader.require(freeFrom <= MAX_PHYSICAL_BLOCKS, "memory must lie in the first 2^31 physical blocks");
}

export function readObjects(reader: ByteReader, device: DeviceState, version: number): void {
  const nextHandle = reader.number();
  reader.require(nextHandle >= 1 && nextHandle <= MAX_HANDLE, "the next handle must be from 1 to 2^52");
  for (let left = reader.count(); left > 0; left--) {
    const handle = reader.number();
    reader.require(
      handle >= device.nextHandle && handle < nextHandle,
      "handles must rise, and stay below the next one",
    );
    device.nextHandle = handle;
    reader.require(readObject(reader, device, version).handle === handle, "resources must have different table ids");
  }
  device.nextHandle = nextHandle;
  checkPlacement(reader, device);
}

type ObjectOf<Kind, State = ObjectState> = State extends { kind: infer Own }
  ? Kind extends Own
    ? State
    : never
  : never;

/** In order of handle. */
export function objectsOf<Kind extends ObjectState["kind"]>(device: DeviceState, ...kinds: Kind[]): ObjectOf<Kind>[] {
  return [...device.objects.values()].filter(({ kind }) => kinds.includes(kind as Kind)) as ObjectOf<Kind>[];
}

/** In order of handle, then of device. */
export function instancesOf(device: DeviceState): MemoryInstance[] {
  return objectsOf(device, "memory").flatMap((memory) => [...memory.instances.values()]);
}

/** The object that the next number names. Null for the handle 0. */
export function readHandle<Kind extends ObjectState["kind"]>(
  reader: ByteReader,
  device: DeviceState,
  ...kinds: Kind[]
): ObjectOf<Kind> | null {
  const handle = reader.number();
  if (handle === 0) return null;
  const object = device.objects.get(handle);
  reader.require(object && kinds.includes(object.kind as Kind), "a handle must name a live object of the right kind");
  return object as ObjectOf<Kind>;
}
