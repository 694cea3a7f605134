// The half-resident resource that most rows start from, in miptail and in a rival's table.
import {
  type BufferResource,
  createDevice,
  type Device,
  type DeviceMemory,
  type Queue,
  type Resource,
  VK_BUFFER_CREATE_SPARSE_ALIASED_BIT,
  VK_BUFFER_CREATE_SPARSE_BINDING_BIT,
  VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT,
  VK_MEMORY_HEAP_DEVICE_LOCAL_BIT,
  VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT,
} from "miptail";
import { distinct, mix, seededRandom } from "./numbers.js";
import type { EngineName } from "./row.js";

/** An enum, so that the rivals' loops get literals: bundling turns a `const` into a `var`, which V8 does not fold. */
export const enum Size {
  BlockBytes = 65536,
  BlockCount = 1 << 20,
  ResourceBytes = BlockBytes * BlockCount,
  /** The first half backs the scene. Timed binds take from the second, so that no block is aliased. */
  MemoryBytes = 2 * ResourceBytes,
}

/** Binds as triples of resource offset, size and memory offset, all in bytes. */
export type Binds = Float64Array;

export interface Translator {
  translate(offset: number): number;
}

/** A rival's page table. Arguments are bytes, as miptail's are. */
export interface PageTable extends Translator {
  bind(offset: number, size: number, memoryOffset: number): void;
}

/** Resident runs, each with a hole of its own length after it, and placed in memory in shuffled order. */
export function halfResident(minRunBlocks = 1, maxRunBlocks = 32): Binds {
  const random = seededRandom(1);
  const runs: { first: number; count: number }[] = [];
  for (let first = 0; first < Size.BlockCount; ) {
    const count = Math.min(minRunBlocks + random(maxRunBlocks - minRunBlocks + 1), (Size.BlockCount - first) / 2);
    runs.push({ first, count });
    first += 2 * count;
  }
  const binds = new Float64Array(runs.length * 3);
  let memoryBlock = 0;
  for (const index of distinct(random, runs.length, runs.length)) {
    const { first, count } = runs[index];
    binds.set([first * Size.BlockBytes, count * Size.BlockBytes, memoryBlock * Size.BlockBytes], index * 3);
    memoryBlock += count;
  }
  return binds;
}

export function randomOffsets(count: number, seed: number): Float64Array {
  const random = seededRandom(seed);
  return new Float64Array(count).map(() => random(Size.ResourceBytes));
}

export function createSparseBuffer(device: Device, size: number): BufferResource {
  const flags =
    VK_BUFFER_CREATE_SPARSE_BINDING_BIT | VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT | VK_BUFFER_CREATE_SPARSE_ALIASED_BIT;
  return device.createBuffer({ flags, size });
}

export interface Scene<Kind extends Resource> {
  readonly device: Device;
  readonly queue: Queue;
  readonly memory: DeviceMemory;
  readonly resource: Kind;
}

export function createScene<Kind extends Resource>(
  engine: EngineName,
  binds: Binds,
  createResource: (device: Device) => Kind,
): Scene<Kind> {
  const device = createDevice({
    engine,
    memoryHeaps: [{ size: 2 * Size.MemoryBytes, flags: VK_MEMORY_HEAP_DEVICE_LOCAL_BIT }],
    memoryTypes: [{ propertyFlags: VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT, heapIndex: 0 }],
  });
  const queue = device.getDeviceQueue(0, 0);
  const memory = device.allocateMemory({ allocationSize: Size.MemoryBytes });
  const resource = createResource(device);
  const batch = device.createBindBatch();
  for (let at = 0; at < binds.length; at += 3) batch.bind(resource, binds[at], binds[at + 1], memory, binds[at + 2]);
  queue.bindSparse([{ batch }]);
  return { device, queue, memory, resource };
}

export function bufferScene(engine: EngineName, binds: Binds): Scene<BufferResource> {
  return createScene(engine, binds, (device) => createSparseBuffer(device, Size.ResourceBytes));
}

export function bindAll<Table extends PageTable>(table: Table, binds: Binds): Table {
  for (let at = 0; at < binds.length; at += 3) table.bind(binds[at], binds[at + 1], binds[at + 2]);
  return table;
}

/** Of where every block is bound. */
export function digestTable(table: Translator): number {
  let digest = 0;
  for (let block = 0; block < Size.BlockCount; block++) digest = mix(digest, table.translate(block * Size.BlockBytes));
  return digest;
}
