// What an emulator's author would write instead of miptail/emulator: a table by hand, or a layer on a plain buffer.
import { type BindBatch, type BufferResource, createDevice, type Device, type DeviceMemory } from "miptail";
import { createSparseBuffer } from "../scene.js";

export const GUEST_LOOPS_SOURCE = "bench/rivals/assembly/guest-loops.ts";
export const GUEST_LOOPS_MODULE = "build/bench/guest-loops.wasm";

export const enum Guest {
  PageBytes = 4096,
  SpaceBytes = 2 ** 47,
  Read = 1,
  Write = 2,
}

export interface GuestMemory {
  getUint32(address: number): number;
  setUint32(address: number, value: number): void;
}

const enum Walk {
  NodeSlots = 4096,
  /** The node before it is all zeros, and stands for every absent one. */
  Root = NodeSlots,
  PerRootSlot = 2 ** -36,
  PerMiddleSlot = 2 ** -24,
}

/** Three levels of 11, 12 and 12 bits in one array. An entry is a frame plus its protection. */
export class WalkedTable implements GuestMemory {
  declare private readonly nodes: Int32Array;
  declare private readonly view: DataView;
  declare private top: number;

  constructor(nodes: Int32Array, view: DataView) {
    this.nodes = nodes;
    this.view = view;
    this.top = Walk.Root + Walk.NodeSlots;
  }

  map(page: number, frame: number): void {
    const childAt = (slot: number): number => {
      if (this.nodes[slot] !== 0) return this.nodes[slot];
      this.nodes[slot] = this.top;
      this.top += Walk.NodeSlots;
      if (this.top > this.nodes.length) throw new Error("the table by hand is full");
      return this.nodes[slot];
    };
    const leaf = childAt(childAt((page * Walk.PerRootSlot) | Walk.Root) + ((page * Walk.PerMiddleSlot) & 4095));
    this.nodes[leaf + ((page >> 12) & 4095)] = frame | Guest.Read | Guest.Write;
  }

  getUint32(address: number): number {
    return this.view.getUint32(this.locate(address, Guest.Read), true);
  }

  setUint32(address: number, value: number): void {
    this.view.setUint32(this.locate(address, Guest.Write), value, true);
  }

  private locate(address: number, access: number): number {
    const nodes = this.nodes;
    const low = address | 0;
    if (!(address >= 0 && address < Guest.SpaceBytes) || (low & 4095) > 4092) throw new Error("fault");
    const leaf = nodes[(nodes[(address * Walk.PerRootSlot) | Walk.Root] + ((address * Walk.PerMiddleSlot) & 4095)) | 0];
    const entry = nodes[(leaf + ((low >> 12) & 4095)) | 0];
    if ((entry & access) === 0) throw new Error("fault");
    return (entry & ~4095) | (low & 4095);
  }
}

/** A sparse buffer with protections in its tags, with only the calls of the first release. */
export class TaggedBuffer implements GuestMemory {
  declare readonly device: Device;
  declare readonly buffer: BufferResource;
  declare private readonly memory: DeviceMemory;
  declare private readonly batch: BindBatch;
  declare private readonly view: DataView;

  /** Each page gets the next frame. */
  constructor(pages: Float64Array, view: DataView) {
    this.device = createDevice({ engine: "wasm", sparseBlockSize: Guest.PageBytes });
    this.buffer = createSparseBuffer(this.device, Guest.SpaceBytes);
    this.memory = this.device.allocateMemory({ allocationSize: pages.length * Guest.PageBytes });
    this.batch = this.device.createBindBatch({ ordered: true });
    this.view = view;
    for (const [index, page] of pages.entries())
      this.batch.bind(this.buffer, page, Guest.PageBytes, this.memory, index * Guest.PageBytes);
    this.device.getDeviceQueue().bindSparse([{ batch: this.batch }]);
    for (const page of pages) this.buffer.setTag(page, Guest.PageBytes, Guest.Read | Guest.Write);
  }

  getUint32(address: number): number {
    const offset = this.buffer.translateIf(address, Guest.Read);
    if (offset < 0 || (offset & 4095) > 4092) throw new Error("fault");
    return this.view.getUint32(offset, true);
  }

  setUint32(address: number, value: number): void {
    const offset = this.buffer.translateIf(address, Guest.Write);
    if (offset < 0 || (offset & 4095) > 4092) throw new Error("fault");
    this.view.setUint32(offset, value, true);
  }

  /** The child gets the same frames, and both lose the right to write until they have copied a page. */
  fork(): BufferResource {
    const { device, buffer, batch } = this;
    const child = createSparseBuffer(device, Guest.SpaceBytes);
    const runs = buffer.bindings().filter((run) => run.memory);
    batch.reset();
    for (const run of runs) batch.bind(child, run.resourceOffset, run.size, run.memory, run.memoryOffset);
    device.getDeviceQueue().bindSparse([{ batch }]);
    for (const { resourceOffset, size } of runs) {
      for (let page = resourceOffset; page < resourceOffset + size; page += Guest.PageBytes) {
        const tag = buffer.getTag(page) & ~Guest.Write;
        buffer.setTag(page, Guest.PageBytes, tag);
        child.setTag(page, Guest.PageBytes, tag);
      }
    }
    return child;
  }
}
