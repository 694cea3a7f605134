// The second section: the live objects, in order of handle. Each is made again by the code that first made it.
import { hasSeveralInstances, readAllocateInfo } from "../../validation/allocate-info.js";
import { readBufferInfo } from "../../validation/buffer-info.js";
import { MAX_PHYSICAL_BLOCKS } from "../../validation/device-config.js";
import { readImageInfo } from "../../validation/image-info.js";
import { StructReader } from "../../validation/struct-reader.js";
import {
  VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT,
  VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
} from "../../vulkan/constants.js";
import { allocateMemory, bitsOf } from "../memory/allocation.js";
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

/** It leaves a restored device handles to give for ever. */
const MAX_HANDLE = 4503599627370496;
const IMAGE_NAMES = ["flags", "imageType", "format", "mipLevels", "arrayLayers", "samples", "tiling", "usage"] as const;
export const EXTENT_NAMES = ["width", "height", "depth"] as const;

function writeObject(writer: ByteWriter, object: ObjectState): void {
  if (object.kind === "memory") {
    const { mapping } = object;
    writer.numbers(SavedKind.Memory, object.allocationSize, object.memoryTypeIndex, object.instanceMask);
    for (const instance of object.instances.values()) writer.number(instance.firstBlock);
    writer.numbers(firstInstance(object).contents.isImported, mapping?.offset ?? 0, mapping?.size ?? 0);
  } else if (object.kind === "semaphore") {
    writer.number(object.isTimeline ? SavedKind.TimelineSemaphore : SavedKind.BinarySemaphore);
    writer.uint64(object.value);
  } else if (object.kind === "fence") {
    writer.numbers(SavedKind.Fence, object.isSignaled);
  } else if (object.image) {
    const { info } = object.image;
    writer.numbers(SavedKind.Image, ...IMAGE_NAMES.map((name) => info[name]));
    writer.numbers(...EXTENT_NAMES.map((name) => info.extent[name]));
  } else {
    writer.numbers(SavedKind.Buffer, object.flags, object.createdBytes, object.usage);
  }
}

export function writeObjects(writer: ByteWriter, device: DeviceState): void {
  writer.number(device.nextHandle);
  writer.list([...device.objects.values()], (object) => {
    writer.number(object.handle);
    writeObject(writer, object);
  });
}

function readMemory(reader: ByteReader, device: DeviceState): MemoryState {
  const { config } = device;
  const members = {
    ...reader.struct(["allocationSize", "memoryTypeIndex"]),
    pNext: {
      sType: VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
      flags: VK_MEMORY_ALLOCATE_DEVICE_MASK_BIT,
      deviceMask: reader.number(),
    },
  };
  const info = readAllocateInfo(new StructReader(members, "memory"), config, device.allocations.size);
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

function readObject(reader: ByteReader, device: DeviceState): ObjectState {
  const kind = reader.number();
  switch (kind) {
    case SavedKind.Memory:
      return readMemory(reader, device);
    case SavedKind.Buffer: {
      const members = reader.struct(["flags", "size", "usage"]);
      return createBuffer(device, readBufferInfo(new StructReader(members, "buffer"), device.config));
    }
    case SavedKind.Image: {
      const members = { ...reader.struct(IMAGE_NAMES), extent: reader.struct(EXTENT_NAMES) };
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

export function readObjects(reader: ByteReader, device: DeviceState): void {
  const nextHandle = reader.number();
  reader.require(nextHandle >= 1 && nextHandle <= MAX_HANDLE, "the next handle must be from 1 to 2^52");
  for (let left = reader.count(); left > 0; left--) {
    const handle = reader.number();
    reader.require(
      handle >= device.nextHandle && handle < nextHandle,
      "handles must rise, and stay below the next one",
    );
    device.nextHandle = handle;
    reader.require(readObject(reader, device).handle === handle, "resources must have different table ids");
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
