// The host of the guest: it lends the guest's own memory to the device as RAM, and puts page faults right.
import * as vk from "miptail";
import { Page, Register, Stop } from "./assembly/protocol.js";

export const PAGE_BYTES = 4096;
const WASM_PAGE_BYTES = 65536;
const RAM_BYTES = WASM_PAGE_BYTES;

interface Core {
  readonly memory: WebAssembly.Memory;
  readonly registers: WebAssembly.Global;
  run(table: number, ramBias: bigint): Stop;
}

/** All that a machine needs to go on elsewhere. */
export interface Snapshot {
  readonly device: Uint8Array;
  readonly spaceHandle: number;
  readonly ramHandle: number;
  readonly registers: BigInt64Array;
}

/** A core is tied to one device by its imports. RAM lies after the core's own data. */
function startCore(guest: WebAssembly.Module, device: vk.Device): [core: Core, ramBytes: Uint8Array] {
  const core = new WebAssembly.Instance(guest, { miptail: device.wasmImports }).exports as unknown as Core;
  const ramPointer = core.memory.grow(RAM_BYTES / WASM_PAGE_BYTES) * WASM_PAGE_BYTES;
  return [core, new Uint8Array(core.memory.buffer, ramPointer, RAM_BYTES)];
}

export class Machine {
  readonly device: vk.Device;
  /** The guest's virtual addresses. */
  readonly space: vk.BufferResource;
  readonly registers: BigInt64Array;
  readonly #ram: vk.DeviceMemory;
  readonly #ramBytes: Uint8Array;
  readonly #core: Core;

  private constructor(
    device: vk.Device,
    space: vk.BufferResource,
    ram: vk.DeviceMemory,
    core: Core,
    ramBytes: Uint8Array,
  ) {
    this.device = device;
    this.space = space;
    this.registers = new BigInt64Array(core.memory.buffer, core.registers.value, Register.Count);
    this.#ram = ram;
    this.#ramBytes = ramBytes;
    this.#core = core;
  }

  static boot(guest: WebAssembly.Module, engine: vk.EngineKind): Machine {
    const device = vk.createDevice({ engine, sparseBlockSize: PAGE_BYTES });
    const [core, pHostPointer] = startCore(guest, device);
    const ram = device.allocateMemory({
      allocationSize: RAM_BYTES,
      memoryTypeIndex: 1,
      pNext: { sType: vk.VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, pHostPointer },
    });
    const flags =
      vk.VK_BUFFER_CREATE_SPARSE_BINDING_BIT |
      vk.VK_BUFFER_CREATE_SPARSE_RESIDENCY_BIT |
      vk.VK_BUFFER_CREATE_SPARSE_ALIASED_BIT;
    return new Machine(device, device.createBuffer({ size: 2 ** 47, flags }), ram, core, pHostPointer);
  }

  /** The core needs the device first, so the RAM is restored into a plain array and then moves into the core. */
  static resume(guest: WebAssembly.Module, engine: vk.EngineKind, snapshot: Snapshot): Machine {
    const savedRam = new Uint8Array(RAM_BYTES);
    const device = vk.restoreDevice(snapshot.device, { engine, hostMemory: () => savedRam });
    const [core, ramBytes] = startCore(guest, device);
    const ram = device.fromHandle(snapshot.ramHandle) as vk.DeviceMemory;
    ramBytes.set(savedRam);
    ram.setHostPointer(ramBytes);
    const machine = new Machine(
      device,
      device.fromHandle(snapshot.spaceHandle) as vk.BufferResource,
      ram,
      core,
      ramBytes,
    );
    machine.registers.set(snapshot.registers);
    return machine;
  }

  save(): Snapshot {
    const [spaceHandle, ramHandle] = [this.space.handle, this.#ram.handle];
    return { device: vk.saveState(this.device), spaceHandle, ramHandle, registers: this.registers.slice() };
  }

  /** Maps a frame of RAM at an address. Frame 0 is shared, and stays zero. */
  map(address: number, frame: number, tag: number): void {
    const pBinds = [{ resourceOffset: address, size: PAGE_BYTES, memory: this.#ram, memoryOffset: frame * PAGE_BYTES }];
    this.device.getDeviceQueue().bindSparse([{ pBufferBinds: [{ buffer: this.space, pBinds }] }]);
    this.space.setTag(address, PAGE_BYTES, tag);
  }

  /** Runs up to the next fault and puts it right. `loadPage` gives the bytes of a page that is missing. */
  step(loadPage: (address: number) => Uint8Array): { stop: Stop; address: number } {
    const ramBias = BigInt(this.#ramBytes.byteOffset - this.#ram.physicalAddress());
    const stop = this.#core.run(this.space.tableId(), ramBias);
    const address = Number(this.registers[Register.FaultAddress]);
    const page = address - (address % PAGE_BYTES);
    if (stop === Stop.MissingPage) {
      this.#mapPrivate(page, loadPage(page));
    } else if (stop === Stop.ReadOnlyPage) {
      const copy = new Uint8Array(PAGE_BYTES);
      this.space.read(page, copy);
      this.#mapPrivate(page, copy);
    }
    return { stop, address };
  }

  /** The alias counters say which frames are free, so the machine keeps no list of its own. */
  #mapPrivate(address: number, bytes: Uint8Array): void {
    let frame = 1;
    while (this.#ram.aliasCount(frame * PAGE_BYTES) > 0) frame++;
    this.map(address, frame, Page.Writable);
    this.space.write(address, bytes);
  }
}
